//! Statements and expressions.

use domains::lang::{Arithmetic, Int, Relation, Span};

use super::{FunctionId, IntType, LabelId, ScopeId, Type, VariableId};

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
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
pub enum Fill {
    Zero,
    Indeterminate,
    /// Any bytes, among them pointers that are valid. Only flat memory can hold those.
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Arithmetic(Arithmetic),
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Integer(Int),
    Null,
    /// Any value of the type.
    Arbitrary,
    /// Any integer from the first to the second.
    Between(Box<Expr>, Box<Expr>),
    /// A pointer that is a number at which no object lies, such as `(void *) -1`.
    Sentinel(Int),
    /// The address of a function, which is a number that no integer type holds.
    FunctionAddress(Int),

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

    /// The struct that has this member this many bytes into it, as by `container_of`.
    Container(Box<Expr>, u64),
    /// A flat pointer with this address, which may lead into any flat object.
    FromInteger(Box<Expr>),
    ToInteger(Box<Expr>),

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
    /// Allocates bytes, which `free` takes back unless they are on the stack.
    Allocate {
        size: Box<Expr>,
        fill: Fill,
        on_stack: bool,
    },
    Free(Box<Expr>),
    /// Ends what was allocated on the stack, if the pointer is not null.
    Release(Box<Expr>),
    /// Fills a whole object.
    Fill(Box<Expr>, Fill),
    /// Fills this many bytes from a pointer on.
    FillRange(Box<Expr>, Box<Expr>, Fill),
    /// Checks that this many bytes from a pointer on can be read.
    ReadRange(Box<Expr>, Box<Expr>),
    /// `memmove`. Without a size it copies as much as both objects have room for.
    Copy {
        to: Box<Expr>,
        from: Box<Expr>,
        size: Option<Box<Expr>>,
    },
    Assert(Box<Expr>),
    Assume(Box<Expr>),
    /// `exit` or `abort`.
    Exit,
    /// Fails as an invalid access does.
    Crash,
    /// Marks the run as one that the C program may not have.
    Approximate,
    /// Gives all flat memory that can be written unknown contents.
    Disturb,
    /// Shows a value at the site with this number.
    Observe(usize, Box<Expr>),
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { kind, ty, span }
    }

    pub fn integer(value: impl Into<Int>, ty: IntType, span: Span) -> Expr {
        Expr::new(ExprKind::Integer(value.into()), Type::Int(ty), span)
    }

    pub fn effect(kind: ExprKind, span: Span) -> Expr {
        Expr::new(kind, Type::Void, span)
    }

    /// Runs statements, and has no value.
    pub fn statements(all: Vec<Statement>, span: Span) -> Expr {
        Expr::effect(ExprKind::Sequence(None, all, None), span)
    }

    /// True or false at will.
    pub fn choice(span: Span) -> Expr {
        Expr::new(ExprKind::Arbitrary, Type::Int(IntType::BOOL), span)
    }

    /// Evaluates `effects` if this holds.
    pub fn then(self, effects: impl IntoIterator<Item = Expr>) -> Expr {
        let (span, effects) = (self.span, effects.into_iter().map(Expr::into_statement).collect());
        let kind = StatementKind::If(self, effects, Vec::new());
        Expr::statements(vec![Statement { kind, span }], span)
    }

    /// Whether some subexpression passes `test`. One with statements in it always does.
    pub fn contains(&self, test: &impl Fn(&ExprKind) -> bool) -> bool {
        use ExprKind::*;
        test(&self.kind)
            || match &self.kind {
                Sequence(_, statements, last) => {
                    !statements.is_empty() || last.iter().any(|it| it.contains(test))
                }
                Deref(first, second) => {
                    first.contains(test) || second.iter().any(|it| it.contains(test))
                }
                Member(one, _)
                | Address(one)
                | Container(one, _)
                | FromInteger(one)
                | ToInteger(one)
                | Convert(one)
                | Not(one)
                | Observe(_, one)
                | Allocate { size: one, .. } => one.contains(test),
                Element(first, second)
                | Shift(first, _, second)
                | Distance(first, second)
                | Binary(_, first, second)
                | Compare(_, first, second)
                | And(first, second)
                | Or(first, second)
                | Assign(first, second)
                | Between(first, second)
                | Update { target: first, value: second, .. } => {
                    first.contains(test) || second.contains(test)
                }
                Conditional(first, second, third) => {
                    [first, second, third].iter().any(|it| it.contains(test))
                }
                Call(_, arguments) => arguments.iter().any(|it| it.contains(test)),
                _ => false,
            }
    }

    /// Whether it may call a function, or run statements.
    pub fn has_calls(&self) -> bool {
        self.contains(&|kind| matches!(kind, ExprKind::Call(..)))
    }

    /// Whether it may write anything.
    pub fn has_effects(&self) -> bool {
        use ExprKind::*;
        self.contains(&|kind| {
            matches!(kind, Call(..) | Assign(..) | Update { .. } | Allocate { .. })
        })
    }

    /// The variable or the `*pointer` that a member or an element lies in.
    pub fn root(&self) -> &Expr {
        match &self.kind {
            ExprKind::Member(whole, _) | ExprKind::Element(whole, _) => whole.root(),
            _ => self,
        }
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
