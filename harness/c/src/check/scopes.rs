//! Names, and the scopes that they and the variables live in.

use domains::lang::{Int, Span, suggestion};
use rustc_hash::FxHashMap;

use super::Checker;
use super::linkage::EntityId;
use super::types::Qualified;
use crate::typed::{
    Expr, ExprKind, IntType, Scope, ScopeId, Statement, StatementKind, Type, Variable, VariableId,
};
use crate::{Checked, Refusal};

/// What one scope declares.
#[derive(Default)]
pub(super) struct Names<'a> {
    pub symbols: FxHashMap<&'a str, Symbol>,
    pub tags: FxHashMap<&'a str, Checked<Type>>,
    /// Where in its file each tag is first declared.
    pub tag_offsets: FxHashMap<&'a str, usize>,
    /// The enumerators and the tags that the declaration at hand has defined.
    pub fresh_symbols: Vec<&'a str>,
    pub fresh_tags: Vec<&'a str>,
}

#[derive(Clone)]
pub(super) enum Symbol {
    Variable(VariableId),
    Enumerator(Int, IntType),
    Typedef(Qualified),
    /// A function, or a variable with linkage.
    Linked(EntityId),
    /// Its declaration was refused, which matters only if it is used.
    Refused(Refusal),
}

/// A block that is being checked.
pub(super) struct Block<'a> {
    scope: ScopeId,
    /// The scopes that last from a declaration to the block's end, each with its first statement.
    tails: Vec<(ScopeId, usize)>,
    names: Names<'a>,
}

impl<'a> Checker<'a> {
    /// Innermost first.
    pub(super) fn visible(&self) -> impl Iterator<Item = &Names<'a>> {
        let blocks = self.body.blocks.iter().rev().map(|block| &block.names);
        blocks.chain([&self.file_scopes[self.body.file]])
    }

    pub(super) fn innermost(&mut self) -> &mut Names<'a> {
        let file = &mut self.file_scopes[self.body.file];
        self.body.blocks.last_mut().map_or(file, |block| &mut block.names)
    }

    pub(super) fn declare(&mut self, name: &'a str, symbol: Symbol) {
        self.innermost().symbols.insert(name, symbol);
    }

    /// Refuses what `work` declares, for it is not checked once and in the order of the text.
    pub(super) fn without_declarations<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let count = |names: &Names<'_>| names.symbols.len() + names.tags.len();
        let before = count(self.innermost());
        let result = work(self)?;
        match count(self.innermost()) == before {
            true => Ok(result),
            false => Err(Refusal::unsupported(span, "the declaration of a type in this place")),
        }
    }

    pub(super) fn find(&self, name: &str) -> Option<&Symbol> {
        self.visible().find_map(|names| names.symbols.get(name))
    }

    pub(super) fn symbol(&self, name: &str, span: Span) -> Checked<Symbol> {
        match self.find(name) {
            Some(Symbol::Refused(why)) => Err(self.used_at(why, span)),
            Some(symbol) => Ok(symbol.clone()),
            None => {
                let known = self.visible().flat_map(|names| names.symbols.keys().copied());
                let nearest = suggestion(name, known);
                Err(Refusal::invalid(span, format!("`{name}` is not declared{nearest}")))
            }
        }
    }

    /// The refusal of a declaration stands there, unless that is not the user's to change.
    pub(super) fn used_at(&self, why: &Refusal, span: Span) -> Refusal {
        let span = if self.input.is_in_system_header(why.span) { span } else { why.span };
        Refusal { span, ..why.clone() }
    }

    pub(super) fn current_scope(&self) -> Option<ScopeId> {
        self.body.blocks.last().map(|block| block.tails.last().map_or(block.scope, |tail| tail.0))
    }

    fn new_scope(&mut self) -> ScopeId {
        let parent = self.current_scope();
        self.unit.scopes.push(Scope { parent, variables: Vec::new(), cleanups: Vec::new() });
        ScopeId(self.unit.scopes.len() - 1)
    }

    pub(super) fn open_block(&mut self) -> ScopeId {
        let scope = self.new_scope();
        self.reopen_block(scope);
        scope
    }

    pub(super) fn reopen_block(&mut self, scope: ScopeId) {
        self.body.blocks.push(Block { scope, tails: Vec::new(), names: Names::default() });
    }

    /// Starts a scope for the rest of the block, whose statements so far are `out`. A jump back
    /// above it ends it, as it does a variable-length array.
    pub(super) fn open_tail(&mut self, out: &[Statement]) -> ScopeId {
        let scope = self.new_scope();
        self.body.blocks.last_mut().expect("it is inside a block").tails.push((scope, out.len()));
        scope
    }

    /// Ends the innermost block, and moves its statements into its tails.
    pub(super) fn close_block(&mut self, statements: &mut Vec<Statement>, span: Span) {
        let block = self.body.blocks.pop().expect("a block is open");
        for (scope, first) in block.tails.into_iter().rev() {
            let kind = StatementKind::Block(scope, statements.split_off(first));
            statements.push(Statement { kind, span });
        }
    }

    pub(super) fn add_static(&mut self, name: &str, ty: Type) -> VariableId {
        self.unit.variables.push(Variable {
            name: name.into(),
            ty,
            owner: None,
            region: None,
            constant: None,
            is_auxiliary: false,
            is_volatile: false,
            is_visible: false,
            is_of_library: self.is_in_model(),
            is_read_only: false,
            is_jumped_over: false,
            text: None,
        });
        VariableId(self.unit.variables.len() - 1)
    }

    /// A variable of the current block, which at file scope has static storage. Only one of variable
    /// length ends with a tail.
    pub(super) fn add_variable(&mut self, name: &str, ty: Type) -> VariableId {
        let scope = match ty.varies_in_length() {
            true => self.current_scope(),
            false => self.body.blocks.last().map(|block| block.scope),
        };
        let variable = self.add_static(name, ty);
        if let Some(scope) = scope.filter(|_| self.body.function.is_some()) {
            self.unit[variable].owner = self.body.function;
            self.unit[scope].variables.push(variable);
        }
        variable
    }

    /// A new variable, with the statement that sets it to `value`.
    pub(super) fn remember(&mut self, name: &str, value: Expr) -> (Expr, Statement) {
        let variable = self.add_variable(name, value.ty.clone());
        self.unit[variable].is_auxiliary = true;
        let target = self.variable(variable, value.span);
        (target.clone(), assignment(target, value).into_statement())
    }

    pub(super) fn variable(&self, variable: VariableId, span: Span) -> Expr {
        Expr::new(ExprKind::Variable(variable), self.unit[variable].ty.clone(), span)
    }
}

/// `target = value`, where the two have one type.
pub(super) fn assignment(target: Expr, value: Expr) -> Expr {
    let (ty, span) = (target.ty.clone(), target.span.to(value.span));
    Expr::new(ExprKind::Assign(target.into(), value.into()), ty, span)
}

/// Runs `statements`, and then has the value of `last`.
pub(super) fn sequence(statements: Vec<Statement>, last: Expr) -> Expr {
    if statements.is_empty() {
        return last;
    }
    let (ty, span) = (last.ty.clone(), last.span);
    Expr::new(ExprKind::Sequence(None, statements, Some(last.into())), ty, span)
}
