//! Members, elements and arithmetic. What is done with a pointer is noted in its region.

use domains::lang::{Arithmetic, Int, Span, suggestion};
use lang_c::ast;
use lang_c::span::Node;

use super::Checker;
use super::addresses::number_of;
use super::expressions::{int_type, resized};
use super::operators::binary;
use super::scopes::sequence;
use crate::typed::{Expr, ExprKind, IntType, Length, Operation, Statement, StructId, Type};
use crate::{Checked, Refusal};

impl<'a> Checker<'a> {
    pub(super) fn member(&mut self, it: &'a ast::MemberExpression, span: Span) -> Checked<Expr> {
        let mut object = self.expression(&it.expression)?;
        if it.operator.node == ast::MemberOperator::Indirect {
            object = self.pointed_to(object, span)?;
        }
        self.require_supported(&object)?;
        let (first, mut object) = self.stored(object);
        for position in self.member_path(&object.ty, &it.identifier)? {
            let Type::Struct(id) = object.ty else { break };
            let ty = self.unit.fields(id)[position].ty.clone();
            object = Expr::new(ExprKind::Member(object.into(), position), ty, span);
        }
        Ok(sequence(first, object))
    }

    /// An aggregate as an object in memory, with what must run before it is there.
    fn stored(&mut self, aggregate: Expr) -> (Vec<Statement>, Expr) {
        let is_stored =
            |it: &Expr| matches!(it.root().kind, ExprKind::Variable(_) | ExprKind::Deref(..));
        match aggregate.kind {
            _ if is_stored(&aggregate) => (Vec::new(), aggregate),
            ExprKind::Sequence(None, first, Some(object)) if is_stored(&object) => (first, *object),
            _ => {
                let (variable, evaluation) = self.remember("value", aggregate);
                (vec![evaluation], variable)
            }
        }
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
            let nearest =
                suggestion(name, self.unit.fields(id).iter().map(|field| field.name.as_str()));
            Refusal::invalid(span, format!("there is no member `{name}`{nearest}"))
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

    pub(super) fn offset_of(
        &mut self,
        it: &'a ast::OffsetOfExpression,
        span: Span,
    ) -> Checked<Expr> {
        let (mut ty, size_type) = (self.type_name(&it.type_name)?.ty, self.unit.model.size_type());
        self.layout(&ty.clone().into(), span)?;
        let mut offset =
            Expr::integer(self.step_into(&mut ty, &it.designator.node.base)?, size_type, span);
        for step in &it.designator.node.members {
            let further = match (&step.node, ty.clone()) {
                (ast::OffsetMember::Member(name), _) => {
                    Expr::integer(self.step_into(&mut ty, name)?, size_type, span)
                }
                (ast::OffsetMember::Index(index), Type::Array(element, _)) => {
                    ty = Type::clone(&element);
                    let index = resized(self.integer(index)?, size_type);
                    binary(
                        Operation::Arithmetic(Arithmetic::Multiply),
                        index,
                        self.size(&ty, span)?,
                        span,
                    )
                }
                _ => return Err(Refusal::invalid(span, "this names no member")),
            };
            offset = binary(Operation::Arithmetic(Arithmetic::Add), offset, further, span);
        }
        Ok(offset)
    }

    /// Turns `ty` into that of its member, and returns the member's offset.
    fn step_into(&self, ty: &mut Type, name: &Node<ast::Identifier>) -> Checked<u64> {
        let mut offset = 0;
        for position in self.member_path(ty, name)? {
            let Type::Struct(id) = *ty else { break };
            let field = &self.unit.fields(id)[position];
            (*ty, offset) = (field.ty.clone(), offset + field.placement.offset);
        }
        Ok(offset)
    }

    /// `*pointer`
    pub(super) fn pointed_to(&mut self, pointer: Expr, span: Span) -> Checked<Expr> {
        match (&pointer.ty, pointer.ty.pointee()) {
            (Type::Function(_), _) => Ok(pointer),
            (_, Some(function @ Type::Function(_))) => {
                let ty = function.clone();
                Ok(Expr::new(ExprKind::Deref(pointer.into(), None), ty, span))
            }
            (&Type::Pointer(_, region), Some(array @ Type::Array(_, Length::Unknown))) => {
                let ty = array.clone();
                self.unit.regions.flatten(region);
                Ok(Expr::new(ExprKind::Deref(pointer.into(), None), ty, span))
            }
            _ => self.index(pointer, Expr::integer(0, IntType::INT, span), span),
        }
    }

    /// `base[index]`, for an array or a pointer.
    pub(super) fn index(&mut self, base: Expr, index: Expr, span: Span) -> Checked<Expr> {
        self.require_supported(&base).and(self.require_supported(&index))?;
        int_type(&index)?;
        self.note_order(&[&base, &index]);
        match base.ty.clone() {
            Type::Array(element, _) => {
                let (first, array) = self.stored(base);
                let kind = ExprKind::Element(array.into(), index.into());
                Ok(sequence(first, Expr::new(kind, Type::clone(&element), span)))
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
        let construct = match pointee {
            Type::Void => "an access through `void *`",
            Type::Function(_) => "arithmetic on a pointer to a function",
            Type::Array(_, Length::Unknown) => {
                "arithmetic on a pointer to an array of unknown length"
            }
            Type::Opaque(construct, None) => construct,
            _ if self.is_stream(pointee) => "a look into a `FILE`",
            _ => return self.require_complete(pointee, span),
        };
        Err(Refusal::unsupported(span, construct))
    }

    /// Notes arithmetic on a pointer. In GNU C, a `void *` counts bytes.
    fn for_arithmetic(&mut self, pointer: Expr) -> Checked<Expr> {
        let pointer = match pointer.ty.pointee() {
            Some(Type::Void) => {
                let bytes = self.pointer_to(Type::Int(IntType::CHAR));
                self.convert(pointer, &bytes)?
            }
            _ => pointer,
        };
        let Type::Pointer(pointee, region) = &pointer.ty else { unreachable!("it is a pointer") };
        self.require_sized(pointee, pointer.span)?;
        let uses = self.unit.regions.uses(*region);
        (uses.indexed, uses.shifted) = (true, true);
        Ok(pointer)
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
        let ty = pointer.ty.clone();
        let pointer = self.for_arithmetic(pointer)?;
        Ok(Expr::new(ExprKind::Shift(pointer.into(), how, by.into()), ty, span))
    }

    pub(super) fn distance(&mut self, left: Expr, right: Expr, span: Span) -> Checked<Expr> {
        let (left, right) = (self.for_arithmetic(left)?, self.for_arithmetic(right)?);
        let right = self.convert(right, &left.ty)?;
        self.unit.regions.uses(left.ty.region().expect("it is a pointer")).ordered = true;
        let ty = IntType::signed(self.unit.model.word_bits());
        let stride =
            left.ty.pointee().and_then(|it| self.unit.size_of(it)).filter(|&size| size > 0);
        Ok(match (number_of(&left), number_of(&right), stride) {
            (Some(left), Some(right), Some(stride)) => {
                Expr::integer((left - right) / Int::from(stride), ty, span)
            }
            _ => Expr::new(ExprKind::Distance(left.into(), right.into()), Type::Int(ty), span),
        })
    }
}
