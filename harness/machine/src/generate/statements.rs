//! The entry, blocks, declarations and assignments.

use super::term::{Range, Term};
use super::{Role, Writer};
use crate::integer::Integer;
use crate::syntax::{Binary, Block, Expr, Function, Statement, Variable};

/// Blocks nest no deeper than this.
const DEEPEST: usize = 3;

/// A tally starts within this, and moves by no more. With two nested loops of at most a dozen
/// rounds, a run has far fewer than the 2^16 steps that would take it out of [`TALLY`].
const TALLY_STEP: Range = Range(-(1 << 12), 1 << 12);
const TALLY: Range = Range(-(1 << 28), 1 << 28);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Declare,
    Assign,
    Update,
    If,
    Leave,
    Loop,
    Switch,
    Goto,
    Array,
    Struct,
    Pointer,
    Heap,
    Call,
    Global,
}

impl Kind {
    /// Every query may have these.
    const COMMON: [Kind; 7] = {
        use Kind::*;
        [Declare, Declare, Assign, Update, Update, If, Leave]
    };
    pub const SPECIAL: [Kind; 11] = {
        use Kind::*;
        [Loop, Loop, Switch, Goto, Array, Struct, Pointer, Pointer, Heap, Call, Global]
    };
}

impl Writer<'_> {
    pub(super) fn entry(&mut self) -> Function {
        let (mut parameters, mut body) = (Vec::new(), Vec::new());
        for _ in 0..self.pick(&[0, 1, 1, 1, 2, 2, 3]).unwrap_or(0) {
            parameters.push(self.parameter(&mut body));
        }
        if parameters.is_empty() || self.chance(40) {
            body.push(self.declaration());
        }
        body.extend(self.block_with_marker());
        Function { result: None, parameters, body }
    }

    /// Adds to `body` the test that keeps the parameter in its range, if it has one.
    fn parameter(&mut self, body: &mut Block) -> Variable {
        let ty = self.ty();
        if self.chance(70) {
            return self.add_scalar(ty, Range::of(ty), Role::Free);
        }
        let mut ends = [self.value(ty), self.value(ty)];
        ends.sort();
        self.constants.extend(ends);
        let variable = self.add_scalar(ty, Range(ends[0], ends[1]), Role::Fixed);
        let [below, above] =
            [(Binary::Less, ends[0]), (Binary::Greater, ends[1])].map(|(it, end)| {
                Expr::binary(it, Expr::Variable(variable), Term::constant(end, ty).expr)
            });
        let outside = Expr::binary(Binary::Either, below, above);
        body.push(Statement::If(outside, vec![Statement::Return(None)], Vec::new()));
        variable
    }

    /// A few statements, and then the marker or a statement around it.
    pub(super) fn block_with_marker(&mut self) -> Block {
        let count =
            if self.scope.depth == 0 { self.random.usize(1..=4) } else { self.random.usize(..=2) };
        self.block_ending(count, |writer| {
            if writer.scope.depth < DEEPEST - 1 && writer.chance(40) {
                return writer.around_marker();
            }
            let observed = writer.smaller_term(3).expr;
            // Until it is aimed it compares something with itself, and so ends no run.
            vec![Statement::Marker(Expr::binary(Binary::Unequal, observed.clone(), observed))]
        })
    }

    /// A short block, in a scope of its own.
    pub(super) fn block(&mut self) -> Block {
        let count = self.random.usize(1..=2);
        self.scoped(|writer| writer.block_ending(count, |_| Vec::new()))
    }

    /// `count` statements and an ending, after which what they have allocated is freed.
    fn block_ending(&mut self, count: usize, ending: impl FnOnce(&mut Self) -> Block) -> Block {
        let (mut block, mut frees) = (Vec::new(), Vec::new());
        for _ in 0..count {
            let kinds = [&Kind::COMMON[..], &self.kinds, &self.kinds].concat();
            let kind = self.pick(&kinds).unwrap_or(Kind::Declare);
            let written = self.statements(kind, &mut frees);
            block.extend(written.unwrap_or_else(|| vec![self.assignment()]));
        }
        [block, ending(self), frees].concat()
    }

    /// `None` if this kind does not fit here.
    fn statements(&mut self, kind: Kind, frees: &mut Block) -> Option<Block> {
        let declares_in_vain = self.scope.depth > 0 && self.chance(70);
        match kind {
            Kind::If | Kind::Loop | Kind::Switch | Kind::Goto
                if self.scope.depth >= DEEPEST - 1 =>
            {
                None
            }
            Kind::Declare | Kind::Array | Kind::Struct | Kind::Heap if declares_in_vain => None,
            Kind::Declare => Some(vec![self.declaration()]),
            Kind::Assign => Some(vec![self.assignment()]),
            Kind::Update => self.update().map(|update| vec![update]),
            Kind::If => Some(vec![self.branch()]),
            Kind::Leave => self.leave().map(|leave| vec![leave]),
            Kind::Loop => self.repetition(Self::block),
            Kind::Switch => Some(vec![self.switch(Self::block)]),
            Kind::Goto => self.jump(),
            Kind::Array => Some(vec![self.array()]),
            Kind::Struct => Some(vec![self.structure()]),
            Kind::Pointer => Some(self.pointer()),
            Kind::Heap => self.allocation(frees),
            Kind::Call => self.call().map(|call| vec![call]),
            Kind::Global => self.global(),
        }
    }

    pub(super) fn declaration(&mut self) -> Statement {
        let ty = self.ty();
        let value = if self.chance(35) { self.constant_of(ty) } else { self.smaller_term(3) };
        let may_tally = ty.is_signed() && ty.bits() >= 32 && value.range.is_within(TALLY_STEP);
        let variable = match self.random.u8(..10) {
            0..=5 if may_tally => self.add_scalar(ty, TALLY, Role::Tally),
            0..=2 => self.add_scalar(ty, value.range.converted(ty), Role::Fixed),
            _ => self.add_scalar(ty, Range::of(ty), Role::Free),
        };
        Statement::Declare(variable, vec![value.expr])
    }

    pub(super) fn scalars(&self, role: Role) -> Vec<Term> {
        let scalars = self.scope.scalars.iter().filter(|scalar| scalar.role == role);
        scalars.map(|scalar| scalar.term.clone()).collect()
    }

    /// A place that takes any value of its type.
    pub(super) fn free_place(&mut self) -> Option<Term> {
        let in_memory = if self.chance(60) { self.place_in_memory() } else { None };
        in_memory.or_else(|| self.pick_recent(&self.scalars(Role::Free)))
    }

    pub(super) fn assignment(&mut self) -> Statement {
        match self.free_place() {
            Some(place) => Statement::Assign(place.expr, None, self.operand(2).expr),
            None => self.update().unwrap_or_else(|| self.declaration()),
        }
    }

    /// A compound assignment, `++` or `--`.
    pub(super) fn update(&mut self) -> Option<Statement> {
        let by = if self.chance(60) { Binary::Add } else { Binary::Subtract };
        if let Some(tally) = self.pick(&self.scalars(Role::Tally)).filter(|_| self.chance(70)) {
            let step = self.operand(1);
            return Some(match step.ty.is_signed() && step.range.is_within(TALLY_STEP) {
                true => Statement::Assign(tally.expr, Some(by), step.expr),
                false => Statement::Step(tally.expr, by),
            });
        }
        let place = self.free_place()?;
        if self.chance(25) && place.ty != Integer::Bool && place.binary(by, &Term::int(1)).is_some()
        {
            return Some(Statement::Step(place.expr, by));
        }
        let (operator, value) = (self.operator(), self.operand(1));
        let value = self.right_operand(&place, operator, value);
        let unsigned = value.clone().cast(place.ty.common(value.ty).unsigned());
        let value =
            [value, unsigned].into_iter().find(|it| place.binary(operator, it).is_some())?;
        Some(Statement::Assign(place.expr, Some(operator), value.expr))
    }
}
