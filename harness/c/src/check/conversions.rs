//! Conversions and casts.

use domains::lang::{Arithmetic, Int, Relation, Span};
use lang_c::ast::{self, Expression};

use super::Checker;
use super::calls::Usage;
use super::expressions::{Syntax, compare, int_type, nothing, resized};
use super::scopes::sequence;
use crate::typed::{Expr, ExprKind, IntType, Operation, StructId, Type};
use crate::{Checked, Refusal};

/// No object lies this close to address 0, on either side.
const EMPTY_PAGE: i32 = 4096;

impl<'a> Checker<'a> {
    pub(super) fn cast(&mut self, cast: &'a ast::CastExpression, span: Span) -> Checked<Expr> {
        let (named, lengths) = self.with_lengths(|this| this.type_name(&cast.type_name))?;
        let operand = match (&named.ty, named.ty.pointee()) {
            // `(void) x` silences a warning, and asks nothing of `x`.
            (Type::Void, _) if matches!(cast.expression.node, Expression::Identifier(_)) => {
                nothing(span)
            }
            (Type::Void, _) => self.used(&cast.expression, Usage::None)?,
            (_, Some(&Type::Struct(id))) => self.towards_struct(&cast.expression, id, &named.ty)?,
            _ => self.value(&cast.expression)?,
        };
        let operand = self.first_member(operand, &named.ty)?;
        Ok(sequence(lengths, Expr { span, ..self.convert(operand, &named.ty)? }))
    }

    /// The operand of a cast to `to`, a pointer to the struct `id`. If the cast leads from a member
    /// to the struct around it, that is said outright, so that the two can stay typed.
    fn towards_struct(&mut self, syntax: &'a Syntax, id: StructId, to: &Type) -> Checked<Expr> {
        let (pointer, offset) = match &syntax.node {
            Expression::BinaryOperator(it)
                if it.node.operator.node == ast::BinaryOperator::Minus =>
            {
                (&*it.node.lhs, &*it.node.rhs)
            }
            _ => {
                let pointer = self.value(syntax)?;
                let first = self.unit.fields(id).first().map(|field| &field.ty);
                let is_first = first.zip(pointer.ty.pointee()).is_some_and(|(a, b)| a.is_like(b));
                return Ok(match self.member_at(id, &Int::ZERO) {
                    Some(0) if is_first && !is_number(&pointer) => {
                        self.container(pointer, id, 0, to)
                    }
                    _ => pointer,
                });
            }
        };
        let (member, bytes) = match &pointer.node {
            Expression::Cast(cast) => {
                (self.value(&cast.node.expression)?, self.type_name(&cast.node.type_name)?.ty)
            }
            _ => self.value(pointer).map(|value| (value.clone(), value.ty))?,
        };
        let offset = self.value(offset)?;
        let counts_bytes = bytes
            .pointee()
            .is_some_and(|it| *it == Type::Void || it.as_int().is_some_and(|it| it.bits == 8));
        let position = self.unit.constant(&offset).and_then(|offset| self.member_at(id, &offset));
        match position
            .filter(|_| counts_bytes && member.ty.region().is_some() && !is_number(&member))
        {
            Some(position) => Ok(self.container(member, id, position, to)),
            None => {
                let (span, pointer) = (self.span(syntax), self.convert(member, &bytes)?);
                self.compute(Operation::Arithmetic(Arithmetic::Subtract), pointer, offset, span)
            }
        }
    }

    /// The member at this offset that a pointer can lead to as a whole.
    fn member_at(&self, id: StructId, offset: &Int) -> Option<usize> {
        self.unit[id].layout.filter(|_| !self.unit[id].is_irregular)?;
        self.unit.fields(id).iter().position(|field| {
            let is_whole = field.placement.shift.is_none() && !matches!(field.ty, Type::Array(..));
            is_whole
                && Int::from(field.placement.offset) == *offset
                && self.unit.size_of(&field.ty) > Some(0)
        })
    }

    fn container(&mut self, member: Expr, id: StructId, position: usize, to: &Type) -> Expr {
        let (inner, outer) = member.ty.region().zip(to.region()).expect("both are pointers");
        let region = self.field_region(id, position, outer, true);
        self.unit.regions.merge(region, inner);
        self.unit[id].fields.get_or_insert_default()[position].is_recast = true;
        let (span, offset) = (member.span, self.unit.fields(id)[position].placement.offset);
        Expr::new(ExprKind::Container(member.into(), offset), to.clone(), span)
    }

    /// The address of the first member, if that is what a cast of `pointer` to `to` gives.
    fn first_member(&mut self, pointer: Expr, to: &Type) -> Checked<Expr> {
        let Some(&Type::Struct(id)) = pointer.ty.pointee().filter(|_| !is_number(&pointer)) else {
            return Ok(pointer);
        };
        let first = self.member_at(id, &Int::ZERO).filter(|&position| position == 0);
        let first = first.map(|_| self.unit.fields(id)[0].ty.clone());
        let Some(first) = first.filter(|first| to.pointee().is_some_and(|it| it.is_like(first)))
        else {
            return Ok(pointer);
        };
        let span = pointer.span;
        let whole = Expr::new(ExprKind::Deref(pointer.into(), None), Type::Struct(id), span);
        let address = self.address(Expr::new(ExprKind::Member(whole.into(), 0), first, span))?;
        self.unit.first_members.extend(address.ty.region());
        Ok(address)
    }

    pub(super) fn convert(&mut self, value: Expr, to: &Type) -> Checked<Expr> {
        let span = value.span;
        match (&value.ty, to) {
            (_, Type::Opaque(construct, _)) => Err(Refusal::unsupported(span, construct)),
            (_, Type::Void) => Ok(nothing(span).after([value])),
            (Type::Int(_), Type::Int(to)) => Ok(resized(value, *to)),
            (Type::Pointer(..) | Type::Float(_), Type::Int(IntType::BOOL)) => {
                Ok(resized(self.truth(value)?, IntType::BOOL))
            }
            (Type::Int(_) | Type::Float(_), Type::Int(_) | Type::Float(_)) => {
                Ok(self.convert_float(value, to))
            }
            (Type::Int(_), Type::Pointer(..)) => self.pointer_from(value, to),
            (Type::Pointer(..), Type::Int(to)) => Ok(resized(self.integer_from(value), *to)),
            (Type::Pointer(_, from), Type::Pointer(_, into)) => {
                match value.kind {
                    ExprKind::Null => self.unit.regions.uses(*into).nulled = true,
                    ExprKind::Sentinel(_) => self.unit.regions.uses(*into).numbered = true,
                    _ => self.unit.regions.merge(*from, *into),
                }
                Ok(Expr { ty: to.clone(), ..value })
            }
            (Type::Struct(from), Type::Struct(into)) if from == into => Ok(value),
            (Type::Void, _) => Err(Refusal::invalid(span, "this expression has no value")),
            _ => Err(Refusal::invalid(span, "this value has the wrong type")),
        }
    }

    fn signed_word(&self) -> IntType {
        IntType::signed(self.unit.model.word_bits())
    }

    /// The pointer of type `to` that is this number, at which no object lies.
    pub(super) fn numbered(&mut self, address: Int, to: &Type, span: Span) -> Expr {
        let (address, region) =
            (self.signed_word().wrap(&address), to.region().expect("it is a pointer"));
        self.unit.regions.uses(region).numbered |= !address.is_zero();
        self.unit.regions.uses(region).nulled |= address.is_zero();
        let kind = if address.is_zero() { ExprKind::Null } else { ExprKind::Sentinel(address) };
        Expr::new(kind, to.clone(), span)
    }

    fn pointer_from(&mut self, address: Expr, to: &Type) -> Checked<Expr> {
        let (span, word) = (address.span, self.signed_word());
        let known = self.unit.constant(&address).map(|it| word.wrap(&it));
        if let Some(small) =
            known.filter(|it| (Int::from(1 - EMPTY_PAGE)..Int::from(EMPTY_PAGE)).contains(it))
        {
            return Ok(self.numbered(small, to, span));
        }
        let mut source = &address;
        while let ExprKind::Convert(inner) = &source.kind
            && int_type(source)?.bits >= word.bits
        {
            source = inner;
        }
        if let ExprKind::ToInteger(pointer) = &source.kind {
            return self.convert(Expr::clone(pointer), to);
        }
        self.unit.regions.flatten(to.region().expect("it is a pointer"));
        let address = resized(address, self.unit.model.size_type());
        Ok(Expr::new(ExprKind::FromInteger(address.into()), to.clone(), span))
    }

    /// As in gcc, a pointer is extended with its sign.
    fn integer_from(&mut self, pointer: Expr) -> Expr {
        let (span, word) = (pointer.span, self.signed_word());
        match pointer.kind {
            ExprKind::Null => Expr::integer(0, word, span),
            ExprKind::Sentinel(address) => Expr::integer(address, word, span),
            _ => {
                self.unit.regions.uses(pointer.ty.region().expect("it is a pointer")).exposed =
                    true;
                Expr::new(ExprKind::ToInteger(pointer.into()), Type::Int(word), span)
            }
        }
    }

    /// An integer that is 0 exactly if the scalar is.
    pub(super) fn truth(&mut self, value: Expr) -> Checked<Expr> {
        let span = value.span;
        match value.ty {
            Type::Pointer(..) => {
                let null = Expr::new(ExprKind::Null, value.ty.clone(), span);
                Ok(compare(Relation::Ne, value, null))
            }
            Type::Float(_) => {
                let zero = Expr::new(ExprKind::Integer(Int::ZERO), value.ty.clone(), span);
                Ok(self.compare_floats(Relation::Ne, value, zero))
            }
            _ => int_type(&value).map(|_| value),
        }
    }

    /// Converts two operands to one type.
    pub(super) fn balance(&mut self, left: Expr, right: Expr) -> Checked<(Expr, Expr)> {
        let is_void =
            |it: &Expr| it.ty.pointee() == Some(&Type::Void) && !matches!(it.kind, ExprKind::Null);
        let ty = match (&left.ty, &right.ty) {
            (Type::Int(left), Type::Int(right)) => Type::Int(left.common(*right)),
            (Type::Float(left), Type::Float(right)) => Type::Float(*left.max(right)),
            (Type::Void, _) | (_, Type::Void) => Type::Void,
            (Type::Int(_), other) => other.clone(),
            (_, other @ Type::Pointer(..))
                if matches!(left.kind, ExprKind::Null) || is_void(&right) =>
            {
                other.clone()
            }
            (own, _) => own.clone(),
        };
        Ok((self.convert(left, &ty)?, self.convert(right, &ty)?))
    }
}

/// Whether a pointer is a constant that leads to no object.
pub(super) fn is_number(pointer: &Expr) -> bool {
    matches!(pointer.kind, ExprKind::Null | ExprKind::Sentinel(_))
}
