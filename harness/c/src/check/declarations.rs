//! Declarations of types and variables.

use lang_c::ast::{self, ExternalDeclaration, StorageClassSpecifier as Storage};
use lang_c::span::Node;

use super::attributes::Attributes;
use super::calls::{Argument, Call, Usage};
use super::scopes::Symbol;
use super::types::{Qualified, Specifiers, name_of};
use super::{Checker, linkage::Definition};
use crate::source::Reach;
use crate::typed::{Fill, Statement, Type, VariableId};
use crate::{Checked, Refusal};

/// One declarator of a declaration, with its type.
pub(super) struct Declared<'d, 'a> {
    pub specifiers: &'d Specifiers<'a>,
    pub declarator: &'a Node<ast::Declarator>,
    pub attributes: Attributes<'a>,
    pub ty: Qualified,
    pub initializer: Option<&'a Node<ast::Initializer>>,
}

impl<'a> Checker<'a> {
    /// Reads the declarations of a file, but no body or initializer.
    pub(super) fn file_scope(&mut self, file: usize) -> Checked<()> {
        self.at_file_scope(file, |this| {
            for declaration in &this.source().tree.0 {
                this.innermost().fresh_symbols.clear();
                this.innermost().fresh_tags.clear();
                this.external_declaration(declaration)?;
            }
            this.require_claimed(0..usize::MAX, Reach::Program)
        })
    }

    fn external_declaration(&mut self, of: &'a Node<ExternalDeclaration>) -> Checked<()> {
        match &of.node {
            ExternalDeclaration::Declaration(Node { node: declaration, span }) => {
                let read = self.declaration(declaration, &mut Vec::new());
                let read = read.and_then(|()| {
                    self.require_claimed(span.start..span.end - 1, Reach::Declaration)
                });
                if let Err(why) = read {
                    let declarators = declaration.declarators.iter().map(|it| &it.node.declarator);
                    self.refuse_names(&declaration.specifiers, declarators, &why);
                }
            }
            ExternalDeclaration::FunctionDefinition(syntax) => {
                if let Err(why) = self.function_definition(syntax) {
                    self.refuse_names(&syntax.node.specifiers, [&syntax.node.declarator], &why);
                }
            }
            ExternalDeclaration::StaticAssert(assertion) => self.static_assertion(assertion)?,
        }
        Ok(())
    }

    /// Leaves a refusal with all that a declaration at file scope has declared.
    fn refuse_names(
        &mut self,
        specifiers: &'a [Node<ast::DeclarationSpecifier>],
        declarators: impl IntoIterator<Item = &'a Node<ast::Declarator>>,
        why: &Refusal,
    ) {
        let storage = Specifiers::of_declaration(specifiers).storage;
        for declarator in declarators {
            match storage {
                Some(Storage::Typedef) => {
                    self.declare(name_of(declarator), Symbol::Refused(why.clone()))
                }
                _ => {
                    self.refuse_entity(name_of(declarator), storage == Some(&Storage::Static), why)
                }
            }
        }
        for name in std::mem::take(&mut self.innermost().fresh_symbols) {
            self.declare(name, Symbol::Refused(why.clone()));
        }
        for tag in std::mem::take(&mut self.innermost().fresh_tags) {
            match self.innermost().tags.get(tag) {
                Some(&Ok(Type::Struct(id))) => self.unit[id].refusal = Some(why.clone()),
                _ => drop(self.innermost().tags.insert(tag, Err(why.clone()))),
            }
        }
    }

    /// One that we cannot evaluate says nothing of the program; one that is false does.
    pub(super) fn static_assertion(&mut self, it: &'a Node<ast::StaticAssert>) -> Checked<()> {
        match self.constant(&it.node.expression) {
            Ok(value) if value.is_zero() => {
                Err(Refusal::invalid(self.span(it), "this static assertion is false"))
            }
            _ => Ok(()),
        }
    }

    fn function_definition(&mut self, syntax: &'a Node<ast::FunctionDefinition>) -> Checked<()> {
        let (specifiers, declarator) =
            (Specifiers::of_declaration(&syntax.node.specifiers), &syntax.node.declarator);
        let specified = self.specified_type(&specifiers)?;
        let attributes = specifiers.attributes_of(Some(declarator));
        let ty = self.declared_type(&specified, Some(declarator), &attributes)?;
        if !matches!(ty.ty, Type::Function(_)) {
            let message = format!("`{}` has a body, but is no function", name_of(declarator));
            return Err(Refusal::invalid(self.span(declarator), message));
        }
        let declared =
            Declared { specifiers: &specifiers, declarator, attributes, ty, initializer: None };
        self.declare_entity(&declared, Some(Definition::Function(syntax)))?;
        self.require_claimed(syntax.span.start..declarator.span.start, Reach::Declaration)
    }

    pub(super) fn declaration(
        &mut self,
        declaration: &'a ast::Declaration,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        let specifiers = Specifiers::of_declaration(&declaration.specifiers);
        // `struct s;` declares a new struct, even if an outer scope has one of that name.
        if let Some(only) = specifiers.only_struct().filter(|it| it.declarations.is_none())
            && declaration.declarators.is_empty()
            && declaration.specifiers.len() == 1
        {
            return self.own_struct(only, declaration.specifiers[0].span.start).map(drop);
        }
        if let Some(only) =
            specifiers.only_enum_tag().filter(|_| declaration.declarators.is_empty())
        {
            self.announce_enum(only);
        }
        let (specified, lengths) = self.with_lengths(|this| this.specified_type(&specifiers))?;
        if let Some(length) = lengths.first().filter(|_| declaration.declarators.is_empty()) {
            let construct = "an array of variable length in a declaration of nothing";
            return Err(Refusal::unsupported(length.span, construct));
        }
        out.extend(lengths);
        for Node { node: ast::InitDeclarator { declarator, initializer }, .. } in
            &declaration.declarators
        {
            let attributes = specifiers.attributes_of(Some(declarator));
            let (ty, lengths) = self.with_lengths(|this| {
                this.declared_type(&specified, Some(declarator), &attributes)
            })?;
            out.extend(lengths);
            let initializer = initializer.as_ref();
            let declared =
                Declared { specifiers: &specifiers, declarator, attributes, ty, initializer };
            self.declare_one(&declared, out)?;
        }
        Ok(())
    }

    fn declare_one(&mut self, it: &Declared<'_, 'a>, out: &mut Vec<Statement>) -> Checked<()> {
        let is_function = matches!(it.ty.ty, Type::Function(_));
        let is_extern = it.specifiers.storage == Some(&Storage::Extern);
        match it.specifiers.storage {
            Some(Storage::Typedef) => self.define_type(it),
            _ if is_function || is_extern || self.body.function.is_none() => {
                let tentative = (!is_function && !is_extern).then_some(Definition::Tentative);
                self.declare_entity(it, it.initializer.map(Definition::Initialized).or(tentative))
            }
            Some(Storage::Static) => self.local_static(it),
            _ => self.automatic_variable(it, out),
        }
    }

    fn define_type(&mut self, it: &Declared<'_, 'a>) -> Checked<()> {
        let (name, asked) = (name_of(it.declarator), self.claim_aligned(&it.attributes)?);
        if asked.is_some() && !self.input.is_in_system_header(self.span(it.declarator)) {
            self.realigned.push(it.ty.ty.clone());
        }
        if let Type::Struct(id) = it.ty.ty
            && self.unit[id].name.is_empty()
        {
            self.unit[id].name = name.to_owned();
        }
        let ty = Qualified { alignment: asked.or(it.ty.alignment), ..it.ty.clone() };
        match self.innermost().symbols.get(name) {
            Some(Symbol::Refused(why)) => return Err(why.clone()),
            Some(Symbol::Typedef(earlier)) if earlier.alignment != ty.alignment => {
                let construct = "a `typedef` that is repeated with another alignment";
                return Err(Refusal::unsupported(self.span(it.declarator), construct));
            }
            _ => self.declare(name, Symbol::Typedef(ty)),
        }
        Ok(())
    }

    fn automatic_variable(
        &mut self,
        it: &Declared<'_, 'a>,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        let (name, span) = (name_of(it.declarator), self.span(it.declarator));
        // Nothing is known of an address anyway.
        self.claim_alignment(&it.attributes)?;
        if it.ty.ty.varies_in_length() {
            self.open_tail(out);
        }
        let variable = self.add_variable(name, it.ty.ty.clone());
        self.unit[variable].is_volatile = it.ty.is_volatile;
        self.declare(name, Symbol::Variable(variable));
        self.define(variable, it.initializer, Fill::Indeterminate, span, out)?;
        self.register_cleanup(variable, it, out)
    }

    fn register_cleanup(
        &mut self,
        variable: VariableId,
        it: &Declared<'_, 'a>,
        out: &[Statement],
    ) -> Checked<()> {
        let span = self.span(it.declarator);
        let function = match self.claim(&it.attributes, "cleanup")[..] {
            [] => return Ok(()),
            [[Node { node: ast::Expression::Identifier(function), .. }]] => &function.node.name,
            _ => return Err(Refusal::invalid(span, "a variable has one `cleanup` function")),
        };
        let Symbol::Linked(function) = self.symbol(function, span)? else {
            return Err(Refusal::invalid(span, format!("`{function}` is no function")));
        };
        let address = self.address(self.variable(variable, span))?;
        let scope = self.open_tail(out);
        let call = self
            .call_entity(function, Call::of(vec![Argument::Checked(address)], Usage::None, span))?;
        self.unit[scope].cleanups.push(call);
        Ok(())
    }
}
