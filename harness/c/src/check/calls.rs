//! Calls of the program's own functions, and their signatures.

use domains::lang::Span;
use lang_c::ast::{self, DerivedDeclarator};
use lang_c::span::Node;

use super::declarations::assignment;
use super::types::{FUNCTION_POINTERS, Specifiers, declared_name, derivations};
use super::{Body, Checker, Symbol};
use crate::typed::{Expr, ExprKind, Function, FunctionId, IntType, Type};
use crate::{Checked, Property, Refusal};

/// A function with `void *` in its signature, such as a wrapper of `malloc`, is checked anew for
/// each call, so that it can serve several types. This many copies are enough.
const INSTANCES: usize = 64;

/// A parameter's name, and the syntax of its type.
type Parameter<'a> =
    (&'a str, &'a [Node<ast::DeclarationSpecifier>], Option<&'a Node<ast::Declarator>>);

impl<'a> Checker<'a> {
    pub(super) fn reach_main(&mut self) -> Checked<()> {
        if !self.definitions.contains_key("main") {
            return Err(Refusal::invalid(Span::default(), "the program has no function `main`"));
        }
        let main = self.instance("main", Span::default())?;
        let parameters = std::mem::take(&mut self.unit[main].parameters);
        let (span, mut start) = (self.unit[main].span, Vec::new());
        for parameter in parameters {
            if self.unit[parameter].ty.as_int().is_none() {
                self.unit[parameter].ty = Type::Opaque("the arguments of `main`", None);
                continue;
            }
            self.unit[parameter].is_auxiliary = true;
            let count = Expr::new(ExprKind::Arbitrary, Type::Int(IntType::unsigned(31)), span);
            let target = self.variable(parameter, span);
            let count = self.convert(count, &target.ty)?;
            start.push(assignment(target, count).into_statement());
        }
        self.unit[main].body = start;
        Ok(())
    }

    pub(super) fn call(&mut self, call: &'a ast::CallExpression, span: Span) -> Checked<Expr> {
        let ast::Expression::Identifier(name) = &call.callee.node else {
            return Err(Refusal::unsupported(span, FUNCTION_POINTERS));
        };
        let name = name.node.name.as_str();
        match self.find(name) {
            Some(Symbol::Variable(_)) => return Err(Refusal::unsupported(span, FUNCTION_POINTERS)),
            _ if name == "main" => return Err(Refusal::unsupported(span, "a call of `main`")),
            _ if self.is_error_function(name) => return Ok(super::library::failure(span)),
            _ if !self.definitions.contains_key(name) => {
                return self.library_call(name, &call.arguments, span);
            }
            _ => {}
        }
        let mut arguments = self.operands(&call.arguments)?;
        let callee = self.instance(name, span)?;
        let parameters = self.unit[callee].parameters.clone();
        // Nothing can read the further arguments of a variadic function, for `va_arg` is refused.
        let further = match is_variadic(&self.definitions[name].syntax.node) {
            true => arguments.split_off(parameters.len().min(arguments.len())),
            false => Vec::new(),
        };
        if arguments.len() != parameters.len() {
            let (wanted, given) = (parameters.len(), arguments.len());
            let message = format!("`{name}` takes {wanted} arguments, not {given}");
            return Err(Refusal::invalid(span, message));
        }
        let is_private =
            self.is_generic(callee) && self.definitions[name].instances.len() < INSTANCES;
        let mut converted = Vec::new();
        for (argument, parameter) in arguments.into_iter().zip(parameters) {
            let argument = self.convert(argument, &self.unit[parameter].ty.clone())?;
            match self.unit.constant(&argument) {
                Some(value) if is_private && !self.first_values.contains_key(&parameter) => {
                    self.first_values.insert(parameter, value);
                }
                _ => drop(self.written.insert(parameter)),
            }
            converted.push(argument);
        }
        let call =
            Expr::new(ExprKind::Call(callee, converted), self.unit[callee].result.clone(), span);
        self.require_supported(&call).map(|()| call.after(further))
    }

    /// When only memory matters, an error function that does nothing lets the run go on.
    fn is_error_function(&self, name: &str) -> bool {
        let body = self.definitions.get(name).map(|it| &it.syntax.node.statement.node);
        let is_empty = matches!(body, Some(ast::Statement::Compound(items)) if items.is_empty());
        matches!(name, "reach_error" | "__VERIFIER_error")
            && !(is_empty && self.property == Property::ValidMemsafety)
    }

    fn is_generic(&self, function: FunctionId) -> bool {
        let Function { parameters, result, .. } = &self.unit[function];
        let mut types = parameters.iter().map(|&it| &self.unit[it].ty).chain([result]);
        types.any(|ty| matches!(ty, Type::Pointer(pointee, _) if **pointee == Type::Void))
    }

    /// The function that a call of a defined name goes to.
    fn instance(&mut self, name: &'a str, at: Span) -> Checked<FunctionId> {
        let definition = &self.definitions[name];
        let instances = &definition.instances;
        if let Some(own) = self.body.function.filter(|own| instances.contains(own)) {
            return Ok(own);
        }
        if let Some(&latest) = instances.last()
            && (instances.len() == INSTANCES || !self.is_generic(latest))
        {
            return Ok(latest);
        }
        let (syntax, specified) = (definition.syntax, definition.specified.clone()?);
        let function = self.at_file_scope(|this| this.signature(name, &specified, syntax, at))?;
        self.definitions.entry(name).and_modify(|it| it.instances.push(function));
        Ok(function)
    }

    fn signature(
        &mut self,
        name: &str,
        specified: &Type,
        syntax: &'a Node<ast::FunctionDefinition>,
        at: Span,
    ) -> Checked<FunctionId> {
        let declarator = &syntax.node.declarator;
        let span = declared_name(&declarator.node).map_or(at, |name| self.span(name));
        let Type::Function(result) = self.declared_type(specified, Some(declarator))? else {
            return Err(Refusal::invalid(span, format!("`{name}` has a body, but is no function")));
        };
        if *result != Type::Void {
            self.require_complete(&result, span)?;
        }
        let (function, scope) = (FunctionId(self.unit.functions.len()), self.open_scope());
        self.unit.functions.push(Function {
            name: name.to_owned(),
            span,
            end: self.positions.at(syntax.node.statement.span.end.saturating_sub(1)),
            parameters: Vec::new(),
            result: Type::clone(&result),
            scope,
            body: Vec::new(),
        });
        self.body.function = Some(function);
        for (name, specifiers, declarator) in parameters(&syntax.node) {
            let specified = self.specified_type(&Specifiers::of_declaration(specifiers))?;
            let ty = match self.declared_type(&specified, declarator)? {
                Type::Void => continue,
                Type::Array(element, _) => self.pointer_to(Type::clone(&element)),
                function @ Type::Function(_) => self.pointer_to(function),
                ty => ty,
            };
            self.require_complete(&ty, span)?;
            let variable = self.add_variable(name, ty);
            self.declare(name, Symbol::Variable(variable));
            self.unit[function].parameters.push(variable);
        }
        self.pending.push((syntax, std::mem::take(&mut self.body)));
        Ok(function)
    }

    pub(super) fn function_body(
        &mut self,
        (syntax, body): (&'a Node<ast::FunctionDefinition>, Body<'a>),
    ) -> Checked<()> {
        let function = body.function.expect("a pending body has its function");
        self.body = body;
        let mut statements = std::mem::take(&mut self.unit[function].body);
        self.statement(&syntax.node.statement, &mut statements)?;
        self.unit[function].body = statements;
        let labels = self.body.labels.values().map(|&label| &self.unit[label]);
        let missing = labels.filter(|label| label.scope.is_none()).min_by_key(|it| it.used_at);
        missing.map_or(Ok(()), |label| {
            let message = format!("the label `{}` is not defined", label.name);
            Err(Refusal::invalid(label.used_at.unwrap_or_default(), message))
        })
    }
}

fn is_variadic(function: &ast::FunctionDefinition) -> bool {
    let last = derivations(&function.declarator.node).pop().map(|last| &last.node);
    matches!(last, Some(DerivedDeclarator::Function(it)) if it.node.ellipsis == ast::Ellipsis::Some)
}

fn parameters(function: &ast::FunctionDefinition) -> Vec<Parameter<'_>> {
    fn name(declarator: Option<&Node<ast::Declarator>>) -> &str {
        declarator.and_then(|it| declared_name(&it.node)).map_or("", |it| &it.node.name)
    }
    match derivations(&function.declarator.node).pop().map(|last| &last.node) {
        Some(DerivedDeclarator::Function(list)) => {
            let all = list.node.parameters.iter().map(|parameter| &parameter.node);
            let all = all.map(|it| (&it.specifiers[..], it.declarator.as_ref()));
            all.map(|(specifiers, declarator)| (name(declarator), specifiers, declarator)).collect()
        }
        Some(DerivedDeclarator::KRFunction(names)) => {
            let declared = function.declarations.iter().flat_map(|Node { node, .. }| {
                let declarators = node.declarators.iter().map(|it| Some(&it.node.declarator));
                declarators.map(|it| (name(it), &node.specifiers[..], it))
            });
            let names = names.iter().map(|name| name.node.name.as_str());
            let find = |name| declared.clone().find(|it| it.0 == name).unwrap_or((name, &[], None));
            names.map(find).collect()
        }
        _ => Vec::new(),
    }
}
