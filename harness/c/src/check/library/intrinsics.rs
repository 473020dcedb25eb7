//! What the models may call besides the library itself. `prelude.c` describes each.

use crate::check::Checker;
use crate::check::calls::{Argument, Call, Usage};
use crate::check::expressions::{nothing, resized};
use crate::check::scopes::assignment;
use crate::typed::{Expr, ExprKind, Fill, Type};
use crate::{Checked, Property};

use super::memory::EXACT;

impl<'a> Checker<'a> {
    /// Gives each `__is_literal` its value, once no region will change any more.
    pub(in crate::check) fn settle_literal_tests(&mut self) {
        for &(answer, region) in &self.library.literal_tests {
            self.first_values.insert(answer, self.unit.holds_only_literals(region).into());
        }
    }

    pub(super) fn intrinsic(&mut self, name: &str, call: &Call<'a>) -> Checked<Option<Expr>> {
        let (span, checks_reads) = (call.span, self.property == Property::ValidMemsafety);
        Ok(Some(match (name, &call.arguments[..]) {
            ("__choice", []) => Expr::choice(span),
            ("__between", [low, high]) => {
                let [low, high] =
                    [self.argument(low)?, self.argument(high)?].map(|it| resized(it, EXACT));
                Expr::new(ExprKind::Between(low.into(), high.into()), Type::Int(EXACT), span)
            }
            ("__approximate", []) => Expr::effect(ExprKind::Approximate, span),
            ("__crash", []) => Expr::effect(ExprKind::Crash, span),
            ("__fail", []) => self.set_errno(span)?.unwrap_or(nothing(span)),
            ("__set_errno", [code]) if self.uses_errno => {
                let (errno, code) = (self.errno(span)?, self.argument(code)?);
                self.note_write(&errno);
                assignment(errno, code)
            }
            ("__read", [string]) if checks_reads => {
                let string = self.argument(string)?;
                self.call_model("__read_text", vec![string], Usage::None, span)?
            }
            ("__is_literal", [string]) => {
                let region = self.argument(string)?.ty.region();
                let answer = self.add_static("is_literal", Type::INT);
                self.library
                    .literal_tests
                    .push((answer, region.expect("the models give it a pointer")));
                self.variable(answer, span)
            }
            ("__read_range", [start, size]) if checks_reads => {
                let (start, size) = (self.pointer_argument(start)?, self.size_argument(size)?);
                self.unit.ranges.extend(start.ty.region().map(|region| (region, size.clone())));
                Expr::effect(ExprKind::ReadRange(start.into(), size.into()), span)
            }
            ("__set_errno" | "__read" | "__read_range", _) => nothing(span),
            ("__assumes", [Argument::Written(syntax)]) => {
                if let lang_c::ast::Expression::StringLiteral(sentence) = &syntax.node {
                    self.unit.assume(self.narrow_text(sentence)?);
                }
                nothing(span)
            }
            ("__allocate" | "__allocate_zeros", [size]) => {
                let fill = if name == "__allocate" { Fill::Indeterminate } else { Fill::Zero };
                let size = self.size_argument(size)?;
                self.allocation(size, fill, false, span)
            }
            ("__scramble", [start, size]) => {
                let (start, size) = (self.pointer_argument(start)?, self.size_argument(size)?);
                self.fill_range(start, size, Fill::Indeterminate, span)
            }
            ("__carry_over", [to, from]) => {
                let (to, from) = (self.pointer_argument(to)?, self.pointer_argument(from)?);
                self.copy(to, from, None, span)
            }
            _ => return Ok(None),
        }))
    }
}
