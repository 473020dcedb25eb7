//! Structs and unions.

use domains::lang::Span;
use lang_c::ast;
use lang_c::span::Node;

use super::{Qualified, Specifiers, name_of};
use crate::check::Checker;
use crate::check::attributes::is_named;
use crate::typed::{Field, IntType, Layout, Length, Slot, Struct, StructId, Type};
use crate::{Checked, Refusal};

/// Each field becomes a variable or a map, and nested structs multiply them.
const STRUCT_WEIGHT: usize = 2_000;

/// A member as it is declared.
struct Member<'a> {
    name: &'a str,
    declared: Qualified,
    bits: Option<u64>,
    is_packed: bool,
    least_alignment: Option<u64>,
}

impl<'a> Checker<'a> {
    /// A body is checked after its whole file, but does not see the tags that come below it.
    pub(super) fn find_tag<T>(&self, tag: Option<&str>, at: &Node<T>) -> Checked<Option<Type>> {
        let Some(tag) = tag else { return Ok(None) };
        let is_in_body = !self.body.blocks.is_empty();
        let mut above = self.visible().filter(|names| {
            !is_in_body || names.tag_offsets.get(tag).is_none_or(|&own| own <= at.span.start)
        });
        let known = above.find_map(|names| names.tags.get(tag)).cloned();
        known.transpose().map_err(|why| self.used_at(&why, self.span(at)))
    }

    pub(super) fn declare_tag(&mut self, tag: Option<&'a str>, ty: Type, offset: usize) {
        if let Some(tag) = tag {
            self.innermost().tags.insert(tag, Ok(ty));
            self.innermost().tag_offsets.entry(tag).or_insert(offset);
        }
    }

    /// The struct of this tag in the innermost scope, which may hide one further out.
    pub(in crate::check) fn own_struct(
        &mut self,
        syntax: &'a ast::StructType,
        at: usize,
    ) -> Checked<StructId> {
        let tag = syntax.identifier.as_ref().map(|tag| tag.node.name.as_str());
        match tag.and_then(|tag| self.innermost().tags.get(tag).cloned()).transpose()? {
            Some(Type::Struct(id)) => return Ok(id),
            Some(_) => {
                return Err(Refusal::invalid(self.span_at(at), "this tag is that of an `enum`"));
            }
            None => {}
        }
        let is_private = !self.body.blocks.is_empty() || self.is_in_model();
        let structs = &mut self.unit.structs;
        let mut add = || {
            let (name, is_union) =
                (tag.unwrap_or_default().into(), syntax.kind.node == ast::StructKind::Union);
            structs.push(Struct { name, is_union, ..Struct::default() });
            StructId(structs.len() - 1)
        };
        let id = match is_private {
            true => add(),
            false => self.shared_structs.get_or_add(self.body.file, at, tag, add),
        };
        self.declare_tag(tag, Type::Struct(id), at);
        Ok(id)
    }

    pub(super) fn struct_type(
        &mut self,
        syntax: &'a Node<ast::StructType>,
        specifiers: &Specifiers<'a>,
    ) -> Checked<Type> {
        let tag = syntax.node.identifier.as_ref().map(|tag| tag.node.name.as_str());
        let span = self.span(syntax);
        if syntax.node.declarations.is_none()
            && let Some(known) = self.find_tag(tag, syntax)?
        {
            return Ok(known);
        }
        let id = self.own_struct(&syntax.node, syntax.span.start)?;
        let Some(members) = &syntax.node.declarations else { return Ok(Type::Struct(id)) };
        self.innermost().fresh_tags.extend(tag);
        let is_known = self.unit[id].fields.is_some();
        if is_known && !self.shared_structs.is_shared(id) {
            let message = format!("`struct {}` is defined twice", tag.unwrap_or_default());
            return Err(Refusal::invalid(span, message));
        }
        let members =
            self.nested(span, |this| this.without_lengths(|this| this.members(members)))?;
        let defined = self.define_struct(id, members, syntax, specifiers)?;
        if !is_known {
            self.unit[id] = defined;
        } else if !is_alike(&self.unit[id], &defined) {
            let construct = "a struct that two files spell alike, but with different types";
            return Err(Refusal::unsupported(span, construct));
        }
        Ok(Type::Struct(id))
    }

    fn define_struct(
        &mut self,
        id: StructId,
        members: Vec<Member<'a>>,
        syntax: &'a Node<ast::StructType>,
        specifiers: &Specifiers<'a>,
    ) -> Checked<Struct> {
        let is_packed = self.claims(&specifiers.of_type, "packed");
        let least_alignment = self.claim_aligned(&specifiers.of_type)?.unwrap_or(1);
        let limit = self.source().positions.packing_at(syntax.span.end.saturating_sub(1));
        let slots = members.iter().map(|member| {
            Some(Slot {
                layout: self.layout(&member.declared, Span::default()).ok()?,
                bits: member.bits,
                is_named: !member.name.is_empty(),
                is_packed: is_packed || member.is_packed,
                least_alignment: member.least_alignment.unwrap_or(1),
            })
        });
        let (slots, is_union) = (slots.collect::<Option<Vec<_>>>(), self.unit[id].is_union);
        let placed =
            slots.and_then(|slots| Layout::of_members(&slots, is_union, limit, least_alignment));
        let (layout, placements) = placed.unzip();

        let mut fields = Vec::new();
        for (position, Member { name, declared, bits, .. }) in members.into_iter().enumerate() {
            let ty = match (bits, declared.ty) {
                (Some(_), _) if name.is_empty() => continue,
                (Some(bits), Type::Int(int)) => bit_field(int, bits as u32),
                (_, ty) => ty,
            };
            let placement = placements.as_ref().map(|all| all[position]).unwrap_or_default();
            let (name, is_volatile) = (name.to_owned(), declared.is_volatile);
            fields.push(Field {
                name,
                ty,
                placement,
                is_volatile,
                region: None,
                containers: Vec::new(),
                is_recast: false,
            });
        }
        let weight = fields.iter().map(|field| self.weight(&field.ty)).sum();
        if weight > STRUCT_WEIGHT {
            let construct = format!("a struct with over {STRUCT_WEIGHT} fields in all");
            return Err(Refusal::unsupported(self.span(syntax), construct));
        }
        let is_irregular = is_union || fields.iter().any(|field| self.unit.is_irregular(&field.ty));
        let (name, fields) = (self.unit[id].name.clone(), Some(fields));
        Ok(Struct { name, is_union, fields, layout, weight, is_irregular, refusal: None })
    }

    fn weight(&self, ty: &Type) -> usize {
        1 + match ty {
            Type::Struct(id) => self.unit[*id].weight,
            Type::Array(element, _) => self.weight(element),
            _ => 0,
        }
    }

    fn members(&mut self, all: &'a [Node<ast::StructDeclaration>]) -> Checked<Vec<Member<'a>>> {
        let mut members = Vec::new();
        for declaration in all {
            let field = match &declaration.node {
                ast::StructDeclaration::Field(field) => &field.node,
                ast::StructDeclaration::StaticAssert(assertion) => {
                    self.static_assertion(assertion)?;
                    continue;
                }
            };
            let specifiers = Specifiers::of_type_name(&field.specifiers);
            let (specified, span) = (self.specified_type(&specifiers)?, self.span(declaration));
            // With a tag or a `typedef`, a struct without a name declares no member.
            let is_anonymous = specifiers.only_struct().is_some_and(|it| it.identifier.is_none());
            if field.declarators.is_empty() && is_anonymous {
                members.push(self.member_of(&specified, &specifiers, None, span)?);
            }
            for Node { node: one, .. } in &field.declarators {
                let mut member =
                    self.member_of(&specified, &specifiers, one.declarator.as_ref(), span)?;
                member.bits =
                    one.bit_width.as_ref().map(|it| self.bit_width(it, &member)).transpose()?;
                members.push(member);
            }
        }
        Ok(members)
    }

    fn member_of(
        &mut self,
        specified: &Qualified,
        specifiers: &Specifiers<'a>,
        declarator: Option<&'a Node<ast::Declarator>>,
        span: Span,
    ) -> Checked<Member<'a>> {
        let mut attributes = specifiers.attributes_of(declarator);
        // gcc ignores the attributes of an anonymous member, and clang obeys them.
        if declarator.is_none() && matches!(specified.ty, Type::Struct(_)) {
            attributes.retain(|it| is_named(it, "alignas"));
        }
        let mut declared = self.declared_type(specified, declarator, &attributes)?;
        if let Type::Array(_, flexible @ Length::Unknown) = &mut declared.ty {
            *flexible = Length::Fixed(0);
        }
        self.require_complete(&declared.ty, span)?;
        if declared.ty.varies_in_length() {
            return Err(Refusal::unsupported(span, "a member of variable length"));
        }
        let is_packed = self.claims(&attributes, "packed");
        let least_alignment = self.claim_alignment(&attributes)?;
        Ok(Member { name: name_of(declarator), declared, bits: None, is_packed, least_alignment })
    }

    fn bit_width(&mut self, width: &'a Node<ast::Expression>, of: &Member<'_>) -> Checked<u64> {
        let span = self.span(width);
        if of.least_alignment.is_some() || of.declared.alignment.is_some() {
            return Err(Refusal::unsupported(span, "a bit-field with an alignment of its own"));
        }
        let (bits, most) = (u64::try_from(self.constant(width)?).ok(), of.declared.ty.as_int());
        let bits = bits.filter(|&bits| most.is_some_and(|most| bits <= most.bits.into()));
        bits.ok_or_else(|| Refusal::invalid(span, "this is no width for such a bit-field"))
    }
}

/// The compilers differ on how to compute with one that is wider than `int`.
fn bit_field(declared: IntType, bits: u32) -> Type {
    match bits {
        _ if bits == declared.bits => Type::Int(declared),
        ..=32 => Type::Int(IntType::new(bits, declared.signed)),
        _ => Type::Opaque("bit-fields of more than 32 bits", None),
    }
}

fn is_alike(first: &Struct, second: &Struct) -> bool {
    let fields = first.fields.iter().flatten().zip(second.fields.iter().flatten());
    let is_same = |(own, other): (&Field, &Field)| {
        let are_pointers = own.ty.region().and(other.ty.region()).is_some();
        (are_pointers || own.ty.is_like(&other.ty)) && own.placement == other.placement
    };
    first.layout == second.layout && { fields }.all(is_same)
}
