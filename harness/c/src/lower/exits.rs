//! `exit`, `abort` and loops without an end.
//!
//! Our language looks for leaks only when the entry returns. So where leaks matter, a run that
//! stops elsewhere returns from each call in turn, and each frame leaves its pointers in globals: what
//! the stack still held is no leak, and what was lost before is one.
//!
//! The invariant is that while the flag `exiting` is set, nothing of the C program runs: each call
//! that may exit is followed by a test of the flag. So the heap at the entry's return is the heap at
//! the exit, and the globals reach exactly what the globals and the stack reached there.
//!
//! ```text
//! p = malloc(4);        p := new cell;
//! quit();               quit();
//!                       if (exiting != null) { kept_p := p; goto exit; }
//! ```

use domains::lang::syntax::{Expr, ExprKind, Place, Statement, StatementKind};
use domains::lang::{Program, Relation};
use rustc_hash::FxHashMap;

use super::build::{compare, int, labels, null, plus, read, truth, walk};
use super::locations::{Location, Part};
use super::{Body, Lowering};
use crate::Property;
use crate::typed::{self, Fill, FunctionId, RegionId, ScopeId, VariableId};

/// The functions that may exit, and whether each is recursive.
pub type Exits = FxHashMap<FunctionId, bool>;

/// The globals that exits need, which are declared when they are first used.
#[derive(Default)]
pub struct Unwinding {
    /// A reference that is not null once the program exits, and its type.
    flag: Option<(Place, String)>,
    /// How many pointers the `pools` hold.
    pooled: Option<Place>,
    /// For each type, a map that takes any number of pointers.
    pools: FxHashMap<String, String>,
}

impl Lowering<'_> {
    fn unwinds(&self) -> bool {
        self.property != Property::UnreachCall && !self.unit.allocations.is_empty()
    }

    pub(super) fn has_met_an_exit(&self) -> bool {
        self.unwinding.flag.is_some()
    }

    /// Reads off a first translation which functions may exit; `None` if `main` does not.
    pub(super) fn find_exits(&self, program: &Program) -> Option<Exits> {
        let (flag, _) = self.unwinding.flag.as_ref()?;
        let flag = program.globals().iter().find(|&&it| program[it].name == flag.name.text)?;
        let functions: FxHashMap<_, _> =
            self.procedure_names.iter().map(|(f, name)| (name, *f)).collect();
        let exiting = program.procedures().filter(|(_, it)| it.footprint.written.contains(flag));
        let exits: Exits = exiting.map(|(_, it)| (functions[&it.name], it.recursive)).collect();
        exits.contains_key(&FunctionId::MAIN).then_some(exits)
    }

    pub(super) fn may_exit(&self, function: FunctionId) -> bool {
        self.exits.as_ref().is_some_and(|exits| exits.contains_key(&function))
    }

    fn exit_flag(&mut self) -> (Place, String) {
        if let Some(known) = &self.unwinding.flag {
            return known.clone();
        }
        let ty = self.type_names.claim("flag");
        self.module.types.push(ty.as_str().into());
        let flag = Place::variable(self.add_global("exiting", &[], &ty));
        self.unwinding.flag.insert((flag, ty)).clone()
    }

    pub(super) fn prepare_for_exits(&mut self) {
        if self.exits.is_some() {
            let (flag, _) = self.exit_flag();
            self.assign(&flag, null());
            let pooled = Place::variable(self.add_global("kept_count", &[], "int"));
            self.assign(&pooled, int(0));
            self.unwinding.pooled = Some(pooled);
        }
    }

    pub(super) fn exit(&mut self) {
        // The first translation finds out whether any exit is left once dead code is dropped.
        if !self.unwinds() || self.is_final && self.exits.is_none() {
            return self.emit(StatementKind::Assume(int(0)));
        }
        let (flag, ty) = self.exit_flag();
        self.emit(StatementKind::New(flag, ty.into()));
        self.unwind();
    }

    pub(super) fn exit_unless(&mut self, test: &typed::Expr) {
        if !self.unwinds() {
            return self.assume(test);
        }
        self.branch(test, |this, holds| {
            if !holds {
                this.exit();
            }
        });
    }

    /// What a temporary holds is not kept, so a leak that is found after that may not be one.
    pub(super) fn pass_on_exit(&mut self, callee: FunctionId, has_temporary_pointers: bool) {
        if self.may_exit(callee) {
            let (flag, _) = self.exit_flag();
            self.when(compare(read(&flag), Relation::Ne, null()), |this| {
                if has_temporary_pointers {
                    this.mark_approximated();
                }
                this.unwind();
            });
        }
    }

    pub(super) fn may_stop(&mut self) {
        self.when(ExprKind::Choice.into(), Self::exit);
    }

    /// A loop that no run leaves may stop at any turn, or its leaks would never be looked for.
    pub(super) fn emit_loop(&mut self, condition: Expr, mut body: Vec<Statement>) {
        let is_endless = truth(&condition) == Some(true) && !self.has_way_out(&body);
        if self.unwinds()
            && self.property == Property::ValidMemsafety
            && (is_endless || self.variant.stops_anywhere)
        {
            if body.is_empty() && is_endless {
                return self.exit();
            }
            let stop = self.captured(Self::may_stop);
            body.splice(0..0, stop.1);
        }
        self.emit(StatementKind::While(condition, body));
    }

    fn unwind(&mut self) {
        let own = self.exits.as_ref().zip(self.body.function).and_then(|(all, it)| all.get(&it));
        if let Some(&is_recursive) = own {
            for scope in self.unit.scopes_from(self.body.scope) {
                if self.property == Property::ValidMemcleanup {
                    self.give_up(scope);
                    continue;
                }
                for &variable in &self.unit[scope].variables {
                    let (slot, region) = (self.slot(variable), self.unit[variable].region);
                    let is_set = self.body.declared.contains(&variable);
                    self.keep_variable(slot, region, is_set, is_recursive);
                }
            }
        }
        let Body { exit_label, label_names, .. } = &mut self.body;
        let label = exit_label.get_or_insert_with(|| label_names.claim("exit")).as_str().into();
        self.emit(StatementKind::Goto(label));
    }

    /// Ends the objects of a scope, without the cleanups that only a normal end runs.
    fn give_up(&mut self, scope: ScopeId) {
        let releases = self.unit[scope].cleanups.iter();
        releases
            .filter(|it| matches!(it.kind, typed::ExprKind::Release(_)))
            .for_each(|it| self.discard(it));
        self.destroy_variables(scope);
    }

    /// Under `valid-memcleanup` nothing that the program holds at its end keeps a block from leaking.
    pub(super) fn forget_statics(&mut self) {
        let is_end = self.body.function == Some(FunctionId::MAIN) && self.can_go_on();
        if self.property != Property::ValidMemcleanup || !is_end || !self.unwinds() {
            return;
        }
        for (index, variable) in self.unit.variables.iter().enumerate() {
            let id = VariableId(index);
            match variable.region.filter(|&it| self.storage.is_flat(it)) {
                _ if variable.owner.is_some() || variable.is_of_library => {}
                Some(region) => self.destroy(self.slot(id), Some(region)),
                None if self.unit.pointers_in(&variable.ty).is_empty() => {}
                None => {
                    let location = self.variable_location(id);
                    self.fill(&location, Fill::Zero);
                }
            }
        }
    }

    /// Ends a procedure with the return that all its exits share.
    pub(super) fn emit_exit_label(&mut self) {
        let label = self.body.exit_label.take();
        label.iter().for_each(|label| self.emit(StatementKind::Label(label.into())));
        self.forget_statics();
        if label.is_some() {
            let leave = self.abandon();
            self.emit_noted(leave, "the program exits");
        }
    }

    /// Whether the body of a loop has a jump out of it, other than for an exit.
    fn has_way_out(&self, body: &[Statement]) -> bool {
        let (mut inside, mut found) = (labels(body), false);
        inside.extend(self.body.exit_label.as_deref());
        walk(body, &mut |statement| {
            found |= match &statement.kind {
                StatementKind::Goto(label) => !inside.contains(&label.text.as_str()),
                other => matches!(other, StatementKind::Return(_)),
            };
        });
        found
    }

    fn keep_variable(
        &mut self,
        slot: Location,
        region: Option<RegionId>,
        is_set: bool,
        is_recursive: bool,
    ) {
        let mut keep_box = |this: &mut Self, slot: Location, region| {
            let holder = this.place(&slot, Part::Box(region));
            this.keep(holder, region, is_recursive);
        };
        if let Some(region) = region {
            return keep_box(self, slot, region);
        }
        self.each_box(&slot, &mut keep_box);
        if is_set {
            self.each_scalar(&[slot], &mut |this, scalar| {
                if let Some(region) = scalar[0].ty.region() {
                    let pointer = this.place(&scalar[0], Part::Value);
                    this.keep(pointer, region, is_recursive);
                }
            });
        }
    }

    fn keep(&mut self, pointer: Place, region: RegionId, is_recursive: bool) {
        let ty = self.reference_type(region);
        let is_single = pointer.keys.is_empty() && !is_recursive;
        let Some(pooled) = self.unwinding.pooled.clone().filter(|_| !is_single) else {
            let wanted = format!("kept_{}", pointer.name);
            let kept = match self.body.kept.get(&wanted) {
                Some(known) => known.clone(),
                None => self.add_global(&wanted, &[], &ty),
            };
            self.assign(&Place::variable(kept.as_str()), read(&pointer));
            self.body.kept.insert(wanted, kept);
            return;
        };
        if !self.unwinding.pools.contains_key(&ty) {
            let pool = self.add_global("kept", &["int".to_owned()], &ty);
            self.unwinding.pools.insert(ty.clone(), pool);
        }
        let entry = Place::entry(self.unwinding.pools[&ty].as_str(), vec![read(&pooled)]);
        self.assign(&entry, read(&pointer));
        self.assign(&pooled, plus(read(&pooled), int(1)));
    }
}
