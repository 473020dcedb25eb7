//! Expressions.

use domains::lang::{Arithmetic, Int, Relation, Span};
use lang_c::ast::{self, Expression};
use lang_c::span::Node;

use super::calls::Usage;
use super::operators::binary;
use super::scopes::{Symbol, sequence};
use super::{Checker, literals};
use crate::source::OMITTED_OPERAND;
use crate::typed::{Expr, ExprKind, IntType, Length, Operation, Type};
use crate::{Checked, DataModel, Property, Refusal};

pub(super) type Syntax = Node<Expression>;

pub(super) const FUNCTION_NAMES: [&str; 3] = ["__func__", "__FUNCTION__", "__PRETTY_FUNCTION__"];

impl<'a> Checker<'a> {
    /// An expression as it stands, which may be an array or have a type that we cannot compute with.
    pub(super) fn expression(&mut self, syntax: &'a Syntax) -> Checked<Expr> {
        self.expression_for(syntax, Usage::Value)
    }

    fn expression_for(&mut self, syntax: &'a Syntax, usage: Usage) -> Checked<Expr> {
        let span = self.span(syntax);
        let unsupported = |construct| Err(Refusal::unsupported(span, construct));
        self.nested(span, |this| match &syntax.node {
            Expression::Identifier(name) => this.identifier(&name.node.name, span),
            Expression::Constant(constant) => match &constant.node {
                ast::Constant::Integer(it) => literals::integer(it, this.unit.model, span),
                ast::Constant::Character(it) => literals::character(it, span),
                ast::Constant::Float(it) => this.float_literal(it, span),
            },
            Expression::StringLiteral(string) => this.string_literal(string),
            Expression::CompoundLiteral(literal) => this.compound_literal(&literal.node, span),
            Expression::Member(member) => this.member(&member.node, span),
            Expression::Call(call) => this.call(call, usage, span),
            Expression::SizeOfTy(of) => {
                let (named, lengths) = this.with_lengths(|this| this.type_name(&of.node.0))?;
                Ok(sequence(
                    if named.ty.varies_in_length() { lengths } else { Vec::new() },
                    this.size(&named.ty, span)?,
                ))
            }
            Expression::SizeOfVal(of) => {
                let ty = this.unevaluated(&of.node.0)?.ty;
                this.size(&ty.as_int().map_or(ty.clone(), |int| Type::Int(int.stored())), span)
            }
            Expression::AlignOf(of) => this.alignment(of, span),
            Expression::OffsetOf(of) => this.offset_of(&of.node, span),
            Expression::UnaryOperator(unary) => this.unary(&unary.node, span),
            Expression::BinaryOperator(binary) => this.binary(&binary.node, span),
            Expression::Cast(cast) => this.cast(&cast.node, span),
            Expression::Conditional(conditional) => {
                this.conditional(&conditional.node, usage, span)
            }
            Expression::Comma(operands) => {
                let Some((last, first)) = operands.split_last() else { return Ok(nothing(span)) };
                let effects = first.iter().map(|it| this.used(it, Usage::None));
                let effects = effects.collect::<Checked<Vec<_>>>()?;
                Ok(this.used(last, usage)?.after(effects))
            }
            Expression::Statement(block) => this.statement_expression(block, usage, span),
            Expression::GenericSelection(_) => unsupported("`_Generic`"),
            Expression::VaArg(_) => unsupported("variadic functions"),
        })
    }

    /// The operand of `sizeof` or `typeof`, which C does evaluate if its size varies.
    pub(super) fn unevaluated(&mut self, syntax: &'a Syntax) -> Checked<Expr> {
        let operand = self.expression(syntax)?;
        let loads = |kind: &ExprKind| matches!(kind, ExprKind::Deref(..) | ExprKind::Element(..));
        let loads_pointer =
            matches!(&operand.root().kind, ExprKind::Deref(pointer, _) if loads(&pointer.kind));
        let construct = if operand.ty.is_variably_modified() && operand.has_effects() {
            "effects in an operand of variable length"
        } else if operand.ty.varies_in_length()
            && loads_pointer
            && self.property == Property::ValidMemsafety
        {
            "an access in an operand of variable length"
        } else {
            return Ok(operand);
        };
        Err(Refusal::unsupported(operand.span, construct))
    }

    /// An expression that is evaluated. It may be `void`.
    pub(super) fn value(&mut self, syntax: &'a Syntax) -> Checked<Expr> {
        self.used(syntax, Usage::Value)
    }

    /// The same, of whose value only so much is looked at. If nothing is, it may have none.
    pub(super) fn used(&mut self, syntax: &'a Syntax, usage: Usage) -> Checked<Expr> {
        let expr = self.expression_for(syntax, usage)?;
        self.evaluated(expr)
    }

    pub(super) fn evaluated(&mut self, expr: Expr) -> Checked<Expr> {
        self.require_supported(&expr)?;
        match expr.ty {
            Type::Array(..) => self.first_element(expr),
            Type::Function(_) => self.address(expr),
            Type::Struct(_) => self.require_complete(&expr.ty, expr.span).map(|()| expr),
            _ => Ok(expr),
        }
    }

    pub(super) fn require_supported(&self, expr: &Expr) -> Checked<()> {
        match expr.ty {
            Type::Opaque(construct, _) => Err(Refusal::unsupported(expr.span, construct)),
            _ => Ok(()),
        }
    }

    /// An expression of an integer type, promoted.
    pub(super) fn integer(&mut self, syntax: &'a Syntax) -> Checked<Expr> {
        let value = self.value(syntax)?;
        let ty = int_type(&value)?;
        Ok(resized(value, ty.promoted()))
    }

    /// A scalar, which is compared with zero.
    pub(super) fn condition(&mut self, syntax: &'a Syntax) -> Checked<Expr> {
        let value = self.used(syntax, Usage::Sign)?;
        self.truth(value)
    }

    pub(super) fn constant(&mut self, syntax: &'a Syntax) -> Checked<Int> {
        let value = self.integer(syntax)?;
        self.value_of(&value)
    }

    pub(super) fn value_of(&self, constant: &Expr) -> Checked<Int> {
        let value = self.unit.constant(constant);
        value.ok_or_else(|| Refusal::invalid(constant.span, "expected an integer constant"))
    }

    fn identifier(&mut self, name: &str, span: Span) -> Checked<Expr> {
        let spelling = FUNCTION_NAMES.into_iter().find(|it| *it == name);
        if let Some((function, spelling)) = self.body.function.zip(spelling) {
            let units = self.unit[function].name.bytes().map(u32::from).collect();
            return Ok(self.text(IntType::CHAR, units, Some((self.body.file, spelling)), span));
        }
        let variable = match self.symbol(name, span)? {
            Symbol::Enumerator(value, ty) => return Ok(Expr::integer(value, ty, span)),
            Symbol::Variable(variable) => variable,
            Symbol::Linked(id) if self.linkage[id].is_function() => {
                return self.function_designator(id, span);
            }
            Symbol::Linked(id) => {
                let variable = self.linked_variable(id, span)?;
                let (found, declared) =
                    (self.variable(variable, span), self.linkage[id].ty.ty.clone());
                // The library's `stdout` is no `FILE *`.
                if found.ty.region().is_some() && !found.ty.is_like(&declared) {
                    return self.convert(found, &declared);
                }
                variable
            }
            _ => return Err(Refusal::invalid(span, format!("`{name}` is a type"))),
        };
        self.mentioned.insert(variable);
        Ok(self.variable(variable, span))
    }

    /// GNU C gives `void` and functions the size 1.
    pub(super) fn size(&mut self, of: &Type, span: Span) -> Checked<Expr> {
        let size_type = self.unit.model.size_type();
        let count = match of {
            Type::Void | Type::Function(_) => return Ok(Expr::integer(1, size_type, span)),
            Type::Array(_, Length::Variable(length)) => {
                resized(self.variable(*length, span), size_type)
            }
            Type::Array(_, Length::Fixed(length)) if of.varies_in_length() => {
                Expr::integer(*length, size_type, span)
            }
            _ => {
                let size = self.layout(&of.clone().into(), span)?.size;
                return match size_type.contains(&size.into()) {
                    true => Ok(Expr::integer(size, size_type, span)),
                    false => Err(Refusal::invalid(span, "this type is too large")),
                };
            }
        };
        let Type::Array(element, _) = of else { unreachable!("only arrays vary in length") };
        let times = Operation::Arithmetic(Arithmetic::Multiply);
        Ok(binary(times, count, self.size(element, span)?, span))
    }

    fn alignment(&mut self, of: &'a Node<ast::AlignOf>, span: Span) -> Checked<Expr> {
        let named = self.type_name(&of.node.0)?;
        let mut alignment = self.layout(&named, span)?.alignment;
        // GNU's spelling gives what a variable gets, which on ILP32 may be more than a member does.
        let is_wide = named.ty.innermost().as_number().is_some_and(|ty| ty.bits == 64);
        let is_gnu = self.source().code[of.span.start..].starts_with("__");
        if self.unit.model == DataModel::Ilp32 && is_gnu && named.alignment.is_none() {
            if let Type::Opaque(construct, _) = named.ty.innermost() {
                return Err(Refusal::unsupported(span, construct));
            }
            alignment = if is_wide { 8 } else { alignment };
        }
        Ok(Expr::integer(alignment, self.unit.model.size_type(), span))
    }

    fn conditional(
        &mut self,
        it: &'a ast::ConditionalExpression,
        usage: Usage,
        span: Span,
    ) -> Checked<Expr> {
        let is_omitted = matches!(&it.then_expression.node, Expression::Identifier(name) if name.node.name == OMITTED_OPERAND);
        let (test, then) = if is_omitted {
            let value = self.value(&it.condition)?;
            let (value, evaluation) = match self.unit.constant(&value) {
                Some(_) => (value, Vec::new()),
                None => {
                    let (variable, evaluation) = self.remember("tested", value);
                    (variable, vec![evaluation])
                }
            };
            (sequence(evaluation, self.truth(value.clone())?), value)
        } else {
            (self.condition(&it.condition)?, self.used(&it.then_expression, usage)?)
        };
        let otherwise = self.used(&it.else_expression, usage)?;
        let (then, otherwise) = match usage {
            Usage::None => {
                (self.convert(then, &Type::Void)?, self.convert(otherwise, &Type::Void)?)
            }
            _ if is_mere_void_pointer(&it.then_expression, &then) => {
                let otherwise = self.convert(otherwise, &then.ty)?;
                (then, otherwise)
            }
            _ if is_mere_void_pointer(&it.else_expression, &otherwise) => {
                (self.convert(then, &otherwise.ty)?, otherwise)
            }
            _ if are_incompatible_pointers(&then.ty, &otherwise.ty) => {
                let ty = self.pointer_to(Type::Void);
                (self.convert(then, &ty)?, self.convert(otherwise, &ty)?)
            }
            _ => self.balance(then, otherwise)?,
        };
        let ty = then.ty.clone();
        Ok(Expr::new(ExprKind::Conditional(test.into(), then.into(), otherwise.into()), ty, span))
    }
}

/// gcc makes a `void *` of two such operands of `?:`.
fn are_incompatible_pointers(left: &Type, right: &Type) -> bool {
    let is_definite = |it: &Type| *it != Type::Void && !it.is_variably_modified();
    let pointees = left.pointee().zip(right.pointee());
    pointees
        .is_some_and(|(one, other)| is_definite(one) && is_definite(other) && !one.is_like(other))
}

/// Whether a null `void *` is no null pointer constant, and so gives `?:` its own type.
fn is_mere_void_pointer(syntax: &Syntax, value: &Expr) -> bool {
    let Expression::Cast(cast) = &syntax.node else { return false };
    let mut specifiers = cast.node.type_name.node.specifiers.iter();
    let is_qualified =
        specifiers.any(|it| matches!(it.node, ast::SpecifierQualifier::TypeQualifier(_)));
    let is_of_pointer = matches!(&cast.node.expression.node, Expression::Cast(inner) if inner.node.type_name.node.declarator.is_some());
    matches!(value.kind, ExprKind::Null)
        && value.ty.pointee() == Some(&Type::Void)
        && (is_qualified || is_of_pointer)
}

/// The `void` expression without effect.
pub(super) fn nothing(span: Span) -> Expr {
    Expr::statements(Vec::new(), span)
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
