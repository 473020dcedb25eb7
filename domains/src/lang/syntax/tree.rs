//! The syntax tree.

use crate::lang::{Arithmetic, Int, Relation, Span};

/// A whole file.
#[derive(Clone, Debug, Default)]
pub struct Module {
    /// The `//` comments above the first declaration, without their slashes.
    pub header: Vec<String>,
    /// Reference types.
    pub types: Vec<Name>,
    /// Global variables and maps.
    pub globals: Vec<Declaration>,
    /// Uninterpreted operators.
    pub operators: Vec<Operator>,
    /// Hints outside any procedure.
    pub hints: Vec<Hint>,
    /// Procedures, in the order written.
    pub procedures: Vec<Procedure>,
}

/// An identifier where it is written.
#[derive(Clone, Debug)]
pub struct Name {
    /// Its spelling.
    pub text: String,
    /// Its place.
    pub span: Span,
}

/// `name: ty` or `name[keys]: ty`.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// What is declared.
    pub name: Name,
    /// The types of a map's keys; empty for a plain variable.
    pub keys: Vec<Name>,
    /// The type of its values.
    pub ty: Name,
}

/// `operator name(parameters): result;`
#[derive(Clone, Debug)]
pub struct Operator {
    /// What is declared.
    pub name: Name,
    /// The types of its arguments.
    pub parameters: Vec<Name>,
    /// The type of its result.
    pub result: Name,
}

/// A procedure with its body.
#[derive(Clone, Debug)]
pub struct Procedure {
    /// What is declared.
    pub name: Name,
    /// Its parameters.
    pub parameters: Vec<Declaration>,
    /// The type of its result, if it has one.
    pub result: Option<Name>,
    /// Its local variables and maps.
    pub locals: Vec<Declaration>,
    /// The hints that are local to it.
    pub hints: Vec<Hint>,
    /// Its statements.
    pub body: Vec<Statement>,
    /// Its closing brace, where leaks are reported.
    pub end: Span,
}

/// Which half of a combined domain a hint speaks to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// `heap`
    Heap,
    /// `numeric`
    Numeric,
}

/// A declaration that guides the shape domains.
#[derive(Clone, Debug)]
pub struct Hint {
    /// What is declared.
    pub name: Name,
    /// The side in the parentheses after the keyword, if one is written.
    pub side: Option<Side>,
    /// The rest.
    pub kind: HintKind,
}

/// The three kinds of [`Hint`].
#[derive(Clone, Debug)]
pub enum HintKind {
    /// `predicate P(parameters) = body;`
    Predicate {
        /// Whether it starts as an abstraction predicate.
        abstraction: bool,
        /// Its parameters.
        parameters: Vec<Declaration>,
        /// Its definition.
        body: Expr,
    },
    /// `function F(parameters) = card(counted) body;`
    Cardinality {
        /// Its parameters.
        parameters: Vec<Declaration>,
        /// The variable whose values are counted.
        counted: Declaration,
        /// Which of them count.
        body: Expr,
    },
    /// `partitioning Name = predicates;`
    Partitioning(Vec<Name>),
}

/// A statement where it is written.
#[derive(Clone, Debug)]
pub struct Statement {
    /// What it does.
    pub kind: StatementKind,
    /// Its first token.
    pub span: Span,
    /// The `//` comment that ends its line, such as `fails`, without the slashes. For `if` and
    /// `while` that is the line of the condition.
    pub comment: Option<String>,
}

/// A variable, or a map entry, that is read or written.
#[derive(Clone, Debug)]
pub struct Place {
    /// The variable or map.
    pub name: Name,
    /// Empty for a plain variable.
    pub keys: Vec<Expr>,
}

/// The kinds of [`Statement`].
#[derive(Clone, Debug)]
pub enum StatementKind {
    /// `place := value;`. An [`ExprKind::Apply`] that names a procedure makes it a call.
    Assign(Place, Expr),
    /// `place := new T;`
    New(Place, Name),
    /// `delete object;`
    Delete(Expr),
    /// `procedure(arguments);`
    Call(Name, Vec<Expr>),
    /// `return;` or `return value;`
    Return(Option<Expr>),
    /// `havoc place;` or `havoc place : condition;`
    Havoc(Place, Option<Expr>),
    /// `assume(condition);`
    Assume(Expr),
    /// `assert(condition);` or `@assert(condition);`
    Assert(Expr),
    /// `if (condition) then else otherwise`. The braces of a branch are not kept.
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// `while (condition) body`
    While(Expr, Vec<Statement>),
    /// `{ statements }`
    Block(Vec<Statement>),
    /// `label L;` or `[<L>]`
    Label(Name),
    /// `goto L;`
    Goto(Name),
    /// `@enable(P);`
    Enable(Name),
    /// `@disable(P);`
    Disable(Name),
    /// `@split(Partitioning, at);`
    Split(Name, Expr),
}

/// An expression, or in a hint a formula, where it is written.
#[derive(Clone, Debug)]
pub struct Expr {
    /// What it computes.
    pub kind: ExprKind,
    /// Its extent, as far as its first line goes.
    pub span: Span,
}

/// A binary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    /// `+`, `-`, `*`, `/` or `%`
    Arithmetic(Arithmetic),
    /// A comparison, which yields 1 or 0.
    Compare(Relation),
    /// `&&`
    And,
    /// `||`
    Or,
    /// `==>`, in hints only.
    Implies,
}

/// `all` or `ex`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    /// `all`
    All,
    /// `ex`
    Exists,
}

/// The kinds of [`Expr`].
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A literal. The parser makes none that is negative.
    Integer(Int),
    /// `null`
    Null,
    /// `*`, the nondeterministic condition.
    Choice,
    /// A variable or a map entry.
    Read(Place),
    /// An operator, a procedure or, in a hint, a predicate, with its arguments.
    Apply(Name, Vec<Expr>),
    /// `-operand`
    Negate(Box<Expr>),
    /// `!operand` or `not operand`
    Not(Box<Expr>),
    /// `left operator right`
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// `all(x: T) body` or `ex(x: T) body`, in hints only.
    Quantified(Quantifier, Box<Declaration>, Box<Expr>),
    /// `tc(from, to) …`, in hints only.
    Closure(Box<Expr>, Box<Expr>, Box<ClosureStep>),
}

/// The relation whose closure is taken.
#[derive(Clone, Debug)]
pub enum ClosureStep {
    /// `tc(a, b) field`
    Field(Name),
    /// `tc(a, b; x, y) formula`
    Formula(Name, Name, Expr),
}
