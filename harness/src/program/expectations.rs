//! What a program's comments say must come of it.

use std::collections::BTreeSet;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Expectations {
    /// `// proved-by:` the domains that prove every assertion on an unmarked line.
    pub proved_by: Vec<String>,
    /// `// safe-by:` the domains that prove every check on an unmarked line.
    pub safe_by: Vec<String>,
    /// `// fails`: the lines on which a run fails.
    pub failing_lines: BTreeSet<u32>,
    /// `// unknown`: the lines whose checks hold, but need not be proved.
    pub unknown_lines: BTreeSet<u32>,
    /// Whether no run may fail on an unmarked line, as the generator guarantees.
    pub unmarked_checks_hold: bool,
    /// The verdict that a task file gives.
    pub safe: Option<bool>,
}

impl Expectations {
    pub fn written_in(text: &str) -> Expectations {
        let mut found = Expectations::default();
        for (number, line) in (1..).zip(text.lines()) {
            let Some((code, comment)) = line.split_once("//") else { continue };
            let comment = comment.trim();
            if code.trim().is_empty() {
                let names = |lead| {
                    let list = comment.strip_prefix(lead).unwrap_or("").split([' ', '\t', ',']);
                    list.filter(|name| !name.is_empty()).map(str::to_owned)
                };
                found.proved_by.extend(names("proved-by:"));
                found.safe_by.extend(names("safe-by:"));
                continue;
            }
            // A reason may follow a colon; a sentence that merely starts with the word is prose.
            match comment.split(':').next().map(str::trim) {
                Some("fails") => found.failing_lines.insert(number),
                Some("unknown") => found.unknown_lines.insert(number),
                _ => false,
            };
        }
        found
    }

    pub fn is_marked(&self, line: u32) -> bool {
        self.failing_lines.contains(&line) || self.unknown_lines.contains(&line)
    }

    pub fn named_domains(&self) -> impl Iterator<Item = &String> {
        self.proved_by.iter().chain(&self.safe_by)
    }
}
