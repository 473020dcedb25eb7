//! What is in scope at the point being written, and how one of several forms is chosen.

use domains::lang::syntax::{Declaration, HintKind, Module, Name, Procedure};

use super::Swarm;
use crate::dice::Dice;

pub(crate) const INT: &str = "int";
pub(crate) const TERM: &str = "term";

/// A plain variable or a map.
#[derive(Clone)]
pub(crate) struct Variable {
    pub name: String,
    pub keys: Vec<String>,
    pub ty: String,
    /// Whether the text so far has written it, so that it is worth reading.
    pub is_set: bool,
}

/// An operator or a procedure.
#[derive(Clone)]
pub(crate) struct Signature {
    pub name: String,
    pub parameters: Vec<String>,
    pub result: Option<String>,
}

/// A way to write something, with its usual weight. It gives `None` where it does not apply.
pub(super) type Form = (usize, fn(&mut Drawer) -> Option<String>);

/// Writes well-typed text at random. An expression comes back ready to be an operand.
pub(crate) struct Drawer<'a> {
    pub dice: Dice<'a>,
    pub swarm: Swarm,
    pub variables: Vec<Variable>,
    pub operators: Vec<Signature>,
    /// The procedures that can be called without closing a cycle, and those that close one.
    pub callees: Vec<Signature>,
    pub recursive_callees: Vec<Signature>,
    /// The predicates of one parameter, and the partitionings.
    pub predicates: Vec<String>,
    pub partitionings: Vec<String>,
    /// The result type of the procedure being written.
    pub result: Option<String>,
    /// Earlier expressions, with their types. Equalities arise only where an expression recurs.
    pub memory: Vec<(String, String)>,
    /// How deep the current expression is, and the current statement.
    pub depth: usize,
    pub nesting: usize,
    /// How many more lines the current block should take.
    pub room: usize,
    pub labels: usize,
}

impl<'a> Drawer<'a> {
    pub fn new(dice: Dice<'a>, swarm: Swarm) -> Self {
        Drawer {
            dice,
            swarm,
            variables: Vec::new(),
            operators: Vec::new(),
            callees: Vec::new(),
            recursive_callees: Vec::new(),
            predicates: Vec::new(),
            partitionings: Vec::new(),
            result: None,
            memory: Vec::new(),
            depth: 0,
            nesting: 0,
            room: 0,
            labels: 0,
        }
    }

    /// Takes the scope of a procedure that is already written, with every variable as set.
    pub fn enter(&mut self, module: &Module, procedure: &Procedure) {
        let texts = |names: &[Name]| names.iter().map(|name| name.text.clone()).collect();
        self.variables.clear();
        let declared = module.globals.iter().chain(&procedure.parameters).chain(&procedure.locals);
        for Declaration { name, keys, ty } in declared {
            let (name, ty) = (name.text.clone(), ty.text.clone());
            self.declare(Variable { name, keys: texts(keys), ty, is_set: true });
        }
        let operators = module.operators.iter().map(|operator| Signature {
            name: operator.name.text.clone(),
            parameters: texts(&operator.parameters),
            result: Some(operator.result.text.clone()),
        });
        self.operators = operators.collect();
        let hints = || module.hints.iter().chain(&procedure.hints);
        let is_unary = |kind: &HintKind| matches!(kind, HintKind::Predicate { parameters, .. } if parameters.len() == 1);
        self.predicates =
            hints().filter(|it| is_unary(&it.kind)).map(|it| it.name.text.clone()).collect();
        self.result = procedure.result.as_ref().map(|ty| ty.text.clone());
        (self.callees, self.recursive_callees) = (Vec::new(), Vec::new());
        (self.partitionings, self.memory) = (Vec::new(), Vec::new());
    }

    /// Brings a variable into scope, in place of one that it shadows.
    pub fn declare(&mut self, variable: Variable) {
        self.variables.retain(|other| other.name != variable.name);
        self.variables.push(variable);
    }

    /// The text of one of the `forms` that apply, by this program's liking for them.
    pub(super) fn one_of(&mut self, table: &str, forms: &[Form]) -> Option<String> {
        let liked = |(at, (weight, _)): (usize, &Form)| (weight * self.swarm.liking(table, at), at);
        let mut open: Vec<_> = forms.iter().enumerate().map(liked).collect();
        open.retain(|(weight, _)| *weight > 0);
        while !open.is_empty() {
            let chosen = self.dice.weighted(&open);
            if let Some(text) = forms[chosen].1(self) {
                return Some(text);
            }
            open.retain(|(_, at)| *at != chosen);
        }
        None
    }

    pub fn pick(&mut self, fits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let fitting: Vec<&Variable> = self.variables.iter().filter(|it| fits(it)).collect();
        self.dice.pick_any(&fitting).cloned()
    }

    /// A plain variable to read.
    pub fn source(&mut self, ty: &str) -> Option<String> {
        Some(self.pick(|it| it.is_set && it.keys.is_empty() && it.ty == ty)?.name)
    }

    /// A plain variable to read, other than `not`.
    pub fn other_source(&mut self, ty: &str, not: &str) -> Option<String> {
        Some(self.pick(|it| it.is_set && it.keys.is_empty() && it.ty == ty && it.name != not)?.name)
    }

    /// A plain variable to write, which counts as set from now on. Draw its value first.
    pub fn target(&mut self, ty: &str) -> Option<String> {
        let name = self.pick(|it| it.keys.is_empty() && it.ty == ty)?.name;
        self.set(&name);
        Some(name)
    }

    pub fn set(&mut self, name: &str) {
        self.variables.iter_mut().filter(|it| it.name == name).for_each(|it| it.is_set = true);
    }

    /// The type of some plain variable, so that types come up as often as their variables.
    pub fn some_type(&mut self) -> Option<String> {
        Some(self.pick(|it| it.keys.is_empty())?.ty)
    }
}

pub(crate) fn is_reference(ty: &str) -> bool {
    ty != INT && ty != TERM
}
