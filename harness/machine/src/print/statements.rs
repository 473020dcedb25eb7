//! The lines of one query.

use super::list;
use crate::integer::Integer;
use crate::syntax::{Binary, Expr, Function, Loop, Query, Statement, Type, Variable};

pub(super) struct Printer<'q> {
    pub query: &'q Query,
    /// It makes the names at file scope distinct.
    pub number: usize,
    /// Variables are named in the order of their declarations.
    pub names: Vec<String>,
    declared: usize,
    pub lines: Vec<String>,
    /// The position of the marker in `lines`.
    pub marker: usize,
}

impl<'q> Printer<'q> {
    pub fn of(query: &'q Query, number: usize) -> Self {
        let names = vec![String::new(); query.variables.len()];
        let mut printer = Printer { query, number, names, declared: 0, lines: vec![], marker: 0 };
        if !query.fields.is_empty() {
            let field = |(at, ty): (usize, &Integer)| format!("{} m{at}; ", ty.name());
            let fields: String = query.fields.iter().enumerate().map(field).collect();
            printer.lines.push(format!("struct s{number} {{ {fields}}};"));
        }
        for (at, global) in query.globals.iter().enumerate() {
            if let Statement::Declare(variable, _) = global {
                printer.names[*variable] = format!("g{number}_{at}");
            }
            let declaration = printer.simple(global);
            printer.lines.push(format!("static {declaration};"));
        }
        query.functions.iter().enumerate().rev().for_each(|(at, it)| printer.function(at, it));
        printer
    }

    pub fn call_from_main(&self) -> String {
        let parameters = &self.query.entry().parameters;
        let input = |&it: &Variable| {
            let ty = self.query.variables[it].integer()?;
            Some(format!(
                "{} {} = __VERIFIER_nondet_{}(); ",
                ty.name(),
                self.names[it],
                ty.nondet().1
            ))
        };
        let inputs: String = parameters.iter().filter_map(input).collect();
        format!(
            "{inputs}query{}({});",
            self.number,
            list(parameters.iter().map(|&it| &self.names[it]))
        )
    }

    fn function(&mut self, at: usize, function: &Function) {
        self.declared = 0;
        let parameters = match &function.parameters[..] {
            [] => "void".to_owned(),
            all => list(all.iter().map(|&it| self.declarator(it)).collect::<Vec<_>>()),
        };
        let result = function.result.map_or("void", Integer::name);
        let head = match at {
            0 => format!("{result} query{}({parameters}) {{", self.number),
            _ => format!("static {result} f{}_{at}({parameters}) {{", self.number),
        };
        match &function.body[..] {
            [only] if is_simple(only) => {
                let only = self.simple(only);
                self.lines.push(format!("{head} {only}; }}"));
            }
            body => {
                self.lines.push(head);
                self.block(body, 1);
                self.line(0, "}");
            }
        }
    }

    fn declarator(&mut self, variable: Variable) -> String {
        if self.names[variable].is_empty() {
            let letter = ('a'..='z').nth(self.declared);
            self.names[variable] = letter.map_or(format!("v{}", self.declared), String::from);
            self.declared += 1;
        }
        let name = &self.names[variable];
        match self.query.variables[variable] {
            Type::Integer(ty) => format!("{} {name}", ty.name()),
            Type::Array(ty, length) => format!("{} {name}[{length}]", ty.name()),
            Type::Pointer(ty) => format!("{} *{name}", ty.name()),
            Type::Struct => format!("struct s{} {name}", self.number),
            Type::StructPointer => format!("struct s{} *{name}", self.number),
        }
    }

    fn line(&mut self, depth: usize, text: impl AsRef<str>) {
        self.lines.push("  ".repeat(depth) + text.as_ref());
    }

    fn block(&mut self, block: &[Statement], depth: usize) {
        block.iter().for_each(|statement| self.statement(statement, depth));
    }

    /// `head` and a block, on one line if that is short.
    fn governed(&mut self, head: &str, block: &[Statement], depth: usize) {
        match block {
            [only] if is_simple(only) && !matches!(only, Statement::Declare(..)) => {
                let only = self.simple(only);
                self.line(depth, format!("{head} {only};"));
            }
            [] => self.line(depth, format!("{head} {{}}")),
            _ => {
                self.line(depth, format!("{head} {{"));
                self.block(block, depth + 1);
                self.line(depth, "}");
            }
        }
    }

    fn statement(&mut self, statement: &Statement, depth: usize) {
        match statement {
            Statement::If(condition, then, otherwise) => {
                self.governed(&format!("if ({})", self.expr(condition)), then, depth);
                if !otherwise.is_empty() {
                    self.governed("else", otherwise, depth);
                }
            }
            Statement::Loop(it) => self.repeat(it, depth),
            Statement::Switch(value, cases) => {
                self.line(depth, format!("switch ({}) {{", self.expr(value)));
                for case in cases {
                    let value = case.value.map(|value| self.expr(&Expr::number(value)));
                    let label = value.map_or("default:".to_owned(), |it| format!("case {it}:"));
                    self.governed(&label, &case.body, depth);
                }
                self.line(depth, "}");
            }
            Statement::Label(label) => self.line(depth - 1, format!("label{label}:;")),
            Statement::Marker(condition) => {
                self.marker = self.lines.len();
                self.line(depth, format!("if ({}) reach_error();", self.expr(condition)));
            }
            simple => {
                let text = self.simple(simple);
                self.line(depth, text + ";");
            }
        }
    }

    fn repeat(&mut self, it: &Loop, depth: usize) {
        let [start, step] = [&it.start, &it.step]
            .map(|clause| clause.iter().map(|it| self.simple(it)).collect::<String>());
        let condition = self.expr(&it.condition);
        if it.tests_last {
            self.governed("do", &it.body, depth);
            self.lines
                .last_mut()
                .expect("it has a head")
                .push_str(&format!(" while ({condition});"));
        } else if start.is_empty() && step.is_empty() {
            self.governed(&format!("while ({condition})"), &it.body, depth);
        } else {
            self.governed(&format!("for ({start}; {condition}; {step})"), &it.body, depth);
        }
    }

    /// Without its semicolon.
    fn simple(&mut self, statement: &Statement) -> String {
        match statement {
            Statement::Declare(variable, values) => {
                let values = list(values.iter().map(|value| self.expr(value)));
                let declarator = self.declarator(*variable);
                match self.query.variables[*variable] {
                    Type::Array(..) | Type::Struct => format!("{declarator} = {{{values}}}"),
                    _ => format!("{declarator} = {values}"),
                }
            }
            Statement::Assign(place, operator, value) => {
                let operator = operator.map_or("", Binary::symbol);
                format!("{} {operator}= {}", self.expr(place), self.expr(value))
            }
            Statement::Step(place, by) => format!("{0}{1}{1}", self.postfixed(place), by.symbol()),
            Statement::Call(call) => self.expr(call),
            Statement::Free(pointer) => format!("free({})", self.expr(pointer)),
            Statement::Break => "break".to_owned(),
            Statement::Continue => "continue".to_owned(),
            Statement::Goto(label) => format!("goto label{label}"),
            Statement::Return(None) => "return".to_owned(),
            Statement::Return(Some(value)) => format!("return {}", self.expr(value)),
            _ => unreachable!("{statement:?} is not simple"),
        }
    }
}

fn is_simple(statement: &Statement) -> bool {
    use Statement::*;
    !matches!(statement, If(..) | Loop(_) | Switch(..) | Label(_) | Marker(_))
}
