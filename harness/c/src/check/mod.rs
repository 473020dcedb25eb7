//! Resolves names and types, and refuses what lies outside the subset.
//!
//! Functions and variables at file scope are looked at only once `main` is seen to need them, so
//! that a header may declare anything.

mod calls;
mod declarations;
mod expressions;
mod initializers;
mod library;
mod literals;
mod operators;
mod pointers;
mod statements;
mod types;

use domains::lang::{Int, Span, suggestion};
use lang_c::ast;
use lang_c::span::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::source::Positions;
use super::task::DataModel;
use super::typed::{
    FunctionId, IntType, LabelId, Scope, ScopeId, Statement, Type, Unit, Variable, VariableId,
};
use super::{Checked, Property, Refusal};

/// Keeps the translation within the nesting that our own parser reads.
const NESTING: usize = 800;

pub(super) fn check(
    file: &ast::TranslationUnit,
    positions: &Positions,
    model: DataModel,
    property: Property,
) -> Checked<Unit> {
    let mut checker = Checker {
        unit: Unit::new(model),
        positions,
        property,
        file: Names::default(),
        body: Body::default(),
        externals: FxHashMap::default(),
        definitions: FxHashMap::default(),
        pending: Vec::new(),
        statics: FxHashMap::default(),
        first_values: FxHashMap::default(),
        written: FxHashSet::default(),
        mentioned: FxHashSet::default(),
        depth: 0,
    };
    for declaration in &file.0 {
        checker.external_declaration(&declaration.node)?;
    }
    checker.reach_main()?;
    while let Some(function) = checker.pending.pop() {
        checker.function_body(function)?;
    }
    for (variable, value) in checker.first_values {
        checker.unit[variable].constant = (!checker.written.contains(&variable)).then_some(value);
    }
    Ok(checker.unit)
}

struct Checker<'a> {
    unit: Unit,
    positions: &'a Positions,
    property: Property,
    file: Names<'a>,
    body: Body<'a>,
    /// The declarations of each variable and function with linkage.
    externals: FxHashMap<&'a str, Vec<External<'a>>>,
    definitions: FxHashMap<&'a str, Definition<'a>>,
    /// Functions that are called, and whose bodies are not yet checked.
    pending: Vec<(&'a Node<ast::FunctionDefinition>, Body<'a>)>,
    /// Variables with static storage, by the offset of their declarators.
    statics: FxHashMap<usize, VariableId>,
    /// Variables that start with a known value, which they keep unless they are `written`.
    first_values: FxHashMap<VariableId, Int>,
    written: FxHashSet<VariableId>,
    /// The variables that an expression has named so far.
    mentioned: FxHashSet<VariableId>,
    depth: usize,
}

/// What one scope declares.
#[derive(Default)]
struct Names<'a> {
    symbols: FxHashMap<&'a str, Symbol>,
    tags: FxHashMap<&'a str, Type>,
}

#[derive(Clone)]
enum Symbol {
    Variable(VariableId),
    Enumerator(Int, IntType),
    Typedef(Type),
    /// See `externals` and `definitions`.
    External,
    /// Its declaration was refused, which matters only if it is used.
    Refused(Refusal),
}

#[derive(Clone)]
struct External<'a> {
    specified: Type,
    is_extern: bool,
    declarator: &'a Node<ast::InitDeclarator>,
}

struct Definition<'a> {
    specified: Checked<Type>,
    syntax: &'a Node<ast::FunctionDefinition>,
    instances: Vec<FunctionId>,
}

/// The function that is being checked. At file scope it is empty.
#[derive(Default)]
struct Body<'a> {
    function: Option<FunctionId>,
    blocks: Vec<(ScopeId, Names<'a>)>,
    labels: FxHashMap<&'a str, LabelId>,
    break_to: Option<LabelId>,
    continue_at: Option<LabelId>,
    switch: Option<statements::Switch>,
    /// Evaluates the lengths of the arrays in the declarator at hand, where they may vary.
    lengths: Option<Vec<Statement>>,
}

impl<'a> Checker<'a> {
    fn span<T>(&self, node: &Node<T>) -> Span {
        self.positions.of(node.span)
    }

    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth == NESTING {
            let construct = format!("nesting more than {NESTING} levels deep");
            return Err(Refusal::unsupported(span, construct));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Innermost first.
    fn visible(&self) -> impl Iterator<Item = &Names<'a>> {
        self.body.blocks.iter().rev().map(|block| &block.1).chain([&self.file])
    }

    fn innermost(&mut self) -> &mut Names<'a> {
        self.body.blocks.last_mut().map_or(&mut self.file, |block| &mut block.1)
    }

    fn declare(&mut self, name: &'a str, symbol: Symbol) {
        self.innermost().symbols.insert(name, symbol);
    }

    fn find(&self, name: &str) -> Option<&Symbol> {
        self.visible().find_map(|names| names.symbols.get(name))
    }

    fn symbol(&self, name: &str, span: Span) -> Checked<Symbol> {
        match self.find(name) {
            Some(Symbol::Refused(why)) => Err(Refusal { span, ..why.clone() }),
            Some(symbol) => Ok(symbol.clone()),
            None => {
                let known = self.visible().flat_map(|names| names.symbols.keys().copied());
                let nearest = suggestion(name, known);
                Err(Refusal::invalid(span, format!("`{name}` is not declared{nearest}")))
            }
        }
    }

    fn current_scope(&self) -> Option<ScopeId> {
        self.body.blocks.last().map(|block| block.0)
    }

    fn open_scope(&mut self) -> ScopeId {
        let scope = ScopeId(self.unit.scopes.len());
        self.unit.scopes.push(Scope { parent: self.current_scope(), variables: Vec::new() });
        self.body.blocks.push((scope, Names::default()));
        scope
    }

    fn add_static(&mut self, name: &str, ty: Type) -> VariableId {
        let variable = Variable {
            name: name.into(),
            ty,
            owner: None,
            region: None,
            constant: None,
            is_auxiliary: false,
        };
        self.unit.variables.push(variable);
        VariableId(self.unit.variables.len() - 1)
    }

    /// A variable of the current scope, which at file scope has static storage.
    fn add_variable(&mut self, name: &str, ty: Type) -> VariableId {
        let variable = self.add_static(name, ty);
        if let Some(scope) = self.current_scope() {
            self.unit[variable].owner = self.body.function;
            self.unit[scope].variables.push(variable);
        }
        variable
    }

    fn at_file_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let interrupted = std::mem::take(&mut self.body);
        let result = work(self);
        self.body = interrupted;
        result
    }
}
