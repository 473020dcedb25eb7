//! Members, elements and addresses. What is done with a pointer is noted in its region.

use domains::lang::{Arithmetic, Int, Span, suggestion};
use lang_c::ast;
use lang_c::span::Node;

use super::Checker;
use super::expressions::int_type;
use crate::typed::{Expr, ExprKind, IntType, Length, RegionId, StructId, Type, VariableId};
use crate::{Checked, Refusal};

impl<'a> Checker<'a> {
    pub(super) fn member(&mut self, it: &'a ast::MemberExpression, span: Span) -> Checked<Expr> {
        let mut object = self.expression(&it.expression)?;
        if it.operator.node == ast::MemberOperator::Indirect {
            object = self.index(object, Expr::integer(0, IntType::INT, span), span)?;
        }
        self.require_supported(&object)?;
        for position in self.member_path(&object.ty, &it.identifier)? {
            let Type::Struct(id) = object.ty else { break };
            let ty = self.unit.fields(id)[position].ty.clone();
            object = Expr::new(ExprKind::Member(object.into(), position), ty, span);
        }
        Ok(object)
    }

    /// The positions that lead to a member, through any anonymous ones around it.
    pub(super) fn member_path(
        &self,
        of: &Type,
        name: &Node<ast::Identifier>,
    ) -> Checked<Vec<usize>> {
        let (span, name) = (self.span(name), name.node.name.as_str());
        let Type::Struct(id) = *of else {
            return Err(Refusal::invalid(span, format!("only a struct has a member `{name}`")));
        };
        self.require_complete(of, span)?;
        self.find_member(id, name).ok_or_else(|| {
            let fields = self.unit.fields(id).iter();
            match fields.clone().find(|field| field.name.is_empty()).map(|field| &field.ty) {
                Some(Type::Opaque(construct, _)) => Refusal::unsupported(span, construct),
                _ => {
                    let nearest = suggestion(name, fields.map(|field| field.name.as_str()));
                    Refusal::invalid(span, format!("there is no member `{name}`{nearest}"))
                }
            }
        })
    }

    fn find_member(&self, of: StructId, name: &str) -> Option<Vec<usize>> {
        self.unit.fields(of).iter().enumerate().find_map(|(position, field)| match field.ty {
            Type::Struct(inner) if field.name.is_empty() => {
                Some([vec![position], self.find_member(inner, name)?].concat())
            }
            _ => (field.name == name).then(|| vec![position]),
        })
    }

    /// `base[index]`, for an array or a pointer.
    pub(super) fn index(&mut self, base: Expr, index: Expr, span: Span) -> Checked<Expr> {
        self.require_supported(&base).and(self.require_supported(&index))?;
        int_type(&index)?;
        match base.ty.clone() {
            Type::Array(_, Length::Unknown) => {
                Err(Refusal::unsupported(span, "pointers to variable-length arrays"))
            }
            Type::Array(element, _) => {
                let element = Type::clone(&element);
                Ok(Expr::new(ExprKind::Element(base.into(), index.into()), element, span))
            }
            Type::Pointer(pointee, region) => {
                self.require_sized(&pointee, span)?;
                let index = (self.unit.constant(&index) != Some(Int::ZERO)).then(|| index.into());
                self.unit.regions.uses(region).indexed |= index.is_some();
                Ok(Expr::new(ExprKind::Deref(base.into(), index), Type::clone(&pointee), span))
            }
            _ => Err(Refusal::invalid(base.span, "expected a pointer or an array")),
        }
    }

    fn require_sized(&self, pointee: &Type, span: Span) -> Checked<()> {
        match pointee {
            Type::Void => Err(Refusal::unsupported(span, "access or arithmetic through `void *`")),
            Type::Array(_, Length::Unknown) => {
                Err(Refusal::unsupported(span, "pointers to variable-length arrays"))
            }
            _ => self.require_complete(pointee, span),
        }
    }

    pub(super) fn allow_arithmetic(&mut self, region: RegionId) {
        let uses = self.unit.regions.uses(region);
        (uses.indexed, uses.shifted) = (true, true);
    }

    fn arithmetic_on(&mut self, pointer: &Expr) -> Checked<()> {
        self.require_supported(pointer)?;
        if let Type::Pointer(pointee, region) = &pointer.ty {
            self.require_sized(pointee, pointer.span)?;
            self.allow_arithmetic(*region);
        }
        Ok(())
    }

    pub(super) fn shift(
        &mut self,
        pointer: Expr,
        how: Arithmetic,
        by: Expr,
        span: Span,
    ) -> Checked<Expr> {
        int_type(&by)?;
        if self.unit.constant(&by) == Some(Int::ZERO) {
            return Ok(pointer);
        }
        self.arithmetic_on(&pointer)?;
        let ty = pointer.ty.clone();
        Ok(Expr::new(ExprKind::Shift(pointer.into(), how, by.into()), ty, span))
    }

    pub(super) fn distance(&mut self, left: Expr, right: Expr, span: Span) -> Checked<Expr> {
        let (left, right) = self.balance(left, right)?;
        self.arithmetic_on(&left)?;
        let ty = Type::Int(IntType::signed(self.unit.model.word_bits()));
        Ok(Expr::new(ExprKind::Distance(left.into(), right.into()), ty, span))
    }

    /// `&object`, or what an array decays to.
    pub(super) fn address(&mut self, object: Expr) -> Checked<Expr> {
        self.require_supported(&object)?;
        let (span, is_array) = (object.span, matches!(object.ty, Type::Array(..)));
        let region = match object.kind {
            ExprKind::Deref(..) | ExprKind::Element(..) if is_array => {
                return Err(Refusal::unsupported(span, "a pointer into one row of an array"));
            }
            ExprKind::Deref(pointer, None) => return Ok(*pointer),
            ExprKind::Deref(pointer, Some(index)) => {
                return self.shift(*pointer, Arithmetic::Add, *index, span);
            }
            ExprKind::Element(array, index) => {
                let first = self.address(*array)?;
                return self.shift(first, Arithmetic::Add, *index, span);
            }
            ExprKind::Sequence(None, statements, Some(object)) => {
                let address = self.address(*object)?;
                let ty = address.ty.clone();
                return Ok(Expr::new(
                    ExprKind::Sequence(None, statements, Some(address.into())),
                    ty,
                    span,
                ));
            }
            ExprKind::Variable(variable) => self.variable_region(variable, span)?,
            ExprKind::Member(ref container, position) if is_stored(container) => {
                self.field_region(container, position)?
            }
            ExprKind::Member(..) => {
                return Err(Refusal::unsupported(span, "a pointer into a temporary struct"));
            }
            _ => return Err(Refusal::invalid(span, "this has no address")),
        };
        let ty = Type::Pointer(pointee(&object.ty).clone().into(), region);
        Ok(Expr::new(ExprKind::Address(object.into()), ty, span))
    }

    fn region_for(&mut self, object: &Type, span: Span) -> Checked<RegionId> {
        let Type::Pointer(_, region) = self.pointer_to(pointee(object).clone()) else {
            return Err(Refusal::unsupported(span, "pointers to variable-length arrays"));
        };
        let uses = self.unit.regions.uses(region);
        (uses.declared, uses.indexed) = (true, matches!(object, Type::Array(..)));
        Ok(region)
    }

    fn variable_region(&mut self, variable: VariableId, span: Span) -> Checked<RegionId> {
        self.written.insert(variable);
        if let Some(region) = self.unit[variable].region {
            return Ok(region);
        }
        let region = self.region_for(&self.unit[variable].ty.clone(), span)?;
        Ok(*self.unit[variable].region.insert(region))
    }

    fn field_region(&mut self, container: &Expr, position: usize) -> Checked<RegionId> {
        let Type::Struct(id) = container.ty else { unreachable!("only structs have members") };
        let field = &self.unit.fields(id)[position];
        let earlier = field.containers.first().copied().flatten();
        let region = match field.region {
            Some(region) => region,
            None => self.region_for(&field.ty.clone(), container.span)?,
        };
        let around = match &container.kind {
            ExprKind::Variable(variable) => Some(self.variable_region(*variable, container.span)?),
            ExprKind::Deref(pointer, None) => pointer.ty.region(),
            _ => None,
        };
        let around =
            around.filter(|&own| earlier.is_none_or(|it| self.unit.regions.merge(it, own)));
        let field = &mut self.unit[id].fields.get_or_insert_default()[position];
        (field.region, field.address_taken_at) = (Some(region), container.span);
        field.containers.push(around);
        Ok(region)
    }
}

/// What the address of an object points to.
fn pointee(object: &Type) -> &Type {
    match object {
        Type::Array(element, _) => element,
        other => other,
    }
}

fn is_stored(object: &Expr) -> bool {
    match &object.kind {
        ExprKind::Member(whole, _) | ExprKind::Element(whole, _) => is_stored(whole),
        other => matches!(other, ExprKind::Variable(_) | ExprKind::Deref(..)),
    }
}
