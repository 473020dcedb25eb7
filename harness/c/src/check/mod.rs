//! Resolves names and types, and refuses what lies outside the subset.
//!
//! The bodies of functions and the initializers of variables are looked at only once the entry is
//! seen to need them, so that a header may declare anything. A declaration that is refused is
//! therefore no error yet: its names remember the refusal, and give it to whatever uses them.

mod addresses;
mod attributes;
mod calls;
mod conversions;
mod declarations;
mod entry;
mod expressions;
mod floats;
mod functions;
mod handover;
mod indirect;
mod initializers;
mod jumps;
mod library;
mod linkage;
mod literals;
mod observations;
mod operators;
mod outside;
mod pointers;
mod scopes;
mod statements;
mod statics;
mod types;

use domains::lang::{Int, Span};
use lang_c::ast;
use lang_c::span::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::Parsed;
use crate::typed::{FunctionId, IntType, LabelId, Site, Statement, Unit, VariableId};
use crate::{Checked, Input, Property, Refusal, Variant};
use scopes::{Block, Names};

/// Keeps the translation within the nesting that our own parser reads.
const NESTING: usize = 800;

pub(super) fn check(input: &Input, variant: Variant) -> Checked<Unit> {
    let mut checker = Checker::new(input, variant);
    for file in 0..input.files.len() {
        checker.file_scope(file)?;
    }
    checker.reach_entry()?;
    // A call through a pointer finds new functions, whose bodies may take new addresses.
    loop {
        while let Some(function) = checker.pending.pop() {
            checker.function_body(function)?;
        }
        checker.reach_visible_variables()?;
        checker.reach_exposed_objects();
        checker.settle_flatness();
        let has_grown = checker.extend_dispatchers()? | checker.extend_callbacks()?;
        if !has_grown && checker.pending.is_empty() {
            checker.require_modelled_use()?;
            return Ok(checker.finish());
        }
    }
}

struct Checker<'a> {
    unit: Unit,
    input: &'a Input,
    property: Property,
    variant: Variant,
    /// One for each source file, and after them one for the models of the library.
    file_scopes: Vec<Names<'a>>,
    body: Body<'a>,
    linkage: linkage::Linkage<'a>,
    shared_structs: types::SharedStructs<'a>,
    /// Functions that are called, and whose bodies are not yet checked.
    pending: Vec<(&'a Node<ast::FunctionDefinition>, Body<'a>)>,
    /// The `static` variables of blocks, by the file and the offset of their declarators.
    statics: FxHashMap<(usize, usize), VariableId>,
    /// String literals, by the type and the values of their elements, and whether they are `__func__`.
    literals: FxHashMap<(IntType, Vec<u32>, Option<statics::FunctionName>), VariableId>,
    /// Variables that start with a known value, which they keep unless they are `written`.
    first_values: FxHashMap<VariableId, Int>,
    written: FxHashSet<VariableId>,
    /// The variables that an expression has named so far.
    mentioned: FxHashSet<VariableId>,
    /// The attributes that have been given their meaning, by file and offset.
    claimed: FxHashSet<(usize, usize)>,
    /// The types that a `typedef` of the program gives another alignment.
    realigned: Vec<crate::typed::Type>,
    indirect: indirect::Indirect,
    outside: outside::Outside,
    library: library::Record,
    site_numbers: FxHashMap<Site, usize>,
    uses_errno: bool,
    depth: usize,
}

/// The function that is being checked. At file scope it is empty but for `file`.
#[derive(Default)]
struct Body<'a> {
    file: usize,
    function: Option<FunctionId>,
    /// In a model of the library, the call that all its code is reported at.
    call_site: Option<Span>,
    blocks: Vec<Block<'a>>,
    labels: FxHashMap<&'a str, LabelId>,
    jumps: Vec<jumps::Jump>,
    break_to: Option<LabelId>,
    continue_at: Option<LabelId>,
    /// How many loops the code at hand is in, their conditions included.
    loops: usize,
    switch: Option<jumps::Switch>,
    /// Evaluates the lengths of the arrays in the type at hand, where they may vary.
    lengths: Option<Vec<Statement>>,
    /// What runs before the body.
    prologue: Vec<Statement>,
}

impl<'a> Checker<'a> {
    fn new(input: &'a Input, variant: Variant) -> Self {
        Checker {
            unit: Unit::new(input.task.model),
            input,
            property: input.task.goal.property,
            variant,
            file_scopes: (0..=input.files.len()).map(|_| Names::default()).collect(),
            body: Body::default(),
            linkage: Default::default(),
            shared_structs: types::SharedStructs::of(&input.files),
            pending: Vec::new(),
            statics: FxHashMap::default(),
            literals: FxHashMap::default(),
            first_values: FxHashMap::default(),
            written: FxHashSet::default(),
            mentioned: FxHashSet::default(),
            claimed: FxHashSet::default(),
            realigned: Vec::new(),
            indirect: Default::default(),
            outside: Default::default(),
            library: library::Record::of(&input.files),
            site_numbers: FxHashMap::default(),
            uses_errno: library::mentions_errno(&input.files),
            depth: 0,
        }
    }

    /// The file that is being checked.
    fn source(&self) -> &'a Parsed {
        self.input.files.get(self.body.file).unwrap_or_else(|| library::models())
    }

    fn is_in_model(&self) -> bool {
        self.body.file == self.input.files.len()
    }

    fn span<T>(&self, node: &Node<T>) -> Span {
        self.body.call_site.unwrap_or_else(|| self.source().positions.of(node.span))
    }

    fn span_at(&self, offset: usize) -> Span {
        self.body.call_site.unwrap_or_else(|| self.source().positions.at(offset))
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

    fn at_file_scope<T>(&mut self, file: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let interrupted = std::mem::replace(&mut self.body, Body { file, ..Body::default() });
        let result = work(self);
        self.body = interrupted;
        result
    }

    /// While code is being checked no variable counts as constant, for a write may yet turn up.
    fn show_constants(&mut self, are_shown: bool) {
        for (&variable, value) in &self.first_values {
            let is_constant = are_shown && !self.written.contains(&variable);
            self.unit[variable].constant = is_constant.then(|| value.clone());
        }
    }

    fn settle_flatness(&mut self) {
        self.show_constants(true);
        self.unit.settle_flatness(self.property);
        self.show_constants(false);
    }

    fn finish(mut self) -> Unit {
        self.note_error_function();
        if self.input.mentions("__FILE__") {
            self.unit
                .assume("`__FILE__` is as if each source file were compiled in its own folder");
        }
        self.finish_dispatchers();
        self.finish_outside();
        self.settle_flatness();
        self.unit.has_lazy_variant = self.unit.flatten_for_laziness(self.variant.is_lazy);
        self.settle_literal_tests();
        self.show_constants(true);
        self.unit
    }
}
