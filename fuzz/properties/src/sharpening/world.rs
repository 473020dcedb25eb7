//! Concrete structures, with a two-valued semantics that shares no code with the engine's.

use domains::shape::logic::{
    Class, ClassMap, Classes, Formula, Meaning, Predicate, Structure, Term, Truth, Var, Vocabulary,
};

/// Every tuple of arguments of a predicate.
pub(super) fn tuples(
    vocabulary: &Vocabulary,
    structure: &Structure,
    predicate: Predicate,
) -> Vec<Vec<Class>> {
    if predicate.arity() == 0 {
        return vec![Vec::new()];
    }
    let range = structure.range(vocabulary, predicate);
    let keys = structure.keys(&vocabulary[predicate].sorts);
    keys.flat_map(|keys| range.into_iter().map(move |last| [&keys[..], &[last]].concat())).collect()
}

/// A structure in which each node is one individual, and each value is definite.
#[derive(Clone, Debug)]
pub(super) struct World(pub Structure);

impl World {
    pub fn holds(&self, predicate: Predicate, arguments: &[Class]) -> bool {
        self.0.get(predicate, arguments) == Truth::True
    }

    pub fn satisfies(&self, formula: &Formula, bound: &[(Var, Class)]) -> bool {
        let node = |term: &Term| match *term {
            Term::Fixed(node) => node,
            Term::Var(variable) => {
                bound.iter().rfind(|it| it.0 == variable).expect("it is bound").1
            }
        };
        let with = |variable: &Var, value, body| {
            self.satisfies(body, &[bound, &[(*variable, value)]].concat())
        };
        let range = |variable: &Var| self.0.members(variable.sort).into_iter();
        match formula {
            Formula::Constant(value) => *value,
            Formula::Atom(predicate, terms) => {
                self.holds(*predicate, &terms.iter().map(node).collect::<Vec<_>>())
            }
            Formula::Equal(left, right) => node(left) == node(right),
            Formula::Not(inner) => !self.satisfies(inner, bound),
            Formula::And(parts) => parts.iter().all(|part| self.satisfies(part, bound)),
            Formula::Or(parts) => parts.iter().any(|part| self.satisfies(part, bound)),
            Formula::Exists(variable, body) => range(variable).any(|it| with(variable, it, body)),
            Formula::Forall(variable, body) => range(variable).all(|it| with(variable, it, body)),
            Formula::Read(variable, function, keys, body) => {
                let value = self.value(*function, &keys.iter().map(node).collect::<Vec<_>>());
                value != Class::UNDEFINED && with(variable, value, body)
            }
            Formula::Future(_) | Formula::Changes(..) | Formula::Apart(..) => {
                unreachable!("only the engine writes these")
            }
        }
    }

    pub fn value(&self, function: Predicate, keys: &[Class]) -> Class {
        self.0.row(function, keys).holds.single().expect("a function has one value")
    }

    /// Gives every predicate that has a definition the values that follow from the core ones.
    pub fn complete(&mut self, vocabulary: &Vocabulary) {
        for (predicate, declaration) in vocabulary.predicates() {
            for tuple in tuples(vocabulary, &self.0, predicate) {
                let value = match (&declaration.meaning, &tuple[..]) {
                    (Meaning::Defined(formula), _) => {
                        let parameters = declaration.parameters().into_iter();
                        self.satisfies(formula, &parameters.zip(tuple.clone()).collect::<Vec<_>>())
                    }
                    (&Meaning::Closure(step), [leading @ .., from, to]) => {
                        self.reachable(step, leading, *from).contains(*to)
                    }
                    _ => break,
                };
                self.0.set(predicate, &tuple, value.into());
            }
        }
    }

    fn reachable(&self, step: Predicate, leading: &[Class], start: Class) -> Classes {
        let (mut reached, mut pending) = (Classes::from(start), vec![start]);
        while let Some(from) = pending.pop() {
            let next = self.0.row(step, &[leading, &[from]].concat()).holds;
            let new = next - reached - Class::UNDEFINED;
            reached |= new;
            pending.extend(new);
        }
        reached
    }

    /// Says why `map` does not embed it in `target`, if it does not.
    pub fn embed(
        &self,
        vocabulary: &Vocabulary,
        map: &ClassMap,
        target: &Structure,
    ) -> Result<(), String> {
        for sort in vocabulary.sorts() {
            let individuals = self.0.members(sort);
            if let Some(lost) =
                individuals.into_iter().find(|&it| !target.members(sort).contains(map.get(it)))
            {
                return Err(format!("the node of {lost} is gone"));
            }
            for node in target.members(sort) {
                let count = individuals.filter(|individual| map.get(individual) == node).len();
                let least = usize::from(target.present().contains(node));
                if count < least || count > 1 && !target.summaries().contains(node) {
                    return Err(format!("{node} cannot have {count} individuals"));
                }
            }
        }
        for (predicate, declaration) in vocabulary.predicates() {
            for tuple in tuples(vocabulary, &self.0, predicate) {
                let image: Vec<Class> =
                    tuple.iter().map(|&individual| map.get(individual)).collect();
                let (value, truth) = (self.holds(predicate, &tuple), target.get(predicate, &image));
                if !truth.allows(value) {
                    let name = &declaration.name;
                    return Err(format!("{name}{tuple:?} is {value}, but at {image:?} {truth:?}"));
                }
            }
        }
        Ok(())
    }
}
