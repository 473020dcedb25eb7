//! What expressions, conditions and statements do to one case.

use super::case::feasible;
use super::logic::{Class, Classes, Sort, Truth};
use super::model::{Model, Number, Place, Universe, line};
use super::update::Value;
use super::{Abstraction, Case, Halt, Side};
use crate::lang::hints::{Directive, Subject};
use crate::lang::{Action, Arithmetic, Comparison, Condition, Expr, Relation, Type, TypeId, VarId};
use crate::size_limit::SizeLimit;

/// The most cases that the operands of one statement may be split into.
const MOST_CASES: SizeLimit = SizeLimit::new(256, 24);

/// Cases, each with something found in it. Infeasible ones are left out, so the error is a limit.
pub(super) type Cases<S, T> = Result<Vec<(Case<S>, T)>, Halt>;

/// Applies `step` to each case, and gathers the results.
pub(super) fn each<T, U>(
    cases: impl IntoIterator<Item = T>,
    step: impl FnMut(T) -> Result<Vec<U>, Halt>,
) -> Result<Vec<U>, Halt> {
    let mut all = Vec::new();
    for outcome in
        cases.into_iter().map(step).filter(|outcome| !matches!(outcome, Err(Halt::Infeasible)))
    {
        all.extend(outcome?);
        if all.len() > MOST_CASES.get() {
            return Err(Halt::Limit);
        }
    }
    Ok(all)
}

#[derive(Clone, Copy)]
pub(super) struct Steps<'m> {
    pub model: &'m Model,
    pub abstraction: Abstraction,
}

impl<'m> Steps<'m> {
    pub fn setting(self) -> (&'m Model, Abstraction) {
        (self.model, self.abstraction)
    }

    fn sort(self, ty: TypeId) -> Sort {
        let mut sorts = self.model.vocabulary().sorts();
        let is_it =
            |sort: &Sort| self.model.layout.universes[sort.index()].0 == Universe::Objects(ty);
        sorts.find(is_it).expect("every type has a sort")
    }

    fn sort_of(self, reference: &Expr) -> Sort {
        match reference.ty(&self.model.program) {
            Type::Reference(ty) => self.sort(ty),
            _ => unreachable!("programs are well typed"),
        }
    }

    pub fn plain(self, variable: VarId) -> &'m Place {
        self.model.layout.place(variable).expect("plain variables are tracked")
    }

    /// Focuses on an expression that is known to be defined.
    fn value<S: Side>(self, case: Case<S>, expr: &Expr) -> Cases<S, Value> {
        let number = |number| Value::Plain(number, Truth::True);
        let (operation, operands) = match expr {
            Expr::Constant(value) => {
                return Ok(vec![(case, number(Number::Constant(value.clone())))]);
            }
            Expr::Null(ty) => {
                return Ok(vec![(
                    case,
                    Value::Reference(self.sort(*ty).null().expect("a reference sort")),
                )]);
            }
            Expr::Apply(..) => return Ok(vec![(case, Value::ARBITRARY)]),
            Expr::Variable(variable) | Expr::Read(variable, _) => {
                let is_reference = self.model.program[*variable].ty.is_reference();
                return match self.model.layout.view(*variable, expr.children()) {
                    Some(place) if is_reference || place.quantity.is_some() => {
                        let defined = !Classes::from(Class::UNDEFINED);
                        each(self.keys(case, place, expr.children())?, |(case, keys)| {
                            self.load(case, place, &keys, defined)
                        })
                    }
                    _ if is_reference => Err(Halt::Limit),
                    _ => Ok(vec![(case, Value::ARBITRARY)]),
                };
            }
            Expr::Negate(_) => (Arithmetic::Subtract, expr.children()),
            Expr::Arithmetic(operation, _) => (*operation, expr.children()),
        };
        let combine = |(case, values): (Case<S>, Vec<Value>)| {
            let mut numbers = values.into_iter().rev().filter_map(|value| match value {
                Value::Plain(number, _) => Some(number),
                Value::Reference(_) => None,
            });
            let [right, left] =
                [(); 2].map(|()| numbers.next().unwrap_or(Number::Constant(0.into())));
            (case, number(Number::Arithmetic(operation, Box::new([left, right]))))
        };
        let cases = crate::stack::grown(|| self.values(case, operands))?.into_iter().map(combine);
        match operation == Arithmetic::Remainder && self.model.catalogue.has_equations {
            true => each(cases, |(case, value)| self.unwrap_remainder(case, value)),
            false => Ok(cases.collect()),
        }
    }

    pub fn values<'e, S: Side>(
        self,
        case: Case<S>,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Cases<S, Vec<Value>> {
        exprs.into_iter().try_fold(vec![(case, Vec::new())], |cases, expr| {
            each(cases, |(case, earlier)| Ok(appended(self.value(case, expr)?, &earlier)))
        })
    }

    /// What a place holds. A reference is sought `among` these nodes.
    pub fn load<S: Side>(
        self,
        case: Case<S>,
        place: &Place,
        keys: &[Class],
        among: Classes,
    ) -> Cases<S, Value> {
        if let Some(function) = place.value {
            let cases = match keys {
                &[owner] if self.model.is_fine() => self.separate_lists(case, owner)?,
                _ => vec![case],
            };
            let cases = each(cases, |case| case.focus(self.setting(), function, keys, among))?;
            return Ok(cases
                .into_iter()
                .map(|(case, node)| (case, Value::Reference(node)))
                .collect());
        }
        let class = keys.first().copied().unwrap_or(Class::UNDEFINED);
        let number = place
            .quantity
            .map_or(Number::Unknown, |quantity| Number::Dimension(quantity.at(class)));
        let tracked = place.defined.filter(|_| among.contains(Class::UNDEFINED));
        let defined = tracked.map_or(Truth::True, |defined| case.facts.get(defined, keys));
        Ok(vec![(case, Value::Plain(number, defined))])
    }

    /// Translates the keys of a map to nodes.
    fn keys<S: Side>(self, case: Case<S>, place: &Place, keys: &[Expr]) -> Cases<S, Vec<Class>> {
        keys.iter().zip(&place.keys).try_fold(vec![(case, Vec::new())], |cases, (key, &sort)| {
            each(cases, |(case, earlier)| {
                let nodes = each(
                    crate::stack::grown(|| self.value(case, key))?,
                    |(case, value)| match value {
                        Value::Reference(node) => Ok(vec![(case, node)]),
                        Value::Plain(number, _) => case.locate(self.model, sort, &number),
                    },
                )?;
                Ok(appended(nodes, &earlier))
            })
        })
    }

    fn compare<S: Side>(
        self,
        case: Case<S>,
        comparison: &Comparison,
    ) -> Result<Vec<Case<S>>, Halt> {
        let relation = comparison.relation;
        let cases = self.values(case, comparison.operands())?;
        feasible(cases.into_iter().map(|(case, values)| {
            let holds = match &values[..] {
                [Value::Reference(left), Value::Reference(right)] => {
                    (left == right) == (relation == Relation::Eq)
                }
                [
                    Value::Plain(Number::Constant(left), _),
                    Value::Plain(Number::Constant(right), _),
                ] => relation.holds(left.cmp(right)),
                [Value::Plain(left, _), Value::Plain(right, _)] if S::TRACKS_INTEGERS => {
                    let assume = |case: &mut Case<S>| {
                        case.side.assume(&case.facts, left, relation, right);
                        Ok(())
                    };
                    return Ok(case.refined(self.model, assume)?.0);
                }
                _ => true,
            };
            holds.then_some(case).ok_or(Halt::Infeasible)
        }))
    }

    /// The cases in which a condition has this outcome.
    pub fn decide<S: Side>(
        self,
        case: Case<S>,
        condition: &Condition,
        holds: bool,
    ) -> Result<Vec<Case<S>>, Halt> {
        match condition {
            Condition::Holds(comparison) if holds => self.compare(case, comparison),
            Condition::Holds(comparison) => self.compare(case, &comparison.negated()),
            Condition::Live(reference) => {
                let live =
                    self.model.layout.live(self.sort_of(reference)).expect("a reference sort");
                let cases = self.value(case, reference)?.into_iter();
                feasible(
                    cases.map(|(case, value)| {
                        case.assuming(self.model, live, &[value.node()], holds)
                    }),
                )
            }
            Condition::Defined(read @ (Expr::Variable(variable) | Expr::Read(variable, _))) => {
                let Some(place) = self.model.layout.view(*variable, read.children()) else {
                    return Ok(vec![case]);
                };
                feasible(self.keys(case, place, read.children())?.into_iter().map(
                    |(case, keys)| match (place.value, place.defined) {
                        (Some(function), _) => case.assuming(
                            self.model,
                            function,
                            &[&keys[..], &[Class::UNDEFINED]].concat(),
                            !holds,
                        ),
                        (_, Some(defined)) => case.assuming(self.model, defined, &keys, holds),
                        _ => Ok(case),
                    },
                ))
            }
            Condition::NoLeak(result)
                if !holds && !case.side.may_leak(self.model, &case.facts, *result) =>
            {
                Ok(Vec::new())
            }
            Condition::Defined(_) | Condition::NoLeak(_) => Ok(vec![case]),
        }
    }

    pub fn execute<S: Side>(self, case: Case<S>, action: &Action) -> Result<Vec<Case<S>>, Halt> {
        let model = self.model;
        match action {
            Action::Skip | Action::Call(_) => Ok(vec![case]),
            Action::Assume(comparison) => self.compare(case, comparison),
            Action::Assign(target, value) => {
                each(self.value(case, value)?, |(case, value)| self.assign(case, *target, &value))
            }
            Action::Havoc(target) => self.assign(case, *target, &Value::ARBITRARY),
            Action::Store(map, keys, value) => {
                let Some((place, view)) =
                    model.layout.place(*map).zip(model.layout.view(*map, keys))
                else {
                    return Ok(vec![case]);
                };
                each(self.value(case, value)?, |(case, value)| {
                    each(self.keys(case, view, keys)?, |(case, keys)| {
                        let store =
                            |case: Case<S>| case.update(model, |u| u.store(place, &keys, &value));
                        let cases = self.before_store(case, (place, view), &keys, value.node())?;
                        feasible(cases.into_iter().map(store))
                    })
                })
            }
            Action::New(target) => {
                let sort = self.sort_of(&Expr::Variable(*target));
                let (case, object) = case.unallocated(model, sort)?;
                let case = case.update(model, |update| {
                    update.allocate(sort, object);
                    update.store(self.plain(*target), &[], &Value::Reference(object));
                })?;
                Ok(vec![case])
            }
            Action::Delete(reference) => {
                let (sort, cases) = (self.sort_of(reference), self.value(case, reference)?);
                let objects = cases
                    .into_iter()
                    .filter(|(case, value)| case.live(model).contains(value.node()));
                each(objects, |(case, object)| {
                    let cases = self.before_delete(case, sort, object.node())?;
                    let delete =
                        |case: Case<S>| case.update(model, |u| u.delete(sort, object.node()));
                    feasible(cases.into_iter().map(delete))
                })
            }
            Action::Hint(directive) => self.follow_hint(case, directive),
        }
    }

    fn assign<S: Side>(
        self,
        case: Case<S>,
        target: VarId,
        value: &Value,
    ) -> Result<Vec<Case<S>>, Halt> {
        let store =
            |case: Case<S>| case.update(self.model, |u| u.store(self.plain(target), &[], value));
        let cases = self.before_assignment(case, self.plain(target), value.node())?;
        feasible(cases.into_iter().map(store))
    }

    fn follow_hint<S: Side>(
        self,
        case: Case<S>,
        directive: &Directive,
    ) -> Result<Vec<Case<S>>, Halt> {
        match directive {
            Directive::Enable(Subject::Variable(variable)) => {
                // A hint may name a global that its procedure cannot touch.
                let Some(place) = self.model.layout.place(*variable) else { return Ok(vec![case]) };
                let cases = self.load(case, place, &[], !Classes::NONE)?;
                Ok(cases.into_iter().map(|(case, _)| case).collect())
            }
            Directive::Enable(Subject::Predicate(id)) => match self.model.layout.hinted.get(id) {
                Some(&predicate) if predicate.arity() == 1 => {
                    case.divide(self.setting(), predicate, &[])
                }
                _ => Ok(vec![case]),
            },
            Directive::Disable(_) => Ok(vec![case]),
            Directive::Split(partitioning, at) => {
                let sorts = self.model.layout.partitioned.get(partitioning);
                let Some(sorts) =
                    sorts.filter(|it| !it.is_empty() && self.is_defined_line(&case, at))
                else {
                    return Ok(vec![case]);
                };
                feasible(self.value(case, at)?.into_iter().map(|(case, at)| {
                    let Value::Plain(at, _) = at else { unreachable!("programs are well typed") };
                    sorts.iter().try_fold(case, |case, &sort| case.split_at(self.model, sort, &at))
                }))
            }
        }
    }

    /// Whether an expression is a constant, or adds one to a variable that is surely defined.
    fn is_defined_line<S: Side>(self, case: &Case<S>, expr: &Expr) -> bool {
        let is_defined = |variable| {
            let defined = self.model.layout.place(variable).and_then(|place| place.defined);
            defined.is_some_and(|defined| case.facts.get(defined, &[]) == Truth::True)
        };
        line(expr).is_some_and(|(variable, _)| variable.is_none_or(is_defined))
    }

    pub fn forget<S: Side>(self, case: Case<S>, dead: &[VarId]) -> Result<Vec<Case<S>>, Halt> {
        let layout = &self.model.layout;
        let places = dead
            .iter()
            .filter(|&&local| !layout.is_kept(local))
            .filter_map(|&local| layout.place(local));
        Ok(vec![
            case.update(self.model, |update| places.for_each(|place| update.clear(place, None)))?,
        ])
    }
}

fn appended<C, T: Clone>(cases: Vec<(C, T)>, earlier: &[T]) -> Vec<(C, Vec<T>)> {
    let append = |(case, last)| (case, earlier.iter().cloned().chain([last]).collect());
    cases.into_iter().map(append).collect()
}
