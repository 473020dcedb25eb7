//! The memory of a run, and how one step changes it.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{GroundTerm, ObjectId, Operators, Value};
use crate::lang::{
    Action, Comparison, EdgeId, Expr, Int, NodeId, ProcedureId, Program, Role, Type, TypeId, VarId,
};
use crate::text::separated;

/// The keys of a map entry.
pub type Keys = SmallVec<[Value; 1]>;

/// Every entry of a map that was ever written. Those with a deleted key stay, though no run can
/// read them, so that a domain may take `delete` to leave maps alone.
pub type Entries = FxHashMap<Keys, Value>;

#[derive(Clone, Debug, Default)]
enum Slot {
    #[default]
    Undefined,
    Value(Value),
    Map(Box<Entries>),
}

/// An allocated object.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Object {
    /// Its type.
    pub ty: TypeId,
    /// Whether it has not been deleted.
    pub live: bool,
}

/// One call that has not returned.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frame {
    /// Where it is: in a caller, the source of the call edge.
    pub node: NodeId,
    /// The edge that called it; `None` for the entry.
    pub call: Option<EdgeId>,
    /// How many objects had been allocated when it began.
    pub older_objects: usize,
    /// How many frames the run had begun before it.
    pub serial: u64,
    slots: Vec<Slot>,
    /// The values on entry of the plain globals that the call may write.
    initial_globals: Vec<(VarId, Option<Value>)>,
}

impl Frame {
    /// The value of a plain variable that this frame's procedure owns.
    pub fn local(&self, program: &Program, variable: VarId) -> Option<&Value> {
        self.slots[program[variable].slot].value()
    }

    /// The entries of a map that this frame's procedure owns; `None` if there are none.
    pub fn local_entries(&self, program: &Program, map: VarId) -> Option<&Entries> {
        self.slots[program[map].slot].entries()
    }
}

impl Slot {
    fn value(&self) -> Option<&Value> {
        match self {
            Slot::Value(value) => Some(value),
            _ => None,
        }
    }

    fn entries(&self) -> Option<&Entries> {
        match self {
            Slot::Map(entries) => Some(entries),
            _ => None,
        }
    }
}

/// A concrete state: globals, objects and the call stack.
#[derive(Clone, Debug)]
pub struct State<'p> {
    program: &'p Program,
    operators: Rc<Operators>,
    globals: Vec<Slot>,
    objects: Vec<Object>,
    frames: Vec<Frame>,
    frames_begun: u64,
}

/// One transition, with the values that it computed, so that a replay evaluates nothing.
#[derive(Clone, Debug)]
pub(super) enum Step {
    /// The values are those of [`Action::operands`], or the one that a havoc chose.
    Edge(EdgeId, Keys),
    Return,
}

impl<'p> State<'p> {
    pub(super) fn new(program: &'p Program, operators: Rc<Operators>, arguments: &[Value]) -> Self {
        let mut state = State {
            program,
            operators,
            globals: vec![Slot::Undefined; program.globals().len()],
            objects: Vec::new(),
            frames: Vec::new(),
            frames_begun: 0,
        };
        state.push_frame(program.entry(), None, arguments);
        state
    }

    /// The program that is running.
    pub fn program(&self) -> &'p Program {
        self.program
    }

    /// What its operators mean.
    pub fn operators(&self) -> &Operators {
        &self.operators
    }

    /// Every object allocated so far, by [`ObjectId`].
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// Whether the value is an object that has not been deleted.
    pub fn is_live(&self, value: &Value) -> bool {
        let object = value.as_object().and_then(|id| self.objects.get(id.0 as usize));
        object.is_some_and(|object| object.live)
    }

    /// The call stack, outermost first.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// The innermost frame.
    pub fn frame(&self) -> &Frame {
        self.frames.last().expect("the entry's frame is never popped")
    }

    /// Where the run is.
    pub fn node(&self) -> NodeId {
        self.frame().node
    }

    /// The value of a plain variable, if it is in scope and defined.
    pub fn variable(&self, variable: VarId) -> Option<&Value> {
        let declared = &self.program[variable];
        if let (Role::Initial(global), None) = (declared.role, declared.owner) {
            let saved = &self.frame().initial_globals;
            return match saved.binary_search_by_key(&global, |(saved, _)| *saved) {
                Ok(position) => saved[position].1.as_ref(),
                Err(_) => self.variable(global),
            };
        }
        self.slot(variable)?.value()
    }

    /// The entries of a map; `None` if it has none, or is not in scope.
    pub fn entries(&self, map: VarId) -> Option<&Entries> {
        self.slot(map)?.entries()
    }

    fn slot(&self, variable: VarId) -> Option<&Slot> {
        let (variable, frame) = (&self.program[variable], self.frame());
        match variable.owner {
            None => Some(&self.globals[variable.slot]),
            Some(owner) if owner == self.program[frame.node].procedure => {
                Some(&frame.slots[variable.slot])
            }
            Some(_) => None,
        }
    }

    fn slot_mut(&mut self, variable: VarId) -> &mut Slot {
        let variable = &self.program[variable];
        match (variable.owner, self.frames.last_mut()) {
            (Some(_), Some(frame)) => &mut frame.slots[variable.slot],
            _ => &mut self.globals[variable.slot],
        }
    }

    /// The value of an expression, or `None` if it reads something undefined or divides by zero.
    pub fn evaluate(&self, expr: &Expr) -> Option<Value> {
        self.evaluate_with(expr, &|_, _| None)
    }

    /// As [`State::evaluate`], but what is undefined has an arbitrary, fixed value. An invariant
    /// must hold whatever those values are, so this is how one is tested.
    pub fn evaluate_totally(&self, expr: &Expr) -> Option<Value> {
        self.evaluate_with(expr, &|variable, keys| Some(self.arbitrary(variable, keys)))
    }

    /// Whether a comparison holds, or `None` if an operand has no value.
    pub fn decide(&self, comparison: &Comparison) -> Option<bool> {
        let left = self.evaluate(&comparison.left)?;
        Some(left.relates(comparison.relation, &self.evaluate(&comparison.right)?))
    }

    fn evaluate_with(
        &self,
        expr: &Expr,
        undefined: &impl Fn(VarId, &[Value]) -> Option<Value>,
    ) -> Option<Value> {
        let children = || expr.children().iter().map(|e| self.evaluate_with(e, undefined));
        match expr {
            Expr::Constant(value) => Some(Value::Int(value.clone())),
            Expr::Null(_) => Some(Value::Null),
            Expr::Variable(id) => self.variable(*id).cloned().or_else(|| undefined(*id, &[])),
            Expr::Read(map, _) => {
                let keys: Keys = children().collect::<Option<_>>()?;
                let entry = self.entries(*map).and_then(|entries| entries.get(&keys));
                entry.cloned().or_else(|| undefined(*map, &keys))
            }
            Expr::Apply(operator, _) => {
                let arguments = children().collect::<Option<_>>()?;
                Some(self.operators.apply(self.program, *operator, arguments))
            }
            Expr::Negate(operand) => {
                let value = self.evaluate_with(operand, undefined)?;
                value.as_int().map(|value| Value::Int(-value))
            }
            Expr::Arithmetic(operation, operands) => {
                let left = self.evaluate_with(&operands[0], undefined)?;
                let right = self.evaluate_with(&operands[1], undefined)?;
                Some(Value::Int(operation.apply(left.as_int()?, right.as_int()?)?))
            }
        }
    }

    /// The value that [`State::evaluate_totally`] gives an undefined variable or entry. A reference
    /// gets an object that does not exist.
    pub fn arbitrary(&self, variable: VarId, keys: &[Value]) -> Value {
        let original = match self.program[variable].role {
            Role::Initial(original) => original,
            _ => variable,
        };
        let digest = self.operators.digest(original, keys);
        match self.program[variable].ty {
            Type::Int => Value::Int(Int::from(digest as i64 >> 16)),
            Type::Term => Value::Term(self.operators.intern(GroundTerm::Atom(digest))),
            Type::Reference(_) => Value::Object(ObjectId(digest as u32 | 1 << 31)),
        }
    }

    pub(super) fn take(&mut self, step: &Step) {
        let Step::Edge(id, values) = step else {
            return self.pop_frame();
        };
        match &self.program[*id].action {
            Action::Skip | Action::Assume(_) | Action::Hint(_) => {}
            Action::Assign(target, _) | Action::Havoc(target) => {
                self.set(*target, Some(values[0].clone()));
            }
            Action::Store(map, keys, _) => {
                let (keys, value) = (Keys::from(&values[..keys.len()]), values[keys.len()].clone());
                match self.slot_mut(*map) {
                    Slot::Map(entries) => _ = entries.insert(keys, value),
                    slot => *slot = Slot::Map(Box::new(Entries::from_iter([(keys, value)]))),
                }
            }
            Action::New(target) => {
                let Type::Reference(ty) = self.program[*target].ty else {
                    unreachable!("`new` is checked to make a reference");
                };
                self.set(*target, Some(Value::Object(ObjectId(self.objects.len() as u32))));
                self.objects.push(Object { ty, live: true });
            }
            Action::Delete(_) => {
                let object = values[0].as_object().expect("`null` fails its obligation");
                self.objects[object.0 as usize].live = false;
            }
            Action::Call(call) => return self.push_frame(call.callee, Some(*id), values),
        }
        self.finish(*id);
    }

    pub(super) fn set(&mut self, variable: VarId, value: Option<Value>) {
        *self.slot_mut(variable) = value.map_or(Slot::Undefined, Slot::Value);
    }

    fn finish(&mut self, edge: EdgeId) {
        let edge = &self.program[edge];
        for &dead in &edge.dead {
            self.set(dead, None);
        }
        let top = self.frames.len() - 1;
        self.frames[top].node = edge.target;
    }

    fn push_frame(&mut self, callee: ProcedureId, call: Option<EdgeId>, arguments: &[Value]) {
        let (program, callee) = (self.program, &self.program[callee]);
        let written = callee.footprint.written.iter();
        let initial_globals = written
            .filter(|&&global| !program[global].is_map())
            .map(|&global| (global, self.globals[program[global].slot].value().cloned()))
            .collect();
        self.frames.push(Frame {
            node: callee.entry,
            call,
            older_objects: self.objects.len(),
            slots: vec![Slot::Undefined; callee.locals.len()],
            serial: self.frames_begun,
            initial_globals,
        });
        self.frames_begun += 1;
        for (&parameter, argument) in callee.parameters.iter().zip(arguments) {
            for variable in [parameter].into_iter().chain(program[parameter].initial) {
                self.set(variable, Some(argument.clone()));
            }
        }
    }

    fn pop_frame(&mut self) {
        let callee = &self.program[self.program[self.node()].procedure];
        let result = callee.result.and_then(|result| self.variable(result).cloned());
        let call = self.frames.pop().and_then(|frame| frame.call);
        let call = call.expect("only a called frame returns");
        if let Some(target) = self.program[call].action.assigned() {
            self.set(target, result);
        }
        self.finish(call);
    }

    /// A value as a report shows it. Long terms are cut short.
    pub fn show(&self, value: &Value) -> String {
        self.show_to_depth(value, 4)
    }

    fn show_to_depth(&self, value: &Value, depth: usize) -> String {
        match value {
            Value::Int(value) => value.to_string(),
            Value::Null => "null".to_owned(),
            Value::Object(id) => match self.objects.get(id.0 as usize) {
                Some(object) if object.live => format!("{}#{}", self.program[object.ty].name, id.0),
                Some(object) => format!("deleted {}#{}", self.program[object.ty].name, id.0),
                None => "an arbitrary object".to_owned(),
            },
            Value::Term(_) if depth == 0 => "...".to_owned(),
            Value::Term(term) => match self.operators.root(*term) {
                GroundTerm::Atom(atom) => format!("atom#{}", atom % 1000),
                GroundTerm::Apply(operator, arguments) => {
                    let shown = arguments.iter().map(|a| self.show_to_depth(a, depth - 1));
                    format!("{}({})", self.program[operator].name, separated(shown, ", "))
                }
            },
        }
    }
}

/// The defined variables in scope, and the first entries of each map.
impl std::fmt::Display for State<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const ENTRIES_SHOWN: usize = 8;
        let locals = &self.program[self.program[self.node()].procedure].locals;
        let mut facts = Vec::new();
        for &id in locals.iter().chain(self.program.globals()) {
            let name = &self.program[id].name;
            facts.extend(self.variable(id).map(|value| format!("{name} = {}", self.show(value))));
            let mut entries: Vec<_> = self.entries(id).into_iter().flatten().collect();
            entries.retain(|(keys, _)| {
                keys.iter().all(|k| k.as_object().is_none() || self.is_live(k))
            });
            entries.sort();
            for (keys, value) in entries.iter().take(ENTRIES_SHOWN) {
                let keys = separated(keys.iter().map(|key| self.show(key)), ", ");
                facts.push(format!("{name}[{keys}] = {}", self.show(value)));
            }
            if entries.len() > ENTRIES_SHOWN {
                facts.push(format!("{} more in {name}", entries.len() - ENTRIES_SHOWN));
            }
        }
        match facts.is_empty() {
            true => f.write_str("nothing is defined"),
            false => f.write_str(&facts.join(", ")),
        }
    }
}
