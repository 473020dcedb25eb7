//! Random vocabularies, formulas and concrete structures.

use arbitrary::{Result, Unstructured};
use domains::shape::logic::{
    Class, Formula, Meaning, Predicate, Row, Sort, Structure, Term, Var, Vocabulary,
};

use super::world::{World, tuples};

/// Core predicates of every arity, closures, and predicates defined by random formulas.
pub(super) fn vocabulary(input: &mut Unstructured<'_>) -> Result<Vocabulary> {
    let mut vocabulary = Vocabulary::default();
    let cell = vocabulary.reference_sort("Cell");
    let other = if input.ratio(1, 3)? { vocabulary.value_sort("Value") } else { cell };
    vocabulary.declare("head", &[cell], Meaning::Function);
    vocabulary.declare("marked", &[other], Meaning::Relation);
    let next = vocabulary.declare("next", &[cell, cell], Meaning::Function);
    let mut steps = vec![next, vocabulary.declare("edge", &[cell, cell], Meaning::Relation)];
    match input.int_in_range(0..=5)? {
        0 => _ = vocabulary.declare("flag", &[], Meaning::Relation),
        1 => _ = vocabulary.declare("entry", &[cell, other, cell], Meaning::Function),
        2 => _ = vocabulary.declare("label", &[cell, other], Meaning::Function),
        _ => {}
    }
    for number in 0..input.int_in_range(1..=4)? {
        if input.ratio(1, 4)? {
            let step = *input.choose(&steps)?;
            let sorts = vocabulary[step].sorts.clone();
            vocabulary.declare(&format!("path{number}"), &sorts, Meaning::Closure(step));
            continue;
        }
        let signatures: [&[Sort]; 6] =
            [&[cell], &[cell], &[other], &[cell, cell], &[], &[other, cell, cell]];
        let sorts = *input.choose(&signatures)?;
        let parameters: Vec<Var> = (0..).zip(sorts).map(|(at, &sort)| Var::new(at, sort)).collect();
        let definition = Meaning::Defined(formula(input, &vocabulary, &parameters)?);
        let defined = vocabulary.declare(&format!("defined{number}"), sorts, definition);
        steps.extend(sorts.ends_with(&[cell, cell]).then_some(defined));
    }
    Ok(vocabulary)
}

/// A formula whose free variables are among `parameters`, which are numbered from 0.
pub(super) fn formula(
    input: &mut Unstructured<'_>,
    vocabulary: &Vocabulary,
    parameters: &[Var],
) -> Result<Formula> {
    let mut drawing =
        Drawing { input, vocabulary, scope: parameters.to_vec(), used: parameters.len() };
    drawing.formula(if parameters.len() < 3 { 3 } else { 2 })
}

struct Drawing<'a, 'b> {
    input: &'a mut Unstructured<'b>,
    vocabulary: &'a Vocabulary,
    scope: Vec<Var>,
    /// How many variables have been named. None is bound twice.
    used: usize,
}

impl Drawing<'_, '_> {
    fn formula(&mut self, depth: usize) -> Result<Formula> {
        let kind = match (depth, self.scope.is_empty()) {
            (0, _) => 0,
            (_, true) => self.input.int_in_range(6..=9)?,
            _ => self.input.int_in_range(0..=10)?,
        };
        let formula = match kind {
            0 | 1 => self.atom()?,
            2 | 3 => Formula::and([self.formula(depth - 1)?, self.formula(depth - 1)?]),
            4 | 5 => Formula::or([self.formula(depth - 1)?, self.formula(depth - 1)?]),
            6..=9 => {
                let sort = *self.input.choose(&self.vocabulary.sorts().collect::<Vec<_>>())?;
                let (variable, body) = self.under(sort, depth)?;
                match kind {
                    6 | 7 => Formula::exists(variable, body),
                    _ => Formula::forall(&[variable], body),
                }
            }
            _ => self.read(depth)?,
        };
        Ok(if self.input.ratio(1, 3)? { !formula } else { formula })
    }

    fn under(&mut self, sort: Sort, depth: usize) -> Result<(Var, Formula)> {
        let variable = Var::new(self.used, sort);
        self.used += 1;
        self.scope.push(variable);
        let body = self.formula(depth - 1)?;
        self.scope.pop();
        Ok((variable, body))
    }

    fn read(&mut self, depth: usize) -> Result<Formula> {
        let functions = self.predicates(|meaning| *meaning == Meaning::Function);
        let function = *self.input.choose(&functions)?;
        let (&sort, keys) = self.vocabulary[function].sorts.split_last().expect("it has a value");
        let Some(keys) = self.terms(keys)? else { return self.atom() };
        let (value, body) = self.under(sort, depth)?;
        Ok(Formula::Read(value, function, keys, Box::new(body)))
    }

    fn atom(&mut self) -> Result<Formula> {
        if !self.scope.is_empty() && self.input.ratio(1, 6)? {
            let left = *self.input.choose(&self.scope)?;
            let right = self.terms(&[left.sort])?.map_or(left.into(), |terms| terms[0]);
            return Ok(Formula::equal(left, right));
        }
        let predicate = *self.input.choose(&self.predicates(|_| true))?;
        let terms = self.terms(&self.vocabulary[predicate].sorts)?;
        Ok(terms.map_or(Formula::Constant(true), |terms| predicate.of(terms)))
    }

    fn predicates(&self, wanted: impl Fn(&Meaning) -> bool) -> Vec<Predicate> {
        let all = self.vocabulary.predicates();
        all.filter(|(_, declaration)| wanted(&declaration.meaning)).map(|(it, _)| it).collect()
    }

    /// A term of each sort, in which a variable may well be repeated; `None` if a sort has none.
    fn terms(&mut self, sorts: &[Sort]) -> Result<Option<Vec<Term>>> {
        let mut terms = Vec::new();
        for &sort in sorts {
            let variables = self.scope.iter().filter(|variable| variable.sort == sort);
            let mut choices: Vec<Term> =
                variables.flat_map(|&variable| [variable.into(); 4]).collect();
            choices.extend(sort.null().map(Term::from));
            if choices.is_empty() {
                return Ok(None);
            }
            terms.push(*self.input.choose(&choices)?);
        }
        Ok(Some(terms))
    }
}

pub(super) fn node(
    input: &mut Unstructured<'_>,
    among: impl IntoIterator<Item = Class>,
) -> Result<Class> {
    input.choose(&among.into_iter().collect::<Vec<_>>()).copied()
}

pub(super) fn world(input: &mut Unstructured<'_>, vocabulary: &Vocabulary) -> Result<World> {
    let mut structure = Structure::new(vocabulary);
    for sort in vocabulary.sorts() {
        for _ in 0..input.int_in_range(1..=if sort.null().is_some() { 5 } else { 3 })? {
            structure.add(vocabulary, sort, false).expect("a few nodes fit");
        }
    }
    for (predicate, declaration) in vocabulary.predicates() {
        let range = structure.range(vocabulary, predicate);
        if declaration.meaning == Meaning::Function {
            for keys in structure.keys(&declaration.sorts) {
                structure.set_row(predicate, &keys, Row::exactly(node(input, range)?, range));
            }
        } else if declaration.meaning == Meaning::Relation {
            // Relations that are nearly empty or nearly full satisfy stronger constraints.
            let eighths = *input.choose(&[1, 4, 7])?;
            for tuple in tuples(vocabulary, &structure, predicate) {
                structure.set(predicate, &tuple, input.ratio(eighths, 8)?.into());
            }
        }
    }
    let mut world = World(structure);
    world.complete(vocabulary);
    Ok(world)
}
