//! C after checking: names are resolved, conversions are explicit, and every jump is a `goto`.

mod constant;
mod flatness;
mod hosting;
mod layout;
mod regions;
mod tree;
mod types;

use std::ops::{Index, IndexMut, Range};

use domains::lang::{Int, Span};

use crate::{DataModel, Refusal};
pub(super) use hosting::{AddressedFields, Host};
pub(super) use layout::{Layout, Placement, Slot};
pub(super) use regions::Regions;
pub(super) use tree::{Expr, ExprKind, Fill, Operation, Statement, StatementKind};
pub(super) use types::{IntType, Length, Type};

/// All of a program that its entry can reach.
#[derive(Debug)]
pub(super) struct Unit {
    pub model: DataModel,
    pub structs: Vec<Struct>,
    pub variables: Vec<Variable>,
    /// The first is the entry.
    pub functions: Vec<Function>,
    pub scopes: Vec<Scope>,
    pub labels: Vec<Label>,
    pub regions: Regions,
    /// Outside flat memory, a union is an array of its bytes, each held as a pointer of this region.
    pub cells: RegionId,
    /// The size in bytes of each allocation, with the region that it adds to.
    pub allocations: Vec<(RegionId, Expr)>,
    /// The size in bytes of each range that is copied or filled at once, with its region.
    pub ranges: Vec<(RegionId, Expr)>,
    /// Each region of members or rows, with a region of the objects that they lie in.
    pub nests: Vec<(RegionId, RegionId)>,
    /// The regions of first members to which the struct around them is cast.
    pub first_members: Vec<RegionId>,
    /// Gives the variables with static storage their first values.
    pub startup: Vec<Statement>,
    /// Writes the variables that code outside the program can name.
    pub outside_writes: Option<FunctionId>,
    pub sites: Vec<Site>,
    pub assumptions: Vec<String>,
    /// Whether a variable or an allocation would be flat if it were to be filled lazily.
    pub has_lazy_variant: bool,
}

/// A piece of the source at which a run is compared with native code.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub kind: SiteKind,
    /// Which source file, and where in its preprocessed text.
    pub file: usize,
    pub text: Range<usize>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum SiteKind {
    /// The condition of a statement.
    Test,
    /// An integer that is assigned or returned.
    Value,
    /// A call that gives an arbitrary integer.
    Input,
    /// The name of a function that violates `unreach-call`.
    Error,
    /// The name of an undefined function that ends the run.
    End,
    /// The name of an undefined `assert`.
    Assert,
    /// The name of an undefined `assume`.
    Assume,
}

impl SiteKind {
    /// Whether it is the name of a function, and shows no value.
    pub fn is_name(self) -> bool {
        !matches!(self, SiteKind::Test | SiteKind::Value | SiteKind::Input)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct RegionId(usize);

macro_rules! arenas {
    ($($id:ident => $field:ident: $item:ty;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(super) struct $id(pub usize);

        impl Index<$id> for Unit {
            type Output = $item;
            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0]
            }
        }

        impl IndexMut<$id> for Unit {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0]
            }
        }
    )*};
}

arenas! {
    StructId => structs: Struct;
    VariableId => variables: Variable;
    FunctionId => functions: Function;
    ScopeId => scopes: Scope;
    LabelId => labels: Label;
}

impl FunctionId {
    pub const MAIN: FunctionId = FunctionId(0);
}

#[derive(Debug, Default)]
pub(super) struct Struct {
    pub name: String,
    pub is_union: bool,
    /// `None` while it is incomplete.
    pub fields: Option<Vec<Field>>,
    pub layout: Option<Layout>,
    /// How many fields it has, with those of its fields.
    pub weight: usize,
    /// Whether it is or has a union or an array without elements, which only bytes can hold.
    pub is_irregular: bool,
    /// Why its definition was refused, which matters only if it is used.
    pub refusal: Option<Refusal>,
}

#[derive(Debug)]
pub(super) struct Field {
    /// Empty for an anonymous member.
    pub name: String,
    pub ty: Type,
    pub placement: Placement,
    pub is_volatile: bool,
    /// Where pointers to it point, if its address is taken.
    pub region: Option<RegionId>,
    /// For each place where that happens, the region of the struct around it, if that has one.
    pub containers: Vec<Option<RegionId>>,
    /// Whether a pointer to it is cast to the struct around it, as by `container_of`.
    pub is_recast: bool,
}

#[derive(Debug)]
pub(super) struct Variable {
    pub name: String,
    pub ty: Type,
    /// `None` if it has static storage.
    pub owner: Option<FunctionId>,
    /// Where pointers to it point, if its address is taken or it is flat.
    pub region: Option<RegionId>,
    /// The value that it always has.
    pub constant: Option<Int>,
    /// Whether the checker made it up, to hold a value for a moment.
    pub is_auxiliary: bool,
    pub is_volatile: bool,
    /// Whether another file can name it.
    pub is_visible: bool,
    /// Whether it belongs to a model of the library.
    pub is_of_library: bool,
    /// Whether it lies in memory that cannot be written.
    pub is_read_only: bool,
    /// Whether a jump passes its declaration, so that it must hold something from its scope's start.
    pub is_jumped_over: bool,
    /// For a string literal, its elements with the final zero.
    pub text: Option<Vec<u32>>,
}

#[derive(Debug)]
pub(super) struct Function {
    pub name: String,
    pub span: Span,
    /// Its closing brace.
    pub end: Span,
    pub parameters: Vec<VariableId>,
    pub result: Type,
    /// The scope of the parameters.
    pub scope: ScopeId,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub(super) struct Scope {
    pub parent: Option<ScopeId>,
    pub variables: Vec<VariableId>,
    /// What is evaluated whenever it is left.
    pub cleanups: Vec<Expr>,
}

#[derive(Debug)]
pub(super) struct Label {
    pub name: String,
    /// Where it stands; `None` until it is defined.
    pub scope: Option<ScopeId>,
    /// The variables with lower numbers are declared above it.
    pub next_variable: VariableId,
    /// The first jump to it.
    pub used_at: Option<Span>,
}

impl Unit {
    pub fn new(model: DataModel) -> Unit {
        let mut regions = Regions::default();
        Unit {
            model,
            cells: regions.add(&Type::Void),
            structs: Vec::new(),
            variables: Vec::new(),
            functions: Vec::new(),
            scopes: Vec::new(),
            labels: Vec::new(),
            regions,
            allocations: Vec::new(),
            ranges: Vec::new(),
            nests: Vec::new(),
            first_members: Vec::new(),
            startup: Vec::new(),
            outside_writes: None,
            sites: Vec::new(),
            assumptions: Vec::new(),
            has_lazy_variant: false,
        }
    }

    pub fn fields(&self, of: StructId) -> &[Field] {
        self[of].fields.as_deref().unwrap_or_default()
    }

    /// A scope and those around it, innermost first.
    pub fn scopes_from(&self, innermost: Option<ScopeId>) -> Vec<ScopeId> {
        std::iter::successors(innermost, |&scope| self[scope].parent).collect()
    }

    /// Notes something that a verdict takes for granted.
    pub fn assume(&mut self, sentence: impl Into<String>) {
        let sentence = sentence.into();
        if !self.assumptions.contains(&sentence) {
            self.assumptions.push(sentence);
        }
    }

    /// The regions of the pointers in an object of this type.
    pub fn pointers_in(&self, ty: &Type) -> Vec<RegionId> {
        match ty.innermost() {
            Type::Pointer(_, region) => vec![*region],
            Type::Struct(id) => {
                self.fields(*id).iter().flat_map(|it| self.pointers_in(&it.ty)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether every object that a pointer of the region may lead to is a narrow string literal.
    pub fn holds_only_literals(&self, region: RegionId) -> bool {
        let is_own = |other| self.regions.canonical(other) == self.regions.canonical(region);
        let mut variables = self.variables.iter().filter(|it| it.region.is_some_and(is_own));
        let uses = self.regions.get(region).uses;
        !uses.flat
            && !uses.allocated
            && !self.nests.iter().any(|nest| is_own(nest.0))
            && variables.all(|it| it.text.is_some())
    }

    /// A region for pointers to an object of this type, or to its elements.
    pub fn region_for(&mut self, object: &Type) -> RegionId {
        let region =
            self.regions.add(if let Type::Array(element, _) = object { element } else { object });
        let uses = self.regions.uses(region);
        (uses.declared, uses.indexed) = (true, matches!(object, Type::Array(..)));
        region
    }

    /// The region of a variable, which from now on has one.
    pub fn region_of(&mut self, variable: VariableId) -> RegionId {
        let region = match self[variable].region {
            Some(region) => region,
            None => self.region_for(&self[variable].ty.clone()),
        };
        *self[variable].region.insert(region)
    }
}
