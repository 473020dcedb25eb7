use super::escape::{fenced, markdown, markup, spreadsheet};
use super::history::RunSummary;
use crate::results::{Provenance, Totals};

#[test]
fn text_stays_text() {
    assert_eq!(markup("<a b='&\">\x07\n"), "&lt;a b=&#39;&amp;&quot;&gt;\u{FFFD}\n");
    assert_eq!(markdown("a|[b](c)\n<i>*\\"), r"a\|\[b\](c) &lt;i&gt;\*\\");
    assert_eq!(fenced("a\n````\nb"), "`````\na\n````\nb\n`````\n");
    assert_eq!(
        ["=1", " +1", "\tx", "@a", "a=1"].map(spreadsheet),
        ["'=1", "' +1", "'\tx", "'@a", "a=1"]
    );
}

#[test]
fn dates_follow_the_calendar() {
    let date = |started| {
        let (version, profile, machine) = Default::default();
        let provenance =
            Provenance { version, commit: None, compiler: None, profile, machine, started };
        RunSummary { provenance, totals: Totals::default(), findings: 0 }.date()
    };
    let dates = [0, 951_868_799, 1_798_761_540, 4_107_542_400].map(date);
    assert_eq!(
        dates,
        ["1970-01-01 00:00", "2000-02-29 23:59", "2026-12-31 23:59", "2100-03-01 00:00"]
    );
}
