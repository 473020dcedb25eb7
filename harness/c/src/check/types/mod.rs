//! Specifiers and declarators to types.

mod declarators;
mod enums;
mod shared;
mod specifiers;
mod structs;

use domains::lang::Span;

use super::Checker;
use crate::typed::{Layout, Length, Type};
use crate::{Checked, Refusal};
pub(super) use declarators::{declared_name, derivations, name_of};
pub(super) use shared::SharedStructs;
pub(super) use specifiers::{Specifiers, long_double_bytes};

pub(super) const THREADS: &str = "threads and atomics";

/// A type with what a declaration says of its objects. `restrict` promises nothing that we use.
#[derive(Clone, Debug)]
pub(super) struct Qualified {
    pub ty: Type,
    pub is_volatile: bool,
    pub is_const: bool,
    /// Whether it is that of an expression, of which we may not know that it is `const`.
    pub may_be_const: bool,
    /// What a `typedef` has put in place of the type's own.
    pub alignment: Option<u64>,
}

impl From<Type> for Qualified {
    fn from(ty: Type) -> Self {
        Qualified { ty, is_volatile: false, is_const: false, may_be_const: false, alignment: None }
    }
}

impl Checker<'_> {
    /// Refuses a type of which there can be no object.
    pub(super) fn require_complete(&self, ty: &Type, span: Span) -> Checked<()> {
        let missing = match ty {
            Type::Array(_, Length::Unknown) => "an array of unknown length".to_owned(),
            Type::Array(element, _) => return self.require_complete(element, span),
            Type::Struct(id) => match (&self.unit[*id].refusal, &self.unit[*id].fields) {
                (Some(why), _) => return Err(self.used_at(why, span)),
                (None, None) => format!("`struct {}`, which is not defined", self.unit[*id].name),
                (None, Some(_)) => return Ok(()),
            },
            Type::Void => "`void`".to_owned(),
            Type::Function(_) => "a function".to_owned(),
            _ => return Ok(()),
        };
        Err(Refusal::invalid(span, format!("an object cannot have the type of {missing}")))
    }

    /// The layout of a type whose size is fixed.
    pub(super) fn layout(&self, of: &Qualified, span: Span) -> Checked<Layout> {
        self.require_complete(&of.ty, span)?;
        match (self.unit.layout(&of.ty), of.ty.innermost()) {
            (Some(own), _) => {
                Ok(Layout { alignment: of.alignment.unwrap_or(own.alignment), ..own })
            }
            (None, Type::Opaque(construct, _)) => Err(Refusal::unsupported(span, construct)),
            _ => Err(Refusal::unsupported(span, "the layout of a type that is huge, or not known")),
        }
    }
}
