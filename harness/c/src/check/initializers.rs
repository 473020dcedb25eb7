//! Initializers to assignments.

use domains::lang::Span;
use lang_c::ast::{self, Initializer};
use lang_c::span::Node;

use super::declarations::assignment;
use super::{Checker, literals};
use crate::typed::{
    Expr, ExprKind, Fill, IntType, Length, Statement, StatementKind, Type, VariableId,
};
use crate::{Checked, Refusal};

type Items = [Node<ast::InitializerListItem>];

/// What the initializer of one object comes to.
#[derive(Default)]
struct Assignments {
    statements: Vec<Statement>,
    /// How many scalars they set, unless designators make that hard to tell.
    scalars: u64,
    has_designators: bool,
}

/// An aggregate, and the position of the member or element that is next.
type Cursor = (Expr, u64);

fn string_in(initializer: &Initializer) -> Option<&Node<ast::StringLiteral>> {
    match initializer {
        Initializer::Expression(value) => match &value.node {
            ast::Expression::StringLiteral(string) => Some(string),
            _ => None,
        },
        Initializer::List(_) => None,
    }
}

fn is_text(ty: &Type) -> bool {
    matches!(ty, Type::Array(element, _) if element.as_int().is_some_and(|int| int.bits == 8))
}

impl<'a> Checker<'a> {
    /// Gives a new variable its first value, and an array of unknown length its length.
    pub(super) fn define(
        &mut self,
        variable: VariableId,
        initializer: Option<&'a Node<Initializer>>,
        otherwise: Fill,
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        let Some(initializer) = initializer else {
            self.require_complete(&self.unit[variable].ty, span)?;
            out.push(Statement { kind: StatementKind::Declare(variable, Some(otherwise)), span });
            return Ok(());
        };
        let initialize = |this: &mut Self, target, set: &mut Assignments| {
            this.initialize(target, &initializer.node, set)
        };
        self.define_by(variable, span, out, initialize)
    }

    fn define_by(
        &mut self,
        variable: VariableId,
        span: Span,
        out: &mut Vec<Statement>,
        initialize: impl FnOnce(&mut Self, Expr, &mut Assignments) -> Checked<u64>,
    ) -> Checked<()> {
        let mut set = Assignments::default();
        let length = initialize(self, self.variable(variable, span), &mut set)?;
        if let Type::Array(_, unknown @ Length::Unknown) = &mut self.unit[variable].ty {
            *unknown = Length::Fixed(length);
        }
        self.require_complete(&self.unit[variable].ty, span)?;
        let is_whole = !set.has_designators && set.scalars == self.scalars(&self.unit[variable].ty);
        let may_read_itself = self.mentioned.contains(&variable);
        let fill = match is_whole {
            true if self.unit[variable].owner.is_some() => {
                may_read_itself.then_some(Fill::Indeterminate)
            }
            true => None,
            false => Some(Fill::Zero),
        };
        out.push(Statement { kind: StatementKind::Declare(variable, fill), span });
        out.extend(set.statements);
        Ok(())
    }

    pub(super) fn compound_literal(
        &mut self,
        literal: &'a ast::CompoundLiteral,
        span: Span,
    ) -> Checked<Expr> {
        let ty = self.type_name(&literal.type_name)?;
        let (variable, mut statements) = (self.add_variable("literal", ty), Vec::new());
        self.define_by(variable, span, &mut statements, |this, target, set| {
            this.initialize_from_list(target, &literal.initializer_list, set)
        })?;
        let value = self.variable(variable, span);
        let ty = value.ty.clone();
        Ok(Expr::new(ExprKind::Sequence(None, statements, Some(value.into())), ty, span))
    }

    pub(super) fn string_literal(&mut self, string: &Node<ast::StringLiteral>) -> Checked<Expr> {
        let ty = Type::Array(Type::Int(IntType::CHAR).into(), Length::Unknown);
        let (variable, span) = (self.add_static("string", ty), self.span(string));
        let mut startup = Vec::new();
        self.define_by(variable, span, &mut startup, |this, target, set| {
            this.initialize_from_string(target, string, set)
        })?;
        self.unit.startup.extend(startup);
        Ok(self.variable(variable, span))
    }

    /// Returns how many members or elements the initializer spans.
    fn initialize(&mut self, it: Expr, by: &'a Initializer, set: &mut Assignments) -> Checked<u64> {
        match (by, string_in(by).filter(|_| is_text(&it.ty))) {
            (_, Some(string)) => self.initialize_from_string(it, string, set),
            (Initializer::List(items), _) => {
                self.nested(it.span, |this| this.initialize_from_list(it, items, set))
            }
            (Initializer::Expression(value), _) => {
                let value = self.value(value)?;
                self.set(it, value, set).map(|()| 1)
            }
        }
    }

    fn set(&mut self, target: Expr, value: Expr, set: &mut Assignments) -> Checked<()> {
        let value = self.convert(value, &target.ty)?;
        set.scalars = set.scalars.saturating_add(self.scalars(&target.ty));
        set.statements.push(assignment(target, value).into_statement());
        Ok(())
    }

    fn initialize_from_string(
        &mut self,
        array: Expr,
        string: &Node<ast::StringLiteral>,
        set: &mut Assignments,
    ) -> Checked<u64> {
        let span = self.span(string);
        let mut cursor = (array, 0);
        for byte in literals::string(&string.node, span)?.into_iter().chain([0]) {
            let Some(element) = self.at(&cursor) else { break };
            self.set(element, Expr::integer(byte, IntType::INT, span), set)?;
            cursor.1 += 1;
        }
        Ok(cursor.1)
    }

    fn initialize_from_list(
        &mut self,
        target: Expr,
        items: &'a Items,
        set: &mut Assignments,
    ) -> Checked<u64> {
        if let [only] = items
            && (target.ty.is_scalar()
                || is_text(&target.ty) && string_in(&only.node.initializer.node).is_some())
        {
            return self.initialize(target, &only.node.initializer.node, set);
        }
        self.require_supported(&target)?;
        // Where braces are left out, the items run on through the aggregates on this path.
        let (mut path, mut length) = (vec![(target, 0)], 0);
        for item in items {
            let (span, initializer) = (self.span(item), &item.node.initializer.node);
            if !item.node.designation.is_empty() {
                set.has_designators = true;
                self.designate(&mut path, &item.node.designation)?;
            }
            while path.len() > 1 && self.at(&path[path.len() - 1]).is_none() {
                path.pop();
                advance(&mut path);
            }
            let mut slot = self.next_slot(&path, span)?;
            let is_string = string_in(initializer).is_some();
            let value = match initializer {
                Initializer::Expression(value) if !is_string => Some(self.value(value)?),
                _ => None,
            };
            while matches!(slot.ty, Type::Array(..) | Type::Struct(_))
                && value.as_ref().map_or(is_string && !is_text(&slot.ty), |v| v.ty != slot.ty)
            {
                path.push((slot, 0));
                slot = self.next_slot(&path, span)?;
            }
            match value {
                Some(value) => self.set(slot, value, set)?,
                None => drop(self.initialize(slot, initializer, set)?),
            }
            length = path[0].1.saturating_add(1).max(length);
            advance(&mut path);
        }
        Ok(length)
    }

    fn designate(
        &mut self,
        path: &mut Vec<Cursor>,
        designators: &'a [Node<ast::Designator>],
    ) -> Checked<()> {
        path.truncate(1);
        let mut is_first = true;
        for designator in designators {
            let span = self.span(designator);
            let aggregate = match is_first {
                true => path[0].0.ty.clone(),
                false => self.next_slot(path, span)?.ty,
            };
            let positions = match &designator.node {
                ast::Designator::Member(name) => self.member_path(&aggregate, name)?,
                ast::Designator::Index(index) => {
                    vec![usize::try_from(self.constant(index)?).unwrap_or(usize::MAX)]
                }
                ast::Designator::Range(_) => {
                    return Err(Refusal::unsupported(span, "a range in an initializer"));
                }
            };
            for position in positions {
                match std::mem::take(&mut is_first) {
                    true => path[0].1 = position as u64,
                    false => path.push((self.next_slot(path, span)?, position as u64)),
                }
            }
        }
        Ok(())
    }

    fn next_slot(&self, path: &[Cursor], span: Span) -> Checked<Expr> {
        let slot = path.last().and_then(|cursor| self.at(cursor));
        slot.ok_or_else(|| Refusal::invalid(span, "this initializer lies outside its object"))
    }

    fn at(&self, (aggregate, position): &Cursor) -> Option<Expr> {
        let (whole, span) = (Box::new(aggregate.clone()), aggregate.span);
        match &aggregate.ty {
            Type::Array(_, Length::Fixed(length)) if position >= length => None,
            Type::Array(element, _) => {
                let index = Expr::integer(*position, IntType::unsigned(64), span);
                Some(Expr::new(ExprKind::Element(whole, index.into()), Type::clone(element), span))
            }
            Type::Struct(id) => {
                let field = self.unit.fields(*id).get(*position as usize)?;
                Some(Expr::new(ExprKind::Member(whole, *position as usize), field.ty.clone(), span))
            }
            _ => None,
        }
    }

    fn scalars(&self, ty: &Type) -> u64 {
        match ty {
            Type::Array(element, Length::Fixed(length)) => {
                self.scalars(element).saturating_mul(*length)
            }
            Type::Array(..) => u64::MAX,
            Type::Struct(id) => {
                let fields = self.unit.fields(*id).iter();
                fields.map(|field| self.scalars(&field.ty)).fold(0, u64::saturating_add)
            }
            _ => 1,
        }
    }
}

fn advance(path: &mut [Cursor]) {
    if let Some((_, position)) = path.last_mut() {
        *position = position.saturating_add(1);
    }
}
