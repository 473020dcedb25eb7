//! Constants, expressions and conditions.

use domains::lang::{Int, Relation};

use super::drawer::{Drawer, Form, INT, TERM, Variable, is_reference};

/// Maps start with entries at the integers below this.
pub(super) const FILLED_KEYS: usize = 3;

const DEEPEST: usize = 3;

const ATOMS: [Form; 5] = [
    (10, |d| d.source(INT)),
    (1, |d| Some(d.constant())),
    (6, |d| d.entry_of_type(INT)),
    (3, |d| d.application(INT)),
    (1, |d| d.recalled(INT)),
];

const INTEGERS: [Form; 19] = [
    (6, |d| Some(d.atom())),
    (2, |d| Some(d.constant())),
    (5, |d| Some(format!("{} + {}", d.operand(), d.constant()))),
    (2, |d| Some(format!("{} - {}", d.constant(), d.operand()))),
    (4, |d| Some(format!("{} + {}", d.operand(), d.operand()))),
    (4, |d| Some(format!("{} - {}", d.operand(), d.operand()))),
    (2, |d| Some(format!("-{}", d.operand()))),
    (3, |d| Some(format!("{} * {} + {}", d.factor(), d.operand(), d.constant()))),
    (1, |d| Some(format!("{} * {}", d.operand(), d.constant()))),
    (4, |d| Some(d.linear())),
    (3, |d| Some(format!("{} * {}", d.operand(), d.operand()))),
    (2, |d| Some(format!("{0} * {0}", d.operand()))),
    (3, |d| Some(format!("{} / {}", d.operand(), d.factor()))),
    (3, |d| Some(format!("{} % {}", d.operand(), d.factor()))),
    (3, |d| Some(format!("{} / {}", d.operand(), d.operand()))),
    (3, |d| Some(format!("{} % {}", d.operand(), d.operand()))),
    (1, |d| Some(d.quotient_and_remainder())),
    (1, |d| Some(d.condition())),
    (3, |d| d.recalled(INT)),
];

const CONDITIONS: [Form; 12] = [
    (8, |d| d.comparison()),
    (6, |_| Some("*".to_owned())),
    (4, |d| Some(format!("{} {} {}", d.source(INT)?, d.relation(), d.constant()))),
    (4, |d| Some(format!("{} {} {}", d.source(INT)?, d.relation(), d.atom()))),
    (6, |d| d.source(INT).map(|_| format!("{} {} {}", d.integer(), d.relation(), d.constant()))),
    (2, |d| {
        let (value, remainder) = (d.source(INT)?, d.dice.between(-2..=2));
        Some(format!("{value} % {} {} {remainder}", d.factor(), d.equality()))
    }),
    (5, |d| {
        let ty = d.pick(|it| is_reference(&it.ty))?.ty;
        Some(format!("{} {} null", d.non_null(&ty)?, d.equality()))
    }),
    (1, |d| d.source(INT).map(|_| d.operand())),
    (2, |d| Some(format!("{} && {}", d.condition(), d.condition()))),
    (2, |d| Some(format!("{} || {}", d.condition(), d.condition()))),
    (1, |d| Some(format!("!{}", d.condition()))),
    (2, |d| d.recalled(CONDITION)),
];

/// What conditions are remembered under.
const CONDITION: &str = "?";

impl Drawer<'_> {
    /// A value of any type; `None` if nothing in scope makes a term.
    pub fn value(&mut self, ty: &str) -> Option<String> {
        match ty {
            INT => Some(self.integer()),
            TERM => self.term(),
            _ if self.dice.chance(15) => Some("null".to_owned()),
            _ => self.non_null(ty).or(Some("null".to_owned())),
        }
    }

    pub fn integer(&mut self) -> String {
        let drawn = self.deeper(|d| d.one_of("integer", &INTEGERS));
        let text = format!("({})", drawn.unwrap_or_else(|| self.plain_integer()));
        self.remember(INT, text)
    }

    pub fn condition(&mut self) -> String {
        let drawn = self.deeper(|d| d.one_of("condition", &CONDITIONS));
        self.remember(CONDITION, format!("({})", drawn.as_deref().unwrap_or("*")))
    }

    fn term(&mut self) -> Option<String> {
        const TERMS: [Form; 4] = [
            (4, |d| d.application(TERM)),
            (4, |d| d.source(TERM)),
            (2, |d| d.entry_of_type(TERM)),
            (2, |d| d.recalled(TERM)),
        ];
        let drawn = match self.depth > 0 && self.dice.chance(55) {
            true => self.source(TERM),
            false => None,
        };
        let drawn = drawn.or_else(|| self.one_of("term", &TERMS)).or_else(|| self.source(TERM))?;
        Some(self.remember(TERM, drawn))
    }

    /// A reference that is not the literal `null`.
    pub fn non_null(&mut self, ty: &str) -> Option<String> {
        let read = self.dice.chance(30).then(|| self.entry_of_type(ty)).flatten();
        read.or_else(|| self.source(ty))
    }

    pub fn literal(&mut self) -> Int {
        if !self.dice.chance(self.swarm.large_share) {
            let reach = self.dice.weighted(&[(4, 2), (5, 6), (2, 13), (1, 120)]);
            return Int::from(self.dice.between(-reach..=reach));
        }
        let power = Int::ONE << self.dice.pick(&self.swarm.magnitudes);
        let size = match self.dice.chance(25) {
            true => power * self.dice.between(100..=255) / 200,
            false => power + self.dice.between(-2..=2),
        };
        if self.dice.chance(45) { -size } else { size }
    }

    pub fn constant(&mut self) -> String {
        format!("({})", self.literal())
    }

    /// A constant to multiply or divide by.
    pub fn factor(&mut self) -> String {
        match self.dice.chance(25).then(|| self.literal()).filter(|it| !it.is_zero()) {
            Some(literal) => format!("({literal})"),
            None => format!("({})", self.dice.pick(&[2, 3, -2, 4, -1, 2, -3, 5, 6, 1, -4, 8])),
        }
    }

    pub fn relation(&mut self) -> Relation {
        self.dice.pick(&Relation::ALL)
    }

    fn equality(&mut self) -> Relation {
        self.dice.pick(&[Relation::Ne, Relation::Eq])
    }

    pub fn atom(&mut self) -> String {
        self.one_of("atom", &ATOMS).unwrap_or_else(|| self.constant())
    }

    fn plain_integer(&mut self) -> String {
        self.source(INT).unwrap_or_else(|| self.constant())
    }

    fn operand(&mut self) -> String {
        if self.dice.chance(18) { self.integer() } else { self.atom() }
    }

    fn linear(&mut self) -> String {
        let count = self.dice.weighted(&[(5, 2), (4, 3), (1, 5)]);
        let is_unit = self.dice.chance(40);
        let mut text = self.constant();
        for _ in 0..count {
            let sign = self.dice.pick(&['+', '-']);
            let factor = if is_unit { String::new() } else { self.factor() + " * " };
            text += &format!(" {sign} {factor}{}", self.atom());
        }
        text
    }

    fn quotient_and_remainder(&mut self) -> String {
        let divisor = if self.dice.chance(30) { self.atom() } else { self.factor() };
        let (dividend, sign) = (self.operand(), self.dice.pick(&['+', '-']));
        format!("{dividend} / {divisor} * {} {sign} {dividend} % {divisor}", self.factor())
    }

    fn comparison(&mut self) -> Option<String> {
        let ty = self.some_type()?;
        let (left, relation) = match &*ty {
            INT => (self.operand(), self.relation()),
            TERM => (self.term()?, self.equality()),
            _ => (self.non_null(&ty)?, self.equality()),
        };
        Some(format!("{left} {relation} {}", self.value(&ty)?))
    }

    fn entry_of_type(&mut self, ty: &str) -> Option<String> {
        let map = self.pick(|it| !it.keys.is_empty() && it.ty == ty)?;
        self.entry(&map)
    }

    /// An entry of `map`, with keys at which it may well be defined.
    pub fn entry(&mut self, map: &Variable) -> Option<String> {
        self.deeper(|d| {
            let keys = map.keys.iter().map(|ty| d.key(ty)).collect::<Option<Vec<_>>>()?;
            Some(format!("{}[{}]", map.name, keys.join(", ")))
        })
    }

    fn key(&mut self, ty: &str) -> Option<String> {
        const KEYS: [Form; 5] = [
            (3, |d| Some(d.dice.below(FILLED_KEYS).to_string())),
            (8, |d| Some(d.pick(|it| it.is_set && it.ty == INT && is_index(&it.name))?.name)),
            (1, |d| d.source(INT)),
            (2, |d| Some(format!("{} + {}", d.source(INT)?, d.dice.pick(&[1, -1])))),
            (1, |d| Some(d.integer())),
        ];
        match ty {
            INT => self.one_of("key", &KEYS),
            TERM => self.term(),
            _ => self.non_null(ty),
        }
    }

    fn application(&mut self, ty: &str) -> Option<String> {
        let fitting: Vec<_> =
            self.operators.iter().filter(|it| it.result.as_deref() == Some(ty)).collect();
        let operator = self.dice.pick_any(&fitting)?.clone();
        let arguments = self.deeper(|d| d.arguments(&operator.parameters))?;
        Some(format!("{}({})", operator.name, arguments.join(", ")))
    }

    pub fn arguments(&mut self, types: &[String]) -> Option<Vec<String>> {
        let argument = |ty: &String| if ty == INT { Some(self.operand()) } else { self.value(ty) };
        types.iter().map(argument).collect()
    }

    fn deeper<T>(&mut self, draw: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth >= DEEPEST {
            return None;
        }
        self.depth += 1;
        let drawn = draw(self);
        self.depth -= 1;
        drawn
    }

    fn remember(&mut self, ty: &str, text: String) -> String {
        // What is recalled is remembered again, and would grow without end.
        const LONGEST: usize = 60;
        if text.len() <= LONGEST {
            self.memory.push((ty.to_owned(), text.clone()));
        }
        text
    }

    fn recalled(&mut self, wanted: &str) -> Option<String> {
        let recent: Vec<_> = self.memory.iter().rev().filter(|it| it.0 == wanted).take(6).collect();
        Some(self.dice.pick_any(&recent)?.1.clone())
    }
}

/// Whether a variable with this name starts within the filled keys.
pub(super) fn is_index(name: &str) -> bool {
    matches!(name, "i" | "j")
}
