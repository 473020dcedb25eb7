//! Lowers checked C to our language.
//!
//! An analysis may assume that every check passed, so the translation must fail a check only where
//! the C program violates the property or has undefined behaviour. In particular it never reads
//! what it has not written.

mod accesses;
mod allocation;
mod assignments;
mod bits;
mod build;
mod calls;
mod comparisons;
mod conditions;
mod equations;
mod exits;
mod flat;
mod indeterminate;
mod integers;
mod locations;
mod marks;
mod names;
mod objects;
mod pointers;
mod statements;
mod storage;
mod values;

use std::collections::{BTreeSet, VecDeque};

use domains::lang::syntax::{
    Declaration, Expr, Module, Name, Place, Procedure, Statement, StatementKind,
};
use domains::lang::{self, Program, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::property::Goal;
use super::typed::{FunctionId, IntType, LabelId, RegionId, ScopeId, Unit, VariableId};
use super::{Checked, Property, Refusal, Subproperty, Translation, Variant};
use names::Namespace;
use storage::Storage;

pub(super) fn lower(unit: &Unit, goal: &Goal, variant: Variant) -> Checked<Translation> {
    let is_about_memory = goal.property != Property::UnreachCall;
    let storage = Storage::plan(
        unit,
        is_about_memory || variant.is_observed,
        is_about_memory && !variant.is_observed,
    );
    let start = || Lowering::new(unit, &storage, goal.property, variant);
    let mut lowering = start().run()?;
    if lowering.has_met_an_exit() {
        let program = Program::new(&lowering.module, None).map_err(our_fault)?;
        lowering =
            Lowering { exits: lowering.find_exits(&program), is_final: true, ..start() }.run()?;
    }
    lowering.note_general_assumptions();
    let is_cautious = storage.is_cautious() || lowering.checks_addresses;
    let Lowering { mut module, frees, probes, observed_sites, assumptions, .. } = lowering;
    let kinds: Vec<_> = goal.relevant().iter().map(|kind| kind.name()).collect();
    module.header = vec![format!("From C. {} is decided by: {}.", goal.property, kinds.join(", "))];
    let sites = unit.sites.iter().enumerate();
    let sites = sites.map(|(number, site)| {
        (site.kind.is_name() || observed_sites.contains(&number)).then(|| site.clone())
    });
    Ok(Translation {
        module,
        assumptions: assumptions
            .into_iter()
            .map(str::to_owned)
            .chain(unit.assumptions.clone())
            .collect(),
        has_lazy_variant: unit.has_lazy_variant,
        has_stopping_variant: goal.parts.contains(&Subproperty::Memtrack)
            && !unit.allocations.is_empty(),
        has_large_object: storage.has_large_object(),
        is_cautious,
        goal: goal.clone(),
        frees,
        probes,
        sites: sites.collect(),
    })
}

fn our_fault(error: lang::Error) -> Refusal {
    Refusal::unsupported(error.span, format!("this has no valid translation ({})", error.message))
}

struct Lowering<'a> {
    unit: &'a Unit,
    storage: &'a Storage<'a>,
    property: Property,
    variant: Variant,
    /// Whether an earlier translation has found the `exits`.
    is_final: bool,
    exits: Option<exits::Exits>,
    unwinding: exits::Unwinding,
    module: Module,
    body: Body,
    pending: VecDeque<FunctionId>,
    /// Whether a run may fail where it only takes an address.
    checks_addresses: bool,
    /// Counts calls and choices, across which a value may not be left unevaluated.
    effects: usize,
    temporary_structs: usize,
    type_names: Namespace,
    global_names: Namespace,
    /// Those of every procedure. No global may have one of them, or it would be hidden.
    local_names: Namespace,
    reference_types: FxHashMap<RegionId, String>,
    procedure_names: FxHashMap<FunctionId, String>,
    places: FxHashMap<locations::PlaceKey, String>,
    /// The procedures for `&`, by the width of their operands.
    bit_ands: FxHashMap<usize, String>,
    /// The procedures of flat memory that are called.
    runtime_calls: BTreeSet<String>,
    reserved_globals: FxHashSet<&'static str>,
    /// The global that says whether private `volatile` objects change in this run.
    disturbed: Option<String>,
    probes: Vec<(IntType, String)>,
    observed_sites: FxHashSet<usize>,
    frees: BTreeSet<Span>,
    assumptions: BTreeSet<&'static str>,
    /// The first thing that has no translation. What is emitted after it does not matter.
    refusal: Option<Refusal>,
}

/// The procedure that is being written.
#[derive(Default)]
struct Body {
    function: Option<FunctionId>,
    code: Vec<Statement>,
    /// The C that the next statement comes from.
    span: Span,
    scope: Option<ScopeId>,
    locals: Vec<Declaration>,
    names: Namespace,
    label_names: Namespace,
    labels: FxHashMap<LabelId, String>,
    /// Each temporary's name and type, and whether it is in use.
    temporaries: Vec<(String, String, bool)>,
    /// The variables whose declarations have been passed.
    declared: FxHashSet<VariableId>,
    /// The variable that joins those after the next statement, which initializes it.
    initializing: Option<VariableId>,
    /// The values that the targets of the updates under way had before.
    previous: Vec<values::Value>,
    /// The places that are known to hold what `malloc` has just given.
    fresh: Vec<String>,
    /// Where the runs go that exit the program.
    exit_label: Option<String>,
    /// The global in which an exit keeps each pointer variable.
    kept: FxHashMap<String, String>,
}

impl Body {
    fn is_temporary(&self, name: &str) -> bool {
        self.temporaries.iter().any(|temporary| temporary.0 == name)
    }

    /// Makes the next temporaries new ones, for code that goes in front of code already written.
    fn retire_temporaries(&mut self) {
        self.temporaries.iter_mut().for_each(|temporary| temporary.2 = true);
    }
}

impl<'a> Lowering<'a> {
    fn new(unit: &'a Unit, storage: &'a Storage<'a>, property: Property, variant: Variant) -> Self {
        Lowering {
            unit,
            storage,
            property,
            variant,
            is_final: false,
            exits: None,
            unwinding: Default::default(),
            module: Module::default(),
            body: Body::default(),
            pending: VecDeque::new(),
            effects: 0,
            temporary_structs: 0,
            type_names: Namespace::default(),
            global_names: Namespace::default(),
            local_names: Namespace::default(),
            reference_types: FxHashMap::default(),
            procedure_names: FxHashMap::default(),
            places: FxHashMap::default(),
            bit_ands: FxHashMap::default(),
            runtime_calls: BTreeSet::new(),
            reserved_globals: FxHashSet::default(),
            disturbed: None,
            probes: Vec::new(),
            observed_sites: FxHashSet::default(),
            frees: BTreeSet::new(),
            assumptions: BTreeSet::new(),
            checks_addresses: false,
            refusal: None,
        }
    }

    fn run(mut self) -> Checked<Self> {
        marks::RESERVED_NAMES
            .into_iter()
            .chain(flat::reserved_names())
            .for_each(|it| self.global_names.reserve(it));
        self.type_names.reserve(flat::BLOCK);
        self.procedure_name(FunctionId::MAIN);
        while let Some(function) = self.pending.pop_front() {
            self.function(function);
        }
        self.refusal.take().map_or(Ok(()), Err)?;
        self.module.procedures.sort_by_key(|procedure| procedure.name.span);
        let first = [self.link_runtime(), self.decide_disturbance()].into_iter().flatten();
        let entry = self.module.procedures.iter_mut().find(|it| it.name.text == calls::ENTRY);
        let entry = entry.expect("the entry has been lowered");
        entry.body.splice(0..0, first.map(|kind| build::located(kind, entry.name.span)));
        indeterminate::resolve(&mut self.module).map_err(our_fault)?;
        Ok(self)
    }

    fn finish_procedure(
        &mut self,
        name: &str,
        parameters: Vec<Declaration>,
        result: Option<String>,
        span: Span,
        end: Span,
    ) {
        let Body { mut locals, code, .. } = std::mem::take(&mut self.body);
        locals.sort_by_key(|local| (local.keys.len(), local.ty.text.clone()));
        self.module.procedures.push(Procedure {
            name: Name { text: name.to_owned(), span },
            parameters,
            result: result.map(Name::from),
            locals,
            hints: Vec::new(),
            body: code,
            end,
        });
    }

    fn global_name(&mut self, wanted: &str) -> String {
        self.global_names.claim_apart(wanted, &self.local_names)
    }

    fn add_global(&mut self, wanted: &str, keys: &[String], ty: &str) -> String {
        let name = self.global_name(wanted);
        self.module.globals.push(declaration(&name, keys, ty));
        name
    }

    fn add_local(&mut self, wanted: &str, keys: &[String], ty: &str) -> String {
        let name = self.body.names.claim_apart(wanted, &self.global_names);
        self.local_names.reserve(&name);
        self.body.locals.push(declaration(&name, keys, ty));
        name
    }

    /// A variable that is free until the end of the current statement.
    fn temporary(&mut self, ty: &str) -> Place {
        let mut all = self.body.temporaries.iter_mut();
        if let Some((name, _, in_use)) = all.find(|it| it.1 == ty && !it.2) {
            *in_use = true;
            return Place::variable(name.as_str());
        }
        let name = self.add_local("tmp", &[], ty);
        self.body.temporaries.push((name.clone(), ty.to_owned(), true));
        Place::variable(name)
    }

    /// Frees the temporaries that `work` takes.
    fn with_temporaries(&mut self, work: impl FnOnce(&mut Self)) {
        let in_use: Vec<bool> = self.body.temporaries.iter().map(|it| it.2).collect();
        work(self);
        for (index, temporary) in self.body.temporaries.iter_mut().enumerate() {
            temporary.2 = in_use.get(index).is_some_and(|&in_use| in_use);
        }
    }

    /// Where to put a result: `into` if that is a plain variable, else a temporary.
    fn destination(&mut self, into: Option<&Place>, ty: &str) -> Place {
        let plain = into.filter(|place| place.keys.is_empty());
        plain.cloned().unwrap_or_else(|| self.temporary(ty))
    }

    fn at<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.body.span, span);
        let result = work(self);
        self.body.span = outer;
        result
    }

    /// Returns the statements that `work` emits, which go nowhere yet.
    fn captured<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Vec<Statement>) {
        let outer = std::mem::take(&mut self.body.code);
        let result = work(self);
        (result, std::mem::replace(&mut self.body.code, outer))
    }

    fn can_go_on(&self) -> bool {
        self.body.code.last().is_none_or(|last| !build::never_completes(&last.kind))
    }

    fn emit(&mut self, kind: StatementKind) {
        let is_idle = matches!(&kind, StatementKind::Assume(it) if build::truth(it) == Some(true));
        let is_late = build::never_completes(&kind) && !matches!(kind, StatementKind::Assert(_));
        if !is_idle && (self.can_go_on() || !is_late) {
            self.body.code.push(build::located(kind, self.body.span));
        }
    }

    fn emit_noted(&mut self, kind: StatementKind, note: &str) {
        let statement = build::located(kind, self.body.span);
        self.body.code.push(Statement { comment: Some(note.to_owned()), ..statement });
    }

    fn assign(&mut self, target: &Place, value: Expr) {
        if !(target.keys.is_empty() && build::variable(&value) == Some(&target.name.text)) {
            self.emit(StatementKind::Assign(target.clone(), value));
        }
    }
}

fn declaration(name: &str, keys: &[String], ty: &str) -> Declaration {
    Declaration { name: name.into(), keys: keys.iter().map(Name::from).collect(), ty: ty.into() }
}
