//! Walks over a syntax tree, outer parts first. A visitor may change what it is shown.

use domains::lang::syntax::{
    self, ClosureStep, Expr, ExprKind, Module, Name, Place, Procedure, Statement, StatementKind,
};

use crate::dice::Dice;

/// Every list of statements in `body`, itself included.
pub fn blocks(body: &mut Vec<Statement>, visit: &mut dyn FnMut(&mut Vec<Statement>)) {
    visit(body);
    body.iter_mut().flat_map(inner_blocks).for_each(|inner| blocks(inner, visit));
}

/// Every list of statements in `module` that is not part of a query.
pub(crate) fn all_blocks(module: &mut Module, visit: &mut dyn FnMut(&mut Vec<Statement>)) {
    module.procedures.iter_mut().for_each(|it| blocks_outside_queries(&mut it.body, visit));
}

/// The same for one body.
pub(crate) fn blocks_outside_queries(
    body: &mut Vec<Statement>,
    visit: &mut dyn FnMut(&mut Vec<Statement>),
) {
    visit(body);
    let inner = body.iter_mut().filter(|it| it.as_query().is_none()).flat_map(inner_blocks);
    inner.for_each(|inner| blocks_outside_queries(inner, visit));
}

/// The lists of statements that stand directly in this one.
pub(crate) fn inner_blocks(statement: &mut Statement) -> Vec<&mut Vec<Statement>> {
    match &mut statement.kind {
        StatementKind::If(_, then, otherwise) => vec![then, otherwise],
        StatementKind::While(_, inner) | StatementKind::Block(inner) => vec![inner],
        _ => Vec::new(),
    }
}

/// Every statement in `body`.
pub fn statements(body: &mut Vec<Statement>, visit: &mut dyn FnMut(&mut Statement)) {
    blocks(body, &mut |block| block.iter_mut().for_each(&mut *visit));
}

/// Every expression in `body`, with their parts.
pub fn expressions(body: &mut Vec<Statement>, visit: &mut dyn FnMut(&mut Expr)) {
    statements(body, &mut |statement| {
        operands(statement).into_iter().for_each(|operand| subexpressions(operand, visit));
    });
}

/// An expression, and all its parts.
pub fn subexpressions(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    visit(expr);
    children(expr).into_iter().for_each(|child| subexpressions(child, visit));
}

/// The expressions of a statement, not counting those of statements within it.
pub fn operands(statement: &mut Statement) -> Vec<&mut Expr> {
    use StatementKind::*;
    match &mut statement.kind {
        Assign(place, value) => place.keys.iter_mut().chain([value]).collect(),
        New(place, _) => place.keys.iter_mut().collect(),
        Havoc(place, condition) => place.keys.iter_mut().chain(condition).collect(),
        Call(_, arguments) => arguments.iter_mut().collect(),
        Return(value) => value.iter_mut().collect(),
        Delete(it) | Assume(it) | Assert(it) | If(it, ..) | While(it, _) | Split(_, it) => vec![it],
        Block(_) | Label(_) | Goto(_) | Enable(_) | Disable(_) => Vec::new(),
    }
}

/// The keys, arguments or operands of an expression.
pub fn children(expr: &mut Expr) -> Vec<&mut Expr> {
    use ExprKind::*;
    match &mut expr.kind {
        Integer(_) | Null | Choice => Vec::new(),
        Read(Place { keys: all, .. }) | Apply(_, all) => all.iter_mut().collect(),
        Negate(operand) | Not(operand) | Quantified(_, _, operand) => vec![operand],
        Binary(_, left, right) => vec![left, right],
        Closure(from, to, step) => match &mut **step {
            ClosureStep::Field(_) => vec![from, to],
            ClosureStep::Formula(_, _, formula) => vec![from, to, formula],
        },
    }
}

/// The procedure or operator that a statement applies at its top, with the arguments.
pub fn application(statement: &mut Statement) -> Option<(&Name, &mut Vec<Expr>)> {
    match &mut statement.kind {
        StatementKind::Call(name, arguments)
        | StatementKind::Assign(_, Expr { kind: ExprKind::Apply(name, arguments), .. }) => {
            Some((name, arguments))
        }
        _ => None,
    }
}

/// A statement outside queries, by its position in a walk over its procedure.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub procedure: usize,
    position: usize,
}

impl Site {
    /// The sites of the statements that are `wanted`.
    pub fn all(module: &mut Module, mut wanted: impl FnMut(&mut Statement) -> bool) -> Vec<Site> {
        let mut sites = Vec::new();
        for (procedure, source) in module.procedures.iter_mut().enumerate() {
            let mut position = 0;
            blocks_outside_queries(&mut source.body, &mut |block| {
                for statement in block {
                    let is_wanted = statement.as_query().is_none() && wanted(statement);
                    sites.extend(is_wanted.then_some(Site { procedure, position }));
                    position += 1;
                }
            });
        }
        sites
    }

    pub fn draw(module: &mut Module, dice: &mut Dice) -> Option<Site> {
        dice.pick_any(&Site::all(module, |_| true))
    }

    /// Whether it stands in no other statement of `procedure`, which is its own.
    pub fn is_outermost(self, procedure: &Procedure) -> bool {
        self.position < procedure.body.len()
    }

    /// Shows `edit` the block of the statement, and where in it the statement stands.
    pub fn edit<T>(
        self,
        module: &mut Module,
        edit: impl FnOnce(&mut Vec<Statement>, usize) -> Option<T>,
    ) -> Option<T> {
        let (mut edit, mut result, mut left) = (Some(edit), None, self.position);
        blocks_outside_queries(
            &mut module.procedures[self.procedure].body,
            &mut |block| match left.checked_sub(block.len()) {
                Some(rest) => left = rest,
                None if let Some(edit) = edit.take() => result = edit(block, left),
                None => {}
            },
        );
        result
    }
}

/// Statements from the generator's own text. They have no position.
pub(crate) fn parse_statements(text: &str) -> Vec<Statement> {
    let module = syntax::parse(&format!("procedure p() {{ {text} }}"));
    let mut module = module.unwrap_or_else(|error| panic!("drew bad text: {error}\n{text}"));
    let mut body = module.procedures.remove(0).body;
    statements(&mut body, &mut |statement| statement.span = Default::default());
    body
}

/// An expression from the generator's own text.
pub(crate) fn parse_expression(text: &str) -> Expr {
    match parse_statements(&format!("assume({text});")).remove(0).kind {
        StatementKind::Assume(condition) => condition,
        _ => unreachable!("an assumption was parsed"),
    }
}
