//! The C function of one procedure while it is being written.

use domains::lang::{Check, CheckKind, ProcedureId, Role, Span, Type, VarId, syntax};
use rustc_hash::FxHashMap;

use super::Line;
use super::layout::{Layout, scope};
use super::operand::{Operand, Precedence, Range};

/// What a line does when its condition holds.
#[derive(Clone)]
pub(super) enum Exit {
    /// Ends the run silently.
    Abort,
    /// Reports that a check fails.
    Fail(CheckKind, Span),
    Break,
    Goto(String),
}

pub(super) struct Body<'a> {
    pub layout: &'a Layout<'a>,
    pub procedure: ProcedureId,
    pub scope: FxHashMap<&'a str, VarId>,
    lines: Vec<Line>,
    /// The statement being written.
    pub statement: Span,
    pub depth: usize,
    temporaries: Vec<String>,
    labels: FxHashMap<String, usize>,
    /// What [`Body::is_inline`] said in this statement, or nested conditions take exponential time.
    inline: FxHashMap<*const syntax::Expr, bool>,
}

impl<'a> Body<'a> {
    pub fn translate(
        layout: &'a Layout<'a>,
        id: ProcedureId,
        source: &syntax::Procedure,
    ) -> Vec<Line> {
        let program = layout.program;
        let mut body = Body {
            layout,
            procedure: id,
            scope: scope(program, id),
            lines: Vec::new(),
            statement: source.name.span,
            depth: 1,
            temporaries: Vec::new(),
            labels: FxHashMap::default(),
            inline: FxHashMap::default(),
        };
        body.statements(&source.body);
        let last = source.body.last().map(|statement| &statement.kind);
        if program[id].result.is_some() && !matches!(last, Some(syntax::StatementKind::Return(_))) {
            body.statement = source.end;
            body.leave_procedure(None);
        }

        // An uninitialised local would be an arbitrary value, and so one more choice.
        let mut head = vec![String::new(), format!("{} {{", layout.signature(id))];
        for &local in program[id].locals.iter().filter(|&&v| program[v].role == Role::Local) {
            let zero = if program[local].is_map() { "{0}" } else { "0" };
            head.extend(layout.storage(local).map(|storage| format!("  {storage} = {zero};")));
        }
        head.extend(body.temporaries.iter().map(|temporary| format!("  {temporary} = 0;")));
        let plain = |text| Line { text, ..Line::default() };
        head.into_iter().map(plain).chain(body.lines).chain([plain("}".to_owned())]).collect()
    }

    pub fn begin(&mut self, statement: Span) {
        self.statement = statement;
        self.inline.clear();
    }

    pub fn line(&mut self, text: impl AsRef<str>) {
        let text = format!("{}{}", "  ".repeat(self.depth), text.as_ref());
        self.lines.push(Line { text, statement: Some(self.statement), check: None });
    }

    /// Whether a condition is one C expression, with no line before it.
    pub fn is_inline(&mut self, test: &syntax::Expr) -> bool {
        if let Some(&known) = self.inline.get(&std::ptr::from_ref(test)) {
            return known;
        }
        let (lines, temporaries) = (self.lines.len(), self.temporaries.len());
        let inline = self.condition(test, true).is_some() && self.lines.len() == lines;
        self.lines.truncate(lines);
        self.temporaries.truncate(temporaries);
        self.inline.insert(test, inline);
        inline
    }

    /// Leaves if any of the conditions holds.
    pub fn exit_if(&mut self, conditions: &[String], exit: &Exit) {
        if conditions.is_empty() {
            return;
        }
        let (action, check) = match exit {
            Exit::Abort => ("abort()".to_owned(), None),
            &Exit::Fail(kind, span) => ("reach_error()".to_owned(), Some(Check { span, kind })),
            Exit::Break => ("break".to_owned(), None),
            Exit::Goto(label) => (format!("goto {label}"), None),
        };
        self.line(format!("if ({}) {action};", conditions.join(" || ")));
        let last = self.lines.len() - 1;
        self.lines[last].check = check;
    }

    /// The C name of a label. `None` makes up a new one.
    pub fn label(&mut self, written: Option<&str>) -> String {
        let next = self.labels.len() + 1;
        let key = written.map_or_else(|| next.to_string(), |name| format!(":{name}"));
        format!("L{}", self.labels.entry(key).or_insert(next))
    }

    /// Evaluates `text` here and now, into a temporary.
    pub fn temporary(&mut self, ty: Type, text: &str) -> Operand {
        let name = format!("tmp_{}", self.temporaries.len() + 1);
        self.temporaries.push(self.layout.declare(ty, &name));
        self.line(format!("{name} = {text};"));
        Operand::stored(name, ty)
    }

    /// A variable or literal with the value of `operand`.
    pub fn settled(&mut self, operand: Operand) -> Operand {
        match operand.ty {
            Some(ty) if operand.precedence < Precedence::Atom || operand.dereferences => {
                Operand { range: operand.range, ..self.temporary(ty, &operand.text) }
            }
            _ => operand,
        }
    }

    /// Ends the runs in which `operand` does not fit a variable.
    pub fn confined(&mut self, operand: Operand) -> Operand {
        if operand.range.within(Range::STORED) {
            return operand;
        }
        let operand = self.settled(operand);
        self.confine(&operand);
        let clamp = |end: i128| end.clamp(Range::STORED.0, Range::STORED.1);
        Operand { range: Range(clamp(operand.range.0), clamp(operand.range.1)), ..operand }
    }

    pub fn confine(&mut self, operand: &Operand) {
        self.exit_if(&operand.escapes(Range::STORED, ["LEAST", "MOST"]), &Exit::Abort);
    }

    /// Makes sure that a fault in `earlier` comes before whatever `write` adds.
    pub fn after<T>(&mut self, earlier: &mut [Operand], write: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.lines.len();
        let result = write(self);
        let lines = self.lines.split_off(start);
        for operand in earlier.iter_mut().filter(|o| o.dereferences && !lines.is_empty()) {
            *operand = self.settled(operand.clone());
        }
        self.lines.extend(lines);
        result
    }
}
