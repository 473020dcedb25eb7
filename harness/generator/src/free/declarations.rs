//! The globals and the procedures of a program.

use super::control::lines_of;
use super::drawer::{Drawer, INT, Signature, TERM, Variable, is_reference};
use super::swarm::Theme;

/// A chance in a hundred, and the name, the keys and the type of what may be declared.
type Offer = (u32, &'static str, &'static [&'static str], &'static str);

const NODE: &str = "Node";
const ITEM: &str = "Item";

const INTEGERS: [Offer; 3] = [(100, "x", &[], INT), (100, "y", &[], INT), (60, "z", &[], INT)];
const MORE_INTEGERS: [Offer; 4] =
    [(50, "w", &[], INT), (25, "v", &[], INT), (12, "u", &[], INT), (12, "k", &[], INT)];
const TABLES: [Offer; 5] = [
    (85, "a", &[INT], INT),
    (30, "b", &[INT], INT),
    (12, "grid", &[INT, INT], INT),
    (100, "i", &[], INT),
    (70, "j", &[], INT),
];
const TERMS: [Offer; 6] = [
    (100, "r", &[], TERM),
    (100, "s", &[], TERM),
    (75, "t", &[], TERM),
    (30, "o", &[], TERM),
    (15, "n", &[], INT),
    (8, "memo", &[TERM], TERM),
];
const POINTERS: [Offer; 8] = [
    (100, "next", &[NODE], NODE),
    (35, "prev", &[NODE], NODE),
    (100, "p", &[], NODE),
    (100, "q", &[], NODE),
    (70, "head", &[], NODE),
    (15, "tail", &[], NODE),
    (15, "item", &[NODE], ITEM),
    (15, "held", &[], ITEM),
];
const RECORDS: [Offer; 7] = [
    (90, "key", &[NODE], INT),
    (20, "count", &[NODE], INT),
    (25, "slot", &[INT], NODE),
    (8, "weight", &[NODE, NODE], INT),
    (4, "cube", &[NODE, INT, NODE], NODE),
    (100, "x", &[], INT),
    (60, "i", &[], INT),
];

const INT_OPERATORS: [Offer; 2] = [(60, "hash", &[INT], INT), (25, "mix", &[INT, INT], INT)];
const TERM_OPERATORS: [Offer; 7] = [
    (100, "f", &[TERM], TERM),
    (50, "g", &[TERM], TERM),
    (60, "pair", &[TERM, TERM], TERM),
    (70, "c", &[], TERM),
    (35, "d", &[], TERM),
    (15, "leaf", &[INT], TERM),
    (10, "size", &[TERM], INT),
];
const RECORD_OPERATORS: [Offer; 1] = [(15, "rank", &[NODE], INT)];

impl Drawer<'_> {
    /// Declares the types, globals, operators and hints that the theme offers.
    pub fn declare_globals(&mut self) -> String {
        let (variables, operators): (&[&[Offer]], &[&[Offer]]) = match self.swarm.theme {
            Theme::Integers => (&[&INTEGERS, &MORE_INTEGERS], &[]),
            Theme::Tables => (&[&TABLES, &INTEGERS], &[&INT_OPERATORS]),
            Theme::Terms => (&[&TERMS], &[&TERM_OPERATORS]),
            Theme::Pointers => (&[&POINTERS], &[]),
            Theme::Records => (&[&POINTERS, &RECORDS], &[&RECORD_OPERATORS]),
            Theme::Everything => (
                &[&POINTERS[..4], &RECORDS, &TABLES[..1], &TERMS[..2], &INTEGERS[1..]],
                &[&INT_OPERATORS, &TERM_OPERATORS, &RECORD_OPERATORS],
            ),
        };
        for (name, keys, ty) in self.accepted(variables) {
            self.declare(Variable { name, keys, ty, is_set: false });
        }
        let mut types: Vec<&str> = self.variables.iter().map(|it| &*it.ty).collect();
        types.retain(|ty| is_reference(ty));
        types.sort_unstable();
        types.dedup();
        let mut text: String = types.iter().map(|ty| format!("type {ty};")).collect();
        text.extend(self.variables.iter().map(|it| format!("global {};", declaration(it))));
        for (name, parameters, ty) in self.accepted(operators) {
            text += &format!("operator {name}({}): {ty};", parameters.join(", "));
            self.operators.push(Signature { name, parameters, result: Some(ty) });
        }
        text + &self.hints()
    }

    fn accepted(&mut self, offers: &[&[Offer]]) -> Vec<(String, Vec<String>, String)> {
        let taken = offers.concat().into_iter().filter(|(chance, ..)| self.dice.chance(*chance));
        let owned = |(_, name, keys, ty): Offer| {
            (name.to_owned(), keys.iter().map(|&key| key.to_owned()).collect(), ty.to_owned())
        };
        taken.map(owned).collect()
    }

    /// An entry, which sets every global first, and its helpers. Their names end in `suffix`.
    pub fn procedures(&mut self, suffix: &str, lines: usize) -> String {
        let mut globals = self.variables.clone();
        let helpers: Vec<_> = (1..=self.swarm.helpers.min(lines / 12))
            .map(|number| self.signature(format!("help{number}{suffix}")))
            .collect();
        let parameters = if suffix.is_empty() { self.dice.below(3).saturating_sub(1) } else { 0 };
        let parameters = (0..parameters).filter_map(|_| self.pick(|it| !is_reference(&it.ty)));
        let parameters = parameters.map(|it| it.ty).collect();
        let entry = Signature { name: format!("main{suffix}"), parameters, result: None };

        let share = lines / (helpers.len() + 2);
        (self.callees, self.recursive_callees) = (helpers.clone(), Vec::new());
        let mut text = self.procedure(&entry, lines - share * helpers.len());
        globals.iter_mut().for_each(|global| global.is_set = true);
        for (position, helper) in helpers.iter().enumerate() {
            self.variables.clone_from(&globals);
            let (earlier, later) = helpers.split_at(position + 1);
            self.callees = later.to_vec();
            self.recursive_callees =
                if self.swarm.is_recursive { earlier.to_vec() } else { vec![] };
            text += &self.procedure(helper, share);
        }
        text
    }

    fn signature(&mut self, name: String) -> Signature {
        let count = self.dice.pick(&[1, 2, 1, 0, 2, 3]);
        let parameters = (0..count).filter_map(|_| self.some_type()).collect();
        Signature { name, parameters, result: self.some_type().filter(|_| !self.dice.chance(25)) }
    }

    fn procedure(&mut self, own: &Signature, lines: usize) -> String {
        let is_entry = own.name.starts_with("main");
        (self.result, self.memory) = (own.result.clone(), Vec::new());
        let mut parameters = Vec::new();
        for (number, ty) in (1..).zip(&own.parameters) {
            let name = format!("in{number}");
            parameters.push(Variable { name, keys: Vec::new(), ty: ty.clone(), is_set: true });
        }
        let locals = self.locals(is_entry);
        let unset = if is_entry { self.variables.clone() } else { Vec::new() };
        parameters.iter().for_each(|parameter| self.declare(parameter.clone()));
        let mut body: String = unset.iter().filter_map(|it| self.initialisation(it)).collect();
        locals.iter().for_each(|local| self.declare(local.clone()));
        for local in &locals {
            let is_early = !local.keys.is_empty() || self.dice.chance(60);
            body.extend(is_early.then(|| self.initialisation(local)).flatten());
        }

        body.extend((is_entry && self.dice.chance(55)).then(|| self.list()).flatten());

        // The entry calls each helper, and in a recursive program each helper closes a cycle.
        let calls =
            if is_entry { self.callees.len() } else { usize::from(self.swarm.is_recursive) };
        let rest =
            lines.saturating_sub(lines_of(&body) + locals.len() + 4 + calls).max(2 * lines / 3);
        let first = parameters.first().map(|it| (&*it.name, &*it.ty));
        for call in 0..calls {
            body += &self.block(rest / (calls + 1));
            body.extend(match is_entry {
                true => self.call(&self.callees[call].clone()),
                false => self.recursive_call(first),
            });
        }
        body += &self.block(rest / (calls + 1));
        if own.result.is_some() {
            body += &self.return_statement();
        }
        let parameters = parameters.iter().map(declaration).collect::<Vec<_>>().join(", ");
        let result = own.result.as_ref().map_or_else(String::new, |ty| format!(": {ty}"));
        let locals: String = locals.iter().map(|local| declaration(local) + ";").collect();
        format!("procedure {}({parameters}){result} {locals} {{ {body} }}\n", own.name)
    }

    /// Variables like some of the globals. Now and then one takes the name of its model.
    fn locals(&mut self, is_entry: bool) -> Vec<Variable> {
        let mut locals: Vec<Variable> = Vec::new();
        for number in 1..=self.dice.below(3) {
            // At a query on leaks, what only a local of the entry holds is lost.
            let is_root = is_entry && self.swarm.is_tidy;
            let fits = |it: &Variable| !(is_root && is_reference(&it.ty)) && it.keys.len() < 2;
            let model = self.pick(fits).filter(|it| it.keys.is_empty() || self.dice.chance(30));
            let Some(model) = model else { continue };
            let shadows = self.dice.chance(10) && locals.iter().all(|it| it.name != model.name);
            let name = if shadows && !is_entry { model.name } else { format!("own{number}") };
            locals.push(Variable { name, is_set: false, ..model });
        }
        locals
    }
}

fn declaration(Variable { name, keys, ty, .. }: &Variable) -> String {
    match keys.is_empty() {
        true => format!("{name}: {ty}"),
        false => format!("{name}[{}]: {ty}", keys.join(", ")),
    }
}
