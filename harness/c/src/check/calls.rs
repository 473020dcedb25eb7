//! Calls, and where each goes.

use domains::lang::Span;
use lang_c::ast;
use lang_c::span::Node;

use super::Checker;
use super::expressions::{Syntax, resized};
use super::functions::takes_more;
use super::linkage::EntityId;
use super::scopes::Symbol;
use crate::typed::{Expr, ExprKind, FunctionId, IntType, SiteKind, Type};
use crate::{Checked, Property, Refusal};

const USUAL_ERROR_FUNCTIONS: [&str; 2] = ["reach_error", "__VERIFIER_error"];

/// How much of a call's result is looked at. A model draws no arbitrary value that nothing sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Usage {
    None,
    /// It is only compared with zero.
    Sign,
    Value,
}

/// The library looks at some arguments as they are written, and evaluates not all.
#[derive(Clone)]
pub(super) enum Argument<'a> {
    Written(&'a Syntax),
    Checked(Expr),
}

impl Argument<'_> {
    /// Whether it is written as a string literal, or as `__func__`.
    pub fn is_text(&self) -> bool {
        match self {
            Argument::Written(Node { node: ast::Expression::Identifier(name), .. }) => {
                super::expressions::FUNCTION_NAMES.contains(&name.node.name.as_str())
            }
            Argument::Written(syntax) => matches!(syntax.node, ast::Expression::StringLiteral(_)),
            Argument::Checked(_) => false,
        }
    }
}

#[derive(Clone)]
pub(super) struct Call<'a> {
    pub arguments: Vec<Argument<'a>>,
    pub usage: Usage,
    pub span: Span,
    /// `None` for a call that is not written as such.
    pub syntax: Option<&'a Node<ast::CallExpression>>,
}

impl<'a> Call<'a> {
    pub fn of(arguments: Vec<Argument<'a>>, usage: Usage, span: Span) -> Self {
        Call { arguments, usage, span, syntax: None }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn call(
        &mut self,
        syntax: &'a Node<ast::CallExpression>,
        usage: Usage,
        span: Span,
    ) -> Checked<Expr> {
        let arguments = syntax.node.arguments.iter().map(Argument::Written).collect();
        let call = Call { arguments, usage, span, syntax: Some(syntax) };
        if let ast::Expression::Identifier(name) = &syntax.node.callee.node {
            let name = name.node.name.as_str();
            let named = match self.find(name) {
                Some(Symbol::Linked(id)) => Some(*id),
                Some(_) => None,
                None => Some(self.entity(name, span)),
            };
            if let Some(id) = named.filter(|&id| self.linkage[id].is_function()) {
                return self.call_entity(id, call);
            }
        }
        let pointer = self.value(&syntax.node.callee)?;
        self.call_through(pointer, call)
    }

    pub(super) fn argument(&mut self, it: &Argument<'a>) -> Checked<Expr> {
        match it {
            Argument::Written(syntax) => self.value(syntax),
            Argument::Checked(value) => Ok(value.clone()),
        }
    }

    pub(super) fn arguments(&mut self, all: &[Argument<'a>]) -> Checked<Vec<Expr>> {
        let values = all.iter().map(|it| self.argument(it)).collect::<Checked<Vec<_>>>()?;
        self.note_order(&values.iter().collect::<Vec<_>>());
        Ok(values)
    }

    /// The arguments of a function that does not look at them.
    pub(super) fn effects_of(&mut self, all: &[Argument<'a>]) -> Checked<Vec<Expr>> {
        let mut values =
            self.arguments(&all.iter().filter(|it| !it.is_text()).cloned().collect::<Vec<_>>())?;
        values.retain(|value| self.unit.constant(value).is_none());
        Ok(values)
    }

    pub(super) fn call_entity(&mut self, named: EntityId, call: Call<'a>) -> Checked<Expr> {
        let id = self.resolve(named, call.span)?;
        let names = [self.linkage[named].name, self.linkage[id].library_name()];
        if !self.is_in_model() && names.iter().any(|name| self.is_error_function(name)) {
            return self.failure(&call);
        }
        let Some(syntax) = self.syntax_of(id) else { return self.library_call(id, call) };
        let name = self.linkage[id].name;
        if self.linkage[id].is_inline_only() && self.model_named(name)?.is_some() {
            self.unit
                .assume(format!("a call of `{name}` goes to the library, not to its inline body"));
            return self.library_call(id, call);
        }
        let arguments = self.arguments(&call.arguments)?;
        let (callee, is_private) = match self.linkage[id].file == self.input.files.len() {
            true => (self.model_instance(id, &arguments, call.usage, call.span)?, true),
            false => self.instance(id)?,
        };
        let result =
            self.call_function(callee, is_private, arguments, takes_more(&syntax.node), call.span)?;
        match call.usage {
            Usage::None => Ok(result),
            _ => self.as_its_caller_sees(result, named, id),
        }
    }

    /// The caller reads a number at the type that it has declared, whatever the definition says.
    fn as_its_caller_sees(
        &self,
        result: Expr,
        named: EntityId,
        defined: EntityId,
    ) -> Checked<Expr> {
        let Type::Function(declared) = &self.linkage[named].ty.ty else { return Ok(result) };
        let is_number = |ty: &Type| matches!(ty, Type::Int(_) | Type::Float(_));
        let is_model = self.linkage[defined].file == self.input.files.len();
        if is_model || **declared == result.ty || !is_number(declared) || !is_number(&result.ty) {
            return Ok(result);
        }
        match (&**declared, &result.ty) {
            (&Type::Int(to), Type::Int(from)) if to != IntType::BOOL && to.bits <= from.bits => {
                Ok(resized(result, to))
            }
            _ => {
                let name = self.linkage[named].name;
                let construct = format!("`{name}`, which has two different types");
                Err(Refusal::unsupported(result.span, construct))
            }
        }
    }

    /// `is_private` if the function was made for this call, whose constants it may then keep.
    pub(super) fn call_function(
        &mut self,
        callee: FunctionId,
        is_private: bool,
        mut arguments: Vec<Expr>,
        takes_more: bool,
        span: Span,
    ) -> Checked<Expr> {
        let parameters = self.unit[callee].parameters.clone();
        if arguments.len() < parameters.len() || arguments.len() > parameters.len() && !takes_more {
            let (name, wanted, given) =
                (&self.unit[callee].name, parameters.len(), arguments.len());
            return Err(Refusal::invalid(
                span,
                format!("`{name}` takes {wanted} arguments, not {given}"),
            ));
        }
        // Nothing can read the further arguments, for `va_arg` is refused.
        let further = arguments.split_off(parameters.len());
        let mut converted = Vec::new();
        for (argument, parameter) in arguments.into_iter().zip(parameters) {
            let argument = self.convert(argument, &self.unit[parameter].ty.clone())?;
            match self.unit.constant(&argument).filter(|_| is_private) {
                Some(value) => drop(self.first_values.insert(parameter, value)),
                None => drop(self.written.insert(parameter)),
            }
            converted.push(argument);
        }
        let call =
            Expr::new(ExprKind::Call(callee, converted), self.unit[callee].result.clone(), span);
        self.require_supported(&call).map(|()| call.after(further))
    }

    fn is_mentioned(&self, name: &str) -> bool {
        let is_declared = self.linkage.with_symbol(name).next().is_some();
        is_declared || self.input.files.iter().any(|file| file.count(name) > 0)
    }

    /// The function that alone violates the property. A property file may name one of the usual
    /// functions and the program know nothing of it, as happened when SV-COMP renamed it.
    pub(super) fn named_error_function(&self) -> Option<&'a str> {
        let named = self.input.task.goal.error_function.as_deref()?;
        (!USUAL_ERROR_FUNCTIONS.contains(&named) || self.is_mentioned(named)).then_some(named)
    }

    pub(super) fn is_error_function(&self, name: &str) -> bool {
        let named = self.input.task.goal.error_function.as_deref();
        let is_usual = USUAL_ERROR_FUNCTIONS.contains(&name);
        self.property == Property::UnreachCall
            && (named == Some(name) || is_usual && self.named_error_function().is_none())
    }

    pub(super) fn note_error_function(&mut self) {
        let task = &self.input.task;
        if let Some(named) =
            task.goal.error_function.as_ref().filter(|_| self.named_error_function().is_none())
        {
            self.unit.assume(format!(
                "the property is about any usual way to report an error, since the program knows no `{named}`"
            ));
        }
        if let Some(missing) = &task.missing_file {
            let (file, property) = (missing.display(), self.property);
            self.unit.assume(format!("{file}, which is missing, states {property}"));
        }
    }

    /// A call that violates `unreach-call`.
    pub(super) fn failure(&mut self, call: &Call<'a>) -> Checked<Expr> {
        let never = Expr::integer(0, IntType::INT, call.span);
        let effects = self.effects_of(&call.arguments)?;
        let failure = Expr::effect(ExprKind::Assert(never.into()), call.span).after(effects);
        let failure = self.with_stand_in(SiteKind::Error, call, failure);
        Ok(match call.usage {
            Usage::None => failure,
            _ => Expr::integer(0, IntType::INT, call.span).after([failure]),
        })
    }

    /// Notes it if one operand may change what another reads, since C leaves their order open.
    pub(super) fn note_order(&mut self, operands: &[&Expr]) {
        let is_shared = |kind: &ExprKind| match kind {
            ExprKind::Variable(it) => {
                let variable = &self.unit[*it];
                !variable.is_read_only && (variable.owner.is_none() || variable.region.is_some())
            }
            other => matches!(other, ExprKind::Call(..) | ExprKind::Deref(..)),
        };
        let is_sensitive = operands.len() > 1
            && !self.is_in_model()
            && operands.iter().any(|it| it.has_calls())
            && operands.iter().filter(|it| it.contains(&is_shared)).count() > 1;
        if is_sensitive {
            self.unit.assume(crate::translation::LEFT_TO_RIGHT);
        }
    }
}
