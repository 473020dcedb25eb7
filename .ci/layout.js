// Runs at the end of a report, and puts what is wrong with its layout into the title.
const flaws = [];
const overlap = (a, b) =>
  Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
  Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;

let count = 0;
for (const chart of document.querySelectorAll("svg")) {
  const frame = chart.getBoundingClientRect();
  const labels = [...chart.querySelectorAll(".series text:not(.crowded)")];
  count += labels.length;
  labels.forEach((label, at) => {
    const box = label.getBoundingClientRect();
    if (box.right > frame.right + 1 || box.bottom > frame.bottom + 1) {
      flaws.push(`${label.textContent} is cut off`);
    }
    for (const other of labels.slice(0, at)) {
      if (overlap(box, other.getBoundingClientRect())) {
        flaws.push(`${label.textContent} overlaps ${other.textContent}`);
      }
    }
  });
}
if (count === 0) flaws.push("no chart has a label");
if (document.documentElement.scrollWidth > innerWidth) flaws.push("the page is too wide");

// A suite's report has headlines, and must then say on its first screen what to pick.
if (document.querySelector(".headlines")) {
  const heading = [...document.querySelectorAll("h2")].find((it) => it.textContent.startsWith("Unbeaten"));
  for (const element of [document.querySelector(".found"), heading]) {
    if (!element || element.getBoundingClientRect().bottom > innerHeight / 2) {
      flaws.push("the findings or the unbeaten configurations are not on the first screen");
    }
  }
}
document.title = `layout: ${flaws.length ? flaws.join("; ") : `sound, with ${count} labels`}`;
