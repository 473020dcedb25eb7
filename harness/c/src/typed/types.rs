//! C's types, and their sizes.

use std::rc::Rc;

use domains::lang::Int;

use super::{RegionId, StructId, Unit, VariableId};
use crate::task::DataModel;

/// An integer type. Types of one width and signedness behave alike, so they are not told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType {
    pub bits: u32,
    pub signed: bool,
}

impl IntType {
    pub const BOOL: IntType = IntType::unsigned(1);
    pub const CHAR: IntType = IntType::signed(8);
    pub const INT: IntType = IntType::signed(32);

    pub const fn signed(bits: u32) -> Self {
        IntType { bits, signed: true }
    }

    pub const fn unsigned(bits: u32) -> Self {
        IntType { bits, signed: false }
    }

    pub fn modulus(self) -> Int {
        Int::ONE << self.bits as usize
    }

    pub fn min(self) -> Int {
        if self.signed { -(self.modulus() >> 1) } else { Int::ZERO }
    }

    pub fn max(self) -> Int {
        self.min() + self.modulus() - 1
    }

    pub fn contains(self, value: &Int) -> bool {
        self.min() <= *value && *value <= self.max()
    }

    /// A value converted to this type.
    pub fn wrap(self, value: &Int) -> Int {
        match self {
            IntType::BOOL => Int::from(!value.is_zero()),
            _ => ((value - self.min()) & (self.modulus() - 1)) + self.min(),
        }
    }

    pub fn promoted(self) -> IntType {
        if self.bits < IntType::INT.bits { IntType::INT } else { self }
    }

    /// The usual arithmetic conversions.
    pub fn common(self, other: IntType) -> IntType {
        let rank = |ty: &IntType| (ty.bits, !ty.signed);
        std::cmp::max_by_key(self.promoted(), other.promoted(), rank)
    }
}

impl DataModel {
    /// The width of `long`, `size_t` and pointers.
    pub fn word_bits(self) -> u32 {
        match self {
            DataModel::Ilp32 => 32,
            DataModel::Lp64 => 64,
        }
    }

    pub fn size_type(self) -> IntType {
        IntType::unsigned(self.word_bits())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Int(IntType),
    /// What it is declared to point to, and where that lies.
    Pointer(Rc<Type>, RegionId),
    Array(Rc<Type>, Length),
    Struct(StructId),
    /// A function with this result.
    Function(Rc<Type>),
    /// Outside the subset. It may be declared, and is refused where it is used.
    Opaque(&'static str, Option<Layout>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Fixed(u64),
    /// That of a variable-length array, kept in this variable.
    Variable(VariableId),
    Unknown,
}

impl Type {
    pub const INT: Type = Type::Int(IntType::INT);

    pub fn as_int(&self) -> Option<IntType> {
        if let Type::Int(ty) = self { Some(*ty) } else { None }
    }

    pub fn region(&self) -> Option<RegionId> {
        if let Type::Pointer(_, region) = self { Some(*region) } else { None }
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self, Type::Int(_) | Type::Pointer(..))
    }
}

/// A size and an alignment, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub size: u64,
    pub alignment: u64,
}

impl Layout {
    pub fn of_scalar(size: u64, model: DataModel) -> Layout {
        let alignment = if model == DataModel::Ilp32 { size.min(4) } else { size };
        Layout { size, alignment }
    }

    /// Members one after another, or in a union all at the start.
    pub fn of_members(members: Vec<Layout>, overlaid: bool) -> Option<Layout> {
        let (mut size, mut alignment) = (0u64, 1);
        for member in members {
            let start = if overlaid { 0 } else { size.checked_next_multiple_of(member.alignment)? };
            size = size.max(start.checked_add(member.size)?);
            alignment = alignment.max(member.alignment);
        }
        Some(Layout { size: size.checked_next_multiple_of(alignment)?, alignment })
    }
}

impl Unit {
    /// `None` if the type is incomplete, or its size is not known before a run.
    pub fn layout(&self, ty: &Type) -> Option<Layout> {
        let scalar = |bits: u32| Some(Layout::of_scalar(bits.div_ceil(8).into(), self.model));
        match ty {
            Type::Int(ty) => scalar(ty.bits),
            Type::Pointer(..) => scalar(self.model.word_bits()),
            Type::Array(element, Length::Fixed(length)) => {
                let element = self.layout(element)?;
                Some(Layout { size: element.size.checked_mul(*length)?, ..element })
            }
            Type::Struct(id) => self[*id].layout,
            Type::Opaque(_, layout) => *layout,
            Type::Array(..) | Type::Void | Type::Function(_) => None,
        }
    }
}
