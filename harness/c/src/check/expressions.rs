//! Expressions and conversions.

use domains::lang::{Arithmetic, Int, Relation, Span};
use lang_c::ast::{self, Expression};
use lang_c::span::Node;

use super::operators::binary;
use super::types::{FLOATS, FUNCTION_POINTERS};
use super::{Checker, Symbol, literals};
use crate::typed::{Expr, ExprKind, IntType, Length, Operation, StatementKind, Type};
use crate::{Checked, Refusal};

pub(super) type Syntax = Node<Expression>;

impl<'a> Checker<'a> {
    /// An expression as it stands, which may be an array or have a type that we cannot compute with.
    pub(super) fn expression(&mut self, syntax: &'a Syntax) -> Checked<Expr> {
        let span = self.span(syntax);
        let unsupported = |construct| Err(Refusal::unsupported(span, construct));
        self.nested(span, |this| match &syntax.node {
            Expression::Identifier(name) => this.identifier(&name.node.name, span),
            Expression::Constant(constant) => match &constant.node {
                ast::Constant::Integer(it) => literals::integer(it, this.unit.model, span),
                ast::Constant::Character(it) => literals::character(it, span),
                ast::Constant::Float(_) => unsupported(FLOATS),
            },
            Expression::StringLiteral(string) => this.string_literal(string),
            Expression::CompoundLiteral(literal) => this.compound_literal(&literal.node, span),
            Expression::Member(member) => this.member(&member.node, span),
            Expression::Call(call) => this.call(&call.node, span),
            Expression::SizeOfTy(of) => {
                this.type_name(&of.node.0).and_then(|t| this.size(&t, span))
            }
            Expression::SizeOfVal(of) => {
                this.expression(&of.node.0).and_then(|operand| this.size(&operand.ty, span))
            }
            Expression::UnaryOperator(unary) => this.unary(&unary.node, span),
            Expression::BinaryOperator(binary) => this.binary(&binary.node, span),
            Expression::Cast(cast) => this.cast(&cast.node, span),
            Expression::Conditional(conditional) => this.conditional(&conditional.node, span),
            Expression::Comma(operands) => {
                let mut all = this.operands(operands)?;
                let last = all.pop().unwrap_or_else(|| nothing(span));
                Ok(last.after(all))
            }
            Expression::Statement(block) => this.statement_expression(block, span),
            Expression::AlignOf(_) => unsupported("`_Alignof`"),
            Expression::GenericSelection(_) => unsupported("`_Generic`"),
            Expression::OffsetOf(_) => unsupported("`offsetof`"),
            Expression::VaArg(_) => unsupported("variadic functions"),
        })
    }

    /// An expression that is evaluated. It may be `void`.
    pub(super) fn value(&mut self, syntax: &'a Syntax) -> Checked<Expr> {
        let expr = self.expression(syntax)?;
        self.evaluated(expr)
    }

    pub(super) fn evaluated(&mut self, expr: Expr) -> Checked<Expr> {
        self.require_supported(&expr)?;
        match expr.ty {
            Type::Array(..) => self.address(expr),
            _ => Ok(expr),
        }
    }

    pub(super) fn operands(&mut self, all: &'a [Syntax]) -> Checked<Vec<Expr>> {
        all.iter().map(|operand| self.value(operand)).collect()
    }

    pub(super) fn require_supported(&self, expr: &Expr) -> Checked<()> {
        match expr.ty {
            Type::Opaque(construct, _) => Err(Refusal::unsupported(expr.span, construct)),
            Type::Function(_) => Err(Refusal::unsupported(expr.span, FUNCTION_POINTERS)),
            _ => Ok(()),
        }
    }

    /// An expression of an integer type, promoted.
    pub(super) fn integer(&mut self, syntax: &'a Syntax) -> Checked<Expr> {
        let value = self.value(syntax)?;
        let ty = int_type(&value)?;
        Ok(resized(value, ty.promoted()))
    }

    /// An integer or a pointer, which is compared with zero.
    pub(super) fn condition(&mut self, syntax: &'a Syntax) -> Checked<Expr> {
        let value = self.value(syntax)?;
        match value.ty {
            Type::Pointer(..) => Ok(is_not_null(value)),
            _ => int_type(&value).map(|_| value),
        }
    }

    pub(super) fn constant(&mut self, syntax: &'a Syntax) -> Checked<Int> {
        let value = self.integer(syntax)?;
        let constant = self.unit.constant(&value);
        constant.ok_or_else(|| Refusal::invalid(value.span, "expected an integer constant"))
    }

    fn identifier(&mut self, name: &str, span: Span) -> Checked<Expr> {
        let variable = match self.symbol(name, span)? {
            Symbol::Enumerator(value, ty) => return Ok(Expr::integer(value, ty, span)),
            Symbol::Variable(variable) => Some(variable),
            Symbol::External => self.external_variable(name, span)?,
            _ => return Err(Refusal::invalid(span, format!("`{name}` is a type"))),
        };
        let variable = variable.ok_or_else(|| Refusal::unsupported(span, FUNCTION_POINTERS))?;
        self.mentioned.insert(variable);
        Ok(self.variable(variable, span))
    }

    pub(super) fn size(&mut self, of: &Type, span: Span) -> Checked<Expr> {
        let size_type = self.unit.model.size_type();
        if let Type::Array(element, Length::Variable(length)) = of {
            let length = resized(self.variable(*length, span), size_type);
            let times = Operation::Arithmetic(Arithmetic::Multiply);
            return Ok(binary(times, length, self.size(element, span)?, span));
        }
        match (self.unit.layout(of), of) {
            (Some(layout), _) if size_type.contains(&layout.size.into()) => {
                Ok(Expr::integer(layout.size, size_type, span))
            }
            (_, Type::Opaque(construct, _)) => Err(Refusal::unsupported(span, construct)),
            _ => {
                self.require_complete(of, span)?;
                let construct = "the size of a type that is huge, packed or aligned, or has \
                                 bit-fields or a flexible array member";
                Err(Refusal::unsupported(span, construct))
            }
        }
    }

    fn cast(&mut self, cast: &'a ast::CastExpression, span: Span) -> Checked<Expr> {
        let ty = self.type_name(&cast.type_name)?;
        // `(void) x` silences a warning, and asks nothing of `x`.
        if ty == Type::Void && matches!(cast.expression.node, Expression::Identifier(_)) {
            return Ok(nothing(span));
        }
        let operand = self.value(&cast.expression)?;
        Ok(Expr { span, ..self.convert(operand, &ty)? })
    }

    pub(super) fn convert(&mut self, value: Expr, to: &Type) -> Checked<Expr> {
        let span = value.span;
        match (&value.ty, to) {
            (_, Type::Opaque(construct, _)) => Err(Refusal::unsupported(span, construct)),
            (_, Type::Void) => Ok(nothing(span).after([value])),
            (Type::Int(_), Type::Int(to)) => Ok(resized(value, *to)),
            (Type::Pointer(..), Type::Int(IntType::BOOL)) => {
                Ok(resized(is_not_null(value), IntType::BOOL))
            }
            (Type::Int(_), Type::Pointer(..)) if self.unit.constant(&value) == Some(Int::ZERO) => {
                Ok(Expr::new(ExprKind::Null, to.clone(), span))
            }
            (Type::Int(_), Type::Pointer(..)) | (Type::Pointer(..), Type::Int(_)) => {
                Err(Refusal::unsupported(span, "a cast between a pointer and an integer"))
            }
            (Type::Pointer(_, from), Type::Pointer(_, into)) => {
                if !matches!(value.kind, ExprKind::Null) && !self.unit.regions.merge(*from, *into) {
                    let construct = "a cast between pointers to different types";
                    return Err(Refusal::unsupported(span, construct));
                }
                Ok(Expr { ty: to.clone(), ..value })
            }
            (Type::Struct(from), Type::Struct(into)) if from == into => Ok(value),
            (Type::Void, _) => Err(Refusal::invalid(span, "this expression has no value")),
            _ => Err(Refusal::invalid(span, "this value has the wrong type")),
        }
    }

    /// Converts two operands to one type.
    pub(super) fn balance(&mut self, left: Expr, right: Expr) -> Checked<(Expr, Expr)> {
        let ty = match (&left.ty, &right.ty) {
            (Type::Int(left), Type::Int(right)) => Type::Int(left.common(*right)),
            (Type::Void, _) | (_, Type::Void) => Type::Void,
            (Type::Int(_), other) => other.clone(),
            (_, other @ Type::Pointer(..)) if matches!(left.kind, ExprKind::Null) => other.clone(),
            (own, _) => own.clone(),
        };
        Ok((self.convert(left, &ty)?, self.convert(right, &ty)?))
    }

    fn conditional(&mut self, syntax: &'a ast::ConditionalExpression, span: Span) -> Checked<Expr> {
        let test = self.condition(&syntax.condition)?;
        let then = self.value(&syntax.then_expression)?;
        let otherwise = self.value(&syntax.else_expression)?;
        let (then, otherwise) = self.balance(then, otherwise)?;
        let ty = then.ty.clone();
        Ok(Expr::new(ExprKind::Conditional(test.into(), then.into(), otherwise.into()), ty, span))
    }

    /// GNU's `({ … })`, which has the value of its last statement.
    fn statement_expression(&mut self, it: &'a Node<ast::Statement>, span: Span) -> Checked<Expr> {
        let ast::Statement::Compound(items) = &it.node else {
            return Err(Refusal::invalid(span, "expected a block"));
        };
        let (scope, mut statements) = self.block(items)?;
        let ends_in_value = matches!(
            items.last().map(|item| &item.node),
            Some(ast::BlockItem::Statement(Node { node: ast::Statement::Expression(Some(_)), .. }))
        );
        let value = match statements.pop_if(|_| ends_in_value).map(|last| last.kind) {
            Some(StatementKind::Evaluate(value)) => Some(Box::new(value)),
            _ => None,
        };
        let ty = value.as_ref().map_or(Type::Void, |value| value.ty.clone());
        Ok(Expr::new(ExprKind::Sequence(Some(scope), statements, value), ty, span))
    }
}

/// The `void` expression without effect.
pub(super) fn nothing(span: Span) -> Expr {
    Expr::new(ExprKind::Sequence(None, Vec::new(), None), Type::Void, span)
}

pub(super) fn int_type(expr: &Expr) -> Checked<IntType> {
    expr.ty.as_int().ok_or_else(|| Refusal::invalid(expr.span, "expected an integer"))
}

/// An integer converted to another integer type.
pub(super) fn resized(value: Expr, to: IntType) -> Expr {
    let (span, ty) = (value.span, Type::Int(to));
    match &value.kind {
        _ if value.ty == ty => value,
        ExprKind::Integer(literal) => Expr::integer(to.wrap(literal), to, span),
        _ => Expr::new(ExprKind::Convert(value.into()), ty, span),
    }
}

pub(super) fn compare(relation: Relation, left: Expr, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    Expr::new(ExprKind::Compare(relation, left.into(), right.into()), Type::INT, span)
}

fn is_not_null(pointer: Expr) -> Expr {
    let null = Expr::new(ExprKind::Null, pointer.ty.clone(), pointer.span);
    compare(Relation::Ne, pointer, null)
}
