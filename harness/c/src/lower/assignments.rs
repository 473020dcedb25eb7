//! `=`, `+=` and their kin.

use super::Lowering;
use super::locations::{Location, Part};
use super::pointers::region_of;
use super::values::Value;
use crate::typed::{self, ExprKind};

impl Lowering<'_> {
    /// The location of an object that is about to be written.
    pub(super) fn target(&mut self, object: &typed::Expr) -> Location {
        let location = self.location(object);
        if let ExprKind::Deref(pointer, _) = &object.root().kind {
            self.at(object.span, |this| this.check_writable(region_of(pointer), &location));
        }
        location
    }

    pub(super) fn assignment(&mut self, expr: &typed::Expr, is_used: bool) -> Value {
        let (ExprKind::Assign(target, source) | ExprKind::Update { target, value: source, .. }) =
            &expr.kind
        else {
            unreachable!("only assignments come here");
        };
        let is_update = matches!(expr.kind, ExprKind::Update { .. });
        let yields_previous = matches!(expr.kind, ExprKind::Update { yields_previous: true, .. });
        let mut direct = None;
        if let ExprKind::Variable(variable) = target.kind {
            let declared = &self.unit[variable];
            if declared.constant.is_some() {
                return Value::Nothing;
            }
            if target.ty.is_scalar() && declared.region.is_none() && !declared.is_volatile {
                direct = Some(self.place(&self.slot(variable), Part::Value));
            }
        }

        let (mut location, mut value, mut previous);
        if is_update {
            location = self.target(target);
            previous = self.load(&location);
            previous = if is_used && yields_previous { self.held(previous) } else { previous };
            self.body.previous.push(previous.clone());
            (location, value) =
                self.before(location, Self::held_location, |it| it.value(source, direct.as_ref()));
            self.body.previous.pop();
        } else {
            (value, previous) = (self.value(source, direct.as_ref()), Value::Nothing);
            (value, location) = self.before(value, Self::held, |this| this.target(target));
        }
        value = if is_used && direct.is_none() { self.held(value) } else { value };
        self.store(&location, value.clone());
        self.note_store(&location, source);
        match direct {
            _ if yields_previous => previous,
            Some(_) => self.load(&location),
            None => value,
        }
    }
}
