//! Pointers, arrays and functions, as a declarator derives them from the specified type.

use std::rc::Rc;

use lang_c::ast::{self, DeclaratorKind, DerivedDeclarator, PointerQualifier};
use lang_c::span::Node;

use super::{Qualified, Specifiers};
use crate::check::Checker;
use crate::check::attributes::Attributes;
use crate::typed::{ExprKind, Length, Statement, Type};
use crate::{Checked, Refusal};

/// The most pointers and array dimensions in one type.
const DERIVATIONS: usize = 32;

pub(crate) fn declared_name(declarator: &ast::Declarator) -> Option<&Node<ast::Identifier>> {
    match &declarator.kind.node {
        DeclaratorKind::Abstract => None,
        DeclaratorKind::Identifier(name) => Some(name),
        DeclaratorKind::Declarator(inner) => declared_name(&inner.node),
    }
}

/// Empty if it declares none.
pub(crate) fn name_of<'a>(declarator: impl Into<Option<&'a Node<ast::Declarator>>>) -> &'a str {
    declarator.into().and_then(|it| declared_name(&it.node)).map_or("", |name| &name.node.name)
}

/// The steps from the specified type to the declared one.
pub(crate) fn derivations(mut declarator: &ast::Declarator) -> Vec<&Node<DerivedDeclarator>> {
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
    pub(in crate::check) fn type_name(
        &mut self,
        name: &'a Node<ast::TypeName>,
    ) -> Checked<Qualified> {
        let specifiers = Specifiers::of_type_name(&name.node.specifiers);
        let specified = self.specified_type(&specifiers)?;
        self.declared_type(&specified, name.node.declarator.as_ref(), &specifiers.attributes)
    }

    pub(in crate::check) fn declared_type(
        &mut self,
        specified: &Qualified,
        declarator: Option<&'a Node<ast::Declarator>>,
        attributes: &Attributes<'a>,
    ) -> Checked<Qualified> {
        let mut it = Qualified { ty: self.with_new_regions(&specified.ty), ..specified.clone() };
        for step in declarator.map(|it| derivations(&it.node)).unwrap_or_default() {
            it = match &step.node {
                DerivedDeclarator::Pointer(all) | DerivedDeclarator::Block(all) => {
                    let qualifiers = all.iter().filter_map(|one| match &one.node {
                        PointerQualifier::TypeQualifier(qualifier) => Some(&qualifier.node),
                        PointerQualifier::Extension(_) => None,
                    });
                    Qualified::from(self.pointer_to(it)).qualified_by(qualifiers)
                }
                DerivedDeclarator::Array(array) => {
                    let length = self.array_length(&array.node.size)?;
                    Qualified { ty: Type::Array(it.ty.into(), length), ..it }
                }
                DerivedDeclarator::Function(_) | DerivedDeclarator::KRFunction(_) => {
                    Type::Function(it.ty.into()).into()
                }
            };
            if layers(&it.ty).count() > DERIVATIONS {
                return Err(Refusal::unsupported(self.span(step), "a type nested this deep"));
            }
        }
        let ty = self.with_mode(it.clone(), attributes);
        Ok(Qualified { ty: self.with_vector_size(ty, attributes)?, ..it })
    }

    pub(in crate::check) fn pointer_to(&mut self, pointee: impl Into<Qualified>) -> Type {
        let Qualified { ty, is_volatile, .. } = pointee.into();
        // What a `FILE *` leads to is left to the models of the library.
        let region = self.unit.regions.add(if self.is_stream(&ty) { &Type::Void } else { &ty });
        self.unit.regions.uses(region).volatile = is_volatile;
        Type::Pointer(ty.into(), region)
    }

    pub(in crate::check) fn is_stream(&self, ty: &Type) -> bool {
        matches!(ty, Type::Struct(id) if self.unit[*id].name == "_IO_FILE")
    }

    /// Two variables share a `typedef`, but not for that reason what they point to.
    pub(in crate::check) fn with_new_regions(&mut self, ty: &Type) -> Type {
        match ty {
            Type::Pointer(pointee, region) => {
                let is_volatile = self.unit.regions.get(*region).uses.volatile;
                let pointee = self.with_new_regions(pointee);
                self.pointer_to(Qualified { is_volatile, ..pointee.into() })
            }
            Type::Array(element, length) => {
                Type::Array(Rc::new(self.with_new_regions(element)), *length)
            }
            other => other.clone(),
        }
    }

    /// Lets `work` meet arrays of variable length, and returns what evaluates their lengths.
    pub(in crate::check) fn with_lengths<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<(T, Vec<Statement>)> {
        let allowed = self.body.function.map(|_| Vec::new());
        let outer = std::mem::replace(&mut self.body.lengths, allowed);
        let result = work(self);
        let lengths = std::mem::replace(&mut self.body.lengths, outer);
        Ok((result?, lengths.unwrap_or_default()))
    }

    /// Refuses any array of variable length that `work` meets.
    pub(in crate::check) fn without_lengths<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.body.lengths.take();
        let result = work(self);
        self.body.lengths = outer;
        result
    }

    fn array_length(&mut self, size: &'a ast::ArraySize) -> Checked<Length> {
        let (ast::ArraySize::VariableExpression(size) | ast::ArraySize::StaticExpression(size)) =
            size
        else {
            return Ok(Length::Unknown);
        };
        let size = self.without_lengths(|this| this.integer(size))?;
        if let Some(length) = self.unit.constant(&size) {
            let message = format!("an array cannot have {length} elements");
            let length = u64::try_from(length).map_err(|_| Refusal::invalid(size.span, message));
            return length.map(Length::Fixed);
        }
        if self.body.lengths.is_none() {
            return Err(Refusal::unsupported(
                size.span,
                "a length that is not constant in this place",
            ));
        }
        let (length, evaluation) = self.remember("length", size);
        self.body.lengths.get_or_insert_default().push(evaluation);
        let ExprKind::Variable(variable) = length.kind else { unreachable!("it was just made") };
        Ok(Length::Variable(variable))
    }
}

/// A type, what it is derived from, and so on.
fn layers(ty: &Type) -> impl Iterator<Item = &Type> {
    std::iter::successors(Some(ty), |ty| match ty {
        Type::Pointer(inner, _) | Type::Array(inner, _) | Type::Function(inner) => Some(inner),
        _ => None,
    })
}
