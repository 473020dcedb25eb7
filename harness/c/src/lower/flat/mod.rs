//! Flat memory: objects that are bytes.
//!
//! An object is a *block*, and a pointer is a block with an offset and the block's length, in bytes.
//! So casts, unions and pointer arithmetic need no types. Runs are exact here, and the domains learn
//! little of the contents. The procedures that do the work are in `memory.pbj`.
//!
//! A block is divided into *cells*, each of which holds what was last stored there, so that a load at
//! the same width costs no arithmetic and a pointer keeps its block. Each byte has a *shape*:
//!
//! | shape | the byte |
//! | --- | --- |
//! | 1 to 16 | starts an integer of that many bytes |
//! | 32 + length | starts a pointer into a block of that length |
//! | 0 | lies inside the cell that starts before it |
//! | -1, -2, -3 | is *blank*: zero, indeterminate or unknown |
//!
//! The invariant is that the cells of a block never overlap: a store first breaks any cell that it
//! covers in part into bytes, least significant first. After `int x = 0x0102; *(char *) &x = 7;` the
//! shapes 4, 0, 0, 0 have become 1, 1, 1, 1, with the values 7, 1, 0, 0.
//!
//! Blank bytes get their shapes a page at a time when they are first reached, and their values when
//! they are first read. So a large block costs no more than a small one.
//!
//! Two things are approximated, and mark the run. The bytes of an address are arbitrary. A pointer
//! that is made of an integer leads *elsewhere*, where a read gives anything and a write makes all
//! flat memory unknown; that is sound because it can only lead to flat memory, or to a variable that
//! outside code can name, and those are written too.

mod runtime;

use domains::lang::syntax::{Expr, Place, StatementKind};
use domains::lang::{Int, Relation};

use super::Lowering;
use super::build::{and, compare, int, minus, plus, quotient, read, remainder, times};
use super::integers::Number;
use super::locations::Location;
use super::pointers::Pointer;
use super::values::Value;
use crate::typed::{Fill, FunctionId, IntType, Length, RegionId, Type};
use crate::{Property, Refusal};
pub(super) use runtime::{BLOCK, reserved_names};

/// What a block may be used for, as `flat_kind` has it.
#[derive(Clone, Copy)]
pub enum Kind {
    Allocated,
    Declared,
    ReadOnly,
}

/// What a flat location has besides its block and its offset.
#[derive(Clone, Debug)]
pub struct Extent {
    /// Of the whole block.
    pub length: Expr,
    /// Whether the block is that of a variable, and so is there and is not elsewhere.
    pub is_named: bool,
    pub is_in_bounds: bool,
    /// For a bit-field, how many bits of its first byte come before it.
    pub shift: Option<u32>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
}

/// The shape of the bytes that are filled so.
pub(super) fn blank(fill: Fill) -> Expr {
    int(match fill {
        Fill::Zero => -1,
        Fill::Indeterminate => -2,
        Fill::Unknown => -3,
    })
}

impl Lowering<'_> {
    /// In bytes.
    pub(super) fn size_of(&mut self, ty: &Type) -> Expr {
        match (ty, self.unit.size_of(ty)) {
            (_, Some(size)) => int(size),
            (Type::Array(element, Length::Fixed(_) | Length::Variable(_)), None) => {
                times(self.length(ty), self.size_of(element))
            }
            (Type::Void | Type::Function(_), None) => int(1),
            _ => {
                let construct = "the bytes of a type whose layout is not known";
                self.refusal.get_or_insert(Refusal::unsupported(self.body.span, construct));
                int(1)
            }
        }
    }

    pub(super) fn new_block(&mut self, target: &Place, size: Expr, fill: Fill, kind: Kind) {
        let call = self.runtime_call("flat_new", vec![size, blank(fill), int(kind as u8)]);
        self.assign(target, call);
    }

    pub(super) fn is_elsewhere(&mut self, block: &Expr) -> Expr {
        compare(block.clone(), Relation::Eq, self.runtime_variable("flat_elsewhere", None))
    }

    /// Checks an access of `size` bytes, and returns its location, which needs no further check.
    pub(super) fn checked(&mut self, at: &Location, size: Expr, access: Access) -> Location {
        let mut at = at.clone();
        let extent = at.extent.as_mut().expect("it is flat");
        let (block, offset) = (at.keys[0].clone(), at.keys[1].clone());
        let span = if block.span.line > 0 { block.span } else { self.body.span };
        if self.property == Property::ValidMemsafety {
            self.at(span, |this| {
                if !extent.is_named {
                    let kind = this.runtime_variable("flat_kind", Some(block.clone()));
                    let kind = this.held_expr(kind, "int");
                    let is_elsewhere = this.is_elsewhere(&block);
                    this.when(is_elsewhere, Self::mark_approximated);
                    if access == Access::Write && this.storage.has_flat_constants() {
                        this.require_writable(compare(
                            kind,
                            Relation::Ne,
                            int(Kind::ReadOnly as u8),
                        ));
                    }
                }
                if !extent.is_in_bounds {
                    let below =
                        compare(plus(offset.clone(), size), Relation::Le, extent.length.clone());
                    this.require_in_bounds(and(compare(int(0), Relation::Le, offset), below));
                }
            });
        }
        let writes = self.unit.outside_writes.filter(|&it| Some(it) != self.body.function);
        if let Some(writes) = writes.filter(|_| access == Access::Write && !extent.is_named) {
            self.spill(&block, writes);
        }
        (extent.is_named, extent.is_in_bounds) = (true, true);
        at
    }

    /// A pointer from outside may lead to any variable that outside code can name.
    fn spill(&mut self, block: &Expr, writes: FunctionId) {
        let (is_elsewhere, name) = (self.is_elsewhere(block), self.procedure_name(writes));
        self.when(is_elsewhere, |this| this.emit(StatementKind::Call(name.into(), Vec::new())));
        self.effects += 1;
    }

    pub(super) fn is_cell(&self, ty: &Type) -> bool {
        ty.region() == Some(self.unit.cells)
    }

    /// How many bytes a scalar has, or a bit-field touches.
    fn width(&self, at: &Location) -> u64 {
        match (at.ty.as_number(), at.extent.as_ref().and_then(|it| it.shift)) {
            (Some(ty), shift) => (ty.bits + shift.unwrap_or(0)).div_ceil(8).into(),
            _ if self.is_cell(&at.ty) => 1,
            _ => self.unit.model.word_bytes(),
        }
    }

    /// The unsigned integer that the bytes of a scalar make.
    fn load_bytes(&mut self, at: &Location) -> Number {
        let bytes = IntType::unsigned(8 * self.width(at) as u32);
        let arguments = [&at.keys[..], &[int(self.width(at)), int(bytes.modulus())]].concat();
        let value = self.runtime_result("flat_load", arguments, "int");
        self.bounded(value, Int::ZERO, bytes.max())
    }

    pub(super) fn load_flat(&mut self, from: &Location) -> Value {
        let from = self.checked(from, int(self.width(from)), Access::Read);
        let Some(ty) = from.ty.as_number() else {
            let procedure = if self.is_cell(&from.ty) { "flat_peek" } else { "flat_load_pointer" };
            return Value::Pointer(self.returned_pointer(
                procedure,
                from.keys.clone(),
                from.ty.region(),
            ));
        };
        let mut value = self.load_bytes(&from);
        if let Some(shift) = from.extent.as_ref().and_then(|it| it.shift) {
            let bits =
                remainder(quotient(value.expr, int(Int::ONE << shift as usize)), int(ty.modulus()));
            value = Number::of_type(bits, IntType::unsigned(ty.bits));
        } else if ty == IntType::BOOL {
            // Any other byte is no `_Bool`, so nothing is promised of it.
            self.when(compare(value.expr.clone(), Relation::Gt, int(1)), Self::mark_approximated);
            value = Number::of_type(compare(value.expr, Relation::Ne, int(0)), ty);
        }
        Value::Number(self.wrap(value, ty, None))
    }

    pub(super) fn returned_pointer(
        &mut self,
        procedure: &str,
        arguments: Vec<Expr>,
        region: Option<RegionId>,
    ) -> Pointer {
        let object = self.runtime_result(procedure, arguments, BLOCK);
        let [offset, length] = ["flat_offset", "flat_length"].map(|name| {
            let part = self.runtime_variable(name, None);
            self.held_expr(part, "int")
        });
        Pointer { region, object, length, offset }
    }

    pub(super) fn store_flat(&mut self, to: &Location, value: Value) {
        let (mut to, mut value, width) = (to.clone(), value, self.width(to));
        if self.unit.outside_writes.is_some() {
            (to, value) = (self.held_location(to), self.held(value));
        }
        let to = self.checked(&to, int(width), Access::Write);
        let (procedure, rest) = match value {
            Value::Pointer(Pointer { object, length, offset, .. }) => {
                let procedure =
                    if self.is_cell(&to.ty) { "flat_poke" } else { "flat_store_pointer" };
                (procedure, vec![object, offset, length])
            }
            number => {
                let value = self.with_neighbours(&to, number.into_number());
                ("flat_store", vec![int(width), int(Int::ONE << (8 * width as usize)), value])
            }
        };
        self.runtime_statement(procedure, [to.keys, rest].concat());
    }

    /// The bytes that hold a bit-field, once it has this value.
    fn with_neighbours(&mut self, to: &Location, value: Number) -> Expr {
        let (Some(shift), Some(ty)) = (to.extent.as_ref().and_then(|it| it.shift), to.ty.as_int())
        else {
            return value.expr;
        };
        let value = self.wrap(value, IntType::unsigned(ty.bits), None).expr;
        let (bytes, unit) = (self.load_bytes(to).expr, || int(Int::ONE << shift as usize));
        let previous = remainder(quotient(bytes.clone(), unit()), int(ty.modulus()));
        plus(bytes, times(minus(value, previous), unit()))
    }

    /// Readies a range for being read or written cell by cell.
    pub(super) fn isolate(&mut self, at: &Location, size: Expr, access: Access) {
        let arguments = [&at.keys[..], &[size, int(access == Access::Read)]].concat();
        self.runtime_statement("flat_isolate", arguments);
    }

    pub(super) fn fill_flat(&mut self, at: &Location, size: Expr, fill: Fill) {
        let at = self.checked(at, size.clone(), Access::Write);
        self.runtime_statement("flat_fill", [at.keys, vec![size, blank(fill)]].concat());
    }

    pub(super) fn copy_flat(&mut self, to: &Location, from: &Location, size: Expr) {
        let from = self.checked(from, size.clone(), Access::Read);
        let to = self.checked(to, size.clone(), Access::Write);
        self.runtime_statement("flat_copy", [to.keys, from.keys, vec![size]].concat());
    }

    pub(super) fn runtime_result(
        &mut self,
        procedure: &str,
        arguments: Vec<Expr>,
        ty: &str,
    ) -> Expr {
        let (call, result) = (self.runtime_call(procedure, arguments), self.temporary(ty));
        self.assign(&result, call);
        read(&result)
    }
}
