//! How a run starts: constructors, and the arguments of the entry.

use domains::lang::Span;

use super::Checker;
use super::calls::{Call, Usage};
use super::expressions::resized;
use super::linkage::EntityId;
use super::scopes::assignment;
use crate::typed::{Expr, ExprKind, IntType, Statement, Type, VariableId};
use crate::{Checked, Refusal};

impl Checker<'_> {
    fn entry(&self) -> Checked<EntityId> {
        let name = &self.input.task.goal.entry;
        let mut named =
            self.linkage.with_symbol(name).filter(|&it| self.linkage[it].definition.is_some());
        let found = named.next().map(|it| self.resolve(it, Span::default())).transpose()?;
        if let Some(refused) = self.linkage.with_symbol(name).next().filter(|_| found.is_none()) {
            self.resolve(refused, Span::default())?;
        }
        let missing = || {
            Refusal::unlinkable(Span::default(), format!("the program has no function `{name}`"))
        };
        found.filter(|&it| self.syntax_of(it).is_some()).ok_or_else(missing)
    }

    pub(super) fn reach_entry(&mut self) -> Checked<()> {
        let id = self.entry()?;
        let (entry, _) = self.instance(id)?;
        // A call of it gets a copy that does not start the program anew.
        self.linkage[id].instances.clear();
        let entry_body = self.pending.pop().expect("the entry has just been found");
        self.function_body(entry_body)?;

        let (span, mut start) = (self.unit[entry].span, Vec::new());
        let mut constructors = self.linkage.constructors.clone();
        // The attribute counts only in the file that has the definition.
        constructors.retain(|(_, id)| {
            self.linkage[*id].definition.is_some() || self.linkage[*id].refusal.is_some()
        });
        constructors.sort_by_key(|(priority, id)| (priority.clone(), self.linkage[*id].span));
        for (_, constructor) in constructors {
            let call = Call::of(Vec::new(), Usage::None, self.linkage[constructor].span);
            start.push(self.call_entity(constructor, call)?.into_statement());
        }
        let parameters = std::mem::take(&mut self.unit[entry].parameters);
        start.extend(self.entry_arguments(&parameters, self.linkage[id].name == "main", span)?);
        self.unit[entry].body.splice(0..0, start);
        Ok(())
    }

    /// A parameter that is never named gets no value, so that it costs a run no choice.
    fn entry_arguments(
        &mut self,
        parameters: &[VariableId],
        is_main: bool,
        span: Span,
    ) -> Checked<Vec<Statement>> {
        let needed = parameters
            .iter()
            .rposition(|it| self.mentioned.contains(it))
            .map_or(0, |last| last + 1);
        let mut statements = Vec::new();
        for (position, &parameter) in parameters[..needed].iter().enumerate() {
            let target = self.variable(parameter, span);
            let value = match (is_main, position) {
                (true, 0) if self.variant.is_observed => Expr::integer(1, IntType::INT, span),
                (true, 0) => Expr::new(ExprKind::Arbitrary, Type::Int(IntType::unsigned(31)), span),
                (true, 1) => {
                    let count = self.convert(self.variable(parameters[0], span), &Type::INT)?;
                    self.call_model(
                        "__arguments",
                        vec![resized(count, IntType::INT)],
                        Usage::Value,
                        span,
                    )?
                }
                _ => {
                    self.outside.reaches_visible_variables |=
                        !is_main && target.ty.region().is_some();
                    self.unknown_value(&target.ty, span)?
                }
            };
            let value = self.convert(value, &target.ty)?;
            let declare = crate::typed::StatementKind::Declare(parameter, None);
            statements.push(Statement { kind: declare, span });
            statements.push(assignment(target, value).into_statement());
        }
        Ok(statements)
    }
}
