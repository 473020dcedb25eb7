//! Sizes, alignments and offsets, as gcc has them under the System V ABI for x86.

use super::{Length, Type, Unit};
use crate::DataModel;

/// A size and an alignment, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub size: u64,
    pub alignment: u64,
}

/// A member that is to be placed.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// That of its declared type.
    pub layout: Layout,
    /// For a bit-field, its width.
    pub bits: Option<u64>,
    pub is_named: bool,
    pub is_packed: bool,
    /// What `aligned` or `_Alignas` on the member asks for; 1 without them.
    pub least_alignment: u64,
}

/// Where a member lies in its struct.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    pub offset: u64,
    /// For a bit-field, how many bits of its first byte come before it.
    pub shift: Option<u32>,
}

impl Layout {
    pub fn of_scalar(size: u64, model: DataModel) -> Layout {
        let alignment = if model == DataModel::Ilp32 && size < 16 { size.min(4) } else { size };
        Layout { size, alignment }
    }

    /// Places members one after another, or in a union all at the start. `limit` is that of
    /// `#pragma pack`. `None` if the whole is too large.
    pub fn of_members(
        slots: &[Slot],
        is_union: bool,
        limit: Option<u64>,
        least_alignment: u64,
    ) -> Option<(Layout, Vec<Placement>)> {
        let (mut end, mut alignment, mut placements) = (0u64, least_alignment, Vec::new());
        for slot in slots {
            // Under `#pragma pack`, even a packed bit-field adds to the alignment of the whole.
            let is_unaligned = slot.is_packed && slot.bits.and(limit).is_none();
            let natural = if is_unaligned { 1 } else { slot.layout.alignment };
            let own = natural.max(slot.least_alignment).min(limit.unwrap_or(u64::MAX));
            // Positions count bits.
            let (next, unit) = (if is_union { 0 } else { end }, 8 * slot.layout.alignment);
            let start = match slot.bits {
                None => next.checked_next_multiple_of(8 * own)?,
                Some(0) => next.checked_next_multiple_of(unit)?,
                Some(_) if slot.is_packed || limit.is_some() => next,
                Some(bits) if next % unit + bits <= 8 * slot.layout.size => next,
                Some(_) => next.checked_next_multiple_of(unit)?,
            };
            end = end.max(start.checked_add(slot.bits.or(slot.layout.size.checked_mul(8))?)?);
            if slot.is_named || slot.bits.is_none() {
                alignment = alignment.max(own);
            }
            placements.push(Placement {
                offset: start / 8,
                shift: slot.bits.map(|_| (start % 8) as u32),
            });
        }
        let size = end.div_ceil(8).checked_next_multiple_of(alignment)?;
        Some((Layout { size, alignment }, placements))
    }
}

impl Unit {
    /// `None` if the type is incomplete, or its size is not known before a run.
    pub fn layout(&self, ty: &Type) -> Option<Layout> {
        let scalar = |bytes: u64| Some(Layout::of_scalar(bytes, self.model));
        match ty {
            Type::Int(ty) => scalar(ty.bits.div_ceil(8).into()),
            Type::Float(bytes) => scalar((*bytes).into()),
            Type::Pointer(..) => scalar(self.model.word_bytes()),
            Type::Array(element, Length::Fixed(length)) => {
                let element = self.layout(element)?;
                Some(Layout { size: element.size.checked_mul(*length)?, ..element })
            }
            Type::Struct(id) => self[*id].layout,
            Type::Opaque(_, layout) => *layout,
            Type::Array(..) | Type::Void | Type::Function(_) => None,
        }
    }

    pub fn size_of(&self, ty: &Type) -> Option<u64> {
        self.layout(ty).map(|layout| layout.size)
    }
}
