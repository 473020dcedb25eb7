//! Blocks, branches, loops, jumps and calls.

use super::drawer::{Drawer, Form, INT, Signature, is_reference};

const DEEPEST_NESTING: usize = 3;

const COMPOUND: [Form; 12] = [
    (6, |d| Some(format!("if ({}) {{ {} }}", d.condition(), d.inner_block()))),
    (6, |d| {
        let (condition, then) = (d.condition(), d.inner_block());
        Some(format!("if ({condition}) {{ {then} }} else {{ {} }}", d.inner_block()))
    }),
    (3, |d| {
        // Two arms that set the same variables leave a join something to relate.
        let variables = [d.pick(|it| it.keys.is_empty())?, d.pick(|it| it.keys.is_empty())?];
        let [then, otherwise] = [(); 2].map(|()| -> String {
            variables.iter().filter_map(|variable| d.initialisation(variable)).collect()
        });
        Some(format!("if (*) {{ {then} }} else {{ {otherwise} }}"))
    }),
    (4, |d| d.counted_loop()),
    (3, |d| Some(format!("while (*) {{ {} }}", d.inner_block()))),
    (2, |d| Some(format!("while (*) {{ {} {} }}", d.step()?, d.step()?))),
    (2, |d| Some(format!("while ({}) {{ {} }}", d.condition(), d.inner_block()))),
    (4, |d| d.traversal()),
    (1, |d| {
        let (label, body) = (d.label(), d.inner_block());
        Some(format!("label {label}; {body} if ({}) {{ goto {label}; }}", d.condition()))
    }),
    (1, |d| {
        let (label, before, exit) = (d.label(), d.inner_block(), d.condition());
        let body = format!("{before} if ({exit}) {{ goto {label}; }} {}", d.inner_block());
        Some(format!("while ({}) {{ {body} }} label {label};", d.dice.pick(&["*", "1"])))
    }),
    (1, |d| {
        let (label, entry, before) = (d.label(), d.condition(), d.inner_block());
        let body = format!("{before} label {label}; {}", d.inner_block());
        Some(format!("if ({entry}) {{ goto {label}; }} while (*) {{ {body} }}"))
    }),
    (1, |d| Some(format!("if ({}) {{ {} }}", d.condition(), d.return_statement()))),
];

impl Drawer<'_> {
    /// Statements that take about `lines` lines.
    pub fn block(&mut self, lines: usize) -> String {
        let (outer_room, mut text) = (self.room, String::new());
        while text.is_empty() || lines_of(&text) < lines {
            self.room = lines.saturating_sub(lines_of(&text));
            text += &self.statement().unwrap_or_else(|| "assume(1);".to_owned());
        }
        self.room = outer_room;
        text
    }

    /// The body of a branch or a loop. What it sets may be unset after it.
    pub fn inner_block(&mut self) -> String {
        let (variables, remembered) = (self.variables.clone(), self.memory.len());
        self.nesting += 1;
        let lines = 1 + self.dice.below((self.room / 2).clamp(1, 6));
        let text = self.block(lines);
        self.nesting -= 1;
        if self.variables.iter().zip(&variables).any(|(now, then)| now.is_set != then.is_set) {
            self.memory.truncate(remembered);
        }
        self.variables = variables;
        text
    }

    fn statement(&mut self) -> Option<String> {
        let may_nest = self.nesting < DEEPEST_NESTING && self.room >= 3;
        let drawn = match self.dice.below(100) {
            60..88 if may_nest => self.one_of("compound", &COMPOUND),
            88.. => self.dice.pick_any(&self.callees).and_then(|callee| self.call(&callee)),
            _ => None,
        };
        drawn.or_else(|| self.simple_statement())
    }

    fn counted_loop(&mut self) -> Option<String> {
        let start = if self.dice.chance(25) { self.atom() } else { self.constant() };
        let counter = self.target(INT)?;
        let (stride, turns) = (self.dice.pick(&[1, 1, -1, 2, -2, 3]), self.dice.between(1..=6));
        let relation = match (self.dice.pick(&["", "=", "!="]), stride > 0) {
            ("!=", _) => "!=".to_owned(),
            (or_equal, true) => format!("<{or_equal}"),
            (or_equal, false) => format!(">{or_equal}"),
        };
        let bound = match self.dice.chance(30).then(|| self.other_source(INT, &counter)).flatten() {
            Some(bound) => bound,
            None => format!("{start} + {}", stride * turns),
        };
        let body = format!("{} {counter} := {counter} + {stride};", self.inner_block());
        Some(format!("{counter} := {start}; while ({counter} {relation} {bound}) {{ {body} }}"))
    }

    pub fn call(&mut self, callee: &Signature) -> Option<String> {
        let arguments = self.arguments(&callee.parameters)?;
        Some(self.call_with(callee, &arguments))
    }

    fn call_with(&mut self, callee: &Signature, arguments: &[String]) -> String {
        let place = callee.result.as_ref().filter(|_| !self.dice.chance(12)).and_then(|ty| {
            match self.pick(|it| it.ty == *ty)? {
                map if !map.keys.is_empty() => self.entry(&map),
                _ => self.target(ty),
            }
        });
        let place = place.map_or_else(String::new, |place| format!("{place} := "));
        format!("{place}{}({});", callee.name, arguments.join(", "))
    }

    /// A call that closes a cycle, under a guard that is likely to end it.
    pub fn recursive_call(&mut self, first_parameter: Option<(&str, &str)>) -> Option<String> {
        let callee = self.dice.pick_any(&self.recursive_callees)?;
        let mut arguments = self.arguments(&callee.parameters)?;
        let passed =
            first_parameter.filter(|(_, ty)| callee.parameters.first().is_some_and(|it| it == ty));
        let descent = passed.filter(|_| !self.dice.chance(25)).and_then(|(name, ty)| match ty {
            INT => Some((format!("0 < {name} && {name} < 9"), format!("{name} - 1"))),
            _ => {
                let link = self.pick(|it| is_reference(ty) && it.ty == ty && it.keys == [ty])?;
                Some((format!("{name} != null && *"), format!("{}[{name}]", link.name)))
            }
        });
        let guard = descent.map_or("*".to_owned(), |(guard, smaller)| {
            arguments[0] = smaller;
            guard
        });
        let variables = self.variables.clone();
        let text = format!("{} {}", self.call_with(&callee, &arguments), self.inner_block());
        self.variables = variables;
        Some(format!("if ({guard}) {{ {text} }}"))
    }

    pub fn return_statement(&mut self) -> String {
        let ty = self.result.clone().filter(|_| !self.dice.chance(4));
        format!("return {};", ty.and_then(|ty| self.value(&ty)).unwrap_or_default())
    }

    fn label(&mut self) -> String {
        self.labels += 1;
        format!("L{}", self.labels)
    }
}

/// How many lines the printer will give these statements.
pub(super) fn lines_of(text: &str) -> usize {
    text.matches([';', '{', '}']).count()
}
