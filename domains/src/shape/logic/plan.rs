//! The query planner (McCloskey, §2.4.5).
//!
//! A plan answers one question: for which nodes of one variable, the *spread* one, may a formula
//! hold? The answer is a word, so a row of a matrix serves as the index of the thesis. The planner
//! narrows each quantifier's scope, picks the variable to spread inside it, and orders operands so
//! that cheap and selective ones come first.

use super::{Class, Direction, Formula, Predicate, Sort, Term, Var};

/// Where the executor keeps a term's node. Variables come first, and then the fixed nodes.
pub(super) type Slot = u8;

pub(super) const VARIABLE_SLOTS: usize = 64;

/// The slot of a variable that no formula mentions, which is spread to get a plain answer.
pub(super) const NO_VARIABLE: Slot = VARIABLE_SLOTS as Slot - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Before,
    After,
    Changes,
}

/// A literal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Access {
    pub source: Source,
    pub predicate: Predicate,
    pub value: bool,
    /// Missing keys are [`Class::UNDEFINED`] and come first, which leaves a row's position the same.
    pub keys: [Slot; 2],
    pub last: Slot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    Equal,
    Unequal,
    Apart,
}

#[derive(Clone, Debug)]
pub(super) enum Plan {
    /// A literal without the spread variable.
    Test(Access),
    /// A literal whose last argument alone is spread.
    Row(Access),
    /// Any other literal, which is tested node by node.
    Scan(Slot, Access),
    /// Compares the spread variable with a slot.
    Compare(Comparison, Slot),
    CompareSlots(Comparison, Slot, Slot),
    All(Vec<Plan>),
    Any(Vec<Plan>),
    Quantified(Box<Quantified>),
}

#[derive(Clone, Debug)]
pub(super) struct Quantified {
    pub exists: bool,
    pub slot: Slot,
    pub sort: Sort,
    /// The part of the body without the spread variable, with the bound one spread. It finds the
    /// few nodes that are worth trying.
    pub find: Plan,
    pub rest: Rest,
}

#[derive(Clone, Debug)]
pub(super) enum Rest {
    Nothing,
    /// Runs for each node that was found.
    ForEachFound(Plan),
    /// Runs for each node of this, the spread variable, and spreads the bound one.
    ForEachSpread(Slot, Plan),
}

/// Negation normal form, with quantifiers pushed inwards.
enum Normal {
    Literal(Access),
    Compare(Comparison, Slot, Slot),
    Connected { all: bool, parts: Vec<Normal> },
    Quantified { exists: bool, slot: Slot, sort: Sort, body: Box<Normal> },
}

/// Plans the question where `formula` may hold. `free` variables take the first slots.
pub(super) fn plan(formula: &Formula, free: &[Var], spread: Slot) -> Plan {
    normalise(formula, true, Source::Before, &mut free.to_vec()).plan(spread)
}

fn slot(term: Term, scope: &[Var]) -> Slot {
    let slot = match term {
        Term::Fixed(node) => VARIABLE_SLOTS + node.index(),
        Term::Var(variable) => {
            scope.iter().rposition(|&v| v == variable).expect("a bound variable")
        }
    };
    slot as Slot
}

fn normalise(formula: &Formula, positive: bool, source: Source, scope: &mut Vec<Var>) -> Normal {
    let literal = |source, predicate, value, arguments: &[Term]| {
        let mut slots = [slot(Class::UNDEFINED.into(), scope); Predicate::MAX_ARITY];
        for (place, &term) in slots.iter_mut().rev().zip(arguments.iter().rev()) {
            *place = slot(term, scope);
        }
        let [first, second, last] = slots;
        Normal::Literal(Access { source, predicate, value, keys: [first, second], last })
    };
    let constant = |value: bool| Normal::Connected { all: value == positive, parts: Vec::new() };
    match formula {
        Formula::Constant(value) => constant(*value),
        Formula::Atom(predicate, arguments) => literal(source, *predicate, positive, arguments),
        Formula::Changes(direction, predicate, arguments) => {
            assert!(positive, "no difference formula negates a change");
            literal(Source::Changes, *predicate, *direction == Direction::Up, arguments)
        }
        Formula::Equal(left, right) if left == right => constant(true),
        Formula::Equal(left, right) => {
            let comparison = if positive { Comparison::Equal } else { Comparison::Unequal };
            Normal::Compare(comparison, slot(*left, scope), slot(*right, scope))
        }
        Formula::Apart(left, right) if left == right => constant(false),
        Formula::Apart(left, right) => {
            let comparison = if positive { Comparison::Apart } else { Comparison::Equal };
            Normal::Compare(comparison, slot(*left, scope), slot(*right, scope))
        }
        Formula::Not(inner) => normalise(inner, !positive, source, scope),
        Formula::Future(inner) => normalise(inner, positive, Source::After, scope),
        Formula::And(parts) | Formula::Or(parts) => {
            let all = matches!(formula, Formula::And(_)) == positive;
            Normal::connect(all, parts.iter().map(|part| normalise(part, positive, source, scope)))
        }
        Formula::Exists(variable, body) | Formula::Forall(variable, body) => {
            let exists = matches!(formula, Formula::Exists(..)) == positive;
            assert!(scope.len() < usize::from(NO_VARIABLE), "too many variables in scope");
            scope.push(*variable);
            let body = normalise(body, positive, source, scope);
            scope.pop();
            Normal::quantify(exists, scope.len() as Slot, variable.sort, body)
        }
        Formula::Read(value, function, keys, body) => {
            let entry = Formula::entry(*function, keys, *value);
            let body = Formula::and([entry, (**body).clone().signed(positive)]);
            let mut cases = vec![Formula::exists(*value, body)];
            cases.extend((!positive).then(|| Formula::entry(*function, keys, Class::UNDEFINED)));
            normalise(&Formula::or(cases), true, source, scope)
        }
    }
}

impl Normal {
    fn connect(all: bool, parts: impl IntoIterator<Item = Normal>) -> Normal {
        let mut parts: Vec<_> = parts.into_iter().flat_map(|part| part.operands(all)).collect();
        match parts.len() {
            1 => parts.remove(0),
            _ => Normal::Connected { all, parts },
        }
    }

    fn operands(self, of_all: bool) -> Vec<Normal> {
        match self {
            Normal::Connected { all, parts } if all == of_all => parts,
            other => vec![other],
        }
    }

    fn quantify(exists: bool, slot: Slot, sort: Sort, body: Normal) -> Normal {
        let (inside, outside): (Vec<_>, Vec<_>) =
            body.operands(exists).into_iter().partition(|part| part.mentions(slot));
        let body = Box::new(Normal::connect(exists, inside));
        let quantified = Normal::Quantified { exists, slot, sort, body };
        Normal::connect(exists, outside.into_iter().chain([quantified]))
    }

    fn mentions(&self, variable: Slot) -> bool {
        match self {
            Normal::Literal(access) => access.last == variable || access.keys.contains(&variable),
            Normal::Compare(_, left, right) => *left == variable || *right == variable,
            Normal::Connected { parts, .. } => parts.iter().any(|part| part.mentions(variable)),
            Normal::Quantified { slot, body, .. } => *slot != variable && body.mentions(variable),
        }
    }

    fn plan(&self, spread: Slot) -> Plan {
        match *self {
            Normal::Literal(access) if access.keys.contains(&spread) => Plan::Scan(spread, access),
            Normal::Literal(access) if access.last == spread => Plan::Row(access),
            Normal::Literal(access) => Plan::Test(access),
            Normal::Compare(how, left, right) if left == spread => Plan::Compare(how, right),
            Normal::Compare(how, left, right) if right == spread => Plan::Compare(how, left),
            Normal::Compare(how, left, right) => Plan::CompareSlots(how, left, right),
            Normal::Connected { all, ref parts } => Plan::ordered(all, parts, spread),
            Normal::Quantified { exists, slot, sort, ref body } => {
                let parts = match &**body {
                    Normal::Connected { all, parts } if *all == exists => &parts[..],
                    other => std::slice::from_ref(other),
                };
                let (joined, own): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|part| slot != spread && part.mentions(spread));
                let joined_by = |spread| Plan::ordered(exists, joined.iter().copied(), spread);
                let rest = match joined.iter().map(|part| part.scans(spread, slot)).sum::<i32>() {
                    _ if joined.is_empty() => Rest::Nothing,
                    1.. => Rest::ForEachSpread(spread, joined_by(slot)),
                    _ => Rest::ForEachFound(joined_by(spread)),
                };
                let find = Plan::ordered(exists, own, slot);
                Plan::Quantified(Box::new(Quantified { exists, slot, sort, find, rest }))
            }
        }
    }

    /// How many more literals need a scan with `one` spread than with `other`.
    fn scans(&self, one: Slot, other: Slot) -> i32 {
        match self {
            Normal::Literal(Access { keys, .. }) => {
                i32::from(keys.contains(&one)) - i32::from(keys.contains(&other))
            }
            Normal::Compare(..) => 0,
            Normal::Connected { parts, .. } => parts.iter().map(|p| p.scans(one, other)).sum(),
            Normal::Quantified { body, .. } => body.scans(one, other),
        }
    }
}

impl Plan {
    fn ordered<'a>(all: bool, parts: impl IntoIterator<Item = &'a Normal>, spread: Slot) -> Plan {
        let mut plans: Vec<_> = parts.into_iter().map(|part| part.plan(spread)).collect();
        plans.sort_by_cached_key(|plan| (!(all && plan.needs_change()), plan.cost()));
        match plans.len() {
            1 => plans.remove(0),
            _ if all => Plan::All(plans),
            _ => Plan::Any(plans),
        }
    }

    /// Whether it holds only near a change. Changes are rare, so such a plan is very selective.
    fn needs_change(&self) -> bool {
        match self {
            Plan::Test(access) | Plan::Row(access) | Plan::Scan(_, access) => {
                access.source == Source::Changes
            }
            Plan::Compare(..) | Plan::CompareSlots(..) => false,
            Plan::All(plans) => plans.iter().any(Plan::needs_change),
            Plan::Any(plans) => plans.iter().all(Plan::needs_change),
            Plan::Quantified(quantified) => {
                let rest = quantified.rest.plan();
                quantified.find.needs_change() || rest.is_some_and(Plan::needs_change)
            }
        }
    }

    fn cost(&self) -> u64 {
        const TYPICAL_NODES: u64 = 6;
        match self {
            Plan::Test(_) | Plan::CompareSlots(..) => 1,
            Plan::Row(_) | Plan::Compare(..) => 2,
            Plan::Scan(..) => TYPICAL_NODES,
            Plan::All(plans) | Plan::Any(plans) => {
                plans.iter().map(Plan::cost).fold(0, u64::saturating_add)
            }
            Plan::Quantified(quantified) => {
                let rest = quantified.rest.plan().map_or(0, Plan::cost);
                rest.saturating_mul(TYPICAL_NODES).saturating_add(quantified.find.cost())
            }
        }
    }
}

impl Rest {
    fn plan(&self) -> Option<&Plan> {
        match self {
            Rest::Nothing => None,
            Rest::ForEachFound(plan) | Rest::ForEachSpread(_, plan) => Some(plan),
        }
    }
}
