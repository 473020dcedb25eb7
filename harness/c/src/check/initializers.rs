//! Initializers to assignments.
//!
//! Each scalar, or struct that is copied whole, is known by its *path*: the positions of the members
//! and elements that lead to it. An initializer replaces all that earlier ones gave below its path
//! (C11 6.7.9p19), and what is left is assigned in the order of the paths, as gcc does it.

use std::collections::BTreeMap;

use domains::lang::Span;
use lang_c::ast::{self, Initializer};
use lang_c::span::Node;

use super::scopes::{assignment, sequence};
use super::{Checker, literals};
use crate::typed::{
    Expr, ExprKind, Fill, IntType, Length, Statement, StatementKind, Type, VariableId,
};
use crate::{Checked, Refusal};

/// The most elements that `[a ... b] = v` may name.
const RANGE: u64 = 1 << 16;

type Items = [Node<ast::InitializerListItem>];

/// The target and the value of each assignment, by path.
type Assignments = BTreeMap<Vec<u64>, (Expr, Expr)>;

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

/// Whether a string literal gives an object of this type its elements.
fn is_text(ty: &Type, string: Option<&Node<ast::StringLiteral>>) -> bool {
    let width = string.map(|string| literals::element_of(&string.node).bits);
    matches!(ty, Type::Array(element, _) if width.is_some() && element.as_int().map(|int| int.bits) == width)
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
        self.define_by(variable, span, out, |this, target, set| {
            this.initialize(target, &initializer.node, set)
        })
    }

    fn define_by(
        &mut self,
        variable: VariableId,
        span: Span,
        out: &mut Vec<Statement>,
        initialize: impl FnOnce(&mut Self, Expr, &mut Assignments) -> Checked<u64>,
    ) -> Checked<()> {
        let mut set = Assignments::new();
        let length = initialize(self, self.variable(variable, span), &mut set)?;
        if let Type::Array(_, unknown @ Length::Unknown) = &mut self.unit[variable].ty {
            *unknown = Length::Fixed(length);
        }
        let declared = &self.unit[variable];
        self.require_complete(&declared.ty, span)?;
        let given = set.values().map(|it| self.scalars(&it.0.ty)).fold(0, u64::saturating_add);
        let is_whole = given == self.scalars(&declared.ty) && !self.unit.is_irregular(&declared.ty);
        let may_read_itself = declared.owner.is_some() && self.mentioned.contains(&variable);
        let fill = if is_whole {
            may_read_itself.then_some(Fill::Indeterminate)
        } else {
            Some(Fill::Zero)
        };
        self.note_order(&set.values().map(|it| &it.1).collect::<Vec<_>>());
        out.push(Statement { kind: StatementKind::Declare(variable, fill), span });
        out.extend(
            set.into_values().map(|(target, value)| assignment(target, value).into_statement()),
        );
        Ok(())
    }

    pub(super) fn compound_literal(
        &mut self,
        literal: &'a ast::CompoundLiteral,
        span: Span,
    ) -> Checked<Expr> {
        let named = self.without_lengths(|this| this.type_name(&literal.type_name))?;
        let (variable, mut statements) = (self.add_variable("literal", named.ty), Vec::new());
        self.unit[variable].is_read_only =
            self.unit[variable].owner.is_none() && named.is_const && !named.is_volatile;
        self.define_by(variable, span, &mut statements, |this, target, set| {
            this.initialize_from_list(target, &literal.initializer_list, set)
        })?;
        Ok(sequence(statements, self.variable(variable, span)))
    }

    /// Returns how many members or elements the initializer spans.
    fn initialize(&mut self, it: Expr, by: &'a Initializer, set: &mut Assignments) -> Checked<u64> {
        match (by, string_in(by).filter(|&string| is_text(&it.ty, Some(string)))) {
            (_, Some(string)) => self.initialize_from_string(it, string, set),
            (Initializer::List(items), _) => {
                self.nested(it.span, |this| this.initialize_from_list(it, items, set))
            }
            (Initializer::Expression(syntax), _) => {
                let value = self.value(syntax)?;
                let value = self.observed_for(&it.ty, syntax, value);
                self.set(it, value, set).map(|()| 1)
            }
        }
    }

    fn set(&mut self, target: Expr, value: Expr, set: &mut Assignments) -> Checked<()> {
        let value = self.convert(value, &target.ty)?;
        let path = self.clear(&target, set)?;
        set.insert(path, (target, value));
        Ok(())
    }

    /// Drops what earlier initializers gave an object, and the other members of the unions that it
    /// lies in. Returns its path.
    fn clear(&self, object: &Expr, set: &mut Assignments) -> Checked<Vec<u64>> {
        let path = self.path_of(object, set)?;
        let below = set.range(path.clone()..).map(|it| it.0).take_while(|it| it.starts_with(&path));
        below.cloned().collect::<Vec<_>>().iter().for_each(|it| drop(set.remove(it)));
        Ok(path)
    }

    fn path_of(&self, object: &Expr, set: &mut Assignments) -> Checked<Vec<u64>> {
        let (whole, position) = match &object.kind {
            ExprKind::Member(whole, position) => (whole, *position as u64),
            ExprKind::Element(whole, index) => {
                (whole, self.value_of(index)?.try_into().expect("it was made of a position"))
            }
            _ => return Ok(Vec::new()),
        };
        let mut path = self.path_of(whole, set)?;
        if set.contains_key(&path) {
            // gcc drops the whole struct, and clang keeps the rest of it.
            let construct = "an initializer for part of a struct that another gives as a whole";
            return Err(Refusal::unsupported(whole.span, construct));
        }
        if self.is_union(&whole.ty) {
            set.retain(|other, _| !other.starts_with(&path) || other[path.len()] == position);
        }
        path.push(position);
        Ok(path)
    }

    fn is_union(&self, ty: &Type) -> bool {
        matches!(ty, Type::Struct(id) if self.unit[*id].is_union)
    }

    fn initialize_from_string(
        &mut self,
        array: Expr,
        string: &Node<ast::StringLiteral>,
        set: &mut Assignments,
    ) -> Checked<u64> {
        let span = self.span(string);
        self.require_elements(&array)?;
        self.clear(&array, set)?;
        let mut cursor = (array, 0);
        for unit in literals::string(&string.node, span)?.1.into_iter().chain([0]) {
            let Some(element) = self.at(&cursor) else { break };
            self.set(element, Expr::integer(unit, IntType::unsigned(32), span), set)?;
            cursor.1 += 1;
        }
        Ok(cursor.1)
    }

    fn require_elements(&self, target: &Expr) -> Checked<()> {
        match target.ty {
            Type::Array(_, Length::Fixed(0)) => {
                Err(Refusal::unsupported(target.span, "an initializer for a flexible array member"))
            }
            _ => self.require_supported(target),
        }
    }

    fn initialize_from_list(
        &mut self,
        target: Expr,
        items: &'a Items,
        set: &mut Assignments,
    ) -> Checked<u64> {
        if let [only] = items
            && (target.ty.is_scalar()
                || is_text(&target.ty, string_in(&only.node.initializer.node)))
        {
            return self.initialize(target, &only.node.initializer.node, set);
        }
        if !items.is_empty() {
            self.require_elements(&target)?;
        }
        self.clear(&target, set)?;
        // Where braces are left out, the items run on through the aggregates on this path.
        let (mut path, mut length) = (vec![(target, 0)], 0);
        for item in items {
            for position in self.range_in(item)? {
                if !item.node.designation.is_empty() {
                    self.designate(&mut path, &item.node.designation, position)?;
                }
                match position {
                    Some(_) => self.without_declarations(self.span(item), |this| {
                        this.initialize_next(&mut path, item, true, set)
                    })?,
                    None => self.initialize_next(&mut path, item, false, set)?,
                }
                length = path[0].1.saturating_add(1).max(length);
                self.advance(&mut path);
            }
        }
        Ok(length)
    }

    fn initialize_next(
        &mut self,
        path: &mut Vec<Cursor>,
        item: &'a Node<ast::InitializerListItem>,
        is_repeated: bool,
        set: &mut Assignments,
    ) -> Checked<()> {
        let (span, initializer) = (self.span(item), &item.node.initializer.node);
        while path.len() > 1 && self.at(&path[path.len() - 1]).is_none() {
            path.pop();
            self.advance(path);
        }
        let (mut slot, string) = (self.next_slot(path, span)?, string_in(initializer));
        let value = match initializer {
            Initializer::Expression(value) if string.is_none() => Some(self.value(value)?),
            _ => None,
        };
        while matches!(slot.ty, Type::Array(..) | Type::Struct(_))
            && value
                .as_ref()
                .map_or(string.is_some() && !is_text(&slot.ty, string), |v| v.ty != slot.ty)
        {
            path.push((slot, 0));
            slot = self.next_slot(path, span)?;
        }
        let own = self.clear(&slot, set)?;
        match value {
            Some(value) => self.set(slot, value, set)?,
            None => drop(self.initialize(slot, initializer, set)?),
        }
        let mut given = set.range(own.clone()..).take_while(|it| it.0.starts_with(&own));
        match is_repeated && given.any(|(_, it)| it.1.has_effects()) {
            true => Err(Refusal::unsupported(span, "effects in the initializer of a range")),
            false => Ok(()),
        }
    }

    /// The positions of GNU's `[a ... b]`, or one `None` for an item that has no range.
    fn range_in(&mut self, item: &'a Node<ast::InitializerListItem>) -> Checked<Vec<Option<u64>>> {
        let mut ranges = item.node.designation.iter().filter_map(|it| match &it.node {
            ast::Designator::Range(range) => Some(&range.node),
            _ => None,
        });
        let Some(range) = ranges.next() else { return Ok(vec![None]) };
        match (u64::try_from(self.constant(&range.from)?), u64::try_from(self.constant(&range.to)?))
        {
            (Ok(from), Ok(to)) if from <= to && to - from < RANGE && ranges.next().is_none() => {
                Ok((from..=to).map(Some).collect())
            }
            _ => Err(Refusal::unsupported(self.span(item), "such a range in an initializer")),
        }
    }

    fn designate(
        &mut self,
        path: &mut Vec<Cursor>,
        designators: &'a [Node<ast::Designator>],
        in_range: Option<u64>,
    ) -> Checked<()> {
        path.truncate(1);
        let mut is_first = true;
        for designator in designators {
            let span = self.span(designator);
            let aggregate =
                if is_first { path[0].0.ty.clone() } else { self.next_slot(path, span)?.ty };
            let positions = match &designator.node {
                ast::Designator::Member(name) => {
                    self.member_path(&aggregate, name)?.into_iter().map(|it| it as u64).collect()
                }
                ast::Designator::Index(index) => {
                    vec![self.constant(index)?.try_into().unwrap_or(u64::MAX)]
                }
                ast::Designator::Range(_) => Vec::from_iter(in_range),
            };
            for position in positions {
                match std::mem::take(&mut is_first) {
                    true => path[0].1 = position,
                    false => path.push((self.next_slot(path, span)?, position)),
                }
            }
        }
        self.next_slot(path, self.span(&designators[0])).map(drop)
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
                let field = self.unit.fields(*id).get(usize::try_from(*position).ok()?)?;
                Some(Expr::new(ExprKind::Member(whole, *position as usize), field.ty.clone(), span))
            }
            _ => None,
        }
    }

    /// A union takes one member only.
    fn advance(&self, path: &mut [Cursor]) {
        if let Some((aggregate, position)) = path.last_mut() {
            *position =
                if self.is_union(&aggregate.ty) { u64::MAX } else { position.saturating_add(1) };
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
