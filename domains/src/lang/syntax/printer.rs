//! Syntax back to text: one statement a line, and only the parentheses that precedence needs.

use std::fmt::{self, Display, Formatter};

use super::{
    Binary, ClosureStep, Declaration, Expr, ExprKind, Hint, HintKind, Module, Name, Place,
    Procedure, Quantifier, Side, Statement, StatementKind,
};
use crate::text::separated;

const UNARY_PRECEDENCE: u8 = 8;

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for comment in &self.header {
            writeln!(f, "{}", format!("// {comment}").trim_end())?;
        }
        if !self.types.is_empty() {
            writeln!(f, "type {};", separated(&self.types, ", "))?;
        }
        for operator in &self.operators {
            let parameters = separated(&operator.parameters, ", ");
            let (name, result) = (&operator.name, &operator.result);
            writeln!(f, "operator {name}({parameters}): {result};")?;
        }
        write_declarations(f, "global ", &self.globals)?;
        for hint in &self.hints {
            writeln!(f, "{hint}")?;
        }
        let declares = !(self.types.is_empty()
            && self.operators.is_empty()
            && self.globals.is_empty()
            && self.hints.is_empty());
        for (index, procedure) in self.procedures.iter().enumerate() {
            if declares || index > 0 {
                writeln!(f)?;
            }
            write!(f, "{procedure}")?;
        }
        Ok(())
    }
}

/// Neighbouring plain variables of one type share a line.
fn write_declarations(f: &mut Formatter<'_>, lead: &str, all: &[Declaration]) -> fmt::Result {
    const NAMES_A_LINE: usize = 10;
    let alike = |a: &Declaration, b: &Declaration| {
        a.ty.text == b.ty.text && a.keys.is_empty() && b.keys.is_empty()
    };
    for line in all.chunk_by(alike).flat_map(|run| run.chunks(NAMES_A_LINE)) {
        f.write_str(lead)?;
        for declaration in &line[..line.len() - 1] {
            write!(f, "{}, ", declaration.name)?;
        }
        writeln!(f, "{};", line[line.len() - 1])?;
    }
    Ok(())
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Display for Declaration {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_indexed(f, &self.name, &self.keys)?;
        write!(f, ": {}", self.ty)
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_indexed(f, &self.name, &self.keys)
    }
}

fn write_indexed(f: &mut Formatter<'_>, name: &Name, keys: &[impl Display]) -> fmt::Result {
    match keys {
        [] => write!(f, "{name}"),
        _ => write!(f, "{name}[{}]", separated(keys, ", ")),
    }
}

impl Display for Hint {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (keyword, abstraction) = match self.kind {
            HintKind::Predicate { abstraction, .. } => ("predicate", abstraction),
            HintKind::Cardinality { .. } => ("function", false),
            HintKind::Partitioning(_) => ("partitioning", false),
        };
        let side = self.side.map(|side| match side {
            Side::Heap => "heap",
            Side::Numeric => "numeric",
        });
        let attributes = side.into_iter().chain(abstraction.then_some("abstraction"));
        f.write_str(keyword)?;
        if side.is_some() || abstraction {
            write!(f, "({})", separated(attributes, ", "))?;
        }
        write!(f, " {}", self.name)?;
        match &self.kind {
            HintKind::Predicate { parameters, body, .. } => {
                write!(f, "({}) = {body};", separated(parameters, ", "))
            }
            HintKind::Cardinality { parameters, counted, body } => {
                let parameters = separated(parameters, ", ");
                write!(f, "({parameters}) = card({counted}) {body};")
            }
            HintKind::Partitioning(parts) => write!(f, " = {};", separated(parts, ", ")),
        }
    }
}

impl Display for Procedure {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let parameters = separated(&self.parameters, ", ");
        write!(f, "procedure {}({parameters})", self.name)?;
        if let Some(result) = &self.result {
            write!(f, ": {result}")?;
        }
        writeln!(f)?;
        write_declarations(f, "  ", &self.locals)?;
        for hint in &self.hints {
            writeln!(f, "  {hint}")?;
        }
        writeln!(f, "{{")?;
        write_body(f, &self.body, 0)?;
        writeln!(f)
    }
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_statement(f, self, 0)
    }
}

/// The statements after an opening brace's line, and the closing brace.
fn write_body(f: &mut Formatter<'_>, body: &[Statement], indent: usize) -> fmt::Result {
    for statement in body {
        write!(f, "{:1$}", "", indent + 2)?;
        crate::stack::grown(|| write_statement(f, statement, indent + 2))?;
        writeln!(f)?;
    }
    write!(f, "{:indent$}}}", "")
}

fn write_statement(f: &mut Formatter<'_>, statement: &Statement, indent: usize) -> fmt::Result {
    let comment = match &statement.comment {
        Some(comment) => format!(" // {comment}"),
        None => String::new(),
    };
    let comment = comment.trim_end();
    match statement.as_query().filter(|body| body.iter().all(|it| it.comment.is_none())) {
        Some([only]) => return write!(f, "@query {only}{comment}"),
        Some(body) => return write!(f, "@query {{ {} }}{comment}", separated(body, " ")),
        None => {}
    }
    match &statement.kind {
        StatementKind::If(condition, then, otherwise) => {
            writeln!(f, "if ({condition}) {{{comment}")?;
            write_body(f, then, indent)?;
            return match otherwise.as_slice() {
                [] => Ok(()),
                [only] if matches!(only.kind, StatementKind::If(..)) => {
                    f.write_str(" else ")?;
                    crate::stack::grown(|| write_statement(f, only, indent))
                }
                _ => {
                    writeln!(f, " else {{")?;
                    write_body(f, otherwise, indent)
                }
            };
        }
        StatementKind::While(condition, body) => {
            writeln!(f, "while ({condition}) {{{comment}")?;
            return write_body(f, body, indent);
        }
        StatementKind::Block(body) => {
            writeln!(f, "{{")?;
            return write_body(f, body, indent);
        }
        StatementKind::Assign(place, value) => write!(f, "{place} := {value}"),
        StatementKind::New(place, ty) => write!(f, "{place} := new {ty}"),
        StatementKind::Delete(object) => write!(f, "delete {object}"),
        StatementKind::Call(name, arguments) => write!(f, "{name}({})", separated(arguments, ", ")),
        StatementKind::Return(None) => write!(f, "return"),
        StatementKind::Return(Some(value)) => write!(f, "return {value}"),
        StatementKind::Havoc(place, None) => write!(f, "havoc {place}"),
        StatementKind::Havoc(place, Some(condition)) => write!(f, "havoc {place} : {condition}"),
        StatementKind::Assume(condition) => write!(f, "assume({condition})"),
        StatementKind::Assert(condition) => write!(f, "assert({condition})"),
        StatementKind::Label(name) => write!(f, "label {name}"),
        StatementKind::Goto(name) => write!(f, "goto {name}"),
        StatementKind::Enable(name) => write!(f, "@enable({name})"),
        StatementKind::Disable(name) => write!(f, "@disable({name})"),
        StatementKind::Split(name, at) => write!(f, "@split({name}, {at})"),
    }?;
    write!(f, ";{comment}")
}

impl Display for Binary {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Binary::Arithmetic(operation) => operation.fmt(f),
            Binary::Compare(relation) => relation.fmt(f),
            Binary::And => f.write_str("&&"),
            Binary::Or => f.write_str("||"),
            Binary::Implies => f.write_str("==>"),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        crate::stack::grown(|| match &self.kind {
            ExprKind::Integer(value) => write!(f, "{value}"),
            ExprKind::Null => f.write_str("null"),
            ExprKind::Choice => f.write_str("*"),
            ExprKind::Read(place) => place.fmt(f),
            ExprKind::Apply(name, arguments) => write!(f, "{name}({})", separated(arguments, ", ")),
            ExprKind::Negate(operand) => write!(f, "-{}", Operand(operand, UNARY_PRECEDENCE)),
            ExprKind::Not(operand) => write!(f, "!{}", Operand(operand, UNARY_PRECEDENCE)),
            ExprKind::Binary(operator, left, right) => {
                let (on_left, on_right) = operator.operand_precedences();
                let (left, right) = (Operand(left, on_left), Operand(right, on_right));
                write!(f, "{left} {operator} {right}")
            }
            ExprKind::Quantified(Quantifier::All, binder, body) => {
                write!(f, "all({binder}) {body}")
            }
            ExprKind::Quantified(Quantifier::Exists, binder, body) => {
                write!(f, "ex({binder}) {body}")
            }
            ExprKind::Closure(from, to, step) => match &**step {
                ClosureStep::Field(field) => write!(f, "tc({from}, {to}) {field}"),
                ClosureStep::Formula(x, y, step) => write!(f, "tc({from}, {to}; {x}, {y}) {step}"),
            },
        })
    }
}

/// An expression in a place that needs at least this precedence.
struct Operand<'a>(&'a Expr, u8);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let precedence = match &self.0.kind {
            ExprKind::Binary(operator, ..) => operator.precedence(),
            // A binder's body extends as far to the right as it can.
            ExprKind::Quantified(..) => 0,
            ExprKind::Closure(_, _, step) if matches!(**step, ClosureStep::Formula(..)) => 0,
            _ => UNARY_PRECEDENCE,
        };
        if precedence < self.1 { write!(f, "({})", self.0) } else { self.0.fmt(f) }
    }
}
