//! What a translation shows of its runs: approximations, overflows, and observed values.

use domains::lang::Relation;
use domains::lang::syntax::{self, Expr, Place, StatementKind};

use super::Lowering;
use super::build::{compare, int, not, read, truth};
use super::flat::blank;
use super::integers::Number;
use super::locations::Volatility;
use super::values::Value;
use crate::Property;
use crate::native::{OBSERVED_INPUT, OBSERVED_SITE, OBSERVED_VALUE};
use crate::translation::APPROXIMATED;
use crate::typed::{self, ExprKind, Fill, IntType, SiteKind, Type};

pub(super) const RESERVED_NAMES: [&str; 4] =
    [APPROXIMATED, OBSERVED_SITE, OBSERVED_VALUE, OBSERVED_INPUT];

impl Lowering<'_> {
    fn reserved_global(&mut self, name: &'static str) -> Place {
        if self.reserved_globals.insert(name) {
            self.module.globals.push(super::declaration(name, &[], "int"));
        }
        Place::variable(name)
    }

    pub(super) fn approximation_mark(&mut self) -> Place {
        self.reserved_global(APPROXIMATED)
    }

    pub(super) fn mark_approximated(&mut self) {
        let mark = self.approximation_mark();
        self.assign(&mark, int(1));
    }

    pub(super) fn note_general_assumptions(&mut self) {
        self.assumptions.insert(match self.property {
            Property::ValidMemsafety => "no signed overflow, division by zero or shift by too much",
            _ => "no signed overflow, invalid access, division by zero or shift by too much",
        });
        if self.property == Property::ValidMemsafety && !self.unit.allocations.is_empty() {
            self.assumptions
                .insert("a run that leaks comes to an end, or to a loop that has no way out");
        }
    }

    /// What is not initialised is zero in the native code that an observed run is compared with.
    pub(super) fn as_observed(&self, fill: Fill) -> Fill {
        if self.variant.is_observed && fill == Fill::Indeterminate { Fill::Zero } else { fill }
    }

    /// Ends the runs that have undefined behaviour here. Native code need not end with them.
    pub(super) fn assume_defined(&mut self, is_defined: Expr) {
        if self.variant.is_observed {
            self.when(not(is_defined.clone()), Self::mark_approximated);
        }
        self.emit(StatementKind::Assume(is_defined));
    }

    pub(super) fn require_in_bounds(&mut self, inside: Expr) {
        match self.property {
            _ if truth(&inside) == Some(true) => {}
            Property::ValidMemsafety => {
                self.emit_noted(StatementKind::Assert(inside), "the access is within bounds")
            }
            _ if self.variant.is_observed => self.assume_defined(inside),
            _ => {}
        }
    }

    pub(super) fn require_writable(&mut self, is_writable: Expr) {
        self.emit_noted(StatementKind::Assert(is_writable), "the object can be written");
    }

    pub(super) fn crash(&mut self) {
        match self.property {
            Property::ValidMemsafety => {
                self.emit_noted(StatementKind::Assert(int(0)), "the access is invalid")
            }
            _ => self.assume_defined(int(0)),
        }
    }

    /// Shows a signed result that may lie outside its type. It adds no branch, so that all else
    /// stays as it is in the variant that does not watch.
    pub(super) fn probe(&mut self, result: Number, ty: IntType) -> Number {
        if !self.variant.watches_overflow || ty.contains(&result.low) && ty.contains(&result.high) {
            return result;
        }
        let known = self.probes.iter().find(|probe| probe.0 == ty).map(|probe| probe.1.clone());
        let name = known.unwrap_or_else(|| {
            let name = self.add_global(&format!("latest_int{}", ty.bits), &[], "int");
            self.probes.push((ty, name.clone()));
            name
        });
        let result = self.held_number(result);
        self.assign(&Place::variable(name), result.expr.clone());
        result
    }

    pub(super) fn observe(
        &mut self,
        site: usize,
        expr: &typed::Expr,
        into: Option<&Place>,
    ) -> Number {
        let value = match (self.unit.sites[site].kind, &expr.kind, expr.ty.as_int()) {
            (SiteKind::Test, ..) => self.truth_value(expr),
            (SiteKind::Input, ExprKind::Arbitrary, Some(ty)) => {
                let input = self.reserved_global(OBSERVED_INPUT);
                Number::of_type(self.arbitrary(ty, Some(&input)), ty)
            }
            _ => self.number_into(expr, into),
        };
        let value = self.held_number(value);
        for (name, shown) in [(OBSERVED_SITE, int(site)), (OBSERVED_VALUE, value.expr.clone())] {
            let global = self.reserved_global(name);
            self.assign(&global, shown);
        }
        self.observed_sites.insert(site);
        value
    }

    /// What a read of a `volatile` scalar gives, which has `stored`.
    ///
    /// If no other file can name it, it may not change by itself at all. So a run decides once
    /// whether such objects do, and the runs in which they do not stay exact.
    pub(super) fn read_volatile(
        &mut self,
        stored: Value,
        ty: &Type,
        volatility: Volatility,
    ) -> Value {
        let changes = match volatility {
            Volatility::None => return stored,
            _ if self.variant.is_observed => return stored,
            Volatility::Visible => syntax::ExprKind::Choice.into(),
            Volatility::Private => {
                let flag = self
                    .disturbed
                    .clone()
                    .unwrap_or_else(|| self.add_global("disturbed", &[], "int"));
                compare(
                    read(&Place::variable(self.disturbed.insert(flag).as_str())),
                    Relation::Ne,
                    int(0),
                )
            }
        };
        let result = self.temporary_struct(ty);
        self.store(&result, stored);
        self.when(changes, |this| {
            if volatility == Volatility::Private || ty.region().is_some() {
                this.mark_approximated();
            }
            let any = match (ty.as_number(), ty.region()) {
                (Some(ty), _) => Value::Number(Number::of_type(this.arbitrary(ty, None), ty)),
                _ if this.is_cell(ty) => this.blank_cell(blank(Fill::Unknown)),
                (None, region) => {
                    let address = this.arbitrary(this.unit.model.size_type(), None);
                    Value::Pointer(this.returned_pointer("flat_pointer", vec![address], region))
                }
            };
            this.store(&result, any);
        });
        self.load(&result)
    }

    /// What decides, at the start of a run, whether private `volatile` objects change by themselves.
    pub(super) fn decide_disturbance(&mut self) -> Option<StatementKind> {
        let flag = Place::variable(self.disturbed.clone()?);
        Some(StatementKind::Assign(flag, syntax::ExprKind::Choice.into()))
    }
}
