//! Specifiers and declarators to types.

use std::rc::Rc;

use domains::lang::{Int, Span};
use lang_c::ast::{self, DeclaratorKind, DerivedDeclarator, TypeSpecifier};
use lang_c::span::Node;

use super::{Checker, Symbol};
use crate::task::DataModel;
use crate::typed::{Field, IntType, Layout, Length, Struct, StructId, Type};
use crate::{Checked, Refusal};

/// The most pointers and array dimensions in one type.
const DERIVATIONS: usize = 32;

/// Each field becomes a variable or a map, and nested structs multiply them.
const STRUCT_WEIGHT: usize = 2_000;

pub(super) const FLOATS: &str = "floating-point numbers";
pub(super) const FUNCTION_POINTERS: &str = "function pointers";
pub(super) const THREADS: &str = "threads and atomics";

/// The specifiers that decide a type, wherever they are written.
#[derive(Default)]
pub(super) struct Specifiers<'a> {
    types: Vec<&'a Node<TypeSpecifier>>,
    extensions: Vec<&'a Node<ast::Extension>>,
}

impl<'a> Specifiers<'a> {
    pub fn of_declaration(all: &'a [Node<ast::DeclarationSpecifier>]) -> Self {
        let mut found = Specifiers::default();
        for specifier in all {
            match &specifier.node {
                ast::DeclarationSpecifier::TypeSpecifier(ty) => found.types.push(ty),
                ast::DeclarationSpecifier::Extension(all) => found.extensions.extend(all),
                _ => {}
            }
        }
        found
    }

    fn of_type_name(all: &'a [Node<ast::SpecifierQualifier>]) -> Self {
        let mut found = Specifiers::default();
        for specifier in all {
            match &specifier.node {
                ast::SpecifierQualifier::TypeSpecifier(ty) => found.types.push(ty),
                ast::SpecifierQualifier::Extension(all) => found.extensions.extend(all),
                ast::SpecifierQualifier::TypeQualifier(_) => {}
            }
        }
        found
    }

    pub fn has_attribute(&self, name: &str) -> bool {
        attribute(self.extensions.iter().copied(), name).is_some()
    }
}

pub(super) fn attribute<'a>(
    extensions: impl IntoIterator<Item = &'a Node<ast::Extension>>,
    name: &str,
) -> Option<&'a ast::Attribute> {
    extensions.into_iter().find_map(|extension| match &extension.node {
        ast::Extension::Attribute(found) if found.name.node.trim_matches('_') == name => {
            Some(found)
        }
        _ => None,
    })
}

pub(super) fn declared_name(declarator: &ast::Declarator) -> Option<&Node<ast::Identifier>> {
    match &declarator.kind.node {
        DeclaratorKind::Abstract => None,
        DeclaratorKind::Identifier(name) => Some(name),
        DeclaratorKind::Declarator(inner) => declared_name(&inner.node),
    }
}

/// The steps from the specified type to the declared one.
pub(super) fn derivations(mut declarator: &ast::Declarator) -> Vec<&Node<DerivedDeclarator>> {
    let mut steps = Vec::new();
    loop {
        let is_prefix = |step: &&Node<_>| matches!(step.node, DerivedDeclarator::Pointer(_));
        steps.extend(declarator.derived.iter().filter(is_prefix));
        steps.extend(declarator.derived.iter().rev().filter(|step| !is_prefix(step)));
        match &declarator.kind.node {
            DeclaratorKind::Declarator(inner) => declarator = &inner.node,
            _ => return steps,
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn specified_type(&mut self, specifiers: &Specifiers<'a>) -> Checked<Type> {
        let model = self.unit.model;
        let (mut int, mut longs, mut float) = (IntType::INT, 0, None);
        for &specifier in &specifiers.types {
            match &specifier.node {
                TypeSpecifier::Char => int.bits = 8,
                TypeSpecifier::Short => int.bits = 16,
                TypeSpecifier::Long => longs += 1,
                TypeSpecifier::Unsigned => int.signed = false,
                TypeSpecifier::Int | TypeSpecifier::Signed => {}
                TypeSpecifier::Bool => int = IntType::BOOL,
                TypeSpecifier::Float => float = float.or(Some(Some(4))),
                TypeSpecifier::Double => float = float.or(Some(Some(8))),
                TypeSpecifier::Complex | TypeSpecifier::TS18661Float(_) => float = Some(None),
                TypeSpecifier::Void => return Ok(Type::Void),
                TypeSpecifier::Atomic(_) => return Ok(Type::Opaque(THREADS, None)),
                TypeSpecifier::Struct(syntax) => return self.struct_type(syntax, specifiers),
                TypeSpecifier::Enum(syntax) => return self.enum_type(syntax),
                TypeSpecifier::TypedefName(name) => return self.typedef(name),
                TypeSpecifier::TypeOf(of) => {
                    return match &of.node {
                        ast::TypeOf::Expression(operand) => Ok(self.expression(operand)?.ty),
                        ast::TypeOf::Type(name) => self.type_name(name),
                    };
                }
            }
        }
        if let Some(size) = float {
            let long_double = if model == DataModel::Ilp32 { 12 } else { 16 };
            let size = size.map(|size| if longs > 0 { long_double } else { size });
            return Ok(Type::Opaque(FLOATS, size.map(|size| Layout::of_scalar(size, model))));
        }
        let Some(&bits) = [int.bits, model.word_bits(), 64].get(longs) else {
            return Ok(Type::Opaque("128-bit integers", Some(Layout::of_scalar(16, model))));
        };
        int.bits = bits;
        Ok(self.with_mode(Type::Int(int), specifiers.extensions.iter().copied()))
    }

    fn typedef(&mut self, name: &Node<ast::Identifier>) -> Checked<Type> {
        let (span, name) = (self.span(name), name.node.name.as_str());
        if name == "__builtin_va_list" {
            return Ok(Type::Opaque("variadic functions", None));
        }
        match self.symbol(name, span)? {
            Symbol::Typedef(ty) => Ok(ty),
            _ => Err(Refusal::invalid(span, format!("`{name}` is not a type"))),
        }
    }

    /// Older headers define `int8_t` and its kin by this attribute.
    fn with_mode(
        &self,
        ty: Type,
        extensions: impl IntoIterator<Item = &'a Node<ast::Extension>>,
    ) -> Type {
        let mode = attribute(extensions, "mode").and_then(|mode| mode.arguments.first());
        let (Type::Int(int), Some(ast::Expression::Identifier(mode))) =
            (&ty, mode.map(|m| &m.node))
        else {
            return ty;
        };
        let bits = match mode.node.name.trim_matches('_') {
            "QI" | "byte" => 8,
            "HI" => 16,
            "SI" => 32,
            "DI" => 64,
            "word" | "pointer" => self.unit.model.word_bits(),
            _ => return Type::Opaque("this `mode` attribute", None),
        };
        Type::Int(IntType { bits, ..*int })
    }

    pub(super) fn type_name(&mut self, name: &'a Node<ast::TypeName>) -> Checked<Type> {
        let specified = self.specified_type(&Specifiers::of_type_name(&name.node.specifiers))?;
        self.declared_type(&specified, name.node.declarator.as_ref())
    }

    pub(super) fn declared_type(
        &mut self,
        specified: &Type,
        declarator: Option<&'a Node<ast::Declarator>>,
    ) -> Checked<Type> {
        let mut ty = self.with_new_regions(specified);
        let Some(declarator) = declarator else { return Ok(ty) };
        ty = self.with_mode(ty, &declarator.node.extensions);
        for step in derivations(&declarator.node) {
            ty = match &step.node {
                DerivedDeclarator::Pointer(_) | DerivedDeclarator::Block(_) => self.pointer_to(ty),
                DerivedDeclarator::Array(array) => {
                    Type::Array(ty.into(), self.array_length(&array.node.size)?)
                }
                DerivedDeclarator::Function(_) | DerivedDeclarator::KRFunction(_) => {
                    Type::Function(ty.into())
                }
            };
            if layers(&ty).count() > DERIVATIONS {
                return Err(Refusal::unsupported(self.span(step), "a type nested this deep"));
            }
        }
        Ok(ty)
    }

    pub(super) fn pointer_to(&mut self, pointee: Type) -> Type {
        let layout = Layout::of_scalar((self.unit.model.word_bits() / 8).into(), self.unit.model);
        if matches!(pointee, Type::Function(_)) {
            return Type::Opaque(FUNCTION_POINTERS, Some(layout));
        }
        if layers(&pointee).any(|layer| matches!(layer, Type::Array(_, Length::Variable(_)))) {
            return Type::Opaque("pointers to variable-length arrays", Some(layout));
        }
        let region = self.unit.regions.add(&pointee);
        Type::Pointer(pointee.into(), region)
    }

    /// Two variables share a `typedef`, but not for that reason what they point to.
    fn with_new_regions(&mut self, ty: &Type) -> Type {
        match ty {
            Type::Pointer(pointee, _) => {
                let pointee = self.with_new_regions(pointee);
                self.pointer_to(pointee)
            }
            Type::Array(element, length) => {
                Type::Array(Rc::new(self.with_new_regions(element)), *length)
            }
            other => other.clone(),
        }
    }

    fn array_length(&mut self, size: &'a ast::ArraySize) -> Checked<Length> {
        let (ast::ArraySize::VariableExpression(size) | ast::ArraySize::StaticExpression(size)) =
            size
        else {
            return Ok(Length::Unknown);
        };
        let lengths = self.body.lengths.take();
        let size = self.integer(size);
        self.body.lengths = lengths;
        let size = size?;
        if let Some(length) = self.unit.constant(&size) {
            let message = format!("an array cannot have {length} elements");
            let length = u64::try_from(length).map_err(|_| Refusal::invalid(size.span, message));
            return length.map(Length::Fixed);
        }
        if self.body.lengths.is_none() {
            return Ok(Length::Unknown);
        }
        let (variable, evaluation) = self.remember("length", size);
        self.body.lengths.get_or_insert_default().push(evaluation);
        Ok(Length::Variable(variable))
    }

    fn struct_type(
        &mut self,
        syntax: &'a Node<ast::StructType>,
        specifiers: &Specifiers<'a>,
    ) -> Checked<Type> {
        let tag = syntax.node.identifier.as_ref().map(|tag| tag.node.name.as_str());
        let members = syntax.node.declarations.as_ref();
        let known = tag.and_then(|tag| match members {
            Some(_) => self.innermost().tags.get(tag).cloned(),
            None => self.visible().find_map(|names| names.tags.get(tag)).cloned(),
        });
        if let (Some(known), None) = (&known, members) {
            return Ok(known.clone());
        }
        if syntax.node.kind.node == ast::StructKind::Union {
            let fields = members.map(|members| self.fields(members)).transpose()?;
            let layout = fields.and_then(|fields| self.layout_of(&fields, true));
            return Ok(self.tagged(tag, Type::Opaque("unions", layout)));
        }
        let id = match known {
            Some(Type::Struct(id)) if self.unit[id].fields.is_none() => id,
            Some(_) => {
                let message = format!("`struct {}` is defined twice", tag.unwrap_or_default());
                return Err(Refusal::invalid(self.span(syntax), message));
            }
            None => {
                let name = tag.unwrap_or_default().to_owned();
                self.unit.structs.push(Struct { name, fields: None, layout: None, weight: 0 });
                StructId(self.unit.structs.len() - 1)
            }
        };
        let ty = self.tagged(tag, Type::Struct(id));
        if let Some(members) = members {
            let fields = self.fields(members)?;
            let is_natural = !["packed", "aligned"].iter().any(|a| specifiers.has_attribute(a));
            let layout = self.layout_of(&fields, false).filter(|_| is_natural);
            let weight = fields.iter().map(|field| self.weight(&field.ty)).sum();
            if weight > STRUCT_WEIGHT {
                let construct = format!("a struct with over {STRUCT_WEIGHT} fields in all");
                return Err(Refusal::unsupported(self.span(syntax), construct));
            }
            let defined = &mut self.unit[id];
            (defined.fields, defined.layout, defined.weight) = (Some(fields), layout, weight);
        }
        Ok(ty)
    }

    fn tagged(&mut self, tag: Option<&'a str>, ty: Type) -> Type {
        self.innermost().tags.extend(tag.map(|tag| (tag, ty.clone())));
        ty
    }

    fn layout_of(&self, fields: &[Field], overlaid: bool) -> Option<Layout> {
        let members = fields.iter().map(|field| self.unit.layout(&field.ty));
        Layout::of_members(members.collect::<Option<_>>()?, overlaid)
    }

    fn weight(&self, ty: &Type) -> usize {
        1 + match ty {
            Type::Struct(id) => self.unit[*id].weight,
            Type::Array(element, _) => self.weight(element),
            _ => 0,
        }
    }

    fn fields(&mut self, members: &'a [Node<ast::StructDeclaration>]) -> Checked<Vec<Field>> {
        let mut fields = Vec::new();
        let mut add = |name: &str, ty| {
            let (name, containers, address_taken_at) = (name.into(), Vec::new(), Span::default());
            fields.push(Field { name, ty, region: None, containers, address_taken_at });
        };
        for member in members {
            let ast::StructDeclaration::Field(member) = &member.node else { continue };
            let specifiers = Specifiers::of_type_name(&member.node.specifiers);
            let specified = self.specified_type(&specifiers)?;
            if member.node.declarators.is_empty() && !specified.is_scalar() {
                self.require_complete(&specified, self.span(member))?;
                add("", specified.clone());
            }
            for Node { node: field, .. } in &member.node.declarators {
                let name = field.declarator.as_ref().and_then(|d| declared_name(&d.node));
                let ty = match self.declared_type(&specified, field.declarator.as_ref())? {
                    _ if field.bit_width.is_some() => Type::Opaque("bit-fields", None),
                    Type::Array(_, Length::Unknown | Length::Variable(_) | Length::Fixed(0)) => {
                        Type::Opaque("flexible array members", None)
                    }
                    ty => ty,
                };
                self.require_complete(&ty, self.span(member))?;
                add(name.map_or("", |name| &name.node.name), ty);
            }
        }
        Ok(fields)
    }

    /// Refuses a type of which there can be no object.
    pub(super) fn require_complete(&self, ty: &Type, span: Span) -> Checked<()> {
        let missing = match ty {
            Type::Array(_, Length::Unknown) => "an array of unknown length".to_owned(),
            Type::Array(element, _) => return self.require_complete(element, span),
            Type::Struct(id) if self.unit[*id].fields.is_none() => {
                format!("`struct {}`, which is not defined", self.unit[*id].name)
            }
            Type::Void => "`void`".to_owned(),
            Type::Function(_) => "a function".to_owned(),
            _ => return Ok(()),
        };
        Err(Refusal::invalid(span, format!("an object cannot have the type of {missing}")))
    }

    /// As in gcc, an enumeration is unsigned unless it has a negative value.
    fn enum_type(&mut self, syntax: &'a Node<ast::EnumType>) -> Checked<Type> {
        let tag = syntax.node.identifier.as_ref().map(|tag| tag.node.name.as_str());
        if syntax.node.enumerators.is_empty() {
            let known = self.visible().find_map(|names| names.tags.get(tag?)).cloned();
            return Ok(known.unwrap_or(Type::Opaque("an `enum` that is not defined", None)));
        }
        let first_to_hold = |types: &[IntType], values: &[Int]| {
            let found = types.iter().find(|ty| values.iter().all(|value| ty.contains(value)));
            found.copied().unwrap_or(IntType::signed(64))
        };
        let candidates = [IntType::INT, IntType::unsigned(32), IntType::INT, IntType::unsigned(64)];
        let mut values: Vec<Int> = Vec::new();
        for Node { node: enumerator, .. } in &syntax.node.enumerators {
            let value = match &enumerator.expression {
                Some(value) => self.constant(value)?,
                None => values.last().map_or(Int::ZERO, |previous| previous + 1),
            };
            let ty = first_to_hold(&candidates, std::slice::from_ref(&value));
            self.declare(&enumerator.identifier.node.name, Symbol::Enumerator(value.clone(), ty));
            values.push(value);
        }
        Ok(self.tagged(tag, Type::Int(first_to_hold(&candidates[1..], &values))))
    }
}

/// A type, what it is derived from, and so on.
fn layers(ty: &Type) -> impl Iterator<Item = &Type> {
    std::iter::successors(Some(ty), |ty| match ty {
        Type::Pointer(inner, _) | Type::Array(inner, _) | Type::Function(inner) => Some(inner),
        _ => None,
    })
}
