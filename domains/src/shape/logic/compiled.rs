//! A vocabulary with its formulas planned. They are planned once, and its restrictions share them.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::closure;
use super::difference::Difference;
use super::rules::{self, Conclusion, Inference};
use super::structure::Values;
use super::{
    Class, Direction, Formula, Meaning, Predicate, Query, Row, Structure, Var, Vocabulary,
};

/// A vocabulary with its formulas planned.
pub struct Logic {
    pub(super) vocabulary: Vocabulary,
    pub(super) plans: Rc<Plans>,
    /// The positions among the plans of the rules that speak only of its predicates.
    pub(super) rules: Vec<usize>,
    /// By the place of a predicate, the rules to run again when it changes.
    pub(super) readers: [Vec<Vec<usize>>; 2],
    /// For each sort, the rules to run again when more is known of its classes.
    pub(super) sort_readers: Vec<FixedBitSet>,
    pub(super) blank: Values,
}

pub(super) struct Plans {
    definitions: Vec<Option<Definition>>,
    /// Each with the predicates that it reads.
    pub rules: Vec<(Rule, Vec<Predicate>)>,
    /// By predicate, the rules that mention it and no later one.
    by_latest: Vec<Vec<usize>>,
}

pub(super) struct Definition {
    holds: Query,
    fails: Query,
    pub differences: Vec<Difference>,
}

impl Definition {
    fn new(formula: &Formula, parameters: &[Var]) -> Definition {
        let plan = |formula: &Formula| Query::new(formula, parameters);
        let difference = |cause| Difference {
            cause,
            up: plan(&formula.change(Direction::Up, cause)),
            down: plan(&formula.change(Direction::Down, cause)),
        };
        let differences = formula.predicates().into_iter().map(difference).collect();
        Definition { holds: plan(formula), fails: plan(&!formula.clone()), differences }
    }

    /// The values in `row` that the formula allows.
    pub fn narrow(&self, structure: &Structure, keys: &[Class], row: Row) -> Row {
        Row {
            holds: self.holds.may_hold(structure.into(), keys, row.holds),
            fails: self.fails.may_hold(structure.into(), keys, row.fails),
        }
    }
}

pub(super) enum Rule {
    /// A function has one value, and a vacuous tuple has an empty node.
    Consistency(Predicate),
    /// A predicate agrees with its meaning.
    Meaning(Predicate),
    Inference {
        inference: Inference,
        /// It can fire only if this predicate has this value somewhere.
        premise: Option<(Predicate, bool)>,
        /// Whether it also looks for contradictions, which no other rule would find.
        checks: bool,
    },
}

impl Logic {
    /// Plans the definitions, difference formulas and integrity constraints of a vocabulary.
    pub fn new(vocabulary: Vocabulary) -> Logic {
        let (mut definitions, mut rules) = (Vec::new(), Vec::new());
        let mut theorems = vocabulary.constraints().to_vec();
        for (predicate, declaration) in vocabulary.predicates() {
            let mut definition = None;
            match &declaration.meaning {
                Meaning::Defined(formula) => {
                    let parameters = declaration.parameters();
                    definition = Some(Definition::new(formula, &parameters));
                    rules.push((Rule::Meaning(predicate), formula.predicates()));
                    for value in [true, false] {
                        let unless = predicate.of(parameters.iter().copied()).signed(!value);
                        let all =
                            rules::inferences(&parameters, unless, &formula.clone().signed(value));
                        rules.extend(
                            all.into_iter().map(|i| Rule::of(i, Some((predicate, value)), false)),
                        );
                    }
                }
                &Meaning::Closure(step) => {
                    rules.push((Rule::Meaning(predicate), vec![step, predicate]));
                    theorems.extend(closure::axioms(&vocabulary, predicate, step));
                }
                _ => {}
            }
            rules.push((Rule::Consistency(predicate), vec![predicate]));
            definitions.push(definition);
        }
        for theorem in &theorems {
            let mut unchecked = true;
            for inference in rules::inferences(&[], Formula::Constant(false), theorem) {
                let is_literal = matches!(inference.conclusion, Conclusion::Literal(..));
                rules.push(Rule::of(inference, None, is_literal && std::mem::take(&mut unchecked)));
            }
        }
        let mut by_latest = vec![Vec::new(); definitions.len()];
        for (index, (rule, inputs)) in rules.iter().enumerate() {
            if let Some(latest) = rule.mentions(inputs).max() {
                by_latest[latest.index()].push(index);
            }
        }
        Logic::select(Rc::new(Plans { definitions, rules, by_latest }), vocabulary)
    }

    /// The logic of some of its predicates, among which must be all that define one of them.
    pub fn restricted(&self, keep: impl Fn(Predicate) -> bool) -> Logic {
        Logic::select(self.plans.clone(), self.vocabulary.restricted(keep))
    }

    fn select(plans: Rc<Plans>, vocabulary: Vocabulary) -> Logic {
        let applies = |&index: &usize| {
            let (rule, inputs) = &plans.rules[index];
            rule.mentions(inputs).all(|predicate| vocabulary.contains(predicate))
        };
        let candidates = vocabulary.predicates().flat_map(|(it, _)| &plans.by_latest[it.index()]);
        let mut rules: Vec<_> = candidates.copied().filter(applies).collect();
        rules.sort_unstable();
        let blank = Values::blank(&vocabulary);
        let mut readers =
            [blank.rows.len(), blank.matrices.len()].map(|size| vec![Vec::new(); size]);
        let mut sort_readers =
            vec![FixedBitSet::with_capacity(rules.len()); vocabulary.sorts().len()];
        for (index, (rule, inputs)) in rules.iter().map(|&at| &plans.rules[at]).enumerate() {
            for (list, place) in inputs.iter().map(|&input| vocabulary.place(input)) {
                readers[list][place].push(index);
            }
            for predicate in inputs.iter().copied().chain(rule.subject()) {
                let sorts = &vocabulary[predicate].sorts;
                sorts.iter().for_each(|sort| sort_readers[sort.index()].insert(index));
            }
        }
        Logic { vocabulary, plans, rules, readers, sort_readers, blank }
    }

    /// Its predicates.
    pub fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    pub(super) fn definition(&self, predicate: Predicate) -> &Definition {
        self.plans.definitions[predicate.index()].as_ref().expect("a defined predicate")
    }
}

impl Rule {
    fn of(
        inference: Inference,
        premise: Option<(Predicate, bool)>,
        checks: bool,
    ) -> (Rule, Vec<Predicate>) {
        let mut inputs = inference.inputs.clone();
        if let (Conclusion::Literal(subject, ..), true) = (&inference.conclusion, checks) {
            inputs.push(*subject);
        }
        (Rule::Inference { inference, premise, checks }, inputs)
    }

    fn mentions<'a>(&self, inputs: &'a [Predicate]) -> impl Iterator<Item = Predicate> + use<'a> {
        let premise = match self {
            Rule::Inference { premise, .. } => premise.map(|(predicate, _)| predicate),
            _ => None,
        };
        inputs.iter().copied().chain(self.subject()).chain(premise)
    }

    fn subject(&self) -> Option<Predicate> {
        match self {
            Rule::Consistency(predicate) | Rule::Meaning(predicate) => Some(*predicate),
            Rule::Inference { inference, .. } => match inference.conclusion {
                Conclusion::Literal(predicate, ..) => Some(predicate),
                Conclusion::Present(_) => None,
            },
        }
    }
}
