//! Which runs the C program can repeat, and on what inputs.

use std::ops::ControlFlow;

use domains::lang::concrete::{Choice, Ending, GroundTerm, Run, State, TermId, Value};
use domains::lang::{
    Action, CheckKind, Condition, Expr, Node, OperatorId, Program, Role, Type, VarId,
};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::layout::{TABLE_SIZE, extent, index_keys};
use super::operand::Range;
use crate::Property;

/// A run that the C program repeats to its end.
#[derive(Clone, Debug)]
pub struct Witness {
    /// What the `__VERIFIER_nondet_*` calls return, in order.
    pub inputs: Vec<i32>,
    /// What goes wrong at the end.
    pub violation: Option<Violation>,
}

/// How a C program fails, in SV-COMP's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Violation {
    /// It calls `reach_error()`.
    ErrorCall,
    /// It breaks `valid-deref`.
    InvalidDereference,
    /// It breaks `valid-free`.
    InvalidFree,
    /// It breaks `valid-memtrack`.
    Leak,
}

impl Violation {
    /// The property that it breaks.
    pub fn property(self) -> Property {
        match self {
            Violation::ErrorCall => Property::UnreachCall,
            _ => Property::ValidMemsafety,
        }
    }
}

impl Witness {
    /// `None` unless the run keeps well within the C program's bounds: every value that it stores
    /// fits an `int`, every entry that it writes fits its array, and it uses no dangling reference
    /// but to fail.
    pub fn of(program: &Program, run: &Run) -> Option<Witness> {
        let mut follower = Follower {
            program,
            choices: run.choices.iter(),
            inputs: Vec::new(),
            terms: IndexSet::default(),
            applications: FxHashSet::default(),
            chosen: program[program.entry()].parameters.clone(),
        };
        let (mut remaining, mut violation) = (run.states(), None);
        let followed = run.replay(program, |state| {
            remaining -= 1;
            if let (0, Ending::Failed(check)) = (remaining, run.ending) {
                violation = Some(classify(state, program[check].kind));
            }
            follower.visit(state, violation).map_or(ControlFlow::Break(()), ControlFlow::Continue)
        });
        let ends_alike = match violation {
            Some(Violation::Leak) => !arrays_hide_leaks(program),
            _ => run.ending != Ending::CutShort,
        };
        (followed.is_continue() && ends_alike)
            .then_some(Witness { inputs: follower.inputs, violation })
    }
}

fn classify(state: &State<'_>, kind: CheckKind) -> Violation {
    match kind {
        CheckKind::NullDereference | CheckKind::UseAfterFree => Violation::InvalidDereference,
        CheckKind::Leak => Violation::Leak,
        CheckKind::InvalidDelete => {
            let node = &state.program()[state.node()];
            let mut actions = node.outgoing.iter().map(|&edge| &state.program()[edge].action);
            let null = |object| state.evaluate(object) == Some(Value::Null);
            match actions.any(|action| matches!(action, Action::Delete(object) if null(object))) {
                true => Violation::ErrorCall,
                false => Violation::InvalidFree,
            }
        }
        _ => Violation::ErrorCall,
    }
}

/// An array keeps a reference even when the object that indexes it is lost.
fn arrays_hide_leaks(program: &Program) -> bool {
    program.variables().any(|(_, map)| {
        let by_object = index_keys(map).iter().any(|key| key.is_reference());
        map.role == Role::Global && map.ty.is_reference() && by_object
    })
}

/// Goes along a run. Its methods give `None` when the C program cannot.
struct Follower<'a> {
    program: &'a Program,
    choices: std::slice::Iter<'a, Choice>,
    inputs: Vec<i32>,
    /// The terms that the C program has numbered, in its order.
    terms: IndexSet<TermId, FxBuildHasher>,
    applications: FxHashSet<(OperatorId, Vec<Value>)>,
    /// The variables that have just been given arbitrary values.
    chosen: Vec<VarId>,
}

impl Follower<'_> {
    fn visit(&mut self, state: &State<'_>, violation: Option<Violation>) -> Option<()> {
        for variable in std::mem::take(&mut self.chosen) {
            self.input(state, variable)?;
        }
        let node = &self.program[state.node()];
        let action = node.outgoing.first().map(|&edge| &self.program[edge].action);
        let may_dangle = violation.is_some_and(|violation| violation != Violation::ErrorCall);
        for expr in evaluated(node, action) {
            let mut fits = true;
            expr.walk(&mut |part| fits &= self.follow(state, part, may_dangle).is_some());
            fits.then_some(())?;
        }
        match action {
            Some(Action::Assign(_, value)) => fits_variable(state, value)?,
            Some(Action::Store(map, keys, value)) => {
                fits_variable(state, value)?;
                self.fits_array(state, *map, keys)?;
            }
            Some(Action::Call(call)) => {
                call.arguments.iter().try_for_each(|argument| fits_variable(state, argument))?;
            }
            Some(Action::Havoc(variable)) => self.chosen.push(*variable),
            Some(Action::Skip) if node.outgoing.len() == 2 => {
                for choice in self.choices.by_ref().take(node.stars()) {
                    let taken = *choice == Choice::Branch(true);
                    self.inputs.push(taken.into());
                    if taken {
                        break;
                    }
                }
            }
            _ => {}
        }
        Some(())
    }

    fn input(&mut self, state: &State<'_>, variable: VarId) -> Option<()> {
        let input = match (self.program[variable].ty, state.variable(variable)) {
            (Type::Int, _) => match self.choices.next()? {
                Choice::Integer(value) => i32::try_from(value).ok()?,
                Choice::Branch(taken) => i32::from(*taken),
            },
            (_, Some(&Value::Term(term))) => {
                let (position, is_new) = self.terms.insert_full(term);
                let is_atom = matches!(state.operators().root(term), GroundTerm::Atom(_));
                (!is_new || is_atom).then_some(position as i32 + 1)?
            }
            // Nothing reads this term, but the C program numbers it all the same.
            _ => {
                let atom = GroundTerm::Atom(u64::MAX - self.terms.len() as u64);
                self.terms.insert_full(state.operators().intern(atom)).0 as i32 + 1
            }
        };
        self.inputs.push(input);
        Some(())
    }

    fn follow(&mut self, state: &State<'_>, expr: &Expr, may_dangle: bool) -> Option<()> {
        if let (Expr::Read(map, keys), true) = (expr, may_dangle) {
            // C would report an index outside the array before it faults.
            self.fits_array(state, *map, keys)?;
        }
        let Some(value) = state.evaluate(expr) else { return Some(()) };
        match expr {
            Expr::Constant(_) => _ = static_range(expr)?,
            Expr::Arithmetic(_, operands) if static_range(expr).is_none() => {
                operands.iter().try_for_each(|operand| fits_variable(state, operand))?;
            }
            _ => {}
        }
        if value.as_object().is_some() && !state.is_live(&value) && !may_dangle {
            return None;
        }
        if let Expr::Apply(operator, arguments) = expr {
            let arguments = arguments.iter().filter_map(|argument| state.evaluate(argument));
            if self.applications.insert((*operator, arguments.collect())) {
                self.inputs.extend(value.as_int().map(i32::try_from).transpose().ok()?);
            }
            if let Value::Term(term) = value {
                self.terms.insert(term);
            }
        }
        (self.applications.len() <= TABLE_SIZE).then_some(())
    }

    fn fits_array(&self, state: &State<'_>, map: VarId, keys: &[Expr]) -> Option<()> {
        let map = &self.program[map];
        let indices = &keys[keys.len() - index_keys(map).len()..];
        for key in indices.iter().filter_map(|key| state.evaluate(key)) {
            let index = match key {
                Value::Int(index) => usize::try_from(&index).ok()?,
                Value::Term(term) => self.terms.get_index_of(&term)? + 1,
                Value::Object(object) => object.0 as usize + 1,
                Value::Null => 0,
            };
            (index < extent(map)).then_some(())?;
        }
        Some(())
    }
}

fn fits_variable(state: &State<'_>, expr: &Expr) -> Option<()> {
    match state.evaluate(expr) {
        Some(Value::Int(value)) => i32::try_from(&value).ok().map(drop),
        _ => Some(()),
    }
}

/// Bounds on an expression, unless it might overflow. Only then does the C test its operands.
fn static_range(expr: &Expr) -> Option<Range> {
    let range = match expr {
        Expr::Constant(value) => i128::try_from(value).map(|value| Range(value, value)).ok()?,
        Expr::Negate(operand) => static_range(operand)?.negated(),
        Expr::Arithmetic(operation, operands) => {
            static_range(&operands[0])?.apply(*operation, static_range(&operands[1])?)
        }
        _ => Range::STORED,
    };
    range.within(Range::COMPUTABLE).then_some(range)
}

/// What a run evaluates at a node. The whole expressions come before the parts that obligations
/// repeat, so that operators are met in the order in which they are written.
fn evaluated<'p>(node: &'p Node, action: Option<&'p Action>) -> Vec<&'p Expr> {
    let mut asserted = Vec::new();
    let mut parts = Vec::new();
    for obligation in &node.obligations {
        match &obligation.condition {
            Condition::Holds(comparison) => asserted.extend(comparison.operands()),
            Condition::Live(part) | Condition::Defined(part) => parts.push(part),
            Condition::NoLeak(_) => {}
        }
    }
    let whole = match action {
        Some(Action::Store(_, keys, value)) => [value].into_iter().chain(keys).collect(),
        other => other.map(Action::operands).unwrap_or_default(),
    };
    [whole, asserted, parts].concat()
}
