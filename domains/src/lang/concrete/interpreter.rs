//! Runs a program, and replays a run.

use std::ops::ControlFlow;
use std::rc::Rc;

use super::choices::Chooser;
use super::state::Step;
use super::{Keys, Operators, State, Value, leaks, steering};
use crate::lang::{Action, CheckId, Condition, EdgeId, Expr, Int, NodeId, Program, Type, VarId};

/// How to run a program.
#[derive(Clone, Debug)]
pub struct RunOptions {
    /// Decides every choice, and what the `int` operators mean.
    pub seed: u64,
    /// How many steps the run may take.
    pub steps: usize,
    /// Choices to make, in order, before the seed takes over.
    pub script: Vec<Choice>,
}

impl RunOptions {
    /// A run of at most a million steps.
    pub fn new(seed: u64) -> Self {
        RunOptions { seed, steps: 1_000_000, script: Vec::new() }
    }
}

/// One nondeterministic decision. Choices of terms are not recorded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    /// The value of a `*`.
    Branch(bool),
    /// An `int` parameter of the entry, or the result of a `havoc`.
    Integer(Int),
}

/// Why a run stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The entry returned, and nothing leaked.
    Returned,
    /// A check failed.
    Failed(CheckId),
    /// An assumption was false.
    Blocked,
    /// It used up its steps, or an integer grew past 4096 bits.
    CutShort,
}

/// The record of one run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The seed that repeats it.
    pub seed: u64,
    /// Why it stopped.
    pub ending: Ending,
    /// Its decisions, in order.
    pub choices: Vec<Choice>,
    /// For each check, whether the run came to it.
    pub reached: Vec<bool>,
    operators: Rc<Operators>,
    arguments: Vec<Value>,
    steps: Vec<Step>,
}

impl Run {
    /// How many states it passed through.
    pub fn states(&self) -> usize {
        self.steps.len() + 1
    }

    /// Shows `visit` each state in turn, as it is on arrival at a node, before the obligations.
    pub fn replay<'p, B>(
        &self,
        program: &'p Program,
        mut visit: impl FnMut(&State<'p>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut state = State::new(program, self.operators.clone(), &self.arguments);
        for step in &self.steps {
            visit(&state)?;
            state.take(step);
        }
        visit(&state)
    }

    /// [`Run::replay`] to the end.
    pub fn for_each_state<'p>(&self, program: &'p Program, mut visit: impl FnMut(&State<'p>)) {
        let ControlFlow::Continue(()) = self.replay::<std::convert::Infallible>(program, |state| {
            visit(state);
            ControlFlow::Continue(())
        });
    }
}

/// Runs a program once. The call stack is on the heap, so recursion is limited only by the steps.
pub fn run(program: &Program, options: &RunOptions) -> Run {
    let operators = Rc::new(Operators::new(options.seed));
    let (mut interpreter, arguments) = Interpreter::start(program, options, &operators);
    let mut steps = Vec::new();
    let ending = loop {
        match interpreter.advance() {
            Ok(step) => steps.push(step),
            Err(ending) => break ending,
        }
    };
    let Interpreter { choices, reached, .. } = interpreter;
    Run { seed: options.seed, ending, choices, reached, operators, arguments, steps }
}

/// Makes the same run as [`run`], but shows each state to `visit` and records nothing, so that its
/// length costs no memory. A break cuts it short.
#[doc(hidden)]
pub fn follow(
    program: &Program,
    options: &RunOptions,
    mut visit: impl FnMut(&State<'_>) -> ControlFlow<()>,
) -> Ending {
    let (mut interpreter, _) =
        Interpreter::start(program, options, &Rc::new(Operators::new(options.seed)));
    while visit(&interpreter.state).is_continue() {
        interpreter.choices.clear();
        if let Err(ending) = interpreter.advance() {
            return ending;
        }
    }
    Ending::CutShort
}

struct Interpreter<'a> {
    program: &'a Program,
    state: State<'a>,
    chooser: Chooser,
    script: std::slice::Iter<'a, Choice>,
    choices: Vec<Choice>,
    reached: Vec<bool>,
    steps_left: usize,
}

impl<'a> Interpreter<'a> {
    /// An interpreter at the entry, and the arguments that it chose.
    fn start(
        program: &'a Program,
        options: &'a RunOptions,
        operators: &Rc<Operators>,
    ) -> (Self, Vec<Value>) {
        let mut interpreter = Interpreter {
            program,
            state: State::new(program, operators.clone(), &[]),
            chooser: Chooser::new(program, options.seed),
            script: options.script.iter(),
            choices: Vec::new(),
            reached: vec![false; program.checks().len()],
            steps_left: options.steps,
        };
        let entry = &program[program.entry()];
        let arguments = interpreter.choose(&entry.parameters, entry.entry);
        interpreter.state = State::new(program, operators.clone(), &arguments);
        (interpreter, arguments)
    }

    fn advance(&mut self) -> Result<Step, Ending> {
        let step = self.next_step()?;
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Ending::CutShort)?;
        self.state.take(&step);
        Ok(step)
    }

    fn next_step(&mut self) -> Result<Step, Ending> {
        let (program, id) = (self.program, self.state.node());
        let node = &program[id];
        for obligation in &node.obligations {
            self.reached[obligation.check.index()] = true;
            if !self.holds(&obligation.condition) {
                return Err(Ending::Failed(obligation.check));
            }
        }
        if id == program[node.procedure].exit {
            return self.state.frame().call.map(|_| Step::Return).ok_or(Ending::Returned);
        }
        let id = self.enabled_edge(id).ok_or(Ending::Blocked)?;
        let values: Keys = match &program[id].action {
            Action::Assume(_) => Keys::new(),
            Action::Havoc(variable) => self.choose(&[*variable], program[id].target).into(),
            action => action.operands().iter().map(|e| self.value(e)).collect(),
        };
        match values.iter().any(Value::is_huge) {
            true => Err(Ending::CutShort),
            false => Ok(Step::Edge(id, values)),
        }
    }

    fn value(&self, expr: &Expr) -> Value {
        let value = self.state.evaluate(expr);
        value.expect("the obligations before an expression make it defined")
    }

    fn holds(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Holds(comparison) => {
                let [left, right] = comparison.operands().map(|operand| self.value(operand));
                left.relates(comparison.relation, &right)
            }
            Condition::Live(reference) => self.state.is_live(&self.value(reference)),
            Condition::Defined(read) => self.state.evaluate(read).is_some(),
            Condition::NoLeak(result) => !leaks::leaks(&self.state, *result),
        }
    }

    fn enabled_edge(&mut self, node: NodeId) -> Option<EdgeId> {
        let edges = &self.program[node].outgoing;
        let first = match &self.program[*edges.first()?].action {
            Action::Assume(comparison) => {
                let holds = self.state.decide(comparison);
                holds.expect("the obligations before a guard make it defined")
            }
            _ if edges.len() == 1 => true,
            _ => {
                let taken = match self.script.next() {
                    Some(Choice::Branch(taken)) => *taken,
                    Some(Choice::Integer(value)) => !value.is_zero(),
                    None => self.chooser.branches.decide(self.program, node),
                };
                self.choices.push(Choice::Branch(taken));
                taken
            }
        };
        edges.get(usize::from(!first)).copied()
    }

    /// Arbitrary values for `variables`, with which the run goes on from `next`.
    fn choose(&mut self, variables: &[VarId], next: NodeId) -> Vec<Value> {
        let mut unscripted = Vec::new();
        for &variable in variables {
            let ty = self.program[variable].ty;
            let value = match (ty == Type::Int).then(|| self.script.next()).flatten() {
                Some(Choice::Integer(value)) => Value::Int(value.clone()),
                Some(Choice::Branch(taken)) => Value::Int(Int::from(*taken)),
                None => {
                    unscripted.push(variable);
                    self.chooser.value(self.program, self.state.operators(), ty)
                }
            };
            self.state.set(variable, Some(value));
        }
        steering::steer(&mut self.chooser, &mut self.state, &unscripted, next);
        let read = |&variable| self.value(&Expr::Variable(variable));
        let values: Vec<Value> = variables.iter().map(read).collect();
        let integers = values.iter().filter_map(Value::as_int).cloned();
        self.choices.extend(integers.map(Choice::Integer));
        values
    }
}
