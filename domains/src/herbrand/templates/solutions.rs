//! Solves equalities without variables (Theorem 2.3.3).

use super::{Equality, Term, Terms, TooLarge};

/// Templates for `A` and `B`, of which at least one is the hole. Every other solution of the same
/// equalities is this one with a template around both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ratio {
    /// The template for `A`.
    pub left: Term,
    /// The template for `B`.
    pub right: Term,
}

impl Ratio {
    /// `A = B`
    pub const EQUAL: Ratio = Ratio { left: Term::HOLE, right: Term::HOLE };

    /// Solves `A left = B right` for two templates.
    pub fn of_templates(terms: &mut Terms, left: Term, right: Term) -> Option<Ratio> {
        match terms.divide(left, right) {
            Some(right) => Some(Ratio { right, ..Ratio::EQUAL }),
            None => terms.divide(right, left).map(|left| Ratio { left, ..Ratio::EQUAL }),
        }
    }

    /// With `A` and `B` exchanged.
    pub fn mirrored(self) -> Ratio {
        Ratio { left: self.right, right: self.left }
    }

    /// Whether it solves an equality.
    pub fn solves(self, terms: &mut Terms, equality: Equality) -> bool {
        terms.fill(self.left, equality.left) == terms.fill(self.right, equality.right)
    }
}

/// The templates that solve some ground equalities `A s = B t`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solutions {
    /// All: there is no equality.
    All,
    /// Those of one equality: any occurrences of one side in the other may be the holes.
    Of(Equality),
    /// Only these.
    Unique(Ratio),
    /// None.
    None,
}

impl Solutions {
    /// The solutions that both have.
    pub fn and(self, terms: &mut Terms, other: Solutions) -> Result<Solutions, TooLarge> {
        use Solutions::{All, Of, Unique};
        let ratio = match (self, other) {
            (All, only) | (only, All) => return Ok(only),
            _ if self == other => return Ok(self),
            (Unique(ratio), Of(equality)) | (Of(equality), Unique(ratio)) => {
                ratio.solves(terms, equality).then_some(ratio)
            }
            (Of(first), Of(second)) if first.left != second.left && first.right != second.right => {
                // The side that holds the other is not known, and a search of the wrong one may give up.
                let mirrored = [first, second].map(Equality::mirrored);
                match solve_pair(terms, [first, second]) {
                    Ok(Some(ratio)) => Some(ratio),
                    failed => match solve_pair(terms, mirrored)? {
                        Some(ratio) => Some(ratio.mirrored()),
                        None => failed?,
                    },
                }
            }
            _ => None,
        };
        Ok(ratio.map_or(Solutions::None, Unique))
    }
}

/// Solves two equalities whose left sides hold what tells their right sides apart.
fn solve_pair(terms: &mut Terms, both: [Equality; 2]) -> Result<Option<Ratio>, TooLarge> {
    let (outer, parts) = terms.strip(&both.map(|equality| equality.right));
    let left = terms.template_around(&both.map(|equality| equality.left), &parts)?;
    let right = terms.wrap(outer, Term::HOLE);
    Ok(left.and_then(|left| Ratio::of_templates(terms, left, right)))
}
