//! Checks a syntax tree and builds its control-flow graphs.

mod body;
mod expressions;
mod formulas;
mod hints;
mod queries;
mod scope;
mod statements;

use body::Body;
use scope::{Scope, Symbol};

use super::syntax::{self, Declaration, Name, Place, Statement, StatementKind};
use super::{
    Error, Operator, OperatorId, Procedure, ProcedureId, Program, ReferenceType, Role, Span, Type,
    TypeId, VarId, Variable, suggestion,
};

type Checked<T> = Result<T, Error>;

pub(super) fn lower(module: &syntax::Module, entry: Option<&str>) -> Checked<Program> {
    let entry = find_entry(module, entry)?;
    let is_called = queries::is_called(module, &module.procedures[entry].name.text);
    let mut lowering = Lowering {
        program: Program::empty(),
        scope: Scope::default(),
        always_returns: Vec::new(),
        outermost: (!is_called).then_some(ProcedureId::new(entry)),
    };
    lowering.declare_globals(module)?;
    for procedure in &module.procedures {
        lowering.declare_procedure(procedure)?;
    }
    lowering.lower_hints(&module.hints, None)?;
    for (index, procedure) in module.procedures.iter().enumerate() {
        lowering.lower_procedure(ProcedureId::new(index), procedure)?;
    }
    lowering.set_entry(ProcedureId::new(entry), &module.procedures[entry])?;
    Ok(lowering.program)
}

fn find_entry(module: &syntax::Module, entry: Option<&str>) -> Checked<usize> {
    let names = || module.procedures.iter().map(|p| p.name.text.as_str());
    let position = names().position(|name| name == entry.unwrap_or("main"));
    match (position, entry) {
        (None, Some(entry)) => {
            let nearest = suggestion(entry, names());
            let message = format!("the entry `{entry}` is not a procedure{nearest}");
            Err(Error::new(Span::default(), message))
        }
        _ => Ok(position.unwrap_or(0)),
    }
}

struct Lowering {
    program: Program,
    scope: Scope,
    /// For each procedure, whether its text shows that it returns a value on every path.
    always_returns: Vec<bool>,
    /// The entry, if a `return` in it always ends the run.
    outermost: Option<ProcedureId>,
}

impl Lowering {
    fn declare_globals(&mut self, module: &syntax::Module) -> Checked<()> {
        for name in &module.types {
            let id = TypeId::new(self.program.types.len());
            self.scope.declare_type(name, id)?;
            let name = name.text.clone();
            self.program.types.push(ReferenceType { name });
        }
        for declaration in &module.globals {
            let id = self.add_declared(declaration, Role::Global, None)?;
            self.scope.declare(&declaration.name, Symbol::Variable(id))?;
        }
        for operator in &module.operators {
            let id = OperatorId::new(self.program.operators.len());
            self.scope.declare(&operator.name, Symbol::Operator(id))?;
            let result = self.scope.ty(&operator.result)?;
            if result.is_reference() {
                let message = "an operator yields `int` or `term`, not a reference";
                return Err(Error::new(operator.result.span, message));
            }
            self.program.operators.push(Operator {
                name: operator.name.text.clone(),
                parameters: self.scope.types(&operator.parameters)?,
                result,
            });
        }
        Ok(())
    }

    fn declare_procedure(&mut self, source: &syntax::Procedure) -> Checked<ProcedureId> {
        let id = ProcedureId::new(self.program.procedures.len());
        self.scope.declare(&source.name, Symbol::Procedure(id))?;
        self.always_returns.push(always_returns(&source.body));
        self.program.procedures.push(Procedure {
            name: source.name.text.clone(),
            span: source.name.span,
            ..Procedure::default()
        });
        for parameter in &source.parameters {
            require_plain(parameter)?;
            let variable = self.add_declared(parameter, Role::Parameter, Some(id))?;
            self.program.procedures[id.index()].parameters.push(variable);
        }
        if let Some(ty) = &source.result {
            let ty = self.scope.ty(ty)?;
            let result = self.add_variable("$result".to_owned(), ty, Role::Result, Some(id));
            self.program.procedures[id.index()].result = Some(result);
        }
        Ok(id)
    }

    fn lower_procedure(&mut self, id: ProcedureId, source: &syntax::Procedure) -> Checked<()> {
        self.scope.enter_procedure();
        for (parameter, &variable) in source.parameters.iter().zip(&self.program[id].parameters) {
            let symbol = Symbol::Variable(variable);
            self.scope.declare(&parameter.name, symbol)?;
        }
        for local in &source.locals {
            let variable = self.add_declared(local, Role::Local, Some(id))?;
            self.scope.declare(&local.name, Symbol::Variable(variable))?;
        }
        self.lower_hints(&source.hints, Some(id))?;
        Body::lower(self, id, source)?;
        self.scope.leave_procedure();
        Ok(())
    }

    fn set_entry(&mut self, mut entry: ProcedureId, source: &syntax::Procedure) -> Checked<()> {
        for (parameter, &variable) in source.parameters.iter().zip(&self.program[entry].parameters)
        {
            if self.program[variable].ty.is_reference() {
                let message = "the entry procedure takes only `int` and `term` parameters";
                return Err(Error::new(parameter.ty.span, message));
            }
        }
        // Only the outermost return is checked for leaks, so it needs an exit of its own.
        if !self.program[entry].call_sites.is_empty() {
            let wrapper = wrapper_of(source);
            entry = self.declare_procedure(&wrapper)?;
            self.lower_procedure(entry, &wrapper)?;
        }
        self.program.entry = entry;
        body::check_leaks_at_exit(&mut self.program, source.end);
        Ok(())
    }

    fn add_declared(
        &mut self,
        declaration: &Declaration,
        role: Role,
        owner: Option<ProcedureId>,
    ) -> Checked<VarId> {
        let (name, ty) = (&declaration.name.text, self.scope.ty(&declaration.ty)?);
        let id = self.add_variable(name.clone(), ty, role, owner);
        self.program.variables[id.index()].keys = self.scope.types(&declaration.keys)?;
        if role != Role::Local && declaration.keys.is_empty() {
            let initial = self.add_variable(format!("old({name})"), ty, Role::Initial(id), owner);
            self.program.variables[id.index()].initial = Some(initial);
        }
        Ok(id)
    }

    fn add_variable(
        &mut self,
        name: String,
        ty: Type,
        role: Role,
        owner: Option<ProcedureId>,
    ) -> VarId {
        let id = VarId::new(self.program.variables.len());
        let home = match owner {
            Some(owner) => &mut self.program.procedures[owner.index()].locals,
            None if role == Role::Global => &mut self.program.globals,
            None => &mut Vec::new(),
        };
        let slot = home.len();
        home.push(id);
        self.program.variables.push(Variable {
            name,
            keys: Vec::new(),
            ty,
            role,
            owner,
            initial: None,
            slot,
        });
        id
    }

    fn type_name(&self, ty: Type) -> &str {
        match ty {
            Type::Int => "int",
            Type::Term => "term",
            Type::Reference(id) => &self.program[id].name,
        }
    }

    fn require_type(&self, span: Span, found: Type, expected: Type) -> Checked<()> {
        if found == expected {
            return Ok(());
        }
        let (expected, found) = (self.type_name(expected), self.type_name(found));
        let message = format!("type mismatch: expected `{expected}`, found `{found}`");
        Err(Error::new(span, message))
    }

    /// The type that a `null` takes where a value of type `expected` is wanted.
    fn null_type(&self, span: Span, expected: Option<Type>) -> Checked<TypeId> {
        let message = match expected {
            Some(Type::Reference(ty)) => return Ok(ty),
            Some(ty) => format!("type mismatch: expected `{}`, found `null`", self.type_name(ty)),
            None => "nothing here says which type this `null` has".to_owned(),
        };
        Err(Error::new(span, message))
    }
}

fn require_plain(parameter: &Declaration) -> Checked<()> {
    if parameter.keys.is_empty() {
        return Ok(());
    }
    let message = "a parameter cannot be a map";
    Err(Error::new(parameter.name.span, message))
}

fn require_count(name: &Name, what: &str, expected: usize, found: usize) -> Checked<()> {
    if expected == found {
        return Ok(());
    }
    let plural = if expected == 1 { "" } else { "s" };
    let message = format!("`{name}` takes {expected} {what}{plural}, but has {found} here");
    Err(Error::new(name.span, message))
}

fn always_returns(body: &[Statement]) -> bool {
    fn ends_in_jump(body: &[Statement]) -> bool {
        body.last().is_some_and(|last| match &last.kind {
            StatementKind::Return(_) | StatementKind::Goto(_) => true,
            StatementKind::If(_, then, otherwise) => ends_in_jump(then) && ends_in_jump(otherwise),
            StatementKind::Block(inner) => ends_in_jump(inner),
            _ => false,
        })
    }
    fn returns_nothing(body: &[Statement]) -> bool {
        body.iter().any(|statement| match &statement.kind {
            StatementKind::Return(value) => value.is_none(),
            StatementKind::If(_, a, b) => returns_nothing(a) || returns_nothing(b),
            StatementKind::While(_, inner) | StatementKind::Block(inner) => returns_nothing(inner),
            _ => false,
        })
    }
    ends_in_jump(body) && !returns_nothing(body)
}

/// A procedure that only calls `entry`, and passes its result on.
fn wrapper_of(entry: &syntax::Procedure) -> syntax::Procedure {
    let read = |parameter: &Declaration| Place::variable(parameter.name.clone()).into();
    let arguments = entry.parameters.iter().map(read).collect();
    syntax::Procedure {
        name: Name { text: body::WRAPPER.to_owned(), span: entry.name.span },
        locals: Vec::new(),
        hints: Vec::new(),
        body: vec![Statement {
            kind: StatementKind::Call(entry.name.clone(), arguments),
            span: entry.name.span,
            comment: None,
        }],
        parameters: entry.parameters.clone(),
        result: entry.result.clone(),
        end: entry.end,
    }
}
