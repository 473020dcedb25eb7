//! Hints. None is meant to help: whatever a hint says, it may cost only precision.

use super::drawer::{Drawer, Form, INT, Variable};

const NODE: &str = "Node";

/// Formulas that name no map, operator or predicate but those of the program.
const FORMULAS: [Form; 10] = [
    (4, |d| Some(format!("{} {} {}", d.node()?, d.dice.pick(&["=", "!="]), d.pointer()?))),
    (4, |d| Some(format!("tc({}, {}) {}", d.node()?, d.node()?, d.link()?))),
    (3, |d| Some(format!("{} {} {}", d.number()?, d.relation(), d.number()?))),
    (1, |d| Some(format!("{}({})", d.dice.pick_any(&d.predicates)?, d.node()?))),
    (2, |d| Some(format!("{} && {}", d.formula()?, d.formula()?))),
    (1, |d| Some(format!("{} || {}", d.formula()?, d.formula()?))),
    (1, |d| Some(format!("{} ==> {}", d.formula()?, d.formula()?))),
    (1, |d| Some(format!("!{}", d.formula()?))),
    (3, |d| {
        let (binder, quantifier) = (format!("b{}", d.depth), d.dice.pick(&["ex", "all"]));
        let body = d.binding(&[&binder], Drawer::formula)?;
        Some(format!("{quantifier}({binder}: {NODE}) {body}"))
    }),
    (1, |d| {
        let (from, to, link) = (d.node()?, d.node()?, d.link()?);
        let also = d.binding(&["from", "to"], Drawer::formula)?;
        let joint = d.dice.pick(&["&&", "||"]);
        Some(format!("tc({from}, {to}; from, to) {link}[from] = to {joint} {also}"))
    }),
];

impl Drawer<'_> {
    pub fn hints(&mut self) -> String {
        if !self.swarm.has_hints {
            return String::new();
        }
        let count = 1 + self.dice.below(3);
        let mut text: String = (1..=count).filter_map(|number| self.predicate(number)).collect();
        if self.dice.chance(35) {
            text.extend(self.cardinality());
        }
        if self.dice.chance(50) {
            text.extend(self.partitioning());
        }
        text
    }

    pub fn directive(&mut self) -> Option<String> {
        if let Some(name) = self.dice.pick_any(&self.partitionings).filter(|_| self.dice.chance(50))
        {
            return Some(format!(
                "@split({name}, {} + {});",
                self.source(INT)?,
                self.dice.below(2)
            ));
        }
        let predicate = self.dice.pick_any(&self.predicates)?;
        let variable = self.dice.chance(35).then(|| self.source(NODE)).flatten();
        let verb = self.dice.pick(&["enable", "disable"]);
        Some(format!("@{verb}({});", variable.unwrap_or(predicate)))
    }

    fn predicate(&mut self, number: usize) -> Option<String> {
        let parameters = &["m", "l"][..self.dice.pick(&[1, 1, 1, 1, 2, 0])];
        let body = self.binding(parameters, Drawer::formula)?;
        let is_unary = parameters.len() == 1;
        let abstraction = if is_unary && self.dice.chance(55) { ", abstraction" } else { "" };
        self.predicates.extend(is_unary.then(|| format!("P{number}")));
        let parameters: Vec<_> = parameters.iter().map(|name| format!("{name}: {NODE}")).collect();
        Some(format!("predicate(heap{abstraction}) P{number}({}) = {body};", parameters.join(", ")))
    }

    fn cardinality(&mut self) -> Option<String> {
        let is_each = self.dice.chance(50);
        let (own, body) = match is_each {
            true => (format!("m: {NODE}"), format!("{}[l] = m", self.link()?)),
            false => (String::new(), self.binding(&["l"], Drawer::formula)?),
        };
        let mut text = format!("function(numeric) Count({own}) = card(l: {NODE}) {body};");
        if let Some(number) = self.binding(&["m"][..usize::from(is_each)], Drawer::number) {
            let count = if is_each { "Count(m)" } else { "Count()" };
            text += &format!("predicate(numeric) Counted({own}) = {number} = {count};");
        }
        Some(text)
    }

    fn partitioning(&mut self) -> Option<String> {
        let cut = self.pick(|it| it.keys.is_empty() && it.ty == INT)?.name;
        self.partitionings.push("Cells".to_owned());
        Some(format!(
            "predicate(numeric, abstraction) Low(e: int) = 0 <= e && e < {cut};
             predicate(numeric, abstraction) High(e: int) = {cut} <= e && e < {};
             partitioning(numeric) Cells = Low, High;",
            self.dice.between(2..=4)
        ))
    }

    fn formula(&mut self) -> Option<String> {
        self.depth += 1;
        let forms = if self.depth > 2 { &FORMULAS[..4] } else { &FORMULAS };
        let drawn = self.one_of("formula", forms);
        self.depth -= 1;
        drawn.map(|formula| format!("({formula})"))
    }

    /// Draws with `binders` in scope. They alone count as set, and [`Self::node`] favours them.
    fn binding(
        &mut self,
        binders: &[&str],
        draw: fn(&mut Self) -> Option<String>,
    ) -> Option<String> {
        let outer = self.variables.clone();
        for &name in binders {
            let (name, ty) = (name.to_owned(), NODE.to_owned());
            self.declare(Variable { name, keys: Vec::new(), ty, is_set: true });
        }
        let drawn = draw(self);
        self.variables = outer;
        drawn
    }

    fn node(&mut self) -> Option<String> {
        let bound = self.dice.chance(65).then(|| self.source(NODE)).flatten();
        bound.or_else(|| Some(self.pick(|it| it.keys.is_empty() && it.ty == NODE)?.name))
    }

    fn pointer(&mut self) -> Option<String> {
        match self.dice.below(5) {
            0..3 => Some(format!("{}[{}]", self.link()?, self.node()?)),
            3 => self.node(),
            _ => Some("null".to_owned()),
        }
    }

    fn link(&mut self) -> Option<String> {
        Some(self.pick(|it| it.ty == NODE && it.keys == [NODE])?.name)
    }

    fn number(&mut self) -> Option<String> {
        let variable = self.pick(|it| it.ty == INT && (it.keys.is_empty() || it.keys == [NODE]))?;
        Some(match variable.keys.is_empty() {
            true if self.dice.chance(35) => self.constant(),
            true => variable.name,
            false => format!("{}[{}]", variable.name, self.node()?),
        })
    }
}
