//! Translates a program's hints to predicates (McCloskey, §4.1.1).
//!
//! A hint that cannot be expressed is left out, with those that use it. That costs only precision.

use super::indices::small;
use super::{Builder, Quantity, dividing_lines};
use crate::lang::hints::{self, Binder, Definition, Quantifier};
use crate::lang::{Arithmetic, CardinalityId, PredicateId, Program, Relation, Type};
use crate::shape::logic::{Formula, Meaning, Predicate, Term, Var};

/// Sharpening takes time quadratic in a formula's size, so larger ones are left out.
const MOST_SUBFORMULAS: usize = 120;

/// A weighted sum of quantities, each on a variable or on none, and a constant.
#[derive(Default)]
struct Sum(Vec<(i64, Quantity, Option<Var>)>, i64);

impl<'p> Builder<'p> {
    /// Only the hints that are declared last can be named by `@enable` and `@disable`.
    pub(super) fn declare_hints(&mut self, program: &'p Program) {
        self.hints = program;
        self.layout.hinted.clear();
        for (id, predicate) in program.predicates() {
            // The integer side makes dividing lines of the others.
            if dividing_lines(&predicate.definition).is_none()
                && let Some(declared) = self.hinted(id)
            {
                match declared.arity() {
                    0 if predicate.abstraction => self.layout.distinguishing.push(declared),
                    1 if predicate.abstraction => self.layout.abstraction.push(declared),
                    _ => {}
                }
            }
        }
        for (id, _) in program.cardinalities() {
            self.cardinality(id);
        }
    }

    fn hinted(&mut self, id: PredicateId) -> Option<Predicate> {
        if let Some(&known) = self.layout.hinted.get(&id) {
            return Some(known);
        }
        let hint = &self.hints[id];
        let mut translation = Translation::new(self, &hint.name, &hint.definition)?;
        let parameters = translation.variables[..hint.definition.arity].to_vec();
        let formula = crate::stack::grown(|| translation.formula(&hint.definition.formula))?;
        let predicate = translation.predicate(&parameters, formula)?;
        self.layout.hinted.insert(id, predicate);
        Some(predicate)
    }

    fn cardinality(&mut self, id: CardinalityId) -> Option<Quantity> {
        let hint = &self.hints[id];
        let mut translation = Translation::new(self, &hint.name, &hint.definition)?;
        let counted = translation.variables[hint.counted.0];
        let parameters = [&translation.variables[..hint.definition.arity], &[counted]].concat();
        let are_objects = parameters.iter().all(|parameter| parameter.sort.null().is_some());
        if parameters.len() > 2 || !are_objects || !translation.builder.tracks_integers {
            return None;
        }
        let body = crate::stack::grown(|| translation.formula(&hint.definition.formula))?;
        let body =
            Formula::and([translation.builder.layout.live(counted.sort)?.of([counted]), body]);
        let predicate = translation.predicate(&parameters, body)?;
        Some(self.count(&hint.name, predicate, None))
    }
}

struct Translation<'a, 'p> {
    builder: &'a mut Builder<'p>,
    name: &'p str,
    /// One for each binder, and then one for each read.
    variables: Vec<Var>,
    /// The reads that the atom under translation needs, outermost first.
    reads: Vec<(Var, Predicate, Vec<Term>)>,
}

impl<'a, 'p> Translation<'a, 'p> {
    fn new(builder: &'a mut Builder<'p>, name: &'p str, definition: &Definition) -> Option<Self> {
        let mut size = 0;
        definition.formula.walk(&mut |_| size += 1);
        definition.formula.walk_terms(&mut |_| size += 1);
        if size > MOST_SUBFORMULAS || definition.binders.len() > Formula::MAX_DEPTH / 2 {
            builder.hit_limit = true;
            return None;
        }
        let variables = definition.binders.iter().enumerate().map(|(index, &(_, ty))| match ty {
            Type::Int => Some(Var::new(index, builder.hinted_integers())),
            Type::Term => None,
            Type::Reference(_) => Some(Var::new(index, builder.sort(ty, 0))),
        });
        let variables = variables.collect::<Option<_>>()?;
        Some(Translation { builder, name, variables, reads: Vec::new() })
    }

    /// A predicate that means `formula` of `parameters`, which is an existing one if possible.
    fn predicate(&mut self, parameters: &[Var], formula: Formula) -> Option<Predicate> {
        if let Formula::Atom(predicate, _) = formula
            && formula == predicate.of(parameters.iter().copied())
            && (predicate.arity() > 1
                || self.builder.vocabulary[predicate].meaning != Meaning::Function)
        {
            return Some(predicate);
        }
        let renumbered = formula.renamed(&|variable| {
            let position = parameters.iter().position(|&parameter| parameter == variable);
            Var::new(position.unwrap_or(parameters.len() + variable.index), variable.sort)
        });
        let sorts: Vec<_> = parameters.iter().map(|parameter| parameter.sort).collect();
        self.builder.hit_limit |= sorts.len() > Predicate::MAX_ARITY;
        (sorts.len() <= Predicate::MAX_ARITY)
            .then(|| self.builder.define(self.name, &sorts, renumbered))
    }

    /// Quantifiers range over live objects and `null`, and over all integers.
    fn is_in_range(&self, variable: Var) -> Formula {
        match self.builder.layout.live(variable.sort).zip(variable.sort.null()) {
            Some((live, null)) => {
                Formula::or([live.of([variable]), Formula::equal(variable, null)])
            }
            None => Formula::Constant(true),
        }
    }

    /// Whether a formula reads a map at `variable`, which it can only at a live object.
    fn dereferences(&self, formula: &Formula, variable: Var) -> bool {
        match formula {
            Formula::Atom(function, arguments) => {
                self.builder.vocabulary[*function].meaning == Meaning::Function
                    && arguments[..arguments.len() - 1].contains(&variable.into())
            }
            Formula::And(parts) => parts.iter().any(|part| self.dereferences(part, variable)),
            Formula::Exists(_, body) => self.dereferences(body, variable),
            _ => false,
        }
    }

    fn formula(&mut self, formula: &hints::Formula) -> Option<Formula> {
        let atom = match formula {
            hints::Formula::True => return Some(Formula::Constant(true)),
            hints::Formula::Not(inner) => return Some(!self.formula(inner)?),
            hints::Formula::And(both) => {
                return Some(Formula::and([self.formula(&both[0])?, self.formula(&both[1])?]));
            }
            hints::Formula::Or(both) => {
                return Some(Formula::or([self.formula(&both[0])?, self.formula(&both[1])?]));
            }
            hints::Formula::Quantified(quantifier, binder, body) => {
                let (variable, body) = (self.variables[binder.0], self.formula(body)?);
                let in_range = self.is_in_range(variable);
                return Some(match quantifier {
                    Quantifier::All => Formula::forall(&[variable], in_range.implies(body)),
                    _ if self.dereferences(&body, variable) => Formula::exists(variable, body),
                    _ => Formula::exists(variable, Formula::and([in_range, body])),
                });
            }
            hints::Formula::Closure { ends, binders, step } => {
                self.closure(ends, *binders, step)?
            }
            hints::Formula::Predicate(id, arguments) => {
                Formula::Atom(self.builder.hinted(*id)?, self.individuals(arguments)?)
            }
            hints::Formula::Compare(left, relation, right) => {
                self.comparison(left, *relation, right)?
            }
        };
        let reads = std::mem::take(&mut self.reads).into_iter();
        Some(reads.rfold(atom, |body, (value, map, keys)| {
            Formula::Read(value, map, keys, Box::new(body))
        }))
    }

    fn closure(
        &mut self,
        ends: &[hints::Term],
        binders: [Binder; 2],
        step: &hints::Formula,
    ) -> Option<Formula> {
        let own = binders.map(|binder| self.variables[binder.0]);
        let mut step = self.formula(step)?;
        let mut parameters = step.free_variables();
        parameters.retain(|variable| !own.contains(variable));
        let leading: Vec<Term> = parameters.iter().map(|&variable| variable.into()).collect();
        parameters.extend(own);
        if !(matches!(step, Formula::Atom(..)) && self.dereferences(&step, own[0])) {
            step = Formula::and([self.is_in_range(own[0]), self.is_in_range(own[1]), step]);
        }
        let step = self.predicate(&parameters, step)?;
        let sorts = self.builder.vocabulary[step].sorts.clone();
        let closure = self.builder.vocabulary.declare(self.name, &sorts, Meaning::Closure(step));
        Some(Formula::Atom(closure, [leading, self.individuals(ends)?].concat()))
    }

    fn comparison(
        &mut self,
        left: &hints::Term,
        relation: Relation,
        right: &hints::Term,
    ) -> Option<Formula> {
        let is_individual = |term: &hints::Term| match term {
            hints::Term::Null(_) | hints::Term::Bound(_) => true,
            hints::Term::Variable(id) | hints::Term::Read(id, _) => {
                self.builder.program[*id].ty.is_reference()
            }
            _ => false,
        };
        if relation != Relation::Eq || !is_individual(left) || !is_individual(right) {
            return self.integer_comparison(left, relation, right);
        }
        let is_read = matches!(left, hints::Term::Variable(_) | hints::Term::Read(..));
        let (read, other) = if is_read { (left, right) } else { (right, left) };
        let (other, value) = (self.individual(other)?, self.individual(read)?);
        Some(match self.reads.pop_if(|(last, ..)| Term::Var(*last) == value) {
            Some((_, function, keys)) => Formula::Atom(function, [keys, vec![other]].concat()),
            None => Formula::Equal(value, other),
        })
    }

    fn individuals(&mut self, terms: &[hints::Term]) -> Option<Vec<Term>> {
        terms.iter().map(|term| self.individual(term)).collect()
    }

    fn individual(&mut self, term: &hints::Term) -> Option<Term> {
        let (map, keys) = match term {
            hints::Term::Bound(binder) => return Some(self.variables[binder.0].into()),
            hints::Term::Null(ty) => {
                return self.builder.sort(Type::Reference(*ty), 0).null().map(Term::Fixed);
            }
            hints::Term::Variable(variable) => (*variable, Vec::new()),
            hints::Term::Read(map, keys) => (*map, self.individuals(keys)?),
            _ => return None,
        };
        let function = self.builder.layout.function(map)?;
        let value =
            Var::new(self.variables.len(), self.builder.vocabulary[function].sorts[keys.len()]);
        self.variables.push(value);
        self.reads.push((value, function, keys));
        (self.reads.len() <= Formula::MAX_DEPTH / 2).then_some(value.into())
    }

    fn integer_comparison(
        &mut self,
        left: &hints::Term,
        relation: Relation,
        right: &hints::Term,
    ) -> Option<Formula> {
        let sign = if matches!(relation, Relation::Gt | Relation::Ge) { -1 } else { 1 };
        let mut sum = self.builder.tracks_integers.then(Sum::default)?;
        self.add(&mut sum, sign, left)?;
        self.add(&mut sum, -sign, right)?;
        let Sum(terms, constant) = sum;
        // The membership oracle can sample the integers exactly only if no two are compared.
        let mut values = terms.iter().filter(|(_, quantity, _)| *quantity == Quantity::VALUE);
        if values.next().is_some_and(|(weight, ..)| weight.abs() != 1) || values.next().is_some() {
            return None;
        }
        let mut parameters: Vec<Var> = terms.iter().filter_map(|&(.., key)| key).collect();
        parameters.sort_by_key(|parameter| parameter.index);
        parameters.dedup();
        let position = |key: Var| parameters.iter().position(|&parameter| parameter == key);
        let terms =
            terms.iter().map(|&(weight, quantity, key)| (weight, quantity, key.and_then(position)));
        let bound = -constant - i64::from(matches!(relation, Relation::Lt | Relation::Gt));
        let sorts: Vec<_> = parameters.iter().map(|parameter| parameter.sort).collect();
        let limit = (bound, relation == Relation::Eq);
        let atom = (sorts.len() <= 2)
            .then(|| self.builder.atom(self.name, &sorts, terms.collect(), limit))?;
        Some(self.builder.layout.atoms[atom].predicate.of(parameters))
    }

    fn add(&mut self, sum: &mut Sum, weight: i64, term: &hints::Term) -> Option<()> {
        let scaled = |factor| small(&(crate::lang::Int::from(weight) * factor));
        let (quantity, keys) = match term {
            hints::Term::Constant(value) => return scaled(value).map(|value| sum.1 += value),
            hints::Term::Arithmetic(operation, both) => {
                return match (operation, &**both) {
                    (Arithmetic::Add | Arithmetic::Subtract, [left, right]) => {
                        self.add(sum, weight, left)?;
                        self.add(
                            sum,
                            if *operation == Arithmetic::Add { weight } else { -weight },
                            right,
                        )
                    }
                    (
                        Arithmetic::Multiply,
                        [hints::Term::Constant(factor), other]
                        | [other, hints::Term::Constant(factor)],
                    ) => self.add(sum, scaled(factor)?, other),
                    _ => None,
                };
            }
            hints::Term::Bound(_) => (Quantity::VALUE, std::slice::from_ref(term)),
            hints::Term::Variable(variable) => {
                (self.builder.layout.place(*variable)?.quantity?, &[][..])
            }
            hints::Term::Read(map, keys) => (self.builder.layout.place(*map)?.quantity?, &keys[..]),
            hints::Term::Cardinality(id, keys) => (self.builder.cardinality(*id)?, &keys[..]),
            hints::Term::Null(_) | hints::Term::Apply(..) => return None,
        };
        let key = match self.individuals(keys)?[..] {
            [] => None,
            [Term::Var(key)] => Some(key),
            _ => return None,
        };
        sum.0.push((weight, quantity, key));
        Some(())
    }
}
