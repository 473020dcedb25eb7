//! What each name stands for.

use rustc_hash::FxHashMap;

use super::Checked;
use crate::lang::syntax::Name;
use crate::lang::{
    CardinalityId, Error, OperatorId, PartitioningId, PredicateId, ProcedureId, Type, TypeId,
    VarId, suggestion,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    Variable(VarId),
    Operator(OperatorId),
    Procedure(ProcedureId),
    Predicate(PredicateId),
    Cardinality(CardinalityId),
    Partitioning(PartitioningId),
}

impl Symbol {
    /// The error for finding this symbol under `name` where `wanted` is needed.
    pub fn is_not(self, name: &Name, wanted: &str) -> Error {
        let actual = match self {
            Symbol::Variable(_) => "a variable",
            Symbol::Operator(_) => "an operator",
            Symbol::Procedure(_) => "a procedure",
            Symbol::Predicate(_) => "a predicate",
            Symbol::Cardinality(_) => "a cardinality function",
            Symbol::Partitioning(_) => "a partitioning",
        };
        Error::new(name.span, format!("`{name}` is {actual}, not {wanted}"))
    }
}

/// Types have a namespace of their own. A procedure's names shadow the global ones.
#[derive(Default)]
pub(super) struct Scope {
    types: FxHashMap<String, TypeId>,
    global: FxHashMap<String, Symbol>,
    local: Option<FxHashMap<String, Symbol>>,
}

impl Scope {
    pub fn enter_procedure(&mut self) {
        self.local = Some(FxHashMap::default());
    }

    pub fn leave_procedure(&mut self) {
        self.local = None;
    }

    pub fn declare_type(&mut self, name: &Name, id: TypeId) -> Checked<()> {
        if matches!(name.text.as_str(), "int" | "term") {
            return Err(Error::new(name.span, format!("`{name}` is a built-in type")));
        }
        declare_in(&mut self.types, name, id)
    }

    pub fn declare(&mut self, name: &Name, symbol: Symbol) -> Checked<()> {
        declare_in(self.local.as_mut().unwrap_or(&mut self.global), name, symbol)
    }

    pub fn ty(&self, name: &Name) -> Checked<Type> {
        match (name.text.as_str(), self.types.get(&name.text)) {
            ("int", _) => Ok(Type::Int),
            ("term", _) => Ok(Type::Term),
            (_, Some(&id)) => Ok(Type::Reference(id)),
            (_, None) => {
                let known = self.types.keys().map(String::as_str);
                Err(unknown("type", name, known.chain(["int", "term"])))
            }
        }
    }

    pub fn types(&self, names: &[Name]) -> Checked<Vec<Type>> {
        names.iter().map(|name| self.ty(name)).collect()
    }

    pub fn symbol(&self, name: &Name) -> Checked<Symbol> {
        let tables = || self.local.iter().chain([&self.global]);
        let found = tables().find_map(|table| table.get(&name.text));
        let known = || tables().flat_map(|table| table.keys().map(String::as_str));
        found.copied().ok_or_else(|| unknown("name", name, known()))
    }

    /// Variables cannot be called, so they hide nothing in front of a parenthesis.
    pub fn applied_symbol(&self, name: &Name) -> Checked<Symbol> {
        match (self.symbol(name)?, self.global.get(&name.text)) {
            (Symbol::Variable(_), Some(&global)) => Ok(global),
            (symbol, _) => Ok(symbol),
        }
    }

    pub fn variable(&self, name: &Name) -> Checked<VarId> {
        match self.symbol(name)? {
            Symbol::Variable(id) => Ok(id),
            other => Err(other.is_not(name, "a variable")),
        }
    }
}

pub(super) fn declare_in<T>(
    table: &mut FxHashMap<String, T>,
    name: &Name,
    value: T,
) -> Checked<()> {
    match table.insert(name.text.clone(), value) {
        None => Ok(()),
        Some(_) => Err(Error::new(name.span, format!("`{name}` is declared twice"))),
    }
}

pub(super) fn unknown<'a>(what: &str, name: &Name, known: impl Iterator<Item = &'a str>) -> Error {
    let nearest = suggestion(&name.text, known);
    Error::new(name.span, format!("unknown {what} `{name}`{nearest}"))
}
