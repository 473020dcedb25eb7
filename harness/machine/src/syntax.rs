//! The tree of a query.

use crate::integer::Integer;

/// A function with one marker, what it calls, and inputs on which it reaches the marker.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Query {
    /// The type of each [`Variable`].
    pub(crate) variables: Vec<Type>,
    /// The fields of its one struct type.
    pub(crate) fields: Vec<Integer>,
    /// Declarations, with constants for values.
    pub(crate) globals: Block,
    /// A function calls only itself and those after it. The first is the entry.
    pub(crate) functions: Vec<Function>,
    /// The arguments of the entry.
    pub(crate) inputs: Vec<i128>,
}

pub(crate) type Variable = usize;
pub(crate) type Label = usize;
pub(crate) type Block = Vec<Statement>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Function {
    pub result: Option<Integer>,
    pub parameters: Vec<Variable>,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Integer(Integer),
    Array(Integer, usize),
    Pointer(Integer),
    Struct,
    StructPointer,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Statement {
    /// With a value for each element or field.
    Declare(Variable, Vec<Expr>),
    /// `place = value`, or with an operator `place += value`.
    Assign(Expr, Option<Binary>, Expr),
    /// `place++` for `Add`, and `place--` for `Subtract`.
    Step(Expr, Binary),
    Call(Expr),
    Free(Expr),
    If(Expr, Block, Block),
    Loop(Loop),
    Switch(Expr, Vec<Case>),
    Break,
    Continue,
    Goto(Label),
    Label(Label),
    Return(Option<Expr>),
    /// `if (condition) reach_error();`
    Marker(Expr),
}

/// A `for` if it has a start or a step, each of at most one statement.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Loop {
    pub start: Block,
    pub condition: Expr,
    pub step: Block,
    pub body: Block,
    /// Whether it is a `do`, which has neither start nor step.
    pub tests_last: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Case {
    /// `None` for `default`.
    pub value: Option<i128>,
    pub body: Block,
}

/// Only a call has effects, and one that has any is a whole statement or initialiser. So the order
/// of evaluation never matters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    /// Of a type that needs no promotion.
    Constant(i128, Integer),
    Variable(Variable),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    Cast(Integer, Box<Expr>),
    Index(Box<[Expr; 2]>),
    /// Of a struct, or through a pointer to one.
    Field(Box<Expr>, usize),
    Dereference(Box<Expr>),
    Address(Box<Expr>),
    Call(usize, Vec<Expr>),
    /// `calloc` of so many objects, for a pointer of this type.
    Allocate(Type, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    Negate,
    Complement,
    Not,
}

/// In the order in which a reducer prefers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    Equal,
    Unequal,
    Less,
    Greater,
    AtMost,
    AtLeast,
    Both,
    Either,
}

impl Unary {
    pub fn symbol(self) -> &'static str {
        match self {
            Unary::Negate => "-",
            Unary::Complement => "~",
            Unary::Not => "!",
        }
    }
}

impl Binary {
    pub const ARITHMETIC: [Binary; 10] = {
        use Binary::*;
        [Add, Subtract, Multiply, And, Or, Xor, Divide, Remainder, ShiftLeft, ShiftRight]
    };
    pub const COMPARISONS: [Binary; 6] = {
        use Binary::*;
        [Equal, Unequal, Less, Greater, AtMost, AtLeast]
    };

    pub fn symbol(self) -> &'static str {
        const SYMBOLS: [&str; 18] = [
            "+", "-", "*", "&", "|", "^", "/", "%", "<<", ">>", "==", "!=", "<", ">", "<=", ">=",
            "&&", "||",
        ];
        SYMBOLS[self as usize]
    }

    pub fn is_shift(self) -> bool {
        matches!(self, Binary::ShiftLeft | Binary::ShiftRight)
    }

    pub fn is_comparison(self) -> bool {
        Binary::COMPARISONS.contains(&self)
    }

    /// The type of its result on integers.
    pub fn result(self, left: Integer, right: Integer) -> Integer {
        match self {
            _ if self.is_shift() => left.promoted(),
            _ if Binary::ARITHMETIC.contains(&self) => left.common(right),
            _ => Integer::Int,
        }
    }
}

impl Expr {
    /// A constant of the plainest type that holds it.
    pub fn number(value: i128) -> Expr {
        let ty = [Integer::Int, Integer::Long].into_iter().find(|ty| ty.holds(value));
        Expr::Constant(value, ty.unwrap_or(Integer::UnsignedLong))
    }

    pub fn binary(operator: Binary, left: Expr, right: Expr) -> Expr {
        Expr::Binary(operator, Box::new([left, right]))
    }

    pub fn not(self) -> Expr {
        Expr::Unary(Unary::Not, Box::new(self))
    }

    pub fn operands(&mut self) -> &mut [Expr] {
        match self {
            Expr::Constant(..) | Expr::Variable(_) | Expr::Allocate(..) => &mut [],
            Expr::Unary(_, operand)
            | Expr::Cast(_, operand)
            | Expr::Field(operand, _)
            | Expr::Dereference(operand)
            | Expr::Address(operand) => std::slice::from_mut(operand),
            Expr::Binary(_, operands) | Expr::Index(operands) => &mut **operands,
            Expr::Conditional(operands) => &mut **operands,
            Expr::Call(_, arguments) => arguments,
        }
    }

    /// Visits its parts, and then itself.
    pub fn walk(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        self.operands().iter_mut().for_each(|operand| operand.walk(visit));
        visit(self);
    }
}

impl Statement {
    /// Its own expressions, and the blocks inside it.
    pub fn parts(&mut self) -> (Vec<&mut Expr>, Vec<&mut Block>) {
        use Statement::*;
        match self {
            Declare(_, values) => (values.iter_mut().collect(), vec![]),
            Assign(place, _, value) => (vec![place, value], vec![]),
            Step(it, _) | Call(it) | Free(it) | Return(Some(it)) | Marker(it) => (vec![it], vec![]),
            If(condition, then, otherwise) => (vec![condition], vec![then, otherwise]),
            Loop(it) => (vec![&mut it.condition], vec![&mut it.start, &mut it.body, &mut it.step]),
            Switch(value, cases) => {
                (vec![value], cases.iter_mut().map(|it| &mut it.body).collect())
            }
            Break | Continue | Goto(_) | Label(_) | Return(None) => (vec![], vec![]),
        }
    }
}

impl Query {
    pub(crate) fn entry(&self) -> &Function {
        &self.functions[0]
    }

    pub(crate) fn add_variable(&mut self, ty: Type) -> Variable {
        self.variables.push(ty);
        self.variables.len() - 1
    }

    /// Visits each block before those inside it.
    pub(crate) fn walk_blocks(&mut self, mut visit: impl FnMut(&mut Block)) {
        fn walk(block: &mut Block, visit: &mut impl FnMut(&mut Block)) {
            visit(block);
            block.iter_mut().flat_map(|it| it.parts().1).for_each(|inner| walk(inner, visit));
        }
        self.functions.iter_mut().for_each(|function| walk(&mut function.body, &mut visit));
        walk(&mut self.globals, &mut visit);
    }

    pub(crate) fn walk_statements(&mut self, mut visit: impl FnMut(&mut Statement)) {
        self.walk_blocks(|block| block.iter_mut().for_each(&mut visit));
    }

    pub(crate) fn walk_expressions(&mut self, mut visit: impl FnMut(&mut Expr)) {
        self.walk_statements(|it| it.parts().0.into_iter().for_each(|it| it.walk(&mut visit)));
    }

    pub(crate) fn edit_marker(&mut self, mut edit: impl FnMut(&mut Expr)) {
        self.walk_statements(|statement| {
            if let Statement::Marker(condition) = statement {
                edit(condition);
            }
        });
    }
}
