//! The functions that are defined: their instances, signatures and bodies.

use domains::lang::Span;
use lang_c::ast::{self, DerivedDeclarator};
use lang_c::span::Node;
use rustc_hash::FxHashMap;

use super::calls::Usage;
use super::linkage::{Definition, EntityId};
use super::scopes::Symbol;
use super::types::{Qualified, Specifiers, derivations, name_of};
use super::{Body, Checker};
use crate::source::Reach;
use crate::typed::{Expr, Function, FunctionId, IntType, Statement, Type, VariableId};
use crate::{Checked, Refusal};

/// A function with `void *` in its signature, such as a wrapper of `malloc`, is checked anew for
/// each call, so that it can serve several types. This many copies are enough.
const INSTANCES: usize = 64;

/// A parameter's name, and the syntax of its type.
type Parameter<'a> =
    (&'a str, &'a [Node<ast::DeclarationSpecifier>], Option<&'a Node<ast::Declarator>>);

impl<'a> Checker<'a> {
    pub(super) fn syntax_of(&self, id: EntityId) -> Option<&'a Node<ast::FunctionDefinition>> {
        match self.linkage[id].definition {
            Some(Definition::Function(syntax)) => Some(syntax),
            _ => None,
        }
    }

    fn is_generic(&self, function: FunctionId) -> bool {
        let Function { parameters, result, .. } = &self.unit[function];
        let mut types = parameters.iter().map(|&it| &self.unit[it].ty).chain([result]);
        types.any(|ty| ty.pointee() == Some(&Type::Void))
    }

    /// The function that a call goes to, and whether it was made for this call.
    pub(super) fn instance(&mut self, id: EntityId) -> Checked<(FunctionId, bool)> {
        let instances = &self.linkage[id].instances;
        if let Some(own) = self.body.function.filter(|own| instances.contains(own)) {
            return Ok((own, false));
        }
        if let Some(&latest) = instances.last()
            && (instances.len() == INSTANCES || !self.is_generic(latest))
        {
            return Ok((latest, false));
        }
        let function =
            self.at_file_scope(self.linkage[id].file, |this| this.signature(id, None))?;
        self.linkage[id].instances.push(function);
        Ok((function, self.is_generic(function)))
    }

    /// A copy of a model for one call, whose types it takes on and at which its checks stand.
    pub(super) fn model_instance(
        &mut self,
        id: EntityId,
        arguments: &[Expr],
        usage: Usage,
        span: Span,
    ) -> Checked<FunctionId> {
        self.at_file_scope(self.linkage[id].file, |this| {
            this.body.call_site = Some(span);
            this.signature(id, Some((arguments, usage)))
        })
    }

    /// Starts a function, in whose scope the checker then is.
    pub(super) fn open_function(&mut self, name: &str, result: Type, span: Span) -> FunctionId {
        let (function, scope) = (FunctionId(self.unit.functions.len()), self.open_block());
        let (name, parameters, body) = (name.to_owned(), Vec::new(), Vec::new());
        self.unit.functions.push(Function {
            name,
            span,
            end: span,
            parameters,
            result,
            scope,
            body,
        });
        self.body.function = Some(function);
        function
    }

    pub(super) fn add_parameter(
        &mut self,
        function: FunctionId,
        name: &str,
        ty: Type,
    ) -> VariableId {
        let variable = self.add_variable(name, ty);
        self.unit[function].parameters.push(variable);
        variable
    }

    fn signature(
        &mut self,
        id: EntityId,
        model_call: Option<(&[Expr], Usage)>,
    ) -> Checked<FunctionId> {
        let (entity, syntax) = (&self.linkage[id], self.syntax_of(id).expect("it is defined"));
        let (name, span) = (entity.name, self.body.call_site.unwrap_or(entity.span));
        let function = self.open_function(name, Type::Void, span);
        self.unit[function].end = self.span_at(syntax.node.statement.span.end.saturating_sub(1));
        let Type::Function(mut result) = self.linkage[id].ty.ty.clone() else {
            return Err(Refusal::invalid(span, format!("`{name}` is declared as two things")));
        };
        if let Some((arguments, usage)) = model_call {
            let character = self.bind_model_names(arguments, usage);
            result = match result.pointee() {
                _ if usage == Usage::None => Type::Void.into(),
                Some(Type::Int(IntType::CHAR)) => self.pointer_to(character).into(),
                _ => result,
            };
        }
        if *result != Type::Void {
            self.require_complete(&result, span)?;
        }
        self.unit[function].result = self.with_new_regions(&result);
        // In old C they are declared in any order, and each may use those declared before it.
        let mut declared: Vec<_> = parameters(&syntax.node).into_iter().enumerate().collect();
        declared.sort_by_key(|(_, parameter)| parameter.2.map(|it| it.span.start));
        let mut positions = FxHashMap::default();
        for (position, parameter) in declared {
            if let Some(argument) = model_call.and_then(|call| call.0.get(position)) {
                self.declare("__given", Symbol::Typedef(argument.ty.clone().into()));
            }
            let ((), lengths) =
                self.with_lengths(|this| this.parameter(function, parameter, span))?;
            self.body.prologue.extend(lengths);
            if let Some(&added) = self.unit[function].parameters.last() {
                positions.entry(added).or_insert(position);
            }
        }
        self.unit[function].parameters.sort_by_key(|it| positions[it]);
        let is_bool = |it: &VariableId| self.unit[*it].ty == Type::Int(IntType::BOOL);
        if !syntax.node.declarations.is_empty() && positions.keys().any(is_bool) {
            return Err(Refusal::unsupported(span, "a `_Bool` parameter without a prototype"));
        }
        self.pending.push((syntax, std::mem::take(&mut self.body)));
        Ok(function)
    }

    fn parameter(&mut self, function: FunctionId, it: Parameter<'a>, span: Span) -> Checked<()> {
        let (name, specifiers, declarator) = (it.0, Specifiers::of_declaration(it.1), it.2);
        let specified = self.specified_type(&specifiers)?;
        let declared =
            self.declared_type(&specified, declarator, &specifiers.attributes_of(declarator))?;
        let (ty, is_volatile) = match &declared.ty {
            Type::Void => return Ok(()),
            Type::Array(element, _) => {
                (self.pointer_to(Qualified { ty: Type::clone(element), ..declared }), false)
            }
            Type::Function(_) => (self.pointer_to(declared), false),
            _ => (declared.ty, declared.is_volatile),
        };
        self.require_complete(&ty, span)?;
        let variable = self.add_parameter(function, name, ty);
        self.unit[variable].is_volatile = is_volatile;
        self.written.extend(is_volatile.then_some(variable));
        self.declare(name, Symbol::Variable(variable));
        Ok(())
    }

    pub(super) fn function_body(
        &mut self,
        (syntax, body): (&'a Node<ast::FunctionDefinition>, Body<'a>),
    ) -> Checked<()> {
        let function = body.function.expect("a pending body has its function");
        self.body = body;
        let mut statements: Vec<Statement> = Vec::new();
        self.statement(&syntax.node.statement, &mut statements)?;
        self.require_claimed(syntax.span.start..syntax.span.end - 1, Reach::Declaration)?;
        self.unit[function].body = [std::mem::take(&mut self.body.prologue), statements].concat();
        self.resolve_jumps()
    }
}

/// Whether a call may have more arguments than the function has parameters.
pub(super) fn takes_more(function: &ast::FunctionDefinition) -> bool {
    match derivations(&function.declarator.node).pop().map(|last| &last.node) {
        Some(DerivedDeclarator::Function(it)) => it.node.ellipsis == ast::Ellipsis::Some,
        _ => true,
    }
}

/// How many arguments a call needs.
pub(super) fn arity(function: &ast::FunctionDefinition) -> usize {
    parameters(function).iter().filter(|it| it.2.is_some() || !it.0.is_empty()).count()
}

fn parameters(function: &ast::FunctionDefinition) -> Vec<Parameter<'_>> {
    match derivations(&function.declarator.node).pop().map(|last| &last.node) {
        Some(DerivedDeclarator::Function(list)) => {
            let all = list.node.parameters.iter().map(|parameter| &parameter.node);
            all.map(|it| {
                (name_of(it.declarator.as_ref()), &it.specifiers[..], it.declarator.as_ref())
            })
            .collect()
        }
        Some(DerivedDeclarator::KRFunction(names)) => {
            let declared = function.declarations.iter().flat_map(|Node { node, .. }| {
                let declarators = node.declarators.iter().map(|it| Some(&it.node.declarator));
                declarators.map(|it| (name_of(it), &node.specifiers[..], it))
            });
            let names = names.iter().map(|name| name.node.name.as_str());
            let find = |name| declared.clone().find(|it| it.0 == name).unwrap_or((name, &[], None));
            names.map(find).collect()
        }
        _ => Vec::new(),
    }
}
