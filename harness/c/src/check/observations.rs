//! The sites at which a run is compared with native code.

use lang_c::span::Span as Piece;

use super::Checker;
use super::calls::Call;
use super::expressions::Syntax;
use crate::typed::{Expr, ExprKind, Site, SiteKind, Type};

impl<'a> Checker<'a> {
    fn site(&mut self, kind: SiteKind, piece: Piece) -> Option<usize> {
        let is_observed =
            self.variant.is_observed && !self.is_in_model() && self.body.function.is_some();
        let positions = &is_observed.then(|| self.source())?.positions;
        let site = Site {
            kind,
            file: self.body.file,
            text: positions.origin(piece)?,
            span: positions.of(piece),
        };
        let number = *self.site_numbers.entry(site.clone()).or_insert(self.unit.sites.len());
        self.unit.sites.extend((number == self.unit.sites.len()).then_some(site));
        Some(number)
    }

    /// Shows an integer that is not constant and that a `long long` can carry.
    pub(super) fn observed(&mut self, kind: SiteKind, piece: Piece, value: Expr) -> Expr {
        let is_shown = is_carried(&value.ty)
            && self.variant.is_observed
            && self.unit.constant(&value).is_none();
        match is_shown.then(|| self.site(kind, piece)).flatten() {
            Some(site) => {
                let ty = if kind == SiteKind::Test { Type::INT } else { value.ty.clone() };
                let span = value.span;
                Expr::new(ExprKind::Observe(site, value.into()), ty, span)
            }
            None => value,
        }
    }

    /// The same for a value that is about to be converted to `target`.
    pub(super) fn observed_for(&mut self, target: &Type, syntax: &'a Syntax, value: Expr) -> Expr {
        if is_carried(target) { self.observed(SiteKind::Value, syntax.span, value) } else { value }
    }

    /// Has native code call a function of ours, where `effect` is what we make of the call.
    pub(super) fn with_stand_in(&mut self, kind: SiteKind, call: &Call<'a>, effect: Expr) -> Expr {
        let site = call.syntax.and_then(|syntax| self.site(kind, syntax.node.callee.span));
        match self.variant.is_observed && site.is_none() {
            true => effect.after([Expr::effect(ExprKind::Approximate, call.span)]),
            false => effect,
        }
    }
}

fn is_carried(ty: &Type) -> bool {
    ty.as_int().is_some_and(|ty| ty.bits <= 64)
}
