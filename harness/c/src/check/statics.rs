//! Variables with static storage, and string literals.

use domains::lang::Span;
use lang_c::ast;
use lang_c::span::Node;

use super::declarations::Declared;
use super::linkage::{Definition, EntityId};
use super::scopes::{Symbol, assignment};
use super::types::{Qualified, name_of};
use super::{Checker, literals};
use crate::typed::{
    Expr, ExprKind, Fill, IntType, Length, Statement, StatementKind, Type, VariableId,
};
use crate::{Checked, Property, Refusal};

/// The variables of the C library that programs often declare by themselves.
const LIBRARY_VARIABLES: [&str; 9] = [
    "daylight", "environ", "optarg", "opterr", "optind", "optopt", "signgam", "timezone", "tzname",
];

/// The file in which `__func__` or one of its kin stands, and which of them it is.
pub(super) type FunctionName = (usize, &'static str);

impl<'a> Checker<'a> {
    /// The variable that a name with linkage stands for.
    pub(super) fn linked_variable(&mut self, named: EntityId, at: Span) -> Checked<VariableId> {
        let id = self.resolve(named, at)?;
        let entity = &self.linkage[id];
        let name = entity.name;
        if entity.definition.is_none() {
            if entity.is_weak {
                return Err(Refusal::unsupported(
                    at,
                    format!("`{name}`, which is weak and undefined"),
                ));
            }
            if let Some(model) =
                self.model_named(name)?.filter(|&it| !self.linkage[it].is_function())
            {
                return self.linked_variable(model, at);
            }
        }
        let (own, defined) = (&self.linkage[named].ty.ty, &self.linkage[id].ty.ty);
        if !own.is_like(defined) && own.region().and(defined.region()).is_none() {
            return Err(Refusal::unsupported(
                at,
                format!("`{name}`, which has two different types"),
            ));
        }
        let variable = match self.linkage[id].variable {
            Some(known) => known,
            None => self.at_file_scope(self.linkage[id].file, |this| {
                this.body.call_site = this.is_in_model().then_some(at);
                this.nested(at, |this| this.define_linked(id, at))
            })?,
        };
        if self.linkage[named].ty.is_volatile {
            self.unit[variable].is_volatile = true;
            self.written.insert(variable);
        }
        Ok(variable)
    }

    fn define_linked(&mut self, id: EntityId, at: Span) -> Checked<VariableId> {
        let entity = &self.linkage[id];
        let (name, mut ty, definition) =
            (entity.name, entity.ty.clone(), entity.definition.clone());
        let span = self.body.call_site.unwrap_or(entity.span);
        let is_visible = !entity.is_static && !self.is_in_model();
        if let (Type::Array(_, unknown @ Length::Unknown), Some(Definition::Tentative)) =
            (&mut ty.ty, &definition)
        {
            *unknown = Length::Fixed(1);
        }
        let variable = self.add_qualified_static(name, &ty);
        self.unit[variable].is_visible = is_visible;
        self.linkage[id].variable = Some(variable);
        match definition {
            Some(Definition::Initialized(by)) => {
                self.start_static(variable, Some(by), Fill::Zero, span)?
            }
            Some(_) => self.start_static(variable, None, Fill::Zero, span)?,
            None => self.start_undefined(id, variable, at)?,
        }
        Ok(variable)
    }

    /// Another file defines it, with any value. What the C library defines has one that we lack.
    fn start_undefined(&mut self, id: EntityId, variable: VariableId, at: Span) -> Checked<()> {
        let ty = self.unit[variable].ty.clone();
        if self.require_complete(&ty, at).is_err() || !self.unit.has_known_size(&ty) {
            let construct = format!("`{}`, which no file defines", self.linkage[id].name);
            return Err(Refusal::unsupported(at, construct));
        }
        let has_pointers = !self.unit.pointers_in(&ty).is_empty();
        if has_pointers {
            let region = self.unit.region_of(variable);
            self.unit.regions.flatten(region);
        }
        let entity = &self.linkage[id];
        if entity.is_in_system_header || LIBRARY_VARIABLES.contains(&entity.name) {
            // Its first value is the library's, unless it may change at any time.
            if !self.unit[variable].is_volatile || has_pointers {
                self.unit.startup.push(Expr::effect(ExprKind::Approximate, at).into_statement());
            }
            self.outside.library_variables.push(variable);
        } else if has_pointers {
            self.outside.reaches_visible_variables = true;
        }
        self.start_static(
            variable,
            None,
            if has_pointers { Fill::Unknown } else { Fill::Indeterminate },
            at,
        )
    }

    pub(super) fn local_static(&mut self, it: &Declared<'_, 'a>) -> Checked<()> {
        let (name, key) = (name_of(it.declarator), (self.body.file, it.declarator.span.start));
        self.claim_alignment(&it.attributes)?;
        // A function that is checked once for each call still has one copy of its statics.
        if let Some(&known) = self.statics.get(&key) {
            self.declare(name, Symbol::Variable(known));
            return Ok(());
        }
        let variable = self.add_qualified_static(name, &it.ty);
        self.statics.insert(key, variable);
        self.declare(name, Symbol::Variable(variable));
        self.start_static(variable, it.initializer, Fill::Zero, self.span(it.declarator))
    }

    fn add_qualified_static(&mut self, name: &str, ty: &Qualified) -> VariableId {
        let variable = self.add_static(name, ty.ty.clone());
        self.unit[variable].is_volatile = ty.is_volatile;
        self.unit[variable].is_read_only = ty.is_const && !ty.is_volatile;
        if ty.may_be_const && !ty.is_const && self.property == Property::ValidMemsafety {
            self.unit.assume(format!("`{name}`, which gets its type by `typeof`, is not `const`"));
        }
        variable
    }

    fn start_static(
        &mut self,
        variable: VariableId,
        initializer: Option<&'a Node<ast::Initializer>>,
        otherwise: Fill,
        span: Span,
    ) -> Checked<()> {
        // The initializer runs before the entry, so what it makes up belongs to no function.
        let function = self.body.function.take();
        let mut startup = Vec::new();
        let defined = self.define(variable, initializer, otherwise, span, &mut startup);
        self.body.function = function;
        defined?;
        if let Some(region) = self.unit[variable].ty.region().filter(|_| initializer.is_none()) {
            self.unit.regions.uses(region).nulled = true;
        }
        let first_value = match startup.last().map(|last| &last.kind) {
            _ if self.unit[variable].ty.as_int().is_none() || self.unit[variable].is_volatile => {
                None
            }
            Some(StatementKind::Declare(_, Some(Fill::Zero))) => Some(0.into()),
            Some(StatementKind::Evaluate(Expr { kind: ExprKind::Assign(_, value), .. })) => {
                self.unit.constant(value)
            }
            _ => None,
        };
        self.first_values.extend(first_value.map(|value| (variable, value)));
        self.unit.startup.extend(startup);
        Ok(())
    }

    pub(super) fn string_literal(&mut self, string: &Node<ast::StringLiteral>) -> Checked<Expr> {
        let span = self.span(string);
        let (element, units) = literals::string(&string.node, span)?;
        Ok(self.text(element, units, None, span))
    }

    /// Equal literals are one object, as gcc and clang make them. `__func__` is an object of its own.
    pub(super) fn text(
        &mut self,
        element: IntType,
        mut units: Vec<u32>,
        function_name: Option<FunctionName>,
        span: Span,
    ) -> Expr {
        units.push(0);
        let key = (element, units, function_name);
        if let Some(&known) = self.literals.get(&key) {
            return self.variable(known, span);
        }
        let ty = Type::Array(Type::Int(element).into(), Length::Fixed(key.1.len() as u64));
        let variable = self.add_static("string", ty);
        let whole = self.variable(variable, span);
        self.unit.startup.push(Statement { kind: StatementKind::Declare(variable, None), span });
        for (position, &unit) in key.1.iter().enumerate() {
            let index = Expr::integer(position, IntType::unsigned(64), span);
            let target = Expr::new(
                ExprKind::Element(whole.clone().into(), index.into()),
                Type::Int(element),
                span,
            );
            let value = Expr::integer(element.wrap(&unit.into()), element, span);
            self.unit.startup.push(assignment(target, value).into_statement());
        }
        (self.unit[variable].is_read_only, self.unit[variable].text) = (true, Some(key.1.clone()));
        self.literals.insert(key, variable);
        whole
    }
}
