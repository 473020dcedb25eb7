//! Statements without control flow, on variables of any type and on maps.

use super::drawer::{Drawer, Form, INT, TERM, Variable, is_reference};
use super::values::{FILLED_KEYS, is_index};

const SIMPLE: [Form; 13] = [
    (14, |d| d.assignment()),
    (5, |d| d.fresh_range()),
    (9, |d| d.operations_on_ranges()),
    (5, |d| d.step()),
    (4, |d| d.twin_updates()),
    (3, |d| {
        let ty = d.some_type()?;
        let source = d.source(&ty)?;
        Some(format!("{} := {source};", d.target(&ty)?))
    }),
    (1, |d| d.swap()),
    (12, |d| {
        let map = d.pick(|it| !it.keys.is_empty())?;
        Some(format!("{} := {};", d.entry(&map)?, d.value(&map.ty)?))
    }),
    (2, |d| {
        let place = d.pick(|it| !is_reference(&it.ty))?;
        let text = if place.keys.is_empty() { place.name.clone() } else { d.entry(&place)? };
        d.set(&place.name);
        Some(format!("havoc {text};"))
    }),
    (1, |d| {
        let (value, name) = (d.value(TERM)?, d.target(TERM)?);
        Some(format!("havoc {name} : {name} {} {value};", d.dice.pick(&["=", "!="])))
    }),
    (2, |d| Some(format!("assume({});", d.condition()))),
    (2, |d| Some(format!("assert({});", d.condition()))),
    (3, |d| d.directive()),
];

impl Drawer<'_> {
    /// One statement without control flow, or a few that belong together.
    pub fn simple_statement(&mut self) -> Option<String> {
        // Where pointers are few among the variables, so are statements on them.
        let is_on_heap =
            self.some_type().is_some_and(|ty| is_reference(&ty)) && self.dice.chance(75);
        let drawn = is_on_heap.then(|| self.heap_statement()).flatten();
        drawn.or_else(|| self.one_of("simple", &SIMPLE))
    }

    fn assignment(&mut self) -> Option<String> {
        let ty = self.some_type()?;
        let value = self.value(&ty)?;
        Some(format!("{} := {value};", self.target(&ty)?))
    }

    /// Gives a variable or an entry a first value.
    pub fn initialisation(&mut self, variable: &Variable) -> Option<String> {
        let Variable { name, ty, .. } = variable;
        let text = match &**ty {
            _ if !variable.keys.is_empty() => return self.filling(variable),
            INT if is_index(name) => {
                format!("havoc {name} : 0 <= {name} && {name} < {FILLED_KEYS};")
            }
            INT if self.dice.chance(30) => format!("{name} := {};", self.constant()),
            INT => self.range(name),
            TERM => match self.dice.chance(65).then(|| self.value(TERM)).flatten() {
                Some(value) => format!("{name} := {value};"),
                None => format!("havoc {name};"),
            },
            _ if self.dice.chance(30) => self.allocation(name, ty),
            _ => format!("{name} := {};", self.source(ty).as_deref().unwrap_or("null")),
        };
        self.set(name);
        Some(text)
    }

    /// Writes the first entries of an array, one by one or in a loop.
    fn filling(&mut self, map: &Variable) -> Option<String> {
        if map.keys != [INT] {
            return None;
        }
        let store = |d: &mut Self, key: &str| {
            let place = format!("{}[{key}]", map.name);
            match &*map.ty {
                INT if d.dice.chance(35) => format!("havoc {place};"),
                TERM => format!("havoc {place};"),
                ty => format!("{place} := {};", d.plain_value(ty)),
            }
        };
        let index = self.pick(|it| it.name == "i" && !it.is_set);
        Some(match index.filter(|_| self.dice.chance(50)) {
            Some(_) => {
                format!("i := 0; while (i < {FILLED_KEYS}) {{ {} i := i + 1; }}", store(self, "i"))
            }
            None => (0..FILLED_KEYS).map(|key| store(self, &key.to_string())).collect(),
        })
    }

    /// An integer or a reference that reads no map.
    pub fn plain_value(&mut self, ty: &str) -> String {
        let source = self.dice.chance(40).then(|| self.source(ty)).flatten();
        source.unwrap_or_else(|| if ty == INT { self.constant() } else { "null".to_owned() })
    }

    fn fresh_range(&mut self) -> Option<String> {
        let name = self.pick(|it| it.keys.is_empty() && it.ty == INT)?.name;
        let text = self.range(&name);
        self.set(&name);
        Some(text)
    }

    /// A `havoc` within bounds. Most are narrow, so that a few runs meet both ends.
    fn range(&mut self, name: &str) -> String {
        let width = match self.dice.chance(12) {
            true => self.literal().max(1.into()),
            false => self.dice.pick(&[1, 2, 3, 1, 2, 3, 4, 5, 7, 10]).into(),
        };
        let low = match self.dice.chance(25) {
            true => -&width / self.dice.between(1..=2),
            false => self.literal(),
        };
        let base = match self.dice.chance(25).then(|| self.other_source(INT, name)).flatten() {
            Some(other) if self.dice.chance(30) => format!("{} * {other} + ", self.factor()),
            Some(other) => format!("{}{other} + ", self.dice.pick(&["", "", "-"])),
            None => String::new(),
        };
        let above = format!("{base}{low} <= {name}");
        let below = format!("{name} <= {base}{}", low + width);
        let bounds = match self.dice.below(10) {
            8 => above,
            9 => below,
            _ => format!("{above} && {below}"),
        };
        let stride = match self.dice.chance(15) {
            true => format!("{name} := {} * {name} + {};", self.factor(), self.constant()),
            false => String::new(),
        };
        format!("havoc {name} : {bounds}; {stride}")
    }

    /// A few operations and guards on two operands of which a domain knows all, so that any slip
    /// shows.
    fn operations_on_ranges(&mut self) -> Option<String> {
        let first = self.source(INT)?;
        let second = self.other_source(INT, &first)?;
        let is_spare = |it: &Variable| it.ty == INT && it.keys.is_empty() && it.name != first;
        let target =
            self.pick(|it| is_spare(it) && it.name != second).map_or(second.clone(), |it| it.name);
        let mut text = self.range(&first);
        text += &if self.dice.chance(15) {
            self.multiple(&second, &first)
        } else {
            self.range(&second)
        };
        for _ in 0..self.dice.between(2..=4) {
            let mut operands = [&*first, &*second];
            self.dice.shuffle(&mut operands);
            let value = self.operation(operands);
            text += &match self.dice.chance(50) {
                true => {
                    let bound =
                        if self.dice.chance(25) { operands[1].to_owned() } else { self.constant() };
                    let (relation, read) =
                        (self.relation(), format!("{target} := {first} - {second};"));
                    format!("if ({value} {relation} {bound}) {{ {read} }}")
                }
                false => format!("{target} := {value};"),
            };
        }
        Some(text)
    }

    /// A `havoc` between about two multiples of `unit`, so that a relation decides their quotient.
    fn multiple(&mut self, name: &str, unit: &str) -> String {
        let (times, widest) = (self.dice.below(2), self.dice.between(2..=6));
        let [low, high] = [(); 2].map(|()| self.dice.pick(&[0, 0, 1, -1]));
        let bounds = format!(
            "{times} * {unit} + {low} <= {name} && {name} < {} * {unit} + {high}",
            times + 1
        );
        format!("havoc {unit} : 2 <= {unit} && {unit} <= {widest}; havoc {name} : {bounds};")
    }

    fn operation(&mut self, [x, y]: [&str; 2]) -> String {
        let operator = self.dice.pick(&['*', '/', '%']);
        let (k, l, c) = (self.factor(), self.factor(), self.constant());
        match self.dice.below(12) {
            0..4 => format!("{x} {operator} {y}"),
            4..6 => format!("{x} {operator} {k}"),
            6 => format!("{x} * {x}"),
            7 => format!("({x} {} {y}) {operator} {k}", self.dice.pick(&['+', '-', '*'])),
            8 => format!("({k} * {x} + {c}) {operator} {}", self.dice.pick(&[y, x, &l])),
            9 => format!("{c} {operator} {x}"),
            10 => format!("{x} {} {y}", self.dice.pick(&['+', '-'])),
            _ => format!("{k} * {x} + {l} * {y}"),
        }
    }

    /// An assignment that reads its target, which relational domains invert.
    pub fn step(&mut self) -> Option<String> {
        let name = self.source(INT)?;
        let own = match self.dice.below(8) {
            6 => format!("-{name}"),
            7 => format!("{} * {name}", self.factor()),
            _ => name.clone(),
        };
        let amount = if self.dice.chance(30) { self.atom() } else { self.constant() };
        Some(format!("{name} := {own} {} {amount};", self.dice.pick(&['+', '-'])))
    }

    /// The same update of two variables, which keeps them equal if they were.
    fn twin_updates(&mut self) -> Option<String> {
        let ty = self.some_type()?;
        let first = self.source(&ty)?;
        let (second, value) = (self.other_source(&ty, &first)?, self.value(&ty)?);
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let pieces = value.split_inclusive(|c| !is_word(c));
        let twin: String = pieces
            .map(|piece| match piece.strip_prefix(&first) {
                Some(rest) if !rest.starts_with(is_word) => format!("{second}{rest}"),
                _ => piece.to_owned(),
            })
            .collect();
        let start =
            if self.dice.chance(35) { format!("{second} := {first};") } else { String::new() };
        Some(format!("{start} {first} := {value}; {second} := {twin};"))
    }

    fn swap(&mut self) -> Option<String> {
        let ty = self.some_type()?;
        let first = self.source(&ty)?;
        let (second, spare) = (self.other_source(&ty, &first)?, self.target(&ty)?);
        Some(format!("{spare} := {first}; {first} := {second}; {second} := {spare};"))
    }
}
