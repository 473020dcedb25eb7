//! Enumerations, which have the types that gcc gives them.

use domains::lang::Int;
use lang_c::ast;
use lang_c::span::Node;

use super::Specifiers;
use crate::check::Checker;
use crate::check::expressions::int_type;
use crate::check::scopes::Symbol;
use crate::typed::{IntType, Type};
use crate::{Checked, Refusal};

const UNDEFINED: Type = Type::Opaque("an `enum` that is not defined", None);

impl<'a> Checker<'a> {
    /// `enum e;` hides the `e` of an outer scope.
    pub(in crate::check) fn announce_enum(&mut self, syntax: &'a Node<ast::EnumType>) {
        let tag = syntax.node.identifier.as_ref().map(|tag| tag.node.name.as_str());
        if tag.is_some_and(|tag| !self.innermost().tags.contains_key(tag)) {
            self.declare_tag(tag, UNDEFINED, syntax.span.start);
        }
    }

    /// It is unsigned unless it has a negative value, and as wide as `int` unless it is packed or
    /// needs more. An enumerator is an `int` if it can be, and else has the enumeration's type.
    pub(super) fn enum_type(
        &mut self,
        syntax: &'a Node<ast::EnumType>,
        specifiers: &Specifiers<'a>,
    ) -> Checked<Type> {
        let tag = syntax.node.identifier.as_ref().map(|tag| tag.node.name.as_str());
        if syntax.node.enumerators.is_empty() {
            let known = self.find_tag(tag, syntax)?;
            return Ok(known.unwrap_or(UNDEFINED));
        }
        self.innermost().fresh_tags.extend(tag);
        let mut values: Vec<(&str, Int, IntType)> = Vec::new();
        for Node { node: enumerator, .. } in &syntax.node.enumerators {
            let (value, ty) = match (&enumerator.expression, values.last()) {
                (Some(syntax), _) => {
                    let value = self.integer(syntax)?;
                    (self.value_of(&value)?, int_type(&value)?)
                }
                (None, Some((_, previous, ty))) => (previous + 1, *ty),
                (None, None) => (Int::ZERO, IntType::INT),
            };
            if !ty.contains(&value) {
                let span = self.span(&enumerator.identifier);
                return Err(Refusal::invalid(span, "this enumerator overflows"));
            }
            let ty = if IntType::INT.contains(&value) { IntType::INT } else { ty };
            let name = enumerator.identifier.node.name.as_str();
            self.innermost().fresh_symbols.push(name);
            self.declare(name, Symbol::Enumerator(value.clone(), ty));
            values.push((name, value, ty));
        }

        let signed = values.iter().any(|it| it.1 < Int::ZERO);
        let widths = if self.claims(&specifiers.of_type, "packed") {
            &[8, 16, 32, 64][..]
        } else {
            &[32, 64]
        };
        let mut types = widths.iter().map(|&bits| IntType::new(bits, signed));
        let Some(ty) = types.find(|ty| values.iter().all(|it| ty.contains(&it.1))) else {
            return Err(Refusal::unsupported(self.span(syntax), "an `enum` of more than 64 bits"));
        };
        let ty = self.with_mode(Type::Int(ty).into(), &specifiers.of_type);
        for (name, value, own) in values {
            let own = ty.as_int().filter(|_| own != IntType::INT).unwrap_or(own);
            self.declare(name, Symbol::Enumerator(value, own));
        }
        self.declare_tag(tag, ty.clone(), syntax.span.start);
        Ok(ty)
    }
}
