//! Calls of functions that the program does not define.

use domains::lang::{Arithmetic, Int, Relation, Span};
use lang_c::ast;

use super::Checker;
use super::declarations::assignment;
use super::expressions::{Syntax, compare, nothing, resized};
use super::operators::binary;
use super::types::{FLOATS, FUNCTION_POINTERS, THREADS};
use crate::task::DataModel;
use crate::typed::{Expr, ExprKind, Fill, IntType, Operation, Statement, StatementKind, Type};
use crate::{Checked, Refusal};

/// Holds the product of any two sizes.
const EXACT: IntType = IntType::signed(129);

fn effect(kind: ExprKind, span: Span) -> Expr {
    Expr::new(kind, Type::Void, span)
}

pub(super) fn failure(span: Span) -> Expr {
    effect(ExprKind::Assert(Expr::integer(0, IntType::INT, span).into()), span)
}

/// The type that `__VERIFIER_nondet_` and this suffix give.
fn nondet_type(suffix: &str, model: DataModel) -> Option<Type> {
    let word = model.word_bits();
    Some(Type::Int(match suffix {
        "bool" | "_Bool" => IntType::BOOL,
        "char" | "schar" | "s8" => IntType::CHAR,
        "uchar" | "u8" | "U8" => IntType::unsigned(8),
        "short" | "s16" => IntType::signed(16),
        "ushort" | "u16" | "U16" => IntType::unsigned(16),
        "int" | "s32" => IntType::INT,
        "uint" | "unsigned" | "u32" | "U32" => IntType::unsigned(32),
        "long" => IntType::signed(word),
        "ulong" | "size_t" => IntType::unsigned(word),
        "longlong" | "loff_t" | "s64" => IntType::signed(64),
        "ulonglong" | "u64" => IntType::unsigned(64),
        "float" | "double" => return Some(Type::Opaque(FLOATS, None)),
        "pointer" | "pchar" | "charp" => return Some(Type::Opaque("an arbitrary pointer", None)),
        _ => return None,
    }))
}

impl<'a> Checker<'a> {
    pub(super) fn library_call(
        &mut self,
        name: &str,
        arguments: &'a [Syntax],
        span: Span,
    ) -> Checked<Expr> {
        let size_type = self.unit.model.size_type();
        Ok(match (name.strip_prefix("__builtin_").unwrap_or(name), arguments) {
            ("__assert_fail" | "__assert_perror_fail" | "__assert_rtn" | "__assert", _) => {
                failure(span)
            }
            ("assert" | "__VERIFIER_assert", [test]) => {
                effect(ExprKind::Assert(self.condition(test)?.into()), span)
            }
            ("assume" | "__VERIFIER_assume" | "assume_abort_if_not", [test]) => {
                effect(ExprKind::Assume(self.condition(test)?.into()), span)
            }
            ("abort" | "exit" | "_exit" | "_Exit" | "trap", [] | [_]) => {
                effect(ExprKind::Exit, span).after(self.operands(arguments)?)
            }
            ("expect", [value, _]) if name != "expect" => self.integer(value)?,
            ("malloc", [size]) => {
                let size = resized(self.integer(size)?, size_type);
                self.allocation(size, Fill::Indeterminate, span)
            }
            ("calloc", [count, size]) => {
                let [count, size] = [self.integer(count)?, self.integer(size)?]
                    .map(|factor| resized(resized(factor, size_type), EXACT));
                let size = binary(Operation::Arithmetic(Arithmetic::Multiply), count, size, span);
                self.allocation(size, Fill::Zero, span)
            }
            ("free", [pointer]) => self.free(pointer, span)?,
            ("memset", [target, byte, size]) => self.memset(target, byte, size, span)?,
            ("printf" | "puts" | "putchar", _) => self.print(arguments, span)?,
            ("fprintf" | "fputs" | "fflush", _) => self.print(arguments, span)?,
            ("va_start" | "va_end", _) => {
                return Err(Refusal::unsupported(span, "variadic functions"));
            }
            ("rand", []) => {
                let drawn = Expr::new(ExprKind::Arbitrary, Type::Int(IntType::unsigned(31)), span);
                resized(drawn, IntType::INT)
            }
            _ if ["pthread_", "thrd_", "__VERIFIER_atomic"]
                .iter()
                .any(|it| name.starts_with(it)) =>
            {
                return Err(Refusal::unsupported(span, format!("{THREADS} (`{name}`)")));
            }
            (_, []) => self.arbitrary_result(name, span)?,
            _ => {
                let construct = match self.external_type(name)? {
                    Some(Type::Opaque(FUNCTION_POINTERS, _)) => FUNCTION_POINTERS.to_owned(),
                    _ => format!("a call of `{name}`, which has arguments and no definition"),
                };
                return Err(Refusal::unsupported(span, construct));
            }
        })
    }

    fn arbitrary_result(&mut self, name: &str, span: Span) -> Checked<Expr> {
        let declared = match self.external_type(name)? {
            Some(Type::Function(result)) => Some(Type::clone(&result)),
            Some(_) => return Err(Refusal::unsupported(span, FUNCTION_POINTERS)),
            None => None,
        };
        let suffix = name.strip_prefix("__VERIFIER_nondet_");
        let named = suffix.and_then(|suffix| nondet_type(suffix, self.unit.model));
        let drawn = named.or(declared.clone()).unwrap_or(Type::INT);
        let value = Expr::new(ExprKind::Arbitrary, drawn.clone(), span);
        self.require_supported(&value)?;
        match drawn {
            Type::Void => Ok(nothing(span)),
            Type::Int(_) => self.convert(value, &declared.unwrap_or(drawn)),
            _ => {
                let construct = format!("`{name}`, which has no definition and gives no integer");
                Err(Refusal::unsupported(span, construct))
            }
        }
    }

    fn allocation(&mut self, size: Expr, fill: Fill, span: Span) -> Expr {
        let region = self.unit.regions.add(&Type::Void);
        self.unit.regions.uses(region).allocated = true;
        self.unit.allocations.push((region, size.clone()));
        let ty = Type::Pointer(Type::Void.into(), region);
        Expr::new(ExprKind::Allocate(size.into(), fill), ty, span)
    }

    fn free(&mut self, pointer: &'a Syntax, span: Span) -> Checked<Expr> {
        let (pointer, region) = (self.value(pointer)?, self.unit.regions.add(&Type::Void));
        self.unit.regions.uses(region).freed = true;
        let pointer = self.convert(pointer, &Type::Pointer(Type::Void.into(), region))?;
        Ok(effect(ExprKind::Free(pointer.into()), span))
    }

    /// Output changes nothing, but its arguments are evaluated. What a pointer leads to would be
    /// read or written too, so only `%p` may have one.
    fn print(&mut self, arguments: &'a [Syntax], span: Span) -> Checked<Expr> {
        let (mut effects, mut follows_pointers) = (Vec::new(), true);
        for argument in arguments {
            match &argument.node {
                ast::Expression::StringLiteral(pieces) => {
                    let format = pieces.node.concat();
                    let mut conversions = format.split('%').skip(1).flat_map(|rest| {
                        rest.chars().find(|c| c.is_alphabetic() && !matches!(c, 'l' | 'h' | 'z'))
                    });
                    follows_pointers = conversions.any(|c| matches!(c, 's' | 'n'));
                }
                ast::Expression::Identifier(it)
                    if matches!(&*it.node.name, "stdout" | "stderr") => {}
                _ => match self.value(argument)? {
                    Expr { ty: Type::Pointer(..), span, .. } if follows_pointers => {
                        return Err(Refusal::unsupported(span, "printing a string from memory"));
                    }
                    value => effects.push(value),
                },
            }
        }
        Ok(Expr::new(ExprKind::Arbitrary, Type::INT, span).after(effects))
    }

    /// Only with zero, and only on whole objects. Its result is not offered.
    fn memset(
        &mut self,
        target: &'a Syntax,
        byte: &'a Syntax,
        size: &'a Syntax,
        span: Span,
    ) -> Checked<Expr> {
        let refusal = Refusal::unsupported(span, "a `memset` that does not zero whole objects");
        let (byte, size) = (self.integer(byte)?, self.integer(size)?);
        let size = resized(size, self.unit.model.size_type());
        if self.unit.constant(&byte) != Some(Int::ZERO) {
            return Err(refusal);
        }
        let zero = Expr::integer(0, self.unit.model.size_type(), span);
        let (start, whole) = match &target.node {
            ast::Expression::UnaryOperator(it)
                if it.node.operator.node == ast::UnaryOperator::Address =>
            {
                (None, self.expression(&it.node.operand)?)
            }
            _ => match self.expression(target)? {
                array @ Expr { ty: Type::Array(..), .. } => (Some(array.clone()), array),
                pointer => (Some(pointer.clone()), self.index(pointer, zero.clone(), span)?),
            },
        };
        let whole_size = self.unit.layout(&whole.ty).map(|layout| Int::from(layout.size));
        if whole_size.is_some() && whole_size == self.unit.constant(&size) {
            self.note_write(&whole);
            return Ok(effect(ExprKind::Clear(whole.into()), span));
        }

        let start = self.evaluated(start.ok_or(refusal.clone())?)?;
        let (start, find_start) = self.remember("start", start);
        let (index, begin) = self.remember("index", zero);
        let index = self.variable(index, span);
        let element = self.index(self.variable(start, span), index.clone(), span)?;
        let stride = self.size(&element.ty, span)?;
        if !self.unit.constant(&stride).is_some_and(|stride| self.is_multiple(&size, &stride)) {
            return Err(refusal);
        }
        let count = binary(Operation::Arithmetic(Arithmetic::Divide), size, stride, span);
        let (count, find_count) = self.remember("count", count);
        let one = Expr::integer(1, IntType::INT, span);
        let next =
            self.compute(Operation::Arithmetic(Arithmetic::Add), index.clone(), one, span)?;
        let body = [effect(ExprKind::Clear(element.into()), span), assignment(index.clone(), next)];
        let more = compare(Relation::Lt, index, self.variable(count, span));
        let kind = StatementKind::While(more, body.map(Expr::into_statement).into());
        let statements = vec![find_start, find_count, begin, Statement { kind, span }];
        Ok(effect(ExprKind::Sequence(None, statements, None), span))
    }

    fn is_multiple(&self, size: &Expr, of: &Int) -> bool {
        match (self.unit.constant(size), &size.kind) {
            _ if *of <= Int::ONE => *of == Int::ONE,
            (Some(size), _) => (size % of).is_zero(),
            (_, ExprKind::Binary(Operation::Arithmetic(Arithmetic::Multiply), left, right)) => {
                self.is_multiple(left, of) || self.is_multiple(right, of)
            }
            _ => false,
        }
    }
}
