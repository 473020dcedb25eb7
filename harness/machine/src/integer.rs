//! C's integer types under LP64, with their promotions and conversions.

/// In the order in which a reducer prefers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Integer {
    Int,
    Unsigned,
    UnsignedChar,
    SignedChar,
    Long,
    UnsignedLong,
    UnsignedShort,
    Short,
    Char,
    LongLong,
    UnsignedLongLong,
    Bool,
}

use Integer::*;

impl Integer {
    pub const ALL: [Integer; 12] = [
        Int,
        Unsigned,
        UnsignedChar,
        SignedChar,
        Long,
        UnsignedLong,
        UnsignedShort,
        Short,
        Char,
        LongLong,
        UnsignedLongLong,
        Bool,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Bool => "_Bool",
            Char => "char",
            SignedChar => "signed char",
            UnsignedChar => "unsigned char",
            Short => "short",
            UnsignedShort => "unsigned short",
            Int => "int",
            Unsigned => "unsigned",
            Long => "long",
            UnsignedLong => "unsigned long",
            LongLong => "long long",
            UnsignedLongLong => "unsigned long long",
        }
    }

    /// The type that SV-COMP's function for an arbitrary value returns, and the end of its name.
    pub fn nondet(self) -> (Integer, &'static str) {
        match self {
            Bool => (self, "bool"),
            Char | SignedChar => (Char, "char"),
            UnsignedChar => (self, "uchar"),
            Short => (self, "short"),
            UnsignedShort => (self, "ushort"),
            Int => (self, "int"),
            Unsigned => (self, "uint"),
            Long => (self, "long"),
            UnsignedLong => (self, "ulong"),
            LongLong => (self, "longlong"),
            UnsignedLongLong => (self, "ulonglong"),
        }
    }

    pub fn bits(self) -> u32 {
        match self {
            Bool => 1,
            Char | SignedChar | UnsignedChar => 8,
            Short | UnsignedShort => 16,
            Int | Unsigned => 32,
            Long | UnsignedLong | LongLong | UnsignedLongLong => 64,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Char | SignedChar | Short | Int | Long | LongLong)
    }

    pub fn least(self) -> i128 {
        if self.is_signed() { -(1 << (self.bits() - 1)) } else { 0 }
    }

    pub fn most(self) -> i128 {
        self.least() + (1 << self.bits()) - 1
    }

    pub fn holds(self, value: i128) -> bool {
        (self.least()..=self.most()).contains(&value)
    }

    /// What a conversion to this type makes of a value.
    pub fn convert(self, value: i128) -> i128 {
        match self {
            Bool => i128::from(value != 0),
            _ => value.wrapping_sub(self.least()).rem_euclid(1 << self.bits()) + self.least(),
        }
    }

    pub fn promoted(self) -> Integer {
        if self.bits() < Int.bits() { Int } else { self }
    }

    /// The unsigned type of the same rank, after promotion.
    pub fn unsigned(self) -> Integer {
        match self.promoted() {
            Int => Unsigned,
            Long => UnsignedLong,
            LongLong => UnsignedLongLong,
            unsigned => unsigned,
        }
    }

    /// The result of the usual arithmetic conversions.
    pub fn common(self, other: Integer) -> Integer {
        let rank = |ty: &Integer| (ty.bits(), ty.unsigned() == UnsignedLongLong);
        let mut both = [self.promoted(), other.promoted()];
        both.sort_by_key(rank);
        let [lower, higher] = both;
        match !lower.is_signed() && lower.bits() == higher.bits() {
            true => higher.unsigned(),
            false => higher,
        }
    }
}
