//! Calls through function pointers.
//!
//! The address of a function is a number in a region. A call through a pointer goes to a function
//! made for it, its *dispatcher*, which compares the pointer with each function whose address was
//! put into a region that overlaps the pointer's, and calls the one that it is. That misses no
//! target, since a pointer only ever holds what its region was given.

use domains::lang::{Int, Relation, Span};
use rustc_hash::FxHashSet;

use super::calls::{Argument, Call, Usage};
use super::expressions::compare;
use super::functions::arity;
use super::linkage::EntityId;
use super::{Body, Checker};
use crate::typed::{Expr, ExprKind, FunctionId, RegionId, Statement, StatementKind, Type};
use crate::{Checked, Refusal};

#[derive(Default)]
pub(super) struct Indirect {
    /// Each function whose address is taken, with the region that the address was put into.
    pub taken: Vec<(EntityId, RegionId)>,
    dispatchers: Vec<Dispatcher>,
}

struct Dispatcher {
    function: FunctionId,
    file: usize,
    call_site: Option<Span>,
    targets: FxHashSet<EntityId>,
    /// The last case, if the pointer may have come from outside the program.
    outside: Option<Statement>,
}

impl<'a> Checker<'a> {
    /// What the name of a function stands for where it is not called.
    pub(super) fn function_designator(&mut self, named: EntityId, span: Span) -> Checked<Expr> {
        let mut id = self.resolve(named, span)?;
        if self.linkage[id].definition.is_none() {
            let (name, is_weak) = (self.linkage[id].name, self.linkage[id].is_weak);
            if is_weak {
                let construct = format!("the address of `{name}`, which is weak and undefined");
                return Err(Refusal::unsupported(span, construct));
            }
            // Each file has an entity of its own for it, but it has one address.
            let mut earlier = self.indirect.taken.iter().map(|taken| taken.0);
            let is_same = |it: &EntityId| {
                self.linkage[*it].definition.is_none()
                    && self.linkage[*it].library_name() == self.linkage[id].library_name()
            };
            id = earlier.find(is_same).unwrap_or(id);
        }
        let ty = self.linkage[named].ty.ty.clone();
        let address = self.address_of_function(id, ty.clone(), span);
        self.indirect.taken.extend(address.ty.region().map(|region| (id, region)));
        Ok(Expr::new(ExprKind::Deref(address.into(), None), ty, span))
    }

    fn address_of_function(&mut self, id: EntityId, ty: Type, span: Span) -> Expr {
        let pointer = self.pointer_to(ty);
        self.unit.regions.uses(pointer.region().expect("it is a pointer")).numbered = true;
        // Far enough apart that no arithmetic leads from one to another.
        Expr::new(ExprKind::FunctionAddress(Int::from(id.0 + 1) << 66), pointer, span)
    }

    pub(super) fn call_through(&mut self, pointer: Expr, call: Call<'a>) -> Checked<Expr> {
        let Some(Type::Function(result)) = pointer.ty.pointee().cloned() else {
            return Err(Refusal::invalid(pointer.span, "this is no function"));
        };
        let mut arguments = vec![pointer];
        arguments.extend(self.arguments(&call.arguments)?);
        let result = match call.usage {
            Usage::None => Type::Void,
            _ => self.with_new_regions(&result),
        };
        let (file, call_site) = (self.body.file, self.body.call_site);
        let function = self.at_file_scope(file, |this| {
            let function = this.open_function("call", result, call.span);
            for (position, argument) in arguments.iter().enumerate() {
                // A bit-field is passed as an `int`.
                let ty =
                    argument.ty.as_int().map_or(argument.ty.clone(), |it| Type::Int(it.promoted()));
                this.add_parameter(function, if position == 0 { "callee" } else { "argument" }, ty);
            }
            function
        });
        let targets = FxHashSet::default();
        self.indirect.dispatchers.push(Dispatcher {
            function,
            file,
            call_site,
            targets,
            outside: None,
        });
        self.call_function(function, true, arguments, false, call.span)
    }

    /// Lets `work` write statements of a function that the checker has made up.
    pub(super) fn inside<T>(
        &mut self,
        function: FunctionId,
        file: usize,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.at_file_scope(file, |this| {
            this.body = Body { file, function: Some(function), loops: 1, ..Body::default() };
            this.reopen_block(this.unit[function].scope);
            work(this)
        })
    }

    /// Adds the targets that have turned up, and says whether there were any.
    pub(super) fn extend_dispatchers(&mut self) -> Checked<bool> {
        let mut has_grown = false;
        for index in 0..self.indirect.dispatchers.len() {
            let Dispatcher { function, file, call_site, .. } = self.indirect.dispatchers[index];
            let own = self.parameters_of(function)[0].ty.region().expect("it is a pointer");
            for (id, region) in self.indirect.taken.clone() {
                if self.unit.regions.may_overlap(own, region)
                    && self.indirect.dispatchers[index].targets.insert(id)
                {
                    has_grown = true;
                    let case = self.inside(function, file, |this| {
                        this.body.call_site = call_site;
                        this.dispatch_to(id, function)
                    })?;
                    self.unit[function].body.push(case);
                }
            }
            let may_leave = self.outside.gives_pointers && self.unit.regions.is_flat(own);
            if may_leave && self.indirect.dispatchers[index].outside.is_none() {
                has_grown = true;
                let case = self.inside(function, file, |this| this.dispatch_outside(function))?;
                self.indirect.dispatchers[index].outside = Some(case);
            }
        }
        Ok(has_grown)
    }

    fn parameters_of(&self, function: FunctionId) -> Vec<Expr> {
        let declared = &self.unit[function];
        declared.parameters.iter().map(|&it| self.variable(it, declared.span)).collect()
    }

    fn dispatch_to(&mut self, id: EntityId, dispatcher: FunctionId) -> Checked<Statement> {
        let (span, result) = (self.unit[dispatcher].span, self.unit[dispatcher].result.clone());
        let mut arguments = self.parameters_of(dispatcher);
        let pointer = arguments.remove(0);
        let address = self.address_of_function(id, self.linkage[id].ty.ty.clone(), span);
        let address = self.convert(address, &pointer.ty)?;
        let test = compare(Relation::Eq, pointer, address);

        // Further arguments do no harm in practice, and handlers are often given some.
        if let Some(syntax) = self.syntax_of(id) {
            arguments.truncate(arity(&syntax.node));
        }
        let usage = if result == Type::Void { Usage::None } else { Usage::Value };
        let call = Call::of(arguments.into_iter().map(Argument::Checked).collect(), usage, span);
        let value = self.call_entity(id, call).and_then(|value| self.convert(value, &result));
        let kind = match value {
            Ok(value) => StatementKind::Return(Some(value)),
            // A call at the wrong type is undefined.
            Err(why) if why.cause == crate::refusal::Cause::Invalid && why.span == span => {
                StatementKind::Evaluate(Expr::effect(ExprKind::Crash, span))
            }
            Err(why) => return Err(why),
        };
        Ok(Statement {
            kind: StatementKind::If(test, vec![Statement { kind, span }], Vec::new()),
            span,
        })
    }

    /// What happens if the pointer is neither null nor a function of the program.
    fn dispatch_outside(&mut self, dispatcher: FunctionId) -> Checked<Statement> {
        let (span, result) = (self.unit[dispatcher].span, self.unit[dispatcher].result.clone());
        let mut arguments = self.parameters_of(dispatcher);
        let pointer = arguments.remove(0);
        let null = Expr::new(ExprKind::Null, pointer.ty.clone(), span);
        let value = self.call_unnamed(arguments, &result, span)?;
        let leave = vec![Statement { kind: StatementKind::Return(Some(value)), span }];
        let kind = StatementKind::If(compare(Relation::Ne, pointer, null), leave, Vec::new());
        Ok(Statement { kind, span })
    }

    pub(super) fn finish_dispatchers(&mut self) {
        for Dispatcher { function, outside, .. } in std::mem::take(&mut self.indirect.dispatchers) {
            let crash = Expr::effect(ExprKind::Crash, self.unit[function].span).into_statement();
            self.unit[function].body.extend(outside.into_iter().chain([crash]));
        }
    }
}
