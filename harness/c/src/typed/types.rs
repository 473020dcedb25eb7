//! C's types.

use std::rc::Rc;

use domains::lang::Int;

use super::{Layout, RegionId, StructId, VariableId};
use crate::task::DataModel;

/// An integer type. Types of one width and signedness behave alike, so they are not told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType {
    pub bits: u32,
    pub signed: bool,
    /// Unlike a bit-field of one bit, `_Bool` takes all that is not 0 to 1.
    is_bool: bool,
}

impl IntType {
    pub const BOOL: IntType = IntType { is_bool: true, ..IntType::unsigned(1) };
    pub const CHAR: IntType = IntType::signed(8);
    pub const INT: IntType = IntType::signed(32);

    pub const fn signed(bits: u32) -> Self {
        IntType { bits, signed: true, is_bool: false }
    }

    pub const fn unsigned(bits: u32) -> Self {
        IntType { bits, signed: false, is_bool: false }
    }

    pub const fn new(bits: u32, signed: bool) -> Self {
        IntType { bits, signed, is_bool: false }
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

    /// The narrowest ordinary type that holds a bit-field's values.
    pub fn stored(self) -> IntType {
        IntType::new(self.bits.next_power_of_two().max(8), self.signed)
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

    pub fn word_bytes(self) -> u64 {
        (self.word_bits() / 8).into()
    }

    pub fn size_type(self) -> IntType {
        IntType::unsigned(self.word_bits())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Int(IntType),
    /// Of this many bytes. A value is its bit pattern.
    Float(u32),
    /// What it is declared to point to, and where that lies.
    Pointer(Rc<Type>, RegionId),
    Array(Rc<Type>, Length),
    /// A struct or a union.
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
        matches!(self, Type::Int(_) | Type::Float(_) | Type::Pointer(..))
    }

    /// The integer type in which a number of this type is held.
    pub fn as_number(&self) -> Option<IntType> {
        if let Type::Float(bytes) = self {
            Some(IntType::unsigned(8 * bytes))
        } else {
            self.as_int()
        }
    }

    pub fn pointee(&self) -> Option<&Type> {
        if let Type::Pointer(pointee, _) = self { Some(pointee) } else { None }
    }

    /// The type of an array's innermost elements, and any other type itself.
    pub fn innermost(&self) -> &Type {
        if let Type::Array(element, _) = self { element.innermost() } else { self }
    }

    /// Whether its size is only known during a run.
    pub fn varies_in_length(&self) -> bool {
        matches!(self, Type::Array(element, length)
            if matches!(length, Length::Variable(_)) || element.varies_in_length())
    }

    /// Whether it is, or is derived from, an array of variable length.
    pub fn is_variably_modified(&self) -> bool {
        match self {
            Type::Array(_, Length::Variable(_)) => true,
            Type::Pointer(inner, _) | Type::Array(inner, _) | Type::Function(inner) => {
                inner.is_variably_modified()
            }
            _ => false,
        }
    }

    /// Whether two types are the same but for their regions.
    pub fn is_like(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Pointer(own, _), Type::Pointer(other, _))
            | (Type::Function(own), Type::Function(other)) => own.is_like(other),
            (Type::Array(own, length), Type::Array(other, same)) => {
                let is_open = [length, same].contains(&&Length::Unknown);
                (is_open || length == same) && own.is_like(other)
            }
            _ => self == other,
        }
    }
}
