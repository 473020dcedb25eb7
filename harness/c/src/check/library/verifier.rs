//! The functions that give a run its inputs, fail it, or end it.

use super::{RANDOM, is_in};
use crate::check::Checker;
use crate::check::calls::{Argument, Call};
use crate::check::linkage::EntityId;
use crate::typed::{Expr, ExprKind, IntType, SiteKind, Type};
use crate::{Checked, DataModel, Property};

impl<'a> Checker<'a> {
    /// `rand`, or a function with `nondet` in its name, gives any value, and does nothing else.
    pub(super) fn input_value(&mut self, id: EntityId, call: &Call<'a>) -> Checked<Expr> {
        let entity = &self.linkage[id];
        let suffix = entity.name.strip_prefix("__VERIFIER_nondet_").unwrap_or_default();
        let drawn = match (nondet_type(suffix, self.unit.model), &entity.ty.ty) {
            (Some(named), _) => named,
            _ if is_in(RANDOM, entity.name) => Type::Int(IntType::unsigned(31)),
            (None, _) if entity.is_implicit && suffix == "pointer" => self.pointer_to(Type::Void),
            (None, Type::Function(declared)) => self.with_new_regions(&declared.clone()),
            (None, _) => Type::INT,
        };
        self.outside.reaches_visible_variables |= !self.unit.pointers_in(&drawn).is_empty();
        let value = self.unknown_value(&drawn, call.span)?;
        let value = match call.syntax.filter(|_| {
            !self.linkage[id].is_implicit
                || drawn.as_int().is_some_and(|it| it.promoted() == IntType::INT)
        }) {
            Some(syntax) => self.observed(SiteKind::Input, syntax.span, value),
            None => value,
        };
        self.as_declared(value, id, call)
    }

    /// The functions that fail a run, or end it.
    pub(super) fn verifier_call(&mut self, name: &str, call: &Call<'a>) -> Checked<Option<Expr>> {
        let (span, seeks_errors) = (call.span, self.property == Property::UnreachCall);
        let exit = Expr::effect(ExprKind::Exit, span);
        let (kind, effect) =
            match (name.strip_prefix("__builtin_").unwrap_or(name), &call.arguments[..]) {
                ("__assert_fail" | "__assert_perror_fail" | "__assert_rtn" | "__assert", _)
                    if seeks_errors && self.named_error_function().is_none() =>
                {
                    return self.failure(call).map(Some);
                }
                ("__assert_fail" | "__assert_perror_fail" | "__assert_rtn" | "__assert", _)
                | ("reach_error" | "__VERIFIER_error", _)
                | ("abort" | "exit" | "_exit" | "_Exit" | "quick_exit", [] | [_]) => {
                    (SiteKind::End, exit.after(self.effects_of(&call.arguments)?))
                }
                ("trap", []) if name != "trap" => (SiteKind::End, exit),
                ("assert" | "__VERIFIER_assert", [test]) if seeks_errors => (
                    SiteKind::Assert,
                    Expr::effect(ExprKind::Assert(self.tested(test)?.into()), span),
                ),
                ("assert" | "__VERIFIER_assert" | "assume_abort_if_not", [test]) => {
                    let fails =
                        Expr::new(ExprKind::Not(self.tested(test)?.into()), Type::INT, span);
                    (SiteKind::Assume, fails.then([exit]))
                }
                ("assume" | "__VERIFIER_assume", [test]) => (
                    SiteKind::Assume,
                    Expr::effect(ExprKind::Assume(self.tested(test)?.into()), span),
                ),
                _ => return Ok(None),
            };
        Ok(Some(if self.is_in_model() { effect } else { self.with_stand_in(kind, call, effect) }))
    }

    fn tested(&mut self, argument: &Argument<'a>) -> Checked<Expr> {
        match argument {
            Argument::Written(syntax) => self.condition(syntax),
            Argument::Checked(value) => self.truth(value.clone()),
        }
    }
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
        _ => return None,
    }))
}
