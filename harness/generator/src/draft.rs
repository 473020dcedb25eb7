//! A correct program's text, with the places where something could be made to fail.

use domains::lang::CheckKind;

/// Ends a line that fails.
pub(super) const FAILS: &str = "// fails\n";

/// What a near miss could say.
#[derive(Clone)]
pub(super) enum Doubt {
    /// That this `int` expression never takes the most extreme value that runs show.
    Extreme(String),
    /// This condition, which is close to one that holds.
    Claim(String),
}

pub(super) enum Piece {
    Text(String),
    /// Room for a near miss.
    Doubt(Doubt),
    /// Statements with a faulty twin. That can fail only on its marked line or, if it leaks, at
    /// the end of `main`.
    Fault {
        kind: CheckKind,
        correct: String,
        faulty: String,
    },
}

/// The text of a piece, by its position, in place of the correct one.
pub(super) type Edit = (usize, String);

#[derive(Default)]
pub(super) struct Draft {
    pub pieces: Vec<Piece>,
    /// The position of the closing brace of `main`.
    pub end_of_main: usize,
    pub needs_counting: bool,
}

impl Draft {
    pub fn render(&self, edits: &[Edit]) -> String {
        let mut text = String::new();
        for (position, piece) in self.pieces.iter().enumerate() {
            match (edits.iter().find(|(edited, _)| *edited == position), piece) {
                (Some((_, shown)), _)
                | (None, Piece::Text(shown) | Piece::Fault { correct: shown, .. }) => {
                    text.push_str(shown);
                    text.push('\n');
                }
                (None, Piece::Doubt(_)) => {}
            }
        }
        text
    }
}
