//! A program as the thesis sees it: assignments of terms with at most one variable, and calls.

use std::rc::Rc;

use super::effect::Assignments;
use super::places::{Dependence, FIXED, Place, Places, Step, dependence, goals, whole};
use crate::herbrand::Symbol;
use crate::herbrand::templates::{Term, Terms, Variable};
use crate::lang::{Action, Condition, EdgeId, Expr, Program, Role, VarId};
use crate::stack::grown;

pub(super) struct Model {
    pub program: Rc<Program>,
    pub terms: Terms,
    pub places: Places,
    /// Whether a template was too large to keep.
    pub hit_limit: bool,
    /// For each edge, what it assigns; for a call, how the callee's variables start.
    assignments: Vec<Rc<Assignments>>,
}

/// The variables that an action sets, and to what. A call sets its callee's.
fn assigned<'p>(program: &'p Program, action: &'p Action) -> Vec<(VarId, Option<&'p Expr>)> {
    match action {
        Action::Assign(target, value) => vec![(*target, Some(value))],
        Action::Havoc(target) | Action::New(target) => vec![(*target, None)],
        Action::Call(call) => {
            let callee = &program[call.callee];
            let argument = |local| callee.parameters.iter().position(|&p| p == local);
            let start = |&local| (local, argument(local).map(|index| &call.arguments[index]));
            callee.locals.iter().map(start).collect()
        }
        _ => Vec::new(),
    }
}

impl Model {
    pub fn new(program: Rc<Program>) -> Model {
        let mut model = Model {
            terms: Terms::default(),
            places: Places::new(&program),
            program: program.clone(),
            hit_limit: false,
            assignments: Vec::new(),
        };
        let by_edge: Vec<_> = program.edges().map(|(_, e)| assigned(&program, &e.action)).collect();
        let mut small = Vec::new();
        for value in by_edge.iter().flatten().filter_map(|(_, value)| *value) {
            if let Dependence::On(_) = dependence(value) {
                model.declare_ground_parts(value, &mut small);
            }
        }
        let mut translate = |&(target, value): &(VarId, Option<&Expr>)| {
            (target, value.and_then(|value| model.right_side(value)))
        };
        let by_edge: Vec<Vec<_>> =
            by_edge.iter().map(|all| all.iter().map(&mut translate).collect()).collect();

        let sources = model.sources(&by_edge);
        model.add_asserted_parts(&sources, &small);
        model.allow_small_values(&sources);
        model.assignments = by_edge.iter().map(|all| Rc::new(model.on_places(all))).collect();
        model
    }

    pub fn assignments(&self, edge: EdgeId) -> Rc<Assignments> {
        self.assignments[edge.index()].clone()
    }

    pub fn role(&self, place: Variable) -> Option<Role> {
        self.places.get(place).map(|place| self.program[place.variable].role)
    }

    /// `C`, as a term.
    pub fn fixed(&mut self) -> Term {
        self.terms.variable(FIXED)
    }

    /// An expression of at most one variable, with the hole for that variable.
    pub fn template(&mut self, expr: &Expr) -> Term {
        let Some(symbol) = Symbol::of(expr) else { return Term::HOLE };
        let arguments = expr.children().iter().map(|part| grown(|| self.template(part)));
        let arguments: Vec<Term> = arguments.collect();
        self.terms.apply(symbol, &arguments)
    }

    fn right_side(&mut self, expr: &Expr) -> Option<Term> {
        match dependence(expr) {
            Dependence::Ground => Some(self.template(expr)),
            Dependence::On(variable) => {
                let (template, core) = (self.template(expr), self.terms.variable(whole(variable)));
                Some(self.terms.fill(template, core))
            }
            Dependence::Beyond => None,
        }
    }

    /// The small terms are the ground parts of right sides that have a variable.
    fn declare_ground_parts(&mut self, expr: &Expr, small: &mut Vec<Term>) -> Option<Term> {
        let parts = expr.children().iter().map(|e| grown(|| self.declare_ground_parts(e, small)));
        let parts: Vec<Option<Term>> = parts.collect();
        let parts: Vec<Term> = parts.into_iter().collect::<Option<_>>()?;
        let term = self.terms.declare_small(Symbol::of(expr)?, &parts);
        small.push(term);
        Some(term)
    }

    /// For each variable, the terms that it is ever given.
    fn sources(&mut self, by_edge: &[Vec<(VarId, Option<Term>)>]) -> Vec<Vec<Term>> {
        let mut sources = vec![Vec::new(); self.program.variables().len()];
        for &(target, value) in by_edge.iter().flatten() {
            sources[target.index()].extend(value);
        }
        for (_, edge) in self.program.edges() {
            if let Action::Call(call) = &edge.action
                && let Some((target, result)) = call.result.zip(self.program[call.callee].result)
            {
                sources[target.index()].push(self.terms.variable(whole(result)));
            }
        }
        sources
    }

    /// Adds the parts that assertions speak of, and the parts that those are taken from.
    fn add_asserted_parts(&mut self, sources: &[Vec<Term>], small: &[Term]) {
        let program = self.program.clone();
        for obligation in program.nodes().flat_map(|(_, node)| &node.obligations) {
            if let Condition::Holds(comparison) = &obligation.condition {
                let goals = goals(&comparison.left, &comparison.right).unwrap_or_default();
                goals.into_iter().for_each(|(place, _)| _ = self.places.add(place));
            }
        }
        let mut next = Variable(sources.len() as u32);
        while let Some(Place { variable, path }) = self.places.get(next).cloned() {
            sources[variable.index()].iter().for_each(|&source| _ = self.select(source, &path));
            small.iter().for_each(|&value| _ = self.terms.allow(next, value));
            next.0 += 1;
        }
    }

    /// Finds the small values that each variable can have. In an initialization-restricted program
    /// there are none, and subsumption has a single case to look at.
    fn allow_small_values(&mut self, sources: &[Vec<Term>]) {
        let (mut readers, mut pending) = (vec![Vec::new(); sources.len()], Vec::new());
        for (target, sources) in (0..).map(Variable).zip(sources) {
            for &source in sources {
                match self.terms.variable_of(source) {
                    Some(read) => readers[read.0 as usize].push((target, source.word())),
                    None => pending.push((target, source)),
                }
            }
        }
        while let Some((variable, value)) = pending.pop() {
            if self.terms.is_small(value) && self.terms.allow(variable, value) {
                let readers = readers[variable.0 as usize].iter();
                pending.extend(readers.map(|&(next, word)| (next, self.terms.wrap(word, value))));
            }
        }
    }

    fn on_places(&mut self, assigned: &[(VarId, Option<Term>)]) -> Assignments {
        let mut values = Vec::new();
        for &(target, value) in assigned {
            for place in self.places.of(target).to_vec() {
                let path = self.places.get(place).expect("it was just listed").path.clone();
                values.push((place, value.and_then(|value| self.select(value, &path))));
            }
        }
        Assignments::new(values)
    }

    /// A part of a right side; `None` if it has another shape.
    fn select(&mut self, mut term: Term, mut path: &[Step]) -> Option<Term> {
        while let Some(((wanted, position), rest)) = path.split_first() {
            let Some((symbol, arguments)) = self.terms.unfold(term) else {
                let variable = self.places.get(self.terms.variable_of(term)?)?.variable;
                let part = self.places.add(Place { variable, path: path.to_vec() });
                return Some(self.terms.variable(part));
            };
            (term, path) = ((symbol == *wanted).then(|| arguments[*position])?, rest);
        }
        Some(term)
    }
}
