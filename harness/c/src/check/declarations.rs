//! Declarations of types and variables.

use domains::lang::Span;
use lang_c::ast::{self, StorageClassSpecifier as Storage};
use lang_c::span::Node;

use super::types::{Specifiers, attribute, declared_name};
use super::{Checker, Definition, External, Symbol};
use crate::typed::{Expr, ExprKind, Fill, Statement, StatementKind, Type, VariableId};
use crate::{Checked, Refusal};

/// Attributes that make code run where no call is written.
const HIDDEN_CALLS: [&str; 3] = ["cleanup", "constructor", "destructor"];

fn storage(declaration: &ast::Declaration) -> Option<&Storage> {
    let classes = declaration.specifiers.iter().filter_map(|specifier| match &specifier.node {
        ast::DeclarationSpecifier::StorageClass(class) => Some(&class.node),
        _ => None,
    });
    // With one thread, a thread's own variables are the program's.
    classes.into_iter().find(|&class| *class != Storage::ThreadLocal)
}

fn name_of(declarator: &Node<ast::Declarator>) -> &str {
    declared_name(&declarator.node).map_or("", |name| &name.node.name)
}

impl<'a> Checker<'a> {
    pub(super) fn external_declaration(&mut self, of: &'a ast::ExternalDeclaration) -> Checked<()> {
        match of {
            ast::ExternalDeclaration::Declaration(Node { node: declaration, .. }) => {
                let declarators = declaration.declarators.iter().map(|d| &d.node.declarator);
                for declarator in declarators.clone() {
                    self.refuse_hidden_calls(&declaration.specifiers, declarator)?;
                }
                if let Err(why) = self.declaration(declaration, &mut Vec::new()) {
                    declarators
                        .for_each(|d| self.declare(name_of(d), Symbol::Refused(why.clone())));
                }
            }
            ast::ExternalDeclaration::FunctionDefinition(syntax) => {
                let ast::FunctionDefinition { specifiers, declarator, .. } = &syntax.node;
                self.refuse_hidden_calls(specifiers, declarator)?;
                let specified = self.specified_type(&Specifiers::of_declaration(specifiers));
                let definition = Definition { specified, syntax, instances: Vec::new() };
                self.definitions.insert(name_of(declarator), definition);
                self.declare(name_of(declarator), Symbol::External);
            }
            ast::ExternalDeclaration::StaticAssert(_) => {}
        }
        Ok(())
    }

    fn refuse_hidden_calls(
        &self,
        specifiers: &'a [Node<ast::DeclarationSpecifier>],
        declarator: &Node<ast::Declarator>,
    ) -> Checked<()> {
        let specifiers = Specifiers::of_declaration(specifiers);
        let is_present = |name: &&str| {
            specifiers.has_attribute(name) || attribute(&declarator.node.extensions, name).is_some()
        };
        HIDDEN_CALLS.into_iter().find(is_present).map_or(Ok(()), |name| {
            Err(Refusal::unsupported(self.span(declarator), format!("the attribute `{name}`")))
        })
    }

    pub(super) fn declaration(
        &mut self,
        declaration: &'a ast::Declaration,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        let specified =
            self.specified_type(&Specifiers::of_declaration(&declaration.specifiers))?;
        let storage = storage(declaration);
        for item in &declaration.declarators {
            let declarator = &item.node.declarator;
            self.refuse_hidden_calls(&declaration.specifiers, declarator)?;
            let is_extern = storage == Some(&Storage::Extern);
            let external = External { specified: specified.clone(), is_extern, declarator: item };
            match storage {
                Some(Storage::Typedef) => self.define_type(&specified, declarator)?,
                _ if is_extern || self.body.function.is_none() => self.declare_external(external),
                Some(Storage::Static) => drop(self.static_variable(&external)?),
                _ => self.automatic_variable(external, out)?,
            }
        }
        Ok(())
    }

    fn define_type(&mut self, specified: &Type, by: &'a Node<ast::Declarator>) -> Checked<()> {
        let ty = self.declared_type(specified, Some(by))?;
        if let Type::Struct(id) = specified
            && self.unit[*id].name.is_empty()
        {
            self.unit[*id].name = name_of(by).to_owned();
        }
        self.declare(name_of(by), Symbol::Typedef(ty));
        Ok(())
    }

    fn declare_external(&mut self, external: External<'a>) {
        let name = name_of(&external.declarator.node.declarator);
        self.externals.entry(name).or_default().push(external);
        self.declare(name, Symbol::External);
    }

    /// The declaration that says most: one with an initializer, else one that defines.
    fn best_declaration(&self, name: &str) -> Option<External<'a>> {
        let rank = |it: &&External<'_>| (it.declarator.node.initializer.is_some(), !it.is_extern);
        self.externals.get(name)?.iter().rev().max_by_key(rank).cloned()
    }

    /// The type with which a name with linkage is declared.
    pub(super) fn external_type(&mut self, name: &str) -> Checked<Option<Type>> {
        let Some(External { specified, declarator, .. }) = self.best_declaration(name) else {
            return Ok(None);
        };
        let declarator = Some(&declarator.node.declarator);
        self.at_file_scope(|this| this.declared_type(&specified, declarator)).map(Some)
    }

    /// The variable that a name with linkage stands for; `None` for a function.
    pub(super) fn external_variable(
        &mut self,
        name: &str,
        at: Span,
    ) -> Checked<Option<VariableId>> {
        let Some(external) = self.best_declaration(name) else { return Ok(None) };
        if let Some(&known) = self.statics.get(&external.declarator.span.start) {
            return Ok(Some(known));
        }
        match self.external_type(name)? {
            Some(Type::Function(_)) => Ok(None),
            Some(ty) if is_undefined(&external) && ty.as_int().is_none() => {
                Err(Refusal::unsupported(at, format!("`{name}`, which this file does not define")))
            }
            _ => self.at_file_scope(|this| this.static_variable(&external)).map(Some),
        }
    }

    fn static_variable(&mut self, external: &External<'a>) -> Checked<VariableId> {
        let Node { node: ast::InitDeclarator { declarator, initializer }, span } =
            external.declarator;
        // A function that is checked once for each call still has one copy of its statics.
        if let Some(&known) = self.statics.get(&span.start) {
            self.declare(name_of(declarator), Symbol::Variable(known));
            return Ok(known);
        }
        let ty = self.declared_type(&external.specified, Some(declarator))?;
        let variable = self.add_static(name_of(declarator), ty);
        self.statics.insert(span.start, variable);
        self.declare(name_of(declarator), Symbol::Variable(variable));
        let fill = if is_undefined(external) { Fill::Indeterminate } else { Fill::Zero };
        let mut startup = Vec::new();
        self.define(variable, initializer.as_ref(), fill, self.span(declarator), &mut startup)?;
        let first_value = match startup.last().map(|last| &last.kind) {
            _ if self.unit[variable].ty.as_int().is_none() => None,
            Some(StatementKind::Declare(_, Some(Fill::Zero))) => Some(0.into()),
            Some(StatementKind::Evaluate(Expr { kind: ExprKind::Assign(_, value), .. })) => {
                self.unit.constant(value)
            }
            _ => None,
        };
        self.first_values.extend(first_value.map(|value| (variable, value)));
        self.unit.startup.extend(startup);
        Ok(variable)
    }

    fn automatic_variable(&mut self, of: External<'a>, out: &mut Vec<Statement>) -> Checked<()> {
        let ast::InitDeclarator { declarator, initializer } = &of.declarator.node;
        self.body.lengths = Some(Vec::new());
        let ty = self.declared_type(&of.specified, Some(declarator));
        out.extend(self.body.lengths.take().into_iter().flatten());
        if matches!(ty, Ok(Type::Function(_))) {
            self.declare_external(of);
            return Ok(());
        }
        let variable = self.add_variable(name_of(declarator), ty?);
        self.declare(name_of(declarator), Symbol::Variable(variable));
        self.define(variable, initializer.as_ref(), Fill::Indeterminate, self.span(declarator), out)
    }

    /// A new variable, with the statement that sets it to `value`.
    pub(super) fn remember(&mut self, name: &str, value: Expr) -> (VariableId, Statement) {
        let variable = self.add_variable(name, value.ty.clone());
        self.unit[variable].is_auxiliary = true;
        let target = self.variable(variable, value.span);
        (variable, assignment(target, value).into_statement())
    }

    pub(super) fn variable(&self, variable: VariableId, span: Span) -> Expr {
        Expr::new(ExprKind::Variable(variable), self.unit[variable].ty.clone(), span)
    }
}

fn is_undefined(external: &External<'_>) -> bool {
    external.is_extern && external.declarator.node.initializer.is_none()
}

/// `target = value`, where the two have one type.
pub(super) fn assignment(target: Expr, value: Expr) -> Expr {
    let (ty, span) = (target.ty.clone(), target.span.to(value.span));
    Expr::new(ExprKind::Assign(target.into(), value.into()), ty, span)
}
