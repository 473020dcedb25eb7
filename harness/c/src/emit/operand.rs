//! C expressions without effects, each with bounds on its value.

use domains::lang::{Arithmetic, Type};

/// How tightly an expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Atom,
}

/// The least and the greatest value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Range(pub i128, pub i128);

impl Range {
    /// What every variable and map entry holds.
    pub const STORED: Range = Range(i32::MIN as i128, i32::MAX as i128);
    /// What `long long` can compute with. Its least value is left out, as it has no negation.
    pub const COMPUTABLE: Range = Range(-(i64::MAX as i128), i64::MAX as i128);
    pub const TRUTH: Range = Range(0, 1);

    pub fn within(self, other: Range) -> bool {
        other.0 <= self.0 && self.1 <= other.1
    }

    pub fn contains(self, value: i128) -> bool {
        Range(value, value).within(self)
    }

    pub fn negated(self) -> Range {
        Range(-self.1, -self.0)
    }

    /// Both ranges are computable, so nothing here overflows.
    pub fn apply(self, operation: Arithmetic, right: Range) -> Range {
        let magnitude = |range: Range| range.0.abs().max(range.1.abs());
        match operation {
            Arithmetic::Add => Range(self.0 + right.0, self.1 + right.1),
            Arithmetic::Subtract => self.apply(Arithmetic::Add, right.negated()),
            Arithmetic::Multiply => {
                let mut ends =
                    [self.0 * right.0, self.0 * right.1, self.1 * right.0, self.1 * right.1];
                ends.sort();
                Range(ends[0], ends[3])
            }
            Arithmetic::Divide if right.0 >= 0 => Range(self.0.min(0), self.1.max(0)),
            Arithmetic::Divide => Range(-magnitude(self), magnitude(self)),
            Arithmetic::Remainder => {
                let most = (magnitude(right) - 1).max(0);
                Range(self.0.clamp(-most, 0), self.1.clamp(0, most))
            }
        }
    }
}

#[derive(Clone)]
pub(super) struct Operand {
    pub text: String,
    pub precedence: Precedence,
    /// `None` for `null`.
    pub ty: Option<Type>,
    pub range: Range,
    /// Whether its C type is `int` and not `long long`.
    pub narrow: bool,
    /// Whether it dereferences a pointer, and so may fault.
    pub dereferences: bool,
}

impl Operand {
    /// A variable, a member or an element.
    pub fn stored(text: String, ty: Type) -> Self {
        Operand {
            text,
            precedence: Precedence::Atom,
            ty: Some(ty),
            range: Range::STORED,
            narrow: false,
            dereferences: false,
        }
    }

    pub fn literal(value: i64) -> Self {
        let narrow = value.unsigned_abs() <= i32::MAX as u64;
        Operand {
            precedence: if value < 0 { Precedence::Prefix } else { Precedence::Atom },
            range: Range(value.into(), value.into()),
            narrow,
            ..Operand::stored(format!("{value}{}", if narrow { "" } else { "LL" }), Type::Int)
        }
    }

    pub fn null() -> Self {
        Operand { ty: None, ..Operand::literal(0) }
    }

    /// An expression that yields 0 or 1.
    pub fn truth(text: String, precedence: Precedence, dereferences: bool) -> Self {
        let stored = Operand::stored(text, Type::Int);
        Operand { precedence, range: Range::TRUTH, narrow: true, dereferences, ..stored }
    }

    /// Its text, in parentheses unless it binds more tightly than `context`.
    pub fn under(&self, context: Precedence) -> String {
        if self.precedence > context { self.text.clone() } else { format!("({})", self.text) }
    }

    /// Its text as the left operand of an operator that groups to the left.
    pub fn beside(&self, context: Precedence) -> String {
        if self.precedence == context { self.text.clone() } else { self.under(context) }
    }

    /// The same value as a `long long`.
    pub fn widened(self) -> Self {
        let text = format!("(long long){}", self.beside(Precedence::Prefix));
        Operand { text, precedence: Precedence::Prefix, narrow: false, ..self }
    }

    /// The comparisons that find it outside `allowed`, whose ends are written as `ends`.
    pub fn escapes(&self, allowed: Range, ends: [&str; 2]) -> Vec<String> {
        let text = self.under(Precedence::Comparison);
        let below = (self.range.0 < allowed.0).then(|| format!("{text} < {}", ends[0]));
        let above = (self.range.1 > allowed.1).then(|| format!("{text} > {}", ends[1]));
        below.into_iter().chain(above).collect()
    }
}
