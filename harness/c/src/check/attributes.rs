//! Claims the attributes that are given a meaning, and refuses those that are left over.

use std::ops::Range;

use lang_c::ast::{self, Expression, TypeSpecifier};
use lang_c::span::Node;

use super::types::Qualified;
use super::{Checker, literals};
use crate::source::Reach;
use crate::typed::{IntType, Layout, Type};
use crate::{Checked, Refusal};

/// What `aligned` without an argument asks for.
const GREATEST_ALIGNMENT: u64 = 16;

/// The attributes that apply to one thing.
pub(super) type Attributes<'a> = Vec<&'a Node<ast::Extension>>;

impl<'a> Checker<'a> {
    /// The arguments of each attribute of this name. The caller must act on them.
    pub(super) fn claim(
        &mut self,
        all: &Attributes<'a>,
        name: &str,
    ) -> Vec<&'a [Node<Expression>]> {
        let mut found = Vec::new();
        for &extension in all {
            if let ast::Extension::Attribute(it) = &extension.node
                && it.name.node.trim_matches('_') == name
            {
                self.claimed.insert((self.body.file, it.name.span.start));
                found.push(it.arguments.as_slice());
            }
        }
        found
    }

    pub(super) fn claims(&mut self, all: &Attributes<'a>, name: &str) -> bool {
        !self.claim(all, name).is_empty()
    }

    /// The string that an attribute such as `alias` has for its argument.
    pub(super) fn claim_text(
        &mut self,
        all: &Attributes<'a>,
        name: &str,
    ) -> Checked<Option<String>> {
        let Some(arguments) = self.claim(all, name).pop() else { return Ok(None) };
        match arguments {
            [Node { node: Expression::StringLiteral(text), .. }] => {
                self.narrow_text(text).map(Some)
            }
            _ => Err(Refusal::invalid(self.span(all[0]), format!("`{name}` takes a string"))),
        }
    }

    pub(super) fn narrow_text(&self, literal: &Node<ast::StringLiteral>) -> Checked<String> {
        let (_, units) = literals::string(&literal.node, self.span(literal))?;
        Ok(units.into_iter().map(|unit| char::from(unit as u8)).collect())
    }

    /// Refuses the first attribute in a stretch of the file that reaches this far and is unclaimed.
    pub(super) fn require_claimed(&self, offsets: Range<usize>, least: Reach) -> Checked<()> {
        let all = &self.source().positions.attributes;
        let within = all[all.partition_point(|it| it.offset < offsets.start)..].iter();
        let mut left = within.take_while(|it| it.offset <= offsets.end).filter(|it| {
            (it.reach == least || it.reach == Reach::Program)
                && !self.claimed.contains(&(self.body.file, it.offset))
        });
        left.next().map_or(Ok(()), |it| Err(Refusal::unsupported(it.span, &it.description)))
    }

    /// What each `aligned` asks for.
    fn claim_each_aligned(&mut self, all: &Attributes<'a>) -> Checked<Vec<u64>> {
        let mut asked = Vec::new();
        for arguments in self.claim(all, "aligned") {
            asked.push(match arguments.first() {
                Some(number) if self.constant(number)?.is_zero() => {
                    return Err(Refusal::unsupported(self.span(number), "an alignment of 0"));
                }
                Some(number) => self.alignment_in(number)?,
                None => GREATEST_ALIGNMENT,
            });
        }
        Ok(asked)
    }

    /// The alignment that `aligned` gives a type. Of several, gcc takes one and clang the greatest.
    pub(super) fn claim_aligned(&mut self, all: &Attributes<'a>) -> Checked<Option<u64>> {
        let mut asked = self.claim_each_aligned(all)?;
        asked.dedup();
        match asked.len() {
            0 | 1 => Ok(asked.pop()),
            _ => Err(Refusal::unsupported(self.span(all[0]), "a type with two alignments")),
        }
    }

    /// The alignment of an object. The parser was given `_Alignas` as `alignas(sizeof(typeof(…)))`.
    pub(super) fn claim_alignment(&mut self, all: &Attributes<'a>) -> Checked<Option<u64>> {
        let mut greatest = self.claim_each_aligned(all)?.into_iter().max();
        for arguments in self.claim(all, "alignas") {
            let asked = match operand_of_typeof(arguments) {
                Some(ast::TypeOf::Expression(number)) => self.alignment_in(number)?,
                Some(ast::TypeOf::Type(name)) => {
                    let named = self.type_name(name)?;
                    self.layout(&named, self.span(name))?.alignment
                }
                None => return Err(Refusal::invalid(self.span(all[0]), "`_Alignas` is malformed")),
            };
            greatest = greatest.max(Some(asked));
        }
        Ok(greatest)
    }

    fn alignment_in(&mut self, number: &'a Node<Expression>) -> Checked<u64> {
        let value = u32::try_from(self.constant(number)?).map(|value| u64::from(value.max(1)));
        let value = value.ok().filter(|value| value.is_power_of_two());
        value.ok_or_else(|| Refusal::invalid(self.span(number), "an alignment is a power of two"))
    }

    /// A vector has a size, though nothing can be done with one. The alignment of a long one depends
    /// on the compiler's flags.
    pub(super) fn with_vector_size(&mut self, ty: Type, all: &Attributes<'a>) -> Checked<Type> {
        let size = ty.as_number().and_then(|_| self.claim(all, "vector_size").pop());
        let Some([size]) = size else { return Ok(ty) };
        let size = Some(self.alignment_in(size)?).filter(|&size| size == GREATEST_ALIGNMENT);
        Ok(Type::Opaque("vectors", size.map(|size| Layout { size, alignment: size })))
    }

    /// `mode` gives an integer type another width. Older headers define `int8_t` and its kin by it.
    pub(super) fn with_mode(&mut self, of: Qualified, all: &Attributes<'a>) -> Type {
        let Some(int) = of.ty.as_int().filter(|&int| int != IntType::BOOL) else { return of.ty };
        // A mode undoes an alignment or a mode that gcc happens to apply before it.
        let is_aligned = of.alignment.is_some() || all.iter().any(|it| is_named(it, "aligned"));
        let mode = match self.claim(all, "mode")[..] {
            [] => return of.ty,
            [[Node { node: Expression::Identifier(mode), .. }]] if !is_aligned => {
                mode.node.name.trim_matches('_')
            }
            _ => "",
        };
        let bits = match mode {
            "QI" | "byte" => 8,
            "HI" => 16,
            "SI" => 32,
            "DI" => 64,
            "TI" => 128,
            "word" | "pointer" => self.unit.model.word_bits(),
            _ => return Type::Opaque("this `mode` attribute", None),
        };
        Type::Int(IntType::new(bits, int.signed))
    }
}

pub(super) fn is_named(extension: &Node<ast::Extension>, name: &str) -> bool {
    matches!(&extension.node, ast::Extension::Attribute(it) if it.name.node.trim_matches('_') == name)
}

fn operand_of_typeof(arguments: &[Node<Expression>]) -> Option<&ast::TypeOf> {
    let Expression::SizeOfTy(size) = &arguments.first()?.node else { return None };
    match &size.node.0.node.specifiers.first()?.node {
        ast::SpecifierQualifier::TypeSpecifier(Node {
            node: TypeSpecifier::TypeOf(of), ..
        }) => Some(&of.node),
        _ => None,
    }
}
