//! C after checking: names are resolved, conversions are explicit, and every jump is a `goto`.

mod constant;
mod regions;
mod types;

use std::ops::{Index, IndexMut};

use domains::lang::{Arithmetic, Int, Relation, Span};

use super::task::DataModel;
pub(super) use regions::Regions;
pub(super) use types::{IntType, Layout, Length, Type};

/// All of a file that `main` can reach.
#[derive(Debug)]
pub(super) struct Unit {
    pub model: DataModel,
    pub structs: Vec<Struct>,
    pub variables: Vec<Variable>,
    /// The first is `main`.
    pub functions: Vec<Function>,
    pub scopes: Vec<Scope>,
    pub labels: Vec<Label>,
    pub regions: Regions,
    /// The size in bytes of each allocation, with the region that it adds to.
    pub allocations: Vec<(RegionId, Expr)>,
    /// Gives the variables with static storage their first values.
    pub startup: Vec<Statement>,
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

#[derive(Debug)]
pub(super) struct Struct {
    pub name: String,
    /// `None` while it is incomplete.
    pub fields: Option<Vec<Field>>,
    pub layout: Option<Layout>,
    /// How many fields it has, with those of its fields.
    pub weight: usize,
}

#[derive(Debug)]
pub(super) struct Field {
    /// Empty for an anonymous member.
    pub name: String,
    pub ty: Type,
    /// Where pointers to it point, if its address is taken.
    pub region: Option<RegionId>,
    /// For each place where that happens, the region of the struct around it, if that has one.
    pub containers: Vec<Option<RegionId>>,
    pub address_taken_at: Span,
}

#[derive(Debug)]
pub(super) struct Variable {
    pub name: String,
    pub ty: Type,
    /// `None` if it has static storage.
    pub owner: Option<FunctionId>,
    /// Where pointers to it point, if its address is taken.
    pub region: Option<RegionId>,
    /// The value that it always has.
    pub constant: Option<Int>,
    /// Whether the checker made it up, to hold a value for a moment.
    pub is_auxiliary: bool,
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

#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum StatementKind {
    Evaluate(Expr),
    /// A declaration is reached. What its initializer names is assigned afterwards.
    Declare(VariableId, Option<Fill>),
    Block(ScopeId, Vec<Statement>),
    If(Expr, Vec<Statement>, Vec<Statement>),
    While(Expr, Vec<Statement>),
    Label(LabelId),
    Goto(LabelId),
    Return(Option<Expr>),
}

/// What a new object holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fill {
    Zero,
    Indeterminate,
}

#[derive(Clone, Debug)]
pub(super) struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operation {
    Arithmetic(Arithmetic),
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Debug)]
pub(super) enum ExprKind {
    Integer(Int),
    Null,
    /// Any value of the type.
    Arbitrary,

    Variable(VariableId),
    /// `*pointer`, or with an index `pointer[index]`.
    Deref(Box<Expr>, Option<Box<Expr>>),
    Member(Box<Expr>, usize),
    /// `array[index]`, where the array has not decayed to a pointer.
    Element(Box<Expr>, Box<Expr>),

    /// The address of a variable or a member, or for an array that of its first element.
    Address(Box<Expr>),
    /// `pointer + integer` or `pointer - integer`
    Shift(Box<Expr>, Arithmetic, Box<Expr>),
    /// `pointer - pointer`
    Distance(Box<Expr>, Box<Expr>),

    /// From one integer type to another.
    Convert(Box<Expr>),
    Binary(Operation, Box<Expr>, Box<Expr>),
    Compare(Relation, Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Statements, and then the value if there is one. A scope around them ends after that.
    Sequence(Option<ScopeId>, Vec<Statement>, Option<Box<Expr>>),

    Assign(Box<Expr>, Box<Expr>),
    /// `target += …` and the like. `value` speaks of the target as [`ExprKind::Previous`].
    Update {
        target: Box<Expr>,
        value: Box<Expr>,
        yields_previous: bool,
    },
    Previous,

    Call(FunctionId, Vec<Expr>),
    /// Allocates this many bytes.
    Allocate(Box<Expr>, Fill),
    Free(Box<Expr>),
    /// Sets a whole object to zero.
    Clear(Box<Expr>),
    Assert(Box<Expr>),
    Assume(Box<Expr>),
    /// `exit` or `abort`.
    Exit,
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { kind, ty, span }
    }

    pub fn integer(value: impl Into<Int>, ty: IntType, span: Span) -> Expr {
        Expr::new(ExprKind::Integer(value.into()), Type::Int(ty), span)
    }

    pub fn into_statement(self) -> Statement {
        Statement { span: self.span, kind: StatementKind::Evaluate(self) }
    }

    /// Evaluates `effects` for their effects alone, and then this.
    pub fn after(self, effects: impl IntoIterator<Item = Expr>) -> Expr {
        let effects: Vec<_> = effects.into_iter().map(Expr::into_statement).collect();
        if effects.is_empty() {
            return self;
        }
        let (ty, span) = (self.ty.clone(), self.span);
        Expr::new(ExprKind::Sequence(None, effects, Some(self.into())), ty, span)
    }
}

impl Unit {
    pub fn new(model: DataModel) -> Unit {
        Unit {
            model,
            structs: Vec::new(),
            variables: Vec::new(),
            functions: Vec::new(),
            scopes: Vec::new(),
            labels: Vec::new(),
            regions: Regions::default(),
            allocations: Vec::new(),
            startup: Vec::new(),
        }
    }

    pub fn fields(&self, of: StructId) -> &[Field] {
        self[of].fields.as_deref().unwrap_or_default()
    }
}
