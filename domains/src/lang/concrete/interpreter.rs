//! Runs a program.

use std::ops::ControlFlow;
use std::rc::Rc;

use super::choices::Chooser;
use super::state::Step;
use super::{
    Choice, Ending, Keys, Operators, Queries, Run, RunOptions, State, Value, queries, steering,
};
use crate::lang::{Action, CheckId, EdgeId, Expr, Int, NodeId, Program, Type, VarId};

/// Runs a program once. The call stack is on the heap, so recursion is limited only by the steps.
///
/// The seed picks some of the program's queries, and the run ends at the first of those that fails.
pub fn run(program: &Program, options: &RunOptions) -> Run {
    run_with(program, options, Queries::Taken)
}

/// As [`run`], but it tries every query and ends at none. See [`Run::failed_queries`].
pub fn run_past_queries(program: &Program, options: &RunOptions) -> Run {
    run_with(program, options, Queries::Noted)
}

/// Runs a program once. Until it ends, a run passes the same states however it treats queries.
#[doc(hidden)]
pub fn run_with(program: &Program, options: &RunOptions, queries: Queries) -> Run {
    let operators = Rc::new(Operators::new(options.seed));
    let (mut interpreter, arguments) = Interpreter::start(program, options, queries, &operators);
    let mut steps = Vec::new();
    let ending = loop {
        match interpreter.advance() {
            Ok(step) => steps.push(step),
            Err(ending) => break ending,
        }
    };
    let Interpreter { choices, reached, failed, .. } = interpreter;
    let failed = failed.into_iter().enumerate().filter(|(_, failed)| *failed);
    let failed_queries = failed.map(|(check, _)| CheckId::new(check)).collect();
    let seed = options.seed;
    Run { seed, ending, choices, reached, failed_queries, operators, arguments, steps }
}

/// Makes the same run as [`run`], but shows each state to `visit` and records nothing, so that its
/// length costs no memory. A break cuts it short.
#[doc(hidden)]
pub fn follow(
    program: &Program,
    options: &RunOptions,
    mut visit: impl FnMut(&State<'_>) -> ControlFlow<()>,
) -> Ending {
    let operators = Rc::new(Operators::new(options.seed));
    let (mut interpreter, _) = Interpreter::start(program, options, Queries::Taken, &operators);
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
    queries: Queries,
    /// For each check, whether a query has failed it.
    failed: Vec<bool>,
    /// The start of the query that the run has turned to.
    detour: Option<NodeId>,
}

impl<'a> Interpreter<'a> {
    /// An interpreter at the entry, and the arguments that it chose.
    fn start(
        program: &'a Program,
        options: &'a RunOptions,
        queries: Queries,
        operators: &Rc<Operators>,
    ) -> (Self, Vec<Value>) {
        let mut interpreter = Interpreter {
            program,
            state: State::new(program, operators.clone(), &[]),
            chooser: Chooser::new(options.seed),
            script: options.script.iter(),
            choices: Vec::new(),
            reached: vec![false; program.checks().len()],
            steps_left: options.steps,
            queries,
            failed: vec![false; program.checks().len()],
            detour: None,
        };
        let entry = &program[program.entry()];
        let arguments = interpreter.choose(&entry.parameters, entry.entry);
        interpreter.state = State::new(program, operators.clone(), &arguments);
        (interpreter, arguments)
    }

    fn advance(&mut self) -> Result<Step, Ending> {
        let step = self.next_step()?;
        let cost = usize::from(self.program[self.state.node()].queries.is_empty());
        self.steps_left = self.steps_left.checked_sub(cost).ok_or(Ending::CutShort)?;
        self.state.take(&step);
        Ok(step)
    }

    fn next_step(&mut self) -> Result<Step, Ending> {
        let (program, id) = (self.program, self.state.node());
        let node = &program[id];
        if let Some(check) = self.state.first_failure(node, &mut self.reached) {
            return Err(Ending::Failed(check));
        }
        if id == program[node.procedure].exit {
            return self.state.frame().call.map(|_| Step::Return).ok_or(Ending::Returned);
        }
        let id = self.enabled_edge(id).ok_or(Ending::Blocked)?;
        let values: Keys = match &program[id].action {
            Action::Assume(_) => Keys::new(),
            Action::Havoc(variable) => self.choose(&[*variable], program[id].target).into(),
            action => action.operands().iter().map(|e| self.state.checked_value(e)).collect(),
        };
        match values.iter().any(Value::is_huge) {
            true => Err(Ending::CutShort),
            false => Ok(Step::Edge(id, values)),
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
            _ if !self.program[node].queries.is_empty() => self.turns_to_a_query(node),
            _ if self.program[node].picks_query => {
                self.detour == Some(self.program[edges[0]].target)
            }
            _ => {
                let scripted = self.scripted_branch();
                let taken =
                    scripted.unwrap_or_else(|| self.chooser.branches.decide(self.program, node));
                self.choices.push(Choice::Branch(taken));
                taken
            }
        };
        edges.get(usize::from(!first)).copied()
    }

    fn scripted_branch(&mut self) -> Option<bool> {
        self.script.next().map(|choice| match choice {
            Choice::Branch(taken) => *taken,
            Choice::Integer(value) => !value.is_zero(),
        })
    }

    /// Decides the `*` of each query in the row at `fork`, up to the first that is taken.
    fn turns_to_a_query(&mut self, fork: NodeId) -> bool {
        if self.queries == Queries::Skipped {
            return false;
        }
        for &start in &self.program[fork].queries {
            let taken = self.scripted_branch().unwrap_or_else(|| self.ends_at_query(start));
            self.choices.push(Choice::Branch(taken));
            if taken {
                self.detour = Some(start);
                return true;
            }
        }
        false
    }

    fn ends_at_query(&mut self, start: NodeId) -> bool {
        if self.queries == Queries::Taken {
            return self.chooser.branches.picks(start)
                && queries::failure(&self.state, start, &mut self.reached).is_some();
        }
        if let Some(check) = queries::failure(&self.state, start, &mut self.reached) {
            self.failed[check.index()] = true;
        }
        false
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
        let read = |&variable| self.state.checked_value(&Expr::Variable(variable));
        let values: Vec<Value> = variables.iter().map(read).collect();
        let integers = values.iter().filter_map(Value::as_int).cloned();
        self.choices.extend(integers.map(Choice::Integer));
        values
    }
}
