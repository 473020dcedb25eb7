//! A base domain in this process, as a subject.

use std::panic::{self, AssertUnwindSafe};
use std::time::Instant;

use domains::base::{BaseDomain, Constraint, Expr, Var};
use domains::lang::{Int, Relation};

use crate::fact::{Fact, Facts, renamed, variables_of};
use crate::operation::{Direction, Kind, Operation, Update};
use crate::script::MOST_VARIABLES;
use crate::subject::{Answer, Broken, Failure, Profile, Reply, Request, Subject};

/// The operations that [`BaseDomain`] lacks, such as preimages, are composed of those that it has.
pub struct Native<D> {
    profile: Profile,
    values: Vec<Option<D>>,
    /// What the domain is told for each variable and its spare, unless that is its number.
    names: Option<[Var; 2 * MOST_VARIABLES]>,
}

/// A variable that no script uses, for the new or the old value of this one.
fn spare(variable: Var) -> Var {
    Var(variable.0 + MOST_VARIABLES as u32)
}

impl<D: BaseDomain> Native<D> {
    pub fn new(title: &str) -> Self {
        let is_offered = |kind: &Kind| {
            !kind.is_of_machine_integers()
                && !matches!(kind, Kind::Range | Kind::Pattern | Kind::Resize | Kind::Contains)
        };
        let kinds = Kind::ALL.iter().copied().filter(is_offered).collect();
        let profile = Profile { title: title.to_owned(), kinds, takes_any_operands: true };
        Native { profile, values: Vec::new(), names: None }
    }

    /// Gives the variables, and then their spares, other numbers.
    pub fn with_names(self, names: [Var; 2 * MOST_VARIABLES]) -> Self {
        Native { names: Some(names), ..self }
    }

    /// A value that a request has made.
    pub fn value(&self, number: usize) -> &D {
        self.values[number].as_ref().expect("the value was made")
    }

    /// The domain's name for a variable.
    pub fn var(&self, variable: Var) -> Var {
        self.names.map_or(variable, |names| names[variable.0 as usize])
    }

    /// An expression in the domain's names.
    pub fn expr(&self, expr: &Expr) -> Expr {
        renamed(expr, &|variable| self.var(variable))
    }

    /// A fact in the domain's names.
    pub fn constraint(&self, fact: &Fact) -> Constraint {
        let named = fact.renamed(&|variable| self.var(variable));
        named.to_constraint().expect("no fact of machine integers is offered")
    }

    fn with_constraint<T>(&self, fact: &Fact, work: impl FnOnce(&Constraint) -> T) -> T {
        match (fact, self.names) {
            (Fact::Compare(constraint), None) => work(constraint),
            _ => work(&self.constraint(fact)),
        }
    }

    /// What a value says, in the script's names.
    pub fn facts(&self, value: &D) -> Facts {
        if value.is_bottom() {
            return Facts(Vec::new());
        }
        let mut facts: Vec<Fact> = value.to_predicate().into_iter().map(Fact::Compare).collect();
        if let Some(names) = self.names {
            let position = |named| names.iter().position(|&own| own == named);
            let original =
                |named| Var(position(named).expect("a variable that it was given") as u32);
            facts.iter_mut().for_each(|fact| *fact = fact.renamed(&original));
        }
        Facts(vec![facts])
    }

    fn answer(&mut self, request: &Request<'_>) -> Answer {
        let operand = |at: usize| self.value(request.operands[at]);
        match request.operation {
            Operation::Plain(Kind::Facts) => Answer::Facts(self.facts(operand(0))),
            Operation::Plain(Kind::Leq) => {
                let (a, b) = (operand(0), operand(1));
                let holds = a.leq(b);
                // Past a size limit a domain may lose what the laws would need.
                Answer::Truth((holds || !a.hit_limit() && !b.hit_limit()).then_some(holds))
            }
            Operation::Decide(fact) => Answer::Truth(self.with_constraint(fact, |claim| {
                let always = operand(0).entails(claim).then_some(true);
                always.or_else(|| operand(0).entails(&claim.negated()).then_some(false))
            })),
            Operation::Bounds(expr) => {
                let (low, high) = operand(0).bounds(&self.expr(expr));
                Answer::Bounds(low, high)
            }
            _ => {
                let made = self.make(request);
                if self.values.len() <= request.result {
                    self.values.resize_with(request.result + 1, || None);
                }
                self.values[request.result] = Some(made);
                Answer::Done
            }
        }
    }

    fn make(&self, request: &Request<'_>) -> D {
        let mut value = match request.operation {
            Operation::Sized(Kind::Top, _) => return D::top(),
            Operation::Sized(Kind::Bottom, _) => return D::bottom(),
            _ => self.value(request.operands[0]).clone(),
        };
        let other = || self.value(request.operands[1]);
        match request.operation {
            Operation::Plain(Kind::Join) => value.join_with(other()),
            Operation::Plain(Kind::Meet) => value.meet_with(other()),
            Operation::Plain(Kind::Narrow) => value.narrow_with(other()),
            Operation::Widen(stops) if stops.is_empty() => value.widen_with(other()),
            Operation::Widen(stops) => {
                value.widen_with_thresholds(other(), &stops.iter().cloned().collect());
            }
            Operation::Assume(facts) => {
                facts.iter().for_each(|fact| self.with_constraint(fact, |it| value.constrain(it)));
            }
            Operation::Update(direction, update) => self.update(&mut value, *direction, update),
            Operation::Wrap { variable, width, is_signed } => {
                let (target, modulus) = (self.var(*variable), Int::ONE << *width);
                let low = if *is_signed { -(Int::ONE << (width - 1)) } else { Int::ZERO };
                let remainder = (Expr::from(target) - low.clone()) % modulus.clone();
                value.assign(target, &((remainder + modulus.clone()) % modulus + low));
            }
            // The two ways to forget take turns.
            Operation::Forget(variable) => match (self.var(*variable), request.result % 2) {
                (forgotten, 0) => value.eliminate(forgotten),
                (forgotten, _) => value.retain(&|other| other != forgotten),
            },
            Operation::Rename(targets) => {
                let pair = |(from, &to)| (self.var(Var(from)), self.var(to));
                value.rename(&(0..).zip(targets).map(pair).collect::<Vec<_>>());
            }
            Operation::Expand(original, copy) => {
                value.eliminate(self.var(*copy));
                let mut duplicate = value.clone();
                duplicate.rename(&[(self.var(*original), self.var(*copy))]);
                value.meet_with(&duplicate);
            }
            Operation::Fold(kept, folded) => {
                let mut moved = value.clone();
                moved.eliminate(self.var(*kept));
                moved.rename(&[(self.var(*folded), self.var(*kept))]);
                value.eliminate(self.var(*folded));
                value.join_with(&moved);
            }
            other => unreachable!("{} is not offered", other.kind()),
        }
        value
    }

    /// The values after the step live in the spares while the relation is assumed.
    fn update(&self, value: &mut D, direction: Direction, update: &Update) {
        let Update { left, bounds, denominator } = update;
        if let (Direction::Image, Expr::Var(target), [(Relation::Eq, source)], true) =
            (direction, left, bounds.as_slice(), denominator.is_one())
        {
            return value.assign(self.var(*target), &self.expr(source));
        }
        let pair = |variable| (self.var(variable), self.var(spare(variable)));
        let pairs: Vec<(Var, Var)> = variables_of(left).into_iter().map(pair).collect();
        if direction == Direction::Preimage {
            value.rename(&pairs);
        }
        let after = Expr::from(denominator.clone()) * renamed(left, &|it| self.var(spare(it)));
        for (relation, right) in bounds {
            let relation = if *denominator < Int::ZERO { relation.mirrored() } else { *relation };
            value.constrain(&after.clone().compared(relation, self.expr(right)));
        }
        for (before, after) in pairs {
            match direction {
                Direction::Preimage => value.eliminate(after),
                Direction::Image => {
                    value.eliminate(before);
                    value.rename(&[(after, before)]);
                }
            }
        }
    }
}

impl<D: BaseDomain> Subject for Native<D> {
    fn profile(&self) -> &Profile {
        &self.profile
    }

    fn run(&mut self, requests: &[Request<'_>]) -> Result<Vec<Reply>, Broken> {
        let mut replies = Vec::with_capacity(requests.len());
        let ended = panic::catch_unwind(AssertUnwindSafe(|| {
            let mut last = Instant::now();
            for request in requests {
                let answer = self.answer(request);
                let started = std::mem::replace(&mut last, Instant::now());
                replies
                    .push(Reply { answer, nanoseconds: Some((last - started).as_nanos() as u64) });
            }
        }));
        if let Err(payload) = ended {
            let owned = payload.downcast_ref::<String>().map(String::as_str);
            let message = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
            let failure = Failure::Crash(format!("it panicked: {message}"));
            replies.push(Reply { answer: Answer::Failed(failure), nanoseconds: None });
        }
        Ok(replies)
    }
}
