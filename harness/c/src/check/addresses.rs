//! `&object`, and what an array decays to. Each gives its object a region.

use domains::lang::{Arithmetic, Int};

use super::Checker;
use super::scopes::sequence;
use crate::typed::{Expr, ExprKind, Length, RegionId, StructId, Type};
use crate::{Checked, Property, Refusal};

impl Checker<'_> {
    /// `&object`
    pub(super) fn address(&mut self, object: Expr) -> Checked<Expr> {
        let pointee = object.ty.clone();
        self.pointer_into(object, pointee, false)
    }

    /// What an array decays to.
    pub(super) fn first_element(&mut self, array: Expr) -> Checked<Expr> {
        let Type::Array(element, _) = &array.ty else { unreachable!("only arrays decay") };
        let element = Type::clone(element);
        self.pointer_into(array, element, true)
    }

    fn pointer_into(&mut self, object: Expr, pointee: Type, decays: bool) -> Checked<Expr> {
        self.require_supported(&object)?;
        let span = object.span;
        if let Some(address) = self.constant_address(&object) {
            let ty = self.pointer_to(pointee);
            return Ok(self.numbered(address, &ty, span));
        }
        let is_whole_array = !decays && matches!(object.ty, Type::Array(..));
        let region = match object.kind {
            ExprKind::Deref(pointer, None) if !decays => return Ok(*pointer),
            ExprKind::Deref(pointer, Some(index)) if !decays => {
                return self.shift(*pointer, Arithmetic::Add, *index, span);
            }
            ExprKind::Element(array, index) if !decays => {
                let first = self.first_element(*array)?;
                return self.shift(first, Arithmetic::Add, *index, span);
            }
            ExprKind::Sequence(None, first, Some(object)) => {
                return Ok(sequence(first, self.pointer_into(*object, pointee, decays)?));
            }
            ExprKind::Variable(_) if !is_whole_array => self.root_region(&object)?,
            ExprKind::Member(ref container, position) if !is_whole_array => {
                let Type::Struct(id) = container.ty else {
                    unreachable!("only structs have members")
                };
                if self.unit.fields(id)[position].placement.shift.is_some() {
                    return Err(Refusal::invalid(span, "a bit-field has no address"));
                }
                let is_direct =
                    matches!(container.kind, ExprKind::Variable(_) | ExprKind::Deref(_, None));
                let root = self.root_region(container)?;
                // Typed memory has no members beyond the end of an array.
                if self.is_past_the_end(container) {
                    self.unit.regions.flatten(root);
                }
                self.field_region(id, position, root, is_direct)
            }
            // A typed pointer cannot lead into one row of an array, or to all of its elements at once.
            _ => {
                let (root, region) = (self.root_region(&object)?, self.unit.regions.add(&pointee));
                self.unit.regions.flatten(region);
                self.unit.nests.push((region, root));
                region
            }
        };
        Ok(Expr::new(ExprKind::Address(object.into()), Type::Pointer(pointee.into(), region), span))
    }

    /// Whether a constant index puts an object behind the last element of its array.
    fn is_past_the_end(&self, object: &Expr) -> bool {
        match &object.kind {
            ExprKind::Member(whole, _) => self.is_past_the_end(whole),
            ExprKind::Element(array, index) => {
                let is_end = |length: u64| self.unit.constant(index) == Some(length.into());
                matches!(array.ty, Type::Array(_, Length::Fixed(length)) if is_end(length))
                    || self.is_past_the_end(array)
            }
            _ => false,
        }
    }

    /// The address of a member of `*(T *) 0`, which is how `offsetof` used to be written.
    fn constant_address(&self, object: &Expr) -> Option<Int> {
        let elements = |index| Some(self.unit.constant(index)? * self.unit.size_of(&object.ty)?);
        match &object.kind {
            ExprKind::Deref(pointer, None) => number_of(pointer),
            ExprKind::Deref(pointer, Some(index)) => Some(number_of(pointer)? + elements(index)?),
            ExprKind::Element(array, index) => {
                Some(self.constant_address(array)? + elements(index)?)
            }
            ExprKind::Member(whole, position) => {
                let Type::Struct(id) = whole.ty else { return None };
                self.unit[id].layout?;
                Some(
                    self.constant_address(whole)?
                        + self.unit.fields(id)[*position].placement.offset,
                )
            }
            _ => None,
        }
    }

    /// The region of the variable or the `*pointer` that an object lies in.
    fn root_region(&mut self, object: &Expr) -> Checked<RegionId> {
        match &object.root().kind {
            // Its lifetime would end with the full expression, which we do not follow.
            ExprKind::Variable(it)
                if self.unit[*it].is_auxiliary && self.property == Property::ValidMemsafety =>
            {
                Err(Refusal::unsupported(object.span, "a pointer into a temporary struct"))
            }
            ExprKind::Variable(variable) => {
                self.written.insert(*variable);
                let region = self.unit.region_of(*variable);
                self.unit.regions.uses(region).volatile |= self.unit[*variable].is_volatile;
                Ok(region)
            }
            ExprKind::Deref(pointer, _) => Ok(pointer.ty.region().expect("it is a pointer")),
            _ => Err(Refusal::invalid(object.span, "this has no address")),
        }
    }

    /// The region of a field whose address is taken within an object of `root`. `is_direct` if that
    /// object is the field's own struct.
    pub(super) fn field_region(
        &mut self,
        id: StructId,
        position: usize,
        root: RegionId,
        is_direct: bool,
    ) -> RegionId {
        let field = &self.unit.fields(id)[position];
        let earlier = field.containers.first().copied().flatten();
        let region = match field.region {
            Some(region) => region,
            None => self.unit.region_for(&field.ty.clone()),
        };
        if let Some(earlier) = earlier.filter(|_| is_direct) {
            self.unit.regions.merge(earlier, root);
        }
        self.unit.nests.push((region, root));
        let field = &mut self.unit[id].fields.get_or_insert_default()[position];
        field.region = Some(region);
        field.containers.push(is_direct.then_some(root));
        region
    }
}

/// The number that a constant pointer is.
pub(super) fn number_of(pointer: &Expr) -> Option<Int> {
    match &pointer.kind {
        ExprKind::Null => Some(Int::ZERO),
        ExprKind::Sentinel(address) => Some(address.clone()),
        _ => None,
    }
}
