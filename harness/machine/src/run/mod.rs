//! Runs a query as C would, and stops at undefined behaviour.

mod expressions;
mod memory;

use std::collections::{BTreeMap, BTreeSet};

use crate::integer::Integer;
use crate::syntax::{Binary, Expr, Label, Loop, Query, Statement, Type};
use memory::{Memory, Value};

/// No generated query takes this many steps or calls, but a reducer's edit can make one endless.
const MOST_STEPS: usize = 50_000;
const MOST_CALLS: usize = 32;

/// How far a run goes into loops and recursion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Depth {
    /// The most times that it comes back to any one point.
    pub loops: usize,
    /// The most calls of any one function that are open beside its first.
    pub recursion: usize,
}

/// Why a run ends before the entry returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Reached,
    /// Undefined behaviour, or no end.
    Undefined,
}

type Ran<T> = Result<T, Stop>;

#[derive(Default)]
pub(crate) struct Run {
    pub stop: Option<Stop>,
    pub depth: Depth,
    /// The left side of the marker's comparison, each time that the run came to it.
    pub compared: Vec<(i128, Integer)>,
    /// The ways in which machine integers differed from mathematical ones.
    pub surprises: BTreeSet<&'static str>,
    /// The last value of each integer expression, by its address in the tree.
    pub values: BTreeMap<*const Expr, (i128, Integer)>,
}

impl Query {
    /// How far the run that reaches the marker goes.
    pub fn depth(&self) -> Depth {
        self.run(&self.inputs).depth
    }

    /// The query must be valid.
    pub(crate) fn run(&self, inputs: &[i128]) -> Run {
        let mut machine = Machine {
            query: self,
            memory: Memory::default(),
            calls: Vec::new(),
            visits: BTreeMap::new(),
            steps: 0,
            run: Run::default(),
        };
        let arguments = self.entry().parameters.iter().zip(inputs).filter_map(|(&it, &input)| {
            self.variables[it].integer().map(|ty| Value::Integer(ty.convert(input), ty))
        });
        let globals = self.globals.iter().try_for_each(|it| machine.statement(it).map(drop));
        let stop = globals.and_then(|()| machine.call(0, arguments.collect())).err();
        Run { stop, ..machine.run }
    }
}

struct Machine<'q> {
    query: &'q Query,
    memory: Memory,
    /// The functions that are open.
    calls: Vec<usize>,
    /// By the address of a statement, or of a part of a loop, which stands for its head.
    visits: BTreeMap<*const (), usize>,
    steps: usize,
    run: Run,
}

/// Where control goes after a statement.
enum Flow {
    Next,
    Break,
    Continue,
    Goto(Label),
    Return(Option<Value>),
}

impl Machine<'_> {
    fn visit<T>(&mut self, point: &T) -> Ran<()> {
        let visits = self.visits.entry(std::ptr::from_ref(point).cast()).or_default();
        self.run.depth.loops = self.run.depth.loops.max(*visits);
        *visits += 1;
        self.steps += 1;
        if self.steps > MOST_STEPS { Err(Stop::Undefined) } else { Ok(()) }
    }

    fn call(&mut self, callee: usize, arguments: Vec<Value>) -> Ran<Option<Value>> {
        let (function, scope) = (&self.query.functions[callee], self.memory.scope());
        let open = self.calls.iter().filter(|&&open| open == callee).count();
        self.run.depth.recursion = self.run.depth.recursion.max(open);
        if open > MOST_CALLS {
            return Err(Stop::Undefined);
        }
        self.calls.push(callee);
        for (&parameter, argument) in function.parameters.iter().zip(arguments) {
            let value = self.convert(argument, self.query.variables[parameter]);
            self.memory.declare(parameter, vec![value]);
        }
        let flow = self.block(&function.body)?;
        self.calls.pop();
        self.memory.leave(scope);
        Ok(match (flow, function.result) {
            (Flow::Return(Some(value)), Some(ty)) => Some(self.convert(value, Type::Integer(ty))),
            _ => None,
        })
    }

    fn block(&mut self, block: &[Statement]) -> Ran<Flow> {
        let (scope, mut at) = (self.memory.scope(), 0);
        let flow = loop {
            let Some(statement) = block.get(at) else { break Flow::Next };
            at = match self.statement(statement)? {
                Flow::Next => at + 1,
                Flow::Goto(label) => {
                    match block.iter().position(|it| *it == Statement::Label(label)) {
                        Some(position) => position,
                        None => break Flow::Goto(label),
                    }
                }
                flow => break flow,
            };
        };
        self.memory.leave(scope);
        Ok(flow)
    }

    fn statement(&mut self, statement: &Statement) -> Ran<Flow> {
        self.visit(statement)?;
        match statement {
            Statement::Declare(variable, values) => {
                let cells = self.query.cells_of(self.query.variables[*variable]);
                let values = cells
                    .into_iter()
                    .zip(values)
                    .map(|(ty, value)| self.evaluate(value).map(|value| self.convert(value, ty)));
                let values = values.collect::<Ran<_>>()?;
                self.memory.declare(*variable, values);
            }
            Statement::Assign(place, operator, value) => {
                let value = self.evaluate(value)?;
                self.assign(place, *operator, value)?;
            }
            Statement::Step(place, by) => {
                self.assign(place, Some(*by), Value::Integer(1, Integer::Int))?;
            }
            Statement::Call(call) => _ = self.evaluate(call)?,
            Statement::Free(pointer) => {
                let pointer = self.evaluate(pointer)?.pointer()?;
                self.memory.free(pointer)?;
            }
            Statement::If(condition, then, otherwise) => {
                let taken = if self.holds(condition)? { then } else { otherwise };
                return self.block(taken);
            }
            Statement::Loop(it) => {
                let scope = self.memory.scope();
                let flow = self.repeat(it)?;
                self.memory.leave(scope);
                return Ok(flow);
            }
            Statement::Switch(value, cases) => {
                let (value, _) = self.evaluate(value)?.integer()?;
                let find = |value| cases.iter().position(|case| case.value == value);
                for case in &cases[find(Some(value)).or(find(None)).unwrap_or(cases.len())..] {
                    match self.block(&case.body)? {
                        Flow::Next => {}
                        Flow::Break => break,
                        flow => return Ok(flow),
                    }
                }
            }
            Statement::Break => return Ok(Flow::Break),
            Statement::Continue => return Ok(Flow::Continue),
            Statement::Goto(label) => return Ok(Flow::Goto(*label)),
            Statement::Label(_) => {}
            Statement::Return(value) => {
                return Ok(Flow::Return(value.as_ref().map(|it| self.evaluate(it)).transpose()?));
            }
            Statement::Marker(condition) => {
                let holds = self.holds(condition)?;
                if let Expr::Binary(_, operands) = condition {
                    let left = self.run.values.get(&std::ptr::from_ref(&operands[0]));
                    self.run.compared.extend(left);
                }
                if holds {
                    return Err(Stop::Reached);
                }
            }
        }
        Ok(Flow::Next)
    }

    fn repeat(&mut self, it: &Loop) -> Ran<Flow> {
        it.start.iter().try_for_each(|start| self.statement(start).map(drop))?;
        let mut skips_test = it.tests_last;
        loop {
            self.visit(&it.tests_last)?;
            if !std::mem::take(&mut skips_test) && !self.holds(&it.condition)? {
                return Ok(Flow::Next);
            }
            match self.block(&it.body)? {
                Flow::Next | Flow::Continue => self.block(&it.step)?,
                Flow::Break => return Ok(Flow::Next),
                flow => return Ok(flow),
            };
        }
    }

    fn assign(&mut self, place: &Expr, operator: Option<Binary>, value: Value) -> Ran<()> {
        let (ty, address) = (self.query.type_of(place).ok_or(Stop::Undefined)?, self.place(place)?);
        let value = match operator {
            Some(operator) => self.binary(operator, self.memory.read(address)?, value)?,
            None => value,
        };
        let value = self.convert(value, ty);
        self.memory.write(address, value)
    }
}
