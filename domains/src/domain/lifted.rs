//! The adapter that makes a program domain of any base domain.
//!
//! Statements go straight to the base domain, and the work is in calls. A callee's state also holds
//! the values that its inputs had on entry, so its exit is a relation between input and output.
//! Every run that covers this call satisfies that relation, and the caller's other variables cannot
//! have changed. A return may therefore meet the two, once the inputs have the same names in both.
//!
//! For `y := f(x + 1)`, an exit with `result = 2 * old(n)` meets the caller's `n' = x + 1`, with `n'`
//! for `old(n)`. Forgetting `n'` leaves `y = 2 * x + 2`.

use std::hash::BuildHasher;
use std::marker::PhantomData;
use std::rc::Rc;

use super::{Conjunction, Invariant, ProgramDomain, ProgramThresholds};
use crate::base::{self, BaseDomain, Constraint, Var};
use crate::lang::{
    Action, Call, Comparison, Condition, Edge, Expr, NodeId, ProcedureId, Program, Role, Type,
    VarId,
};

/// A base domain that tracks a program's plain `int` variables. All else is an unknown value.
///
/// A procedure's state also holds the initial values of its parameters and of the globals that it
/// writes. Its exit state is therefore a relation between input and output, which a return
/// instantiates with the caller's state.
pub struct Lifted<B> {
    program: Rc<Program>,
    thresholds: ProgramThresholds,
    base: PhantomData<B>,
}

fn var(variable: VarId) -> Var {
    Var(variable.index() as u32)
}

impl<B: BaseDomain> Lifted<B> {
    /// The domain for `program`.
    pub fn new(program: Rc<Program>) -> Self {
        Lifted { thresholds: ProgramThresholds::new(&program), program, base: PhantomData }
    }

    fn tracks(&self, variable: VarId) -> bool {
        self.program[variable].ty == Type::Int && !self.program[variable].is_map()
    }

    /// A second name for a variable. Under recursion caller and callee have the same variables, so
    /// values cross between them under these names.
    fn twin(&self, variable: VarId) -> Var {
        Var((self.program.variables().len() + variable.index()) as u32)
    }

    fn initial_of(&self, variable: VarId) -> Var {
        var(self.program[variable].initial.expect("a parameter or a plain global"))
    }

    fn parameters(&self, of: ProcedureId) -> impl Iterator<Item = VarId> + Clone {
        self.program[of].parameters.iter().copied().filter(|&p| self.tracks(p))
    }

    fn written_globals(&self, by: ProcedureId) -> impl Iterator<Item = VarId> + Clone {
        let written = self.program[by].footprint.written.iter();
        written.copied().filter(|&global| self.tracks(global))
    }

    fn is_accessed_global(&self, variable: Var, by: ProcedureId) -> bool {
        let accessed = &self.program[by].footprint.accessed;
        accessed.binary_search(&VarId::new(variable.0 as usize)).is_ok()
    }

    fn record_initial_values(&self, state: &mut B, of: ProcedureId) {
        for input in self.parameters(of).chain(self.written_globals(of)) {
            state.assign(self.initial_of(input), &var(input).into());
        }
    }

    /// The caller's state, with each argument in the twin of its parameter.
    fn with_arguments(&self, caller: &B, call: &Call) -> B {
        let mut state = caller.clone();
        let parameters = &self.program[call.callee].parameters;
        for (&parameter, argument) in parameters.iter().zip(&call.arguments) {
            if self.tracks(parameter) {
                state.assign(self.twin(parameter), &to_base(argument));
            }
        }
        state
    }

    fn constraint(&self, comparison: &Comparison) -> Option<Constraint> {
        let Comparison { left, relation, right } = comparison;
        (left.ty(&self.program) == Type::Int)
            .then(|| to_base(left).compared(*relation, to_base(right)))
    }
}

fn to_base(expr: &Expr) -> base::Expr {
    match expr {
        Expr::Constant(value) => value.clone().into(),
        Expr::Variable(variable) => var(*variable).into(),
        Expr::Negate(operand) => base::Expr::from(0) - to_base(operand),
        Expr::Arithmetic(op, both) => {
            base::Expr::arithmetic(*op, to_base(&both[0]), to_base(&both[1]))
        }
        Expr::Null(_) | Expr::Read(..) | Expr::Apply(..) => base::Expr::UNKNOWN,
    }
}

fn from_base(expr: &base::Expr) -> Expr {
    match (expr, expr.as_arithmetic()) {
        (base::Expr::Constant(value), _) => Expr::Constant(value.clone()),
        (base::Expr::Var(variable), _) => Expr::Variable(VarId::new(variable.0 as usize)),
        (_, Some((op, left, right))) => Expr::arithmetic(op, from_base(left), from_base(right)),
        _ => panic!("the predicate of a base domain mentions {expr}, which it was never given"),
    }
}

impl<B: BaseDomain> ProgramDomain for Lifted<B> {
    type State = B;

    /// Nothing returns from the entry, so its initial values would be a cost without a use.
    fn initial(&self) -> B {
        B::top()
    }

    fn execute(&self, state: &mut B, edge: &Edge) {
        match &edge.action {
            Action::Assume(comparison) => {
                if let Some(constraint) = self.constraint(comparison) {
                    state.constrain(&constraint);
                }
            }
            Action::Assign(target, value) if self.tracks(*target) => {
                state.assign(var(*target), &to_base(value));
            }
            Action::Havoc(target) => state.eliminate(var(*target)),
            _ => {}
        }
    }

    fn forget(&self, state: &mut B, dead: &[VarId]) {
        for &variable in dead.iter().filter(|&&variable| self.tracks(variable)) {
            state.eliminate(var(variable));
        }
    }

    fn may_fail(&self, state: &B, condition: &Condition, _: NodeId) -> bool {
        let Condition::Holds(comparison) = condition else {
            return true;
        };
        !self.constraint(comparison).is_some_and(|c| state.entails(&c))
    }

    fn assume_passed(&self, state: &mut B, condition: &Condition, _: NodeId) {
        if let Condition::Holds(comparison) = condition
            && let Some(constraint) = self.constraint(comparison)
        {
            state.constrain(&constraint);
        }
    }

    fn enter(&self, caller: &B, call: &Call) -> B {
        let mut state = self.with_arguments(caller, call);
        let first_twin = self.twin(VarId::new(0));
        state.retain(&|v| v >= first_twin || self.is_accessed_global(v, call.callee));
        let parameters = self.parameters(call.callee);
        state.rename(&parameters.map(|p| (self.twin(p), var(p))).collect::<Vec<_>>());
        self.record_initial_values(&mut state, call.callee);
        state
    }

    fn leave(&self, caller: &B, exit: &B, call: &Call) -> B {
        let written = self.written_globals(call.callee);
        let inputs = self.parameters(call.callee).chain(written.clone());
        let returned = call.result.zip(self.program[call.callee].result);
        let returned = returned.filter(|&(target, _)| self.tracks(target));

        let mut effect = exit.clone();
        let mut crossing: Vec<_> = inputs.map(|v| (self.initial_of(v), self.twin(v))).collect();
        crossing.extend(returned.map(|(_, result)| (var(result), self.twin(result))));
        effect.retain(&|v| {
            let role = self.program[VarId::new(v.0 as usize)].role;
            role == Role::Global || crossing.iter().any(|&(kept, _)| kept == v)
        });
        effect.rename(&crossing);

        let mut state = self.with_arguments(caller, call);
        state.rename(&written.map(|g| (var(g), self.twin(g))).collect::<Vec<_>>());
        state.meet_with(&effect);
        if let Some((target, result)) = returned {
            state.eliminate(var(target));
            state.rename(&[(self.twin(result), var(target))]);
        }
        let first_twin = self.twin(VarId::new(0));
        state.retain(&|v| v < first_twin);
        state
    }

    fn widen(&self, state: &mut B, next: &B, at: NodeId) {
        state.widen_with_thresholds(next, self.thresholds.at(at));
    }

    fn widening_delay(&self) -> u32 {
        B::WIDENING_DELAY
    }

    fn invariant(&self, state: &B, _: NodeId) -> Box<dyn Invariant> {
        let raise =
            |c: &Constraint| Comparison::new(from_base(&c.left), c.relation, from_base(&c.right));
        let facts = state.to_predicate().iter().map(raise).collect();
        Box::new(Conjunction::new(self.program.clone(), facts))
    }

    fn fingerprint(&self, state: &B) -> u64 {
        let hashes =
            state.to_predicate().into_iter().map(|c| rustc_hash::FxBuildHasher.hash_one(c));
        hashes.fold(0, u64::wrapping_add)
    }

    fn hit_limit(&self, state: &B) -> bool {
        state.hit_limit()
    }
}
