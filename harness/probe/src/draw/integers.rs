//! Scripts over unbounded integers.
//!
//! Each operation is fitted to a witness of its operand, so that some witness survives it, and lies
//! on the boundary of the result, where a fault shows.

use domains::base::{Expr, Var};
use domains::lang::{Int, Relation};

use super::{Dice, Menu, STEPS, Terms, plain, recent};
use crate::concrete::Trace;
use crate::fact::{Fact, Point, evaluate, variables_of};
use crate::linear::{Linear, plus};
use crate::operation::{Direction, Kind, Operation, Update};
use crate::script::{Script, Step};

const WITNESSES: usize = 6;

/// The widths that every library with a wrap knows.
const WRAP_WIDTHS: [usize; 4] = [8, 16, 32, 64];

const ORDERS: [Relation; 4] = [Relation::Le, Relation::Ge, Relation::Lt, Relation::Gt];
const CONVEX: [Relation; 7] = {
    use Relation::*;
    [Le, Ge, Le, Ge, Lt, Gt, Eq]
};

pub(super) fn draw(menu: &Menu<'_>, dice: &mut Dice<'_>) -> Trace {
    let (variables, is_bold) = (*dice.pick(&[2, 2, 3, 1, 3, 4]), dice.one_in(2));
    let mut terms = Terms { dice, variables, is_bold };
    let mut trace = Trace::of(&Script { most_witnesses: WITNESSES, ..Script::new(terms.points()) });
    let top = trace.push(Step::new(Operation::Sized(Kind::Top, variables), &[]));
    let mut pool = vec![top];
    for _ in 0..2 {
        let facts = terms.enclosure(menu, &trace.script.points);
        // Each kind of guard has a step of its own, so that a fault is put down to the right one.
        let (convex, congruences): (Vec<_>, Vec<_>) =
            facts.into_iter().partition(|it| it.guard_kind() == Kind::Assume);
        let mut value = trace.push(Step::new(Operation::Assume(convex), &[top]));
        if !congruences.is_empty() {
            value = trace.push(Step::new(Operation::Assume(congruences), &[value]));
        }
        pool.push(value);
    }
    for _ in 0..STEPS {
        let kind = *terms.dice.pick(&menu.profile.kinds);
        let mut operands = [recent(terms.dice, &pool), *terms.dice.pick(&pool)];
        if let Some(operation) = terms.operation(kind, &trace.witnesses[operands[0]]) {
            if let Operation::Wrap { variable, width, .. } = operation
                && terms.dice.one_in(2)
            {
                let window = terms.window(variable, width, &trace.witnesses[operands[0]]);
                operands[0] = trace.push(Step::new(Operation::Assume(window), &operands));
            }
            let keeps_empty = terms.dice.one_in(4);
            menu.add(&mut trace, &mut pool, Step::new(operation, &operands), keeps_empty);
        }
    }
    trace
}

impl Terms<'_, '_> {
    /// Points that lie close together in some variables, and far apart in others.
    fn points(&mut self) -> Vec<Point> {
        let mut points = vec![Point::new(); WITNESSES];
        for _ in 0..self.variables {
            let centre =
                if self.is_bold && self.dice.one_in(2) { self.dice.edge() } else { Int::ZERO };
            let (reach, is_scattered) = (*self.dice.pick(&[4, 1, 4, 20]), self.dice.one_in(4));
            for point in &mut points {
                let strays = self.is_bold && is_scattered && self.dice.one_in(2);
                point.push(if strays {
                    self.dice.edge()
                } else {
                    &centre + self.dice.small(reach)
                });
            }
        }
        points
    }

    /// Facts that some of the points satisfy, most of them tightly.
    fn enclosure(&mut self, menu: &Menu<'_>, points: &[Point]) -> Vec<Fact> {
        let first = self.dice.below(points.len());
        let inside = &points[first..=first + self.dice.below(points.len() - first)];
        let mut forms: Vec<Expr> = (0..self.variables as u32).map(|at| Var(at).into()).collect();
        forms.extend((0..self.dice.below(3)).map(|_| self.form()));
        let mut facts = Vec::new();
        for form in forms {
            let mut values: Vec<Int> = inside.iter().filter_map(|it| evaluate(&form, it)).collect();
            values.sort_unstable();
            let (low, high) = (&values[0], &values[values.len() - 1]);
            let mut bound = |relation, at: &Int| {
                facts.push(Fact::Compare(form.clone().compared(relation, at.clone())));
            };
            match self.dice.below(8) {
                0 => bound(Relation::Ge, low),
                1 => bound(Relation::Le, high),
                2 => {}
                3 | 4 if menu.profile.has(Kind::AssumeCongruence) => {
                    facts.push(self.congruence(inside))
                }
                _ if low == high => bound(Relation::Eq, low),
                _ => [(Relation::Ge, low), (Relation::Le, high)]
                    .into_iter()
                    .for_each(|(r, at)| bound(r, at)),
            }
        }
        facts
    }

    /// Bounds around a witness that lie about a whole turn of the width apart.
    fn window(&mut self, variable: Var, width: usize, points: &[Point]) -> Vec<Fact> {
        let low = self.value_near(&variable.into(), points) - self.dice.below(3);
        let high = &low + (Int::ONE << width) * (1 + self.dice.below(2)) + self.dice.small(2);
        let bound = |relation, at: Int| Fact::Compare(Expr::from(variable).compared(relation, at));
        vec![bound(Relation::Ge, low), bound(Relation::Le, high)]
    }

    /// An operation of about this kind, for an operand that has these witnesses.
    pub(crate) fn operation(&mut self, kind: Kind, points: &[Point]) -> Option<Operation> {
        use Kind::*;
        Some(match kind {
            Bottom if self.dice.one_in(3) => Operation::Sized(Bottom, self.variables),
            _ if (Assume..=AssumeNonlinear).contains(&kind) => {
                Operation::Assume(vec![self.fact(kind, points)])
            }
            _ if (Assign..=AssignForm).contains(&kind) => {
                Operation::Update(Direction::Image, self.update(kind, points))
            }
            _ if (Substitute..=SubstituteForm).contains(&kind) => {
                Operation::Update(Direction::Preimage, self.update(kind, points))
            }
            Wrap => {
                let (variable, width) = (self.variable(), *self.dice.pick(&WRAP_WIDTHS));
                Operation::Wrap { variable, width, is_signed: self.dice.one_in(2) }
            }
            Forget => Operation::Forget(self.variable()),
            Rename => {
                let mut targets: Vec<Var> = (0..self.variables as u32).map(Var).collect();
                (1..targets.len()).for_each(|at| targets.swap(at, self.dice.below(at + 1)));
                Operation::Rename(targets)
            }
            Expand | Fold if self.variables > 1 => {
                let x = self.variable();
                let y = (x.0 as usize + 1 + self.dice.below(self.variables - 1)) % self.variables;
                (if kind == Expand { Operation::Expand } else { Operation::Fold })(x, Var(y as u32))
            }
            Widen if self.dice.one_in(4) => {
                let target = self.variable();
                let value = plus(self.form(), self.constant());
                Operation::Iterate(Update::assignment(target, value))
            }
            Widen => {
                let mut stops: Vec<Int> =
                    (0..self.dice.below(3)).map(|_| self.constant()).collect();
                stops.sort_unstable();
                Operation::Widen(stops)
            }
            Join | Meet | Narrow | Leq => plain(kind),
            Contains if !points.is_empty() => Operation::Contains(self.dice.pick(points).to_vec()),
            Decide => {
                let kinds =
                    [Assume, Assume, Assume, AssumeDisequality, AssumeCongruence, AssumeNonlinear];
                let kind = *self.dice.pick(&kinds);
                Operation::Decide(self.fact(kind, points))
            }
            Bounds => {
                Operation::Bounds(if self.dice.one_in(4) { self.nonlinear() } else { self.form() })
            }
            _ => return None,
        })
    }

    fn fact(&mut self, kind: Kind, points: &[Point]) -> Fact {
        let (left, relations): (_, &[Relation]) = match kind {
            Kind::AssumeCongruence => return self.congruence(points),
            Kind::AssumeDisequality => (self.form(), &[Relation::Ne]),
            Kind::AssumeNonlinear => (self.nonlinear(), &Relation::ALL),
            _ => (self.form(), &CONVEX),
        };
        self.comparison(left, relations, points)
    }

    fn update(&mut self, kind: Kind, points: &[Point]) -> Update {
        use Kind::*;
        let is_nonlinear = matches!(kind, AssignNonlinear | SubstituteNonlinear);
        let is_form = matches!(kind, AssignForm | SubstituteForm);
        // A library cannot see a variable that cancels out, and so would not change it.
        let form = is_form.then(|| self.form()).filter(Linear::is_proper);
        let left = form.unwrap_or_else(|| self.variable().into());
        let divides = !is_form && !is_nonlinear && self.dice.one_in(2);
        let denominator = if divides { self.coefficient() } else { Int::ONE };
        let relations = match kind {
            AssignBetween | SubstituteBetween => vec![Relation::Ge, Relation::Le],
            AssignRelation | SubstituteRelation => vec![*self.dice.pick(&ORDERS)],
            _ if is_form => vec![*self.dice.pick(&CONVEX)],
            _ => vec![Relation::Eq],
        };
        let pair = (!points.is_empty() && !self.dice.one_in(4)).then(|| {
            let known = self.dice.pick(points).clone();
            let mut other = known.clone();
            other[variables_of(&left)[0].0 as usize] += self.constant();
            if kind >= Substitute { (other, known) } else { (known, other) }
        });
        let bound = |relation: Relation| {
            let right = match () {
                () if is_nonlinear => self.nonlinear(),
                () if self.dice.one_in(8) => 0.into(),
                () => self.form(),
            };
            let gap = pair.as_ref().and_then(|(before, after)| {
                Some(evaluate(&left, after)? * &denominator - evaluate(&right, before)?)
            });
            let slack = &denominator * (1 + self.dice.below(3));
            let offset = match (gap, relation) {
                (None, _) => self.constant(),
                (Some(gap), Relation::Eq) => gap,
                (Some(gap), Relation::Le | Relation::Ge) if self.dice.one_in(2) => gap,
                (Some(gap), Relation::Le | Relation::Lt) => gap + slack,
                (Some(gap), _) => gap - slack,
            };
            (relation, plus(right, offset))
        };
        let bounds = relations.into_iter().map(bound).collect();
        Update { left, bounds, denominator }
    }
}
