//! Allocation, and the functions that copy or fill memory whatever its type.

use domains::lang::{Arithmetic, Int, Span};
use lang_c::ast;

use crate::check::Checker;
use crate::check::calls::{Argument, Call, Usage};
use crate::check::expressions::resized;
use crate::check::operators::binary;
use crate::check::scopes::{assignment, sequence};
use crate::typed::{
    Expr, ExprKind, Fill, IntType, Operation, RegionId, Statement, StatementKind, Type,
};
use crate::{Checked, Property, Refusal};

/// Holds the product of any two integers of 64 bits.
pub(in crate::check) const EXACT: IntType = IntType::signed(130);

fn region_of(pointer: &Expr) -> RegionId {
    pointer.ty.region().expect("it was converted to a pointer")
}

/// Where `memset` or `memcpy` starts.
struct Start {
    /// A pointer, or an object that is named with `&`, or an array. An object that is filled or
    /// copied whole needs no address, and so stays a plain variable.
    expr: Expr,
    is_addressed: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn memory_call(&mut self, name: &str, call: &Call<'a>) -> Checked<Option<Expr>> {
        let span = call.span;
        Ok(Some(match (name.strip_prefix("__builtin_").unwrap_or(name), &call.arguments[..]) {
            ("malloc" | "valloc", [size]) | ("aligned_alloc" | "memalign", [_, size]) => {
                let (first, size) = (
                    self.arguments(&call.arguments[..call.arguments.len() - 1])?,
                    self.size_argument(size)?,
                );
                self.fallible_allocation(size, Fill::Indeterminate, span)?.after(first)
            }
            ("calloc", [count, size]) => {
                let [count, size] = [self.size_argument(count)?, self.size_argument(size)?]
                    .map(|it| resized(it, EXACT));
                let size = binary(Operation::Arithmetic(Arithmetic::Multiply), count, size, span);
                self.fallible_allocation(size, Fill::Zero, span)?
            }
            ("alloca", [size]) => {
                let size = self.size_argument(size)?;
                self.stack_allocation(size, span)?
            }
            ("free", [pointer]) => {
                let pointer = self.pointer_argument(pointer)?;
                self.unit.regions.uses(region_of(&pointer)).freed = true;
                Expr::effect(ExprKind::Free(pointer.into()), span)
            }
            ("memset", [target, byte, size]) => {
                let (target, byte, size) =
                    (self.start(target)?, self.argument(byte)?, self.size_argument(size)?);
                if self.unit.constant(&byte) != Some(Int::ZERO) {
                    let target = self.pointer_at(target)?;
                    return self
                        .call_model("__set_bytes", vec![target, byte, size], call.usage, span)
                        .map(Some);
                }
                self.clear_memory(target, size, call)?
            }
            ("bzero" | "explicit_bzero", [target, size]) => {
                let (target, size) = (self.start(target)?, self.size_argument(size)?);
                self.clear_memory(target, size, call)?
            }
            ("memcpy" | "memmove", [to, from, size]) | ("bcopy", [from, to, size]) => {
                let (to, from, size) =
                    (self.start(to)?, self.start(from)?, self.size_argument(size)?);
                self.copy_memory(to, from, size, call)?
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn size_argument(&mut self, it: &Argument<'a>) -> Checked<Expr> {
        let value = self.argument(it)?;
        self.convert(value, &Type::Int(self.unit.model.size_type()))
    }

    pub(super) fn pointer_argument(&mut self, it: &Argument<'a>) -> Checked<Expr> {
        let (value, any) = (self.argument(it)?, self.pointer_to(Type::Void));
        self.convert(value, &any)
    }

    pub(in crate::check) fn allocation(
        &mut self,
        size: Expr,
        fill: Fill,
        on_stack: bool,
        span: Span,
    ) -> Expr {
        let region = self.unit.regions.add(&Type::Void);
        let uses = self.unit.regions.uses(region);
        (uses.allocated, uses.declared) = (true, on_stack);
        self.unit.allocations.push((region, size.clone()));
        let ty = Type::Pointer(Type::Void.into(), region);
        Expr::new(ExprKind::Allocate { size: size.into(), fill, on_stack }, ty, span)
    }

    fn heap_block(&mut self, size: Expr, fill: Fill, span: Span) -> Expr {
        let block = self.allocation(size, fill, false, span);
        self.library.blocks.push((region_of(&block), span));
        block
    }

    fn fallible_allocation(&mut self, size: Expr, fill: Fill, span: Span) -> Checked<Expr> {
        if !self.input.options.malloc_may_fail {
            self.unit.assume("no allocation fails, which `--malloc-may-fail` would allow");
            return Ok(self.heap_block(size, fill, span));
        }
        let (size, first) = self.once(size, "size");
        let block = self.heap_block(size, fill, span);
        let ty = block.ty.clone();
        let null = Expr::new(ExprKind::Null, ty.clone(), span).after(self.set_errno(span)?);
        let kind = ExprKind::Conditional(Expr::choice(span).into(), block.into(), null.into());
        Ok(sequence(first, Expr::new(kind, ty, span)))
    }

    /// A value that may be evaluated any number of times, after what must run first.
    pub(super) fn once(&mut self, value: Expr, name: &str) -> (Expr, Vec<Statement>) {
        if !value.has_effects() && !value.contains(&|kind| matches!(kind, ExprKind::Arbitrary)) {
            return (value, Vec::new());
        }
        let (variable, evaluation) = self.remember(name, value);
        (variable, vec![evaluation])
    }

    /// A hidden variable of the function holds the block until that returns.
    fn stack_allocation(&mut self, size: Expr, span: Span) -> Checked<Expr> {
        let block = self.allocation(size, Fill::Indeterminate, true, span);
        let Some(function) = self.body.function.filter(|_| self.property != Property::UnreachCall)
        else {
            return Ok(block);
        };
        if self.body.loops > 0 || self.body.labels.values().any(|&it| self.unit[it].scope.is_some())
        {
            return Err(Refusal::unsupported(span, "`alloca` in a loop or after a label"));
        }
        let (holder, scope) =
            (self.add_static("alloca", block.ty.clone()), self.unit[function].scope);
        (self.unit[holder].owner, self.unit[holder].is_auxiliary) = (Some(function), true);
        self.body
            .prologue
            .push(Statement { kind: StatementKind::Declare(holder, Some(Fill::Zero)), span });
        let variable = self.variable(holder, span);
        self.unit[scope].variables.push(holder);
        self.unit[scope]
            .cleanups
            .push(Expr::effect(ExprKind::Release(variable.clone().into()), span));
        Ok(assignment(variable, block))
    }

    /// The object whose address an argument is, if it is written `&object`.
    pub(super) fn addressed_object(&mut self, it: &Argument<'a>) -> Checked<Option<Expr>> {
        match it {
            Argument::Written(lang_c::span::Node {
                node: ast::Expression::UnaryOperator(unary),
                ..
            }) if unary.node.operator.node == ast::UnaryOperator::Address => {
                self.expression(&unary.node.operand).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn start(&mut self, it: &Argument<'a>) -> Checked<Start> {
        Ok(match (self.addressed_object(it)?, it) {
            (Some(object), _) => Start { expr: object, is_addressed: true },
            (None, Argument::Written(syntax)) => {
                Start { expr: self.expression(syntax)?, is_addressed: false }
            }
            (None, Argument::Checked(value)) => Start { expr: value.clone(), is_addressed: false },
        })
    }

    fn pointer_at(&mut self, start: Start) -> Checked<Expr> {
        let pointer = match start.is_addressed && !matches!(start.expr.ty, Type::Array(..)) {
            true => self.address(start.expr)?,
            false => self.evaluated(start.expr)?,
        };
        match pointer.ty {
            Type::Pointer(..) => Ok(pointer),
            _ => self.pointer_argument(&Argument::Checked(pointer)),
        }
    }

    /// The object at `start`, if it has exactly this size.
    fn whole_object(&mut self, start: &Start, size: &Expr) -> Checked<Option<Expr>> {
        let is_object = start.is_addressed || matches!(start.expr.ty, Type::Array(..));
        let ty = if is_object { Some(&start.expr.ty) } else { start.expr.ty.pointee() };
        let own =
            ty.filter(|ty| !self.is_stream(ty)).and_then(|ty| self.unit.size_of(ty)).map(Int::from);
        let is_literal =
            matches!(start.expr.root().kind, ExprKind::Variable(it) if self.unit[it].is_read_only);
        if own.is_none() || own != self.unit.constant(size) || is_object && is_literal {
            return Ok(None);
        }
        let object = if is_object {
            start.expr.clone()
        } else {
            self.pointed_to(start.expr.clone(), start.expr.span)?
        };
        self.require_supported(&object).map(|()| Some(object))
    }

    fn clear_memory(&mut self, target: Start, size: Expr, call: &Call<'a>) -> Checked<Expr> {
        let span = call.span;
        if let Some(object) =
            self.whole_object(&target, &size)?.filter(|_| call.usage == Usage::None)
        {
            self.note_write(&object);
            return Ok(Expr::effect(ExprKind::Fill(object.into(), Fill::Zero), span));
        }
        let target = self.pointer_at(target)?;
        self.returning(target, call, |this, target| this.fill_range(target, size, Fill::Zero, span))
    }

    fn copy_memory(
        &mut self,
        to: Start,
        from: Start,
        size: Expr,
        call: &Call<'a>,
    ) -> Checked<Expr> {
        let objects = self.whole_object(&to, &size)?.zip(self.whole_object(&from, &size)?);
        let is_assignment = |(to, from): &(Expr, Expr)| {
            call.usage == Usage::None
                && to.ty.is_like(&from.ty)
                && !matches!(to.ty, Type::Array(..))
                && self.is_dense(&to.ty)
        };
        if let Some((target, source)) = objects.filter(is_assignment) {
            self.note_write(&target);
            return self.convert(source, &target.ty).map(|source| assignment(target, source));
        }
        let (to, from) = (self.pointer_at(to)?, self.pointer_at(from)?);
        self.returning(to, call, |this, to| this.copy(to, from, Some(size), call.span))
    }

    /// Whether it has no padding, which `memcpy` would copy and an assignment need not.
    fn is_dense(&self, ty: &Type) -> bool {
        let Type::Struct(id) = *ty.innermost() else { return true };
        let fields = self.unit.fields(id).iter();
        let sizes = fields.map(|it| {
            self.unit
                .size_of(&it.ty)
                .filter(|_| it.placement.shift.is_none() && self.is_dense(&it.ty))
        });
        sizes.sum::<Option<u64>>() == self.unit.size_of(ty.innermost())
    }

    /// Has an effect at `pointer`, which is also the result.
    fn returning(
        &mut self,
        pointer: Expr,
        call: &Call<'a>,
        effect: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> Checked<Expr> {
        if call.usage == Usage::None {
            return Ok(effect(self, pointer));
        }
        let (variable, evaluation) = self.remember("start", pointer);
        let result = self.pointer_argument(&Argument::Checked(variable.clone()))?;
        Ok(sequence(vec![evaluation, effect(self, variable).into_statement()], result))
    }

    pub(super) fn fill_range(&mut self, start: Expr, size: Expr, fill: Fill, span: Span) -> Expr {
        self.unit.ranges.push((region_of(&start), size.clone()));
        self.unit.regions.uses(region_of(&start)).written = true;
        Expr::effect(ExprKind::FillRange(start.into(), size.into(), fill), span)
    }

    /// The two objects get one region, and so one type or none.
    pub(super) fn copy(&mut self, to: Expr, from: Expr, size: Option<Expr>, span: Span) -> Expr {
        let region = region_of(&to);
        self.unit.regions.merge(region, region_of(&from));
        self.unit.regions.uses(region).written = true;
        match &size {
            Some(size) => self.unit.ranges.push((region, size.clone())),
            None => {
                let uses = self.unit.regions.uses(region);
                (uses.measured, uses.indexed) = (true, true);
            }
        }
        Expr::effect(
            ExprKind::Copy { to: to.into(), from: from.into(), size: size.map(Box::new) },
            span,
        )
    }
}
