//! What a reducer may try to take out of any C text, and names for what is left.

use std::collections::BTreeSet;
use std::ops::Range;

use super::tokens::Tokens;
use super::{Edit, spliced};

/// Blocks that nest deeper than this are cut only as a whole.
const DEEPEST: usize = 200;

/// A way to shorten a text. The result need not be valid C.
#[derive(Clone, Debug)]
pub struct Cut(Vec<Edit>);

impl Cut {
    /// How many bytes it saves, and where it starts. Cuts come in the descending order of this.
    pub fn rank(&self) -> (usize, usize) {
        let saved = self.0.iter().map(|(range, new)| range.len().saturating_sub(new.len()));
        (saved.sum(), self.0[0].0.start)
    }

    /// The text that it was made for, without the part and without empty lines.
    pub fn apply(&self, text: &str) -> String {
        let cut = spliced(text, self.0.clone());
        cut.lines()
            .filter(|line| !line.trim().is_empty())
            .flat_map(|it| [it.trim_end(), "\n"])
            .collect()
    }
}

/// Runs of declarations, statements and directives; the statement around a block; what is in
/// parentheses; and comments. The largest come first.
pub fn cuts(text: &str) -> Vec<Cut> {
    let tokens = Tokens::of(text);
    let mut cuts = Vec::new();
    add_cuts(&tokens, 0..tokens.0.len(), 0, &mut cuts);
    for (at, token) in tokens.0.iter().enumerate() {
        let gap = at.checked_sub(1).map_or(0, |before| tokens.0[before].end())..token.start;
        if text[gap.clone()].contains('/') {
            let indent = text[gap.clone()].rsplit(|c| c != ' ').next().unwrap_or_default();
            cuts.push(Cut(vec![(gap, format!("\n{indent}"))]));
        }
        if let Some(close) = token.partner.filter(|&close| token.text == "(" && close > at + 2) {
            let inside = token.end()..tokens.0[close].start;
            cuts.extend(["0", "1"].map(|it| Cut(vec![(inside.clone(), it.to_owned())])));
        }
    }
    let tail = tokens.0.last().map_or(0, |last| last.end())..text.len();
    cuts.extend(text[tail.clone()].contains('/').then(|| Cut(vec![(tail, "\n".to_owned())])));
    cuts.retain(|cut| cut.rank().0 > 0);
    cuts.sort_by_key(|cut| std::cmp::Reverse(cut.rank()));
    cuts
}

fn add_cuts(tokens: &Tokens<'_>, range: Range<usize>, depth: usize, cuts: &mut Vec<Cut>) {
    let removal = |part: Range<usize>| {
        (tokens.0[part.start].start..tokens.0[part.end - 1].end(), String::new())
    };
    let items = items(tokens, range);
    let mut length = items.len();
    while length > 0 {
        let runs = items.chunks(length).map(|run| run[0].start..run[run.len() - 1].end);
        cuts.extend(
            runs.filter(|run| length == 1 || !items.contains(run))
                .map(|run| Cut(vec![removal(run)])),
        );
        length /= 2;
    }
    for item in items.into_iter().filter(|_| depth < DEEPEST) {
        for inside in blocks(tokens, item.clone()) {
            cuts.push(Cut(vec![removal(item.start..inside.start), removal(inside.end..item.end)]));
            add_cuts(tokens, inside, depth + 1, cuts);
        }
    }
}

/// The declarations, statements and directives that these tokens make up.
fn items(tokens: &Tokens<'_>, range: Range<usize>) -> Vec<Range<usize>> {
    let (mut items, mut start, mut at) = (Vec::new(), range.start, range.start);
    while at < range.end {
        let is_directive = at == start && tokens.0[at].directive().is_some();
        let last = tokens.partner(at).unwrap_or(at).clamp(at, range.end - 1);
        let ends_block = tokens.text(last) == "}" && tokens.text(last + 1) != ";";
        at = last + 1;
        if is_directive
            || at == range.end
            || (ends_block || tokens.text(last) == ";") && tokens.text(at) != "else"
        {
            items.push(std::mem::replace(&mut start, at)..at);
        }
    }
    items
}

/// The insides of an item's outermost braces.
fn blocks(tokens: &Tokens<'_>, item: Range<usize>) -> Vec<Range<usize>> {
    let (mut blocks, mut at) = (Vec::new(), item.start);
    while at < item.end {
        let close = tokens.partner(at).unwrap_or(at).max(at);
        blocks.extend(
            (tokens.text(at) == "{" && at < close && close < item.end).then_some(at + 1..close),
        );
        at = close + 1;
    }
    blocks
}

/// Names for the constructs in the bodies of functions, as far as their tokens show them.
pub fn constructs(text: &str) -> BTreeSet<&'static str> {
    let tokens = Tokens::of(text);
    let name = |at: usize| {
        let before = tokens.text(at.wrapping_sub(1));
        let follows_operand = before.ends_with(|c: char| c.is_alphanumeric() || "_)]".contains(c));
        let touches_next =
            tokens.0.get(at + 1).is_some_and(|next| next.start == tokens.0[at].end());
        Some(match (tokens.text(at), if touches_next { tokens.text(at + 1) } else { "" }) {
            ("for" | "while", _) => "loop",
            ("switch", _) => "switch",
            ("char" | "short" | "_Bool", _) => "narrow type",
            ("unsigned", _) => "unsigned type",
            ("goto", _) => "goto",
            ("malloc" | "calloc" | "free", _) => "heap",
            ("struct" | "union" | ".", _) | ("-", ">") => "struct",
            ("[", _) => "array",
            ("?", _) => "conditional",
            ("~", _) => "complement",
            ("<", "<") => "left shift",
            (">", ">") => "right shift",
            ("+", "+") | ("-", "-") => "increment",
            ("+" | "-" | "*" | "/" | "%" | "&" | "|" | "^", "=") => "compound assignment",
            ("&", "&") => "logical and",
            ("|", "|") => "logical or",
            (it @ ("&" | "|"), _) if before == it => return None,
            ("*" | "&", _) if !follows_operand => "pointer",
            _ if !follows_operand => return None,
            ("-", _) => "subtraction",
            ("*", _) => "multiplication",
            ("/", _) => "division",
            ("%", _) => "remainder",
            ("&", _) => "bitwise and",
            ("|", _) => "bitwise or",
            ("^", _) => "bitwise xor",
            _ => return None,
        })
    };
    tokens.functions().into_iter().flat_map(|(_, body)| body).filter_map(name).collect()
}
