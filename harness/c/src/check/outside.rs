//! Calls of functions that have neither a definition nor a model.
//!
//! Such a function may write whatever it can reach: the variables that another file can name, all
//! that those and its arguments lead to, and all that an earlier call was given. It may also call
//! any function whose address it can reach.
//!
//! What pointers lead it to is made flat, and the call *disturbs* all flat memory, which then holds
//! unknown bytes. Flatness spreads along stored pointers, so nothing typed is within its reach but
//! the named variables, and those are given arbitrary values one by one. A function of the C library
//! differs in that it knows only the library's own variables by name.

use domains::lang::Span;
use rustc_hash::FxHashSet;

use super::Checker;
use super::calls::{Argument, Call, Usage};
use super::handover::Handover;
use super::linkage::{Definition, EntityId};
use super::scopes::sequence;
use crate::typed::{
    Expr, ExprKind, Fill, FunctionId, IntType, Statement, StatementKind, Type, VariableId,
};
use crate::{Checked, Refusal, Subproperty};

/// Whose code a call runs.
#[derive(Clone, Copy, PartialEq)]
enum Author {
    /// Another file's, which may be anything. So whatever it does is a real behaviour.
    Unknown,
    /// Perhaps the C library's, which the program has declared by itself.
    Doubtful,
    Library,
    /// The library's, in a call that can reach nothing but the library's own variables.
    Isolated,
}

#[derive(Default)]
pub(super) struct Outside {
    /// Whether code runs that can name the program's variables.
    pub reaches_visible_variables: bool,
    /// Whether it is given, or gives, any pointer.
    shares_pointers: bool,
    pub gives_pointers: bool,
    /// Whether it can read an integer that is wide enough to be an address.
    sees_words: bool,
    /// The undefined variables that belong to the C library.
    pub library_variables: Vec<VariableId>,
    /// The functions that have the effects of a call.
    effects: Vec<(Author, FunctionId)>,
    /// The function that calls one callback or another, and those that it has.
    callbacks: Option<(FunctionId, FxHashSet<EntityId>)>,
}

pub(super) fn approximate(span: Span) -> Expr {
    Expr::effect(ExprKind::Approximate, span)
}

impl<'a> Checker<'a> {
    pub(super) fn call_undefined(&mut self, id: EntityId, call: Call<'a>) -> Checked<Expr> {
        let (entity, span) = (&self.linkage[id], call.span);
        let (name, is_pure, never_returns) = (entity.name, entity.is_pure, entity.never_returns);
        let author = match call.arguments.is_empty() {
            _ if entity.is_in_system_header || name.starts_with("__builtin_") => Author::Library,
            true => Author::Unknown,
            false => Author::Doubtful,
        };
        let Type::Function(result) = entity.ty.ty.clone() else { unreachable!("it is called") };
        let declared = result;
        let result =
            if call.usage == Usage::None { Type::Void } else { self.with_new_regions(&declared) };
        if author != Author::Library {
            self.unit.assume(format!(
                "`{name}`, which has no definition, calls no function that it is not handed, and \
                 none once it has returned"
            ));
        }
        let Handover { values, has_words, has_doubtful_constants } =
            self.handover(id, &call, author == Author::Library)?;
        let may_allocate = !is_pure && self.may_allocate(id, &declared, &values);
        let is_exact = !self.variant.is_observed
            && match author {
                Author::Unknown => !is_pure,
                Author::Doubtful => result == Type::Void,
                Author::Library | Author::Isolated => false,
            };
        let writer = (!is_pure).then_some(author);
        let mut effects = self.hand_over(values, has_words, writer, &result, span);
        if has_doubtful_constants {
            effects.extend(self.may_misbehave(span));
        }
        if may_allocate {
            let leak = self.lost_block(span);
            effects.push(Expr::choice(span).then([approximate(span), leak]));
        }
        effects.extend((!is_exact).then(|| approximate(span)));
        effects.extend(self.may_set_errno(span)?);
        effects.extend(never_returns.then(|| Expr::effect(ExprKind::Exit, span)));
        Ok(self.unknown_value(&result, span)?.after(effects))
    }

    /// A call through a pointer that has come from outside.
    pub(super) fn call_unnamed(
        &mut self,
        arguments: Vec<Expr>,
        result: &Type,
        span: Span,
    ) -> Checked<Expr> {
        let mut effects = vec![approximate(span)];
        let has_words = arguments.iter().any(|it| self.may_hold_address(&it.ty));
        effects.extend(self.hand_over(arguments, has_words, Some(Author::Doubtful), result, span));
        Ok(self.unknown_value(result, span)?.after(effects))
    }

    /// Evaluates the arguments, and has the effects of a function of `author`, if it writes at all.
    fn hand_over(
        &mut self,
        mut arguments: Vec<Expr>,
        has_words: bool,
        author: Option<Author>,
        result: &Type,
        span: Span,
    ) -> Vec<Expr> {
        let is_number = |it: &&Expr| matches!(it.kind, ExprKind::Null | ExprKind::Sentinel(_));
        let handed = arguments
            .iter()
            .filter(|it| !is_number(it))
            .flat_map(|it| self.unit.pointers_in(&it.ty));
        let handed: Vec<_> = handed.collect();
        let is_given_pointers = !handed.is_empty();
        handed.into_iter().for_each(|region| _ = self.unit.regions.flatten(region));
        self.outside.shares_pointers |= is_given_pointers;
        self.outside.gives_pointers |= is_given_pointers && author.is_some();
        if is_given_pointers {
            arguments.push(approximate(span));
            arguments.extend(self.may_misbehave(span));
        }
        self.outside.sees_words |= has_words && author.is_some();
        let is_isolated = author == Some(Author::Library) && !is_given_pointers && !has_words;
        let gives_pointers = !self.unit.pointers_in(result).is_empty();
        self.outside.reaches_visible_variables |=
            author.map_or(gives_pointers, |it| it != Author::Library);
        if let Some(author) = author.map(|it| if is_isolated { Author::Isolated } else { it }) {
            let known =
                self.outside.effects.iter().find(|known| known.0 == author).map(|known| known.1);
            let function = known.unwrap_or_else(|| self.made_up("outside_effects", span));
            self.outside.effects.extend(known.is_none().then_some((author, function)));
            arguments.push(Expr::effect(ExprKind::Call(function, Vec::new()), span));
        }
        arguments
    }

    /// What has a pointer may read past its object, free it or lose it. It does one of these that the
    /// property asks about, so memory safety stays open.
    fn may_misbehave(&mut self, span: Span) -> Option<Expr> {
        let parts = &self.input.task.goal.parts;
        let fault = match Subproperty::ALL.into_iter().find(|part| parts.contains(part))? {
            Subproperty::Deref => Expr::effect(ExprKind::Crash, span),
            Subproperty::Free => {
                let any = self.pointer_to(Type::Void);
                Expr::effect(ExprKind::Free(self.numbered(1.into(), &any, span).into()), span)
            }
            Subproperty::Memtrack => self.lost_block(span),
        };
        Some(Expr::choice(span).then([approximate(span), fault]))
    }

    fn lost_block(&mut self, span: Span) -> Expr {
        let size = Expr::integer(1, self.unit.model.size_type(), span);
        self.allocation(size, Fill::Indeterminate, false, span)
    }

    fn made_up(&mut self, name: &str, span: Span) -> FunctionId {
        self.at_file_scope(0, |this| this.open_function(name, Type::Void, span))
    }

    /// Any value of a type. A pointer may lead to any flat object, or to memory that is not ours.
    pub(super) fn unknown_value(&mut self, ty: &Type, span: Span) -> Checked<Expr> {
        let has_pointers = !self.unit.pointers_in(ty).is_empty();
        self.outside.shares_pointers |= has_pointers;
        self.outside.gives_pointers |= has_pointers;
        match ty {
            Type::Void => Ok(Expr::statements(Vec::new(), span)),
            Type::Int(_) | Type::Float(_) => Ok(Expr::new(ExprKind::Arbitrary, ty.clone(), span)),
            Type::Pointer(..) => {
                let address =
                    Expr::new(ExprKind::Arbitrary, Type::Int(self.unit.model.size_type()), span);
                Ok(self.convert(address, ty)?.after([approximate(span)]))
            }
            Type::Opaque(construct, _) => Err(Refusal::unsupported(span, construct)),
            _ => {
                self.require_complete(ty, span)?;
                let variable = self.add_variable("result", ty.clone());
                if has_pointers {
                    let region = self.unit.region_of(variable);
                    self.unit.regions.flatten(region);
                }
                let fill = if has_pointers { Fill::Unknown } else { Fill::Indeterminate };
                let kind = StatementKind::Declare(variable, Some(fill));
                Ok(sequence(vec![Statement { kind, span }], self.variable(variable, span)))
            }
        }
    }

    /// A visible variable that the program never names may still lead to one that it does.
    pub(super) fn reach_visible_variables(&mut self) -> Checked<()> {
        if !self.outside.reaches_visible_variables {
            return Ok(());
        }
        for id in (0..self.linkage.entities.len()).map(EntityId) {
            let entity = &self.linkage[id];
            if matches!(entity.definition, Some(Definition::Initialized(_)))
                && !entity.is_static
                && entity.file < self.input.files.len()
                && !self.unit.pointers_in(&entity.ty.ty).is_empty()
            {
                self.linked_variable(id, entity.span)?;
            }
        }
        for variable in (0..self.unit.variables.len()).map(VariableId) {
            if !self.unit[variable].is_visible {
                continue;
            }
            self.outside.sees_words |= self.may_hold_address(&self.unit[variable].ty);
            self.written.extend((!self.unit[variable].is_read_only).then_some(variable));
            if !self.unit.pointers_in(&self.unit[variable].ty).is_empty() {
                let region = self.unit.region_of(variable);
                self.unit.regions.flatten(region);
                (self.outside.shares_pointers, self.outside.gives_pointers) = (true, true);
            }
        }
        Ok(())
    }

    /// An address that has become an integer may be among the integers that outside code reads.
    pub(super) fn reach_exposed_objects(&mut self) {
        if !self.outside.sees_words || self.outside.effects.is_empty() {
            return;
        }
        for region in self.unit.regions.all() {
            if self.unit.regions.get(region).uses.exposed {
                self.unit.regions.flatten(region);
                (self.outside.shares_pointers, self.outside.gives_pointers) = (true, true);
            }
        }
    }

    /// Adds the functions that have come within reach, and says whether there were any.
    pub(super) fn extend_callbacks(&mut self) -> Checked<bool> {
        let mut has_grown = false;
        let mut callers = self.outside.effects.iter().filter(|it| it.0 != Author::Isolated);
        let Some(&(_, first)) = callers.next() else { return Ok(false) };
        for (id, region) in self.indirect.taken.clone() {
            let is_within_reach = self.outside.shares_pointers && self.unit.regions.is_flat(region);
            if !is_within_reach
                || self.syntax_of(id).is_none() && !self.is_error_function(self.linkage[id].name)
            {
                continue;
            }
            if self.outside.callbacks.is_none() {
                let function = self.made_up("callbacks", self.unit[first].span);
                self.outside.callbacks = Some((function, FxHashSet::default()));
            }
            let (function, known) = self.outside.callbacks.as_mut().expect("it was just set");
            let (function, is_new) = (*function, known.insert(id));
            if is_new {
                has_grown = true;
                let call = self.inside(function, 0, |this| this.call_back(id))?;
                self.unit[function]
                    .body
                    .push(Expr::choice(call.span).then([call]).into_statement());
            }
        }
        Ok(has_grown)
    }

    fn call_back(&mut self, id: EntityId) -> Checked<Expr> {
        let span = self.linkage[id].span;
        let mut types = Vec::new();
        if self.syntax_of(id).is_some() {
            let (function, _) = self.instance(id)?;
            types.extend(self.unit[function].parameters.iter().map(|&it| self.unit[it].ty.clone()));
        }
        let arguments = types.iter().map(|ty| self.unknown_value(ty, span).map(Argument::Checked));
        let call = Call::of(arguments.collect::<Checked<_>>()?, Usage::None, span);
        let result = self.call_entity(id, call)?;
        self.unit
            .pointers_in(&result.ty)
            .into_iter()
            .for_each(|it| _ = self.unit.regions.flatten(it));
        Ok(result)
    }

    /// Writes the bodies of the functions that stand for outside code.
    pub(super) fn finish_outside(&mut self) {
        let span = self
            .outside
            .effects
            .first()
            .map_or(self.unit[FunctionId::MAIN].span, |it| self.unit[it.1].span);
        let visible =
            (0..self.unit.variables.len()).map(VariableId).filter(|&it| self.unit[it].is_visible);
        let visible = visible.filter(|_| self.outside.reaches_visible_variables);
        let writes = self.scrambled(visible.collect(), span);
        let writes = (!writes.is_empty()).then(|| {
            let function = self.made_up("outside_writes", span);
            self.unit[function].body = writes.into_iter().map(Expr::into_statement).collect();
            self.unit.outside_writes = Some(function);
            Expr::effect(ExprKind::Call(function, Vec::new()), span)
        });
        for (author, function) in self.outside.effects.clone() {
            let span = self.unit[function].span;
            let mut effects = match author {
                Author::Library | Author::Isolated => self.library_writes(span),
                _ => writes.iter().cloned().collect(),
            };
            if self.outside.shares_pointers && author != Author::Isolated {
                effects.extend([approximate(span), Expr::effect(ExprKind::Disturb, span)]);
                effects.extend(self.may_misbehave(span));
            }
            if let Some((callbacks, _)) = self.outside.callbacks
                && author != Author::Isolated
            {
                let turn = [Expr::effect(ExprKind::Call(callbacks, Vec::new()), span)];
                let turn = turn.into_iter().chain(effects.clone()).map(Expr::into_statement);
                let kind = StatementKind::While(Expr::choice(span), turn.collect());
                effects.push(Expr::statements(vec![Statement { kind, span }], span));
            }
            if !effects.is_empty() {
                effects.splice(0..0, (author != Author::Unknown).then(|| approximate(span)));
                self.unit[function].body = vec![Expr::choice(span).then(effects).into_statement()];
            }
        }
    }

    /// Gives arbitrary values to the library's own variables. Those with pointers are flat.
    fn library_writes(&self, span: Span) -> Vec<Expr> {
        let variables =
            self.outside.library_variables.iter().filter(|&&it| !self.unit[it].is_read_only);
        let write = |&it: &VariableId| {
            let is_plain = self.unit.pointers_in(&self.unit[it].ty).is_empty();
            let fill = if is_plain { Fill::Indeterminate } else { Fill::Unknown };
            Expr::effect(ExprKind::Fill(self.variable(it, span).into(), fill), span)
        };
        variables.map(write).collect()
    }

    /// Gives arbitrary values to those variables that can be written and hold no pointers.
    fn scrambled(&self, variables: Vec<VariableId>, span: Span) -> Vec<Expr> {
        let is_plain = |&it: &VariableId| {
            !self.unit[it].is_read_only && self.unit.pointers_in(&self.unit[it].ty).is_empty()
        };
        let fill = |it| ExprKind::Fill(self.variable(it, span).into(), Fill::Indeterminate);
        variables.into_iter().filter(is_plain).map(|it| Expr::effect(fill(it), span)).collect()
    }

    /// `errno = …`, for a function that may fail without saying so to us.
    pub(super) fn may_set_errno(&mut self, span: Span) -> Checked<Option<Expr>> {
        let set = self.set_errno(span)?.filter(|_| !self.variant.is_observed);
        Ok(set.map(|set| Expr::choice(span).then([approximate(span), set])))
    }

    /// `errno = …`, if the program ever looks at it.
    pub(super) fn set_errno(&mut self, span: Span) -> Checked<Option<Expr>> {
        const LAST_ERROR: u32 = 133;
        if !self.uses_errno {
            return Ok(None);
        }
        let errno = self.errno(span)?;
        self.note_write(&errno);
        let [first, last] =
            [1, LAST_ERROR].map(|it| Box::new(Expr::integer(it, IntType::INT, span)));
        let code = Expr::new(ExprKind::Between(first, last), Type::INT, span);
        Ok(Some(super::scopes::assignment(errno, code)))
    }
}
