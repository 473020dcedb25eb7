//! Branches, bounded loops and jumps.

use super::statements::Kind;
use super::term::{Range, Term};
use super::{Role, Writer};
use crate::integer::Integer;
use crate::syntax::{Binary, Block, Case, Expr, Loop, Statement};

/// Loops nest no deeper than this.
const MOST_LOOPS: usize = 2;

/// Writes a block in a scope of its own.
type Body<'r> = fn(&mut Writer<'r>) -> Block;

impl<'r> Writer<'r> {
    pub(super) fn around_marker(&mut self) -> Block {
        let body: Body<'r> = |writer| writer.scoped(Self::block_with_marker);
        let kind = self.pick(&self.kinds.clone());
        if kind == Some(Kind::Switch) {
            return vec![self.switch(body)];
        }
        if kind == Some(Kind::Loop) && self.scope.loops < MOST_LOOPS {
            let with_tail: Body<'r> =
                |writer| [writer.scoped(Self::block_with_marker), writer.block()].concat();
            return self.repetition(with_tail).expect("there is room for a loop");
        }
        let condition = self.condition();
        vec![match self.chance(25) {
            true => Statement::If(condition, self.block(), body(self)),
            false => Statement::If(condition, body(self), Vec::new()),
        }]
    }

    pub(super) fn branch(&mut self) -> Statement {
        let (condition, then) = (self.condition(), self.block());
        Statement::If(condition, then, if self.chance(40) { self.block() } else { Vec::new() })
    }

    /// A conditional jump out of the function, a loop or the stretch before a label.
    pub(super) fn leave(&mut self) -> Option<Statement> {
        let mut jumps: Block = self.scope.labels.iter().map(|&it| Statement::Goto(it)).collect();
        if self.scope.loops > 0 {
            jumps.extend([Statement::Break, Statement::Continue]);
        }
        jumps.extend((!self.scope.is_in_helper).then_some(Statement::Return(None)));
        let jump = self.pick(&jumps).filter(|_| !self.scope.holds_heap)?;
        Some(Statement::If(self.condition(), vec![jump], Vec::new()))
    }

    /// One of its cases is `special`, and control may fall from one case into the next.
    pub(super) fn switch(&mut self, special: Body<'r>) -> Statement {
        let value = self.smaller_term(2);
        let mut labels: Vec<Option<i128>> = Vec::new();
        for _ in 0..self.random.usize(1..=3) {
            let Range(least, most) = value.range;
            let label = self.value(value.ty).clamp(least, most);
            self.constants.push(label);
            labels.extend((!labels.contains(&Some(label))).then_some(Some(label)));
        }
        if self.chance(60) {
            labels.insert(self.random.usize(..=labels.len()), None);
        }
        let chosen = self.random.usize(..labels.len());
        let cases = labels.into_iter().enumerate().map(|(at, value)| {
            let mut body = if at == chosen { special(self) } else { self.block() };
            body.extend(self.chance(60).then_some(Statement::Break));
            Case { value, body }
        });
        Statement::Switch(value.expr, cases.collect())
    }

    /// A loop of at most a dozen rounds.
    pub(super) fn repetition(&mut self, body: Body<'r>) -> Option<Block> {
        (self.scope.loops < MOST_LOOPS).then_some(())?;
        let outer = self.scope.clone();
        self.scope.loops += 1;
        let walk = if self.chance(50) { self.walk_along_array() } else { None };
        let (start, condition, step) = walk.clone().unwrap_or_else(|| self.count());
        let counter = self.scope.scalars.last().cloned();
        let (start, step, body) = (vec![start], vec![step], body(self));
        self.scope = outer;
        if walk.is_some() || self.chance(60) {
            let it = Loop { start, condition, step, body, tests_last: false };
            return Some(vec![Statement::Loop(it)]);
        }
        // The step comes first, where no `continue` can pass it. The counter outlives this loop.
        self.scope.scalars.extend(counter);
        let (body, tests_last) = ([step, body].concat(), self.chance(40));
        let it = Loop { start: Vec::new(), condition, step: Vec::new(), body, tests_last };
        Some([start, vec![Statement::Loop(it)]].concat())
    }

    /// The three clauses of a `for` that counts up or down. The counter's range allows for one step
    /// that is taken before any test.
    fn count(&mut self) -> (Statement, Expr, Statement) {
        let ty = Some(self.ty()).filter(|&ty| ty != Integer::Bool).unwrap_or(Integer::Int);
        let rounds = self.pick(&[1, 2, 2, 3, 3, 3, 4, 7, 10]).unwrap_or(1);
        let stride = self.pick(&[1, 1, 1, 2, 3]).unwrap_or(1);
        let is_up = self.chance(70);
        let (first, test, limit) = match (is_up, self.chance(35)) {
            (true, true) => (0, Binary::Less, self.variable().at_most(rounds)),
            (true, false) if stride == 1 && self.chance(30) => {
                (0, Binary::Unequal, Term::int(rounds))
            }
            (true, false) => (1, Binary::AtMost, Term::int(rounds * stride)),
            (false, _) => (rounds * stride, Binary::Greater, Term::int(0)),
        };
        let most = first.max(limit.range.1) + stride;
        let counter = self.add_scalar(ty, Range(0, most), Role::Fixed);
        let (place, by) =
            (Expr::Variable(counter), if is_up { Binary::Add } else { Binary::Subtract });
        let step = match stride {
            1 => Statement::Step(place.clone(), by),
            _ => Statement::Assign(place.clone(), Some(by), Expr::number(stride)),
        };
        let start = Statement::Declare(counter, vec![Expr::number(first)]);
        (start, Expr::binary(test, place, limit.expr), step)
    }

    /// A `goto` over a few statements, or back over them a bounded number of times.
    pub(super) fn jump(&mut self) -> Option<Block> {
        (!self.scope.holds_heap).then_some(())?;
        self.labels += 1;
        let label = self.labels;
        let jump_if =
            |condition| Statement::If(condition, vec![Statement::Goto(label)], Vec::new());
        if self.scope.loops == 0 && self.chance(35) {
            let (start, condition, step) = self.count();
            // These statements repeat, so they get no loop and no jump of their own.
            let body =
                self.scoped(|writer| vec![writer.update().unwrap_or_else(|| writer.assignment())]);
            let head = vec![start, Statement::Label(label), step];
            return Some([head, body, vec![jump_if(condition)]].concat());
        }
        let skip = jump_if(self.condition());
        self.scope.labels.push(label);
        let skipped = self.block();
        self.scope.labels.pop();
        Some([vec![skip], skipped, vec![Statement::Label(label)]].concat())
    }
}
