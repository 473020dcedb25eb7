//! Members, elements and addresses. What is done with a pointer is noted in its region.

use domains::lang::{Arithmetic, Int, Span, suggestion};
use lang_c::ast;
use lang_c::span::Node;

use super::Checker;
use super::expressions::{int_type, resized};
use super::operators::binary;
use super::scopes::sequence;
use crate::typed::{
    Expr, ExprKind, IntType, Length, Operation, RegionId, Statement, StructId, Type,
};
use crate::{Checked, Property, Refusal};

impl<'a> Checker<'a> {
    pub(super) fn member(&mut self, it: &'a ast::MemberExpression, span: Span) -> Checked<Expr> {
        let mut object = self.expression(&it.expression)?;
        if it.operator.node == ast::MemberOperator::Indirect {
            object = self.pointed_to(object, span)?;
        }
        self.require_supported(&object)?;
        let (first, mut object) = self.stored(object);
        for position in self.member_path(&object.ty, &it.identifier)? {
            let Type::Struct(id) = object.ty else { break };
            let ty = self.unit.fields(id)[position].ty.clone();
            object = Expr::new(ExprKind::Member(object.into(), position), ty, span);
        }
        Ok(sequence(first, object))
    }

    /// An aggregate as an object in memory, with what must run before it is there.
    fn stored(&mut self, aggregate: Expr) -> (Vec<Statement>, Expr) {
        let is_stored =
            |it: &Expr| matches!(it.root().kind, ExprKind::Variable(_) | ExprKind::Deref(..));
        match aggregate.kind {
            _ if is_stored(&aggregate) => (Vec::new(), aggregate),
            ExprKind::Sequence(None, first, Some(object)) if is_stored(&object) => (first, *object),
            _ => {
                let (variable, evaluation) = self.remember("value", aggregate);
                (vec![evaluation], variable)
            }
        }
    }

    /// The positions that lead to a member, through any anonymous ones around it.
    pub(super) fn member_path(
        &self,
        of: &Type,
        name: &Node<ast::Identifier>,
    ) -> Checked<Vec<usize>> {
        let (span, name) = (self.span(name), name.node.name.as_str());
        let Type::Struct(id) = *of else {
            return Err(Refusal::invalid(span, format!("only a struct has a member `{name}`")));
        };
        self.require_complete(of, span)?;
        self.find_member(id, name).ok_or_else(|| {
            let nearest =
                suggestion(name, self.unit.fields(id).iter().map(|field| field.name.as_str()));
            Refusal::invalid(span, format!("there is no member `{name}`{nearest}"))
        })
    }

    fn find_member(&self, of: StructId, name: &str) -> Option<Vec<usize>> {
        self.unit.fields(of).iter().enumerate().find_map(|(position, field)| match field.ty {
            Type::Struct(inner) if field.name.is_empty() => {
                Some([vec![position], self.find_member(inner, name)?].concat())
            }
            _ => (field.name == name).then(|| vec![position]),
        })
    }

    pub(super) fn offset_of(
        &mut self,
        it: &'a ast::OffsetOfExpression,
        span: Span,
    ) -> Checked<Expr> {
        let (mut ty, size_type) = (self.type_name(&it.type_name)?.ty, self.unit.model.size_type());
        self.layout(&ty.clone().into(), span)?;
        let mut offset =
            Expr::integer(self.step_into(&mut ty, &it.designator.node.base)?, size_type, span);
        for step in &it.designator.node.members {
            let further = match (&step.node, ty.clone()) {
                (ast::OffsetMember::Member(name), _) => {
                    Expr::integer(self.step_into(&mut ty, name)?, size_type, span)
                }
                (ast::OffsetMember::Index(index), Type::Array(element, _)) => {
                    ty = Type::clone(&element);
                    let index = resized(self.integer(index)?, size_type);
                    binary(
                        Operation::Arithmetic(Arithmetic::Multiply),
                        index,
                        self.size(&ty, span)?,
                        span,
                    )
                }
                _ => return Err(Refusal::invalid(span, "this names no member")),
            };
            offset = binary(Operation::Arithmetic(Arithmetic::Add), offset, further, span);
        }
        Ok(offset)
    }

    /// Turns `ty` into that of its member, and returns the member's offset.
    fn step_into(&self, ty: &mut Type, name: &Node<ast::Identifier>) -> Checked<u64> {
        let mut offset = 0;
        for position in self.member_path(ty, name)? {
            let Type::Struct(id) = *ty else { break };
            let field = &self.unit.fields(id)[position];
            (*ty, offset) = (field.ty.clone(), offset + field.placement.offset);
        }
        Ok(offset)
    }

    /// `*pointer`
    pub(super) fn pointed_to(&mut self, pointer: Expr, span: Span) -> Checked<Expr> {
        match (&pointer.ty, pointer.ty.pointee()) {
            (Type::Function(_), _) => Ok(pointer),
            (_, Some(function @ Type::Function(_))) => {
                let ty = function.clone();
                Ok(Expr::new(ExprKind::Deref(pointer.into(), None), ty, span))
            }
            (&Type::Pointer(_, region), Some(array @ Type::Array(_, Length::Unknown))) => {
                let ty = array.clone();
                self.unit.regions.flatten(region);
                Ok(Expr::new(ExprKind::Deref(pointer.into(), None), ty, span))
            }
            _ => self.index(pointer, Expr::integer(0, IntType::INT, span), span),
        }
    }

    /// `base[index]`, for an array or a pointer.
    pub(super) fn index(&mut self, base: Expr, index: Expr, span: Span) -> Checked<Expr> {
        self.require_supported(&base).and(self.require_supported(&index))?;
        int_type(&index)?;
        self.note_order(&[&base, &index]);
        match base.ty.clone() {
            Type::Array(element, _) => {
                let (first, array) = self.stored(base);
                let kind = ExprKind::Element(array.into(), index.into());
                Ok(sequence(first, Expr::new(kind, Type::clone(&element), span)))
            }
            Type::Pointer(pointee, region) => {
                self.require_sized(&pointee, span)?;
                let index = (self.unit.constant(&index) != Some(Int::ZERO)).then(|| index.into());
                self.unit.regions.uses(region).indexed |= index.is_some();
                Ok(Expr::new(ExprKind::Deref(base.into(), index), Type::clone(&pointee), span))
            }
            _ => Err(Refusal::invalid(base.span, "expected a pointer or an array")),
        }
    }

    fn require_sized(&self, pointee: &Type, span: Span) -> Checked<()> {
        let construct = match pointee {
            Type::Void => "an access through `void *`",
            Type::Function(_) => "arithmetic on a pointer to a function",
            Type::Array(_, Length::Unknown) => {
                "arithmetic on a pointer to an array of unknown length"
            }
            Type::Opaque(construct, None) => construct,
            _ if self.is_stream(pointee) => "a look into a `FILE`",
            _ => return self.require_complete(pointee, span),
        };
        Err(Refusal::unsupported(span, construct))
    }

    /// Notes arithmetic on a pointer. In GNU C, a `void *` counts bytes.
    fn for_arithmetic(&mut self, pointer: Expr) -> Checked<Expr> {
        let pointer = match pointer.ty.pointee() {
            Some(Type::Void) => {
                let bytes = self.pointer_to(Type::Int(IntType::CHAR));
                self.convert(pointer, &bytes)?
            }
            _ => pointer,
        };
        let Type::Pointer(pointee, region) = &pointer.ty else { unreachable!("it is a pointer") };
        self.require_sized(pointee, pointer.span)?;
        let uses = self.unit.regions.uses(*region);
        (uses.indexed, uses.shifted) = (true, true);
        Ok(pointer)
    }

    pub(super) fn shift(
        &mut self,
        pointer: Expr,
        how: Arithmetic,
        by: Expr,
        span: Span,
    ) -> Checked<Expr> {
        int_type(&by)?;
        if self.unit.constant(&by) == Some(Int::ZERO) {
            return Ok(pointer);
        }
        let ty = pointer.ty.clone();
        let pointer = self.for_arithmetic(pointer)?;
        Ok(Expr::new(ExprKind::Shift(pointer.into(), how, by.into()), ty, span))
    }

    pub(super) fn distance(&mut self, left: Expr, right: Expr, span: Span) -> Checked<Expr> {
        let (left, right) = (self.for_arithmetic(left)?, self.for_arithmetic(right)?);
        let right = self.convert(right, &left.ty)?;
        self.unit.regions.uses(left.ty.region().expect("it is a pointer")).ordered = true;
        let ty = IntType::signed(self.unit.model.word_bits());
        let stride =
            left.ty.pointee().and_then(|it| self.unit.size_of(it)).filter(|&size| size > 0);
        Ok(match (number_of(&left), number_of(&right), stride) {
            (Some(left), Some(right), Some(stride)) => {
                Expr::integer((left - right) / Int::from(stride), ty, span)
            }
            _ => Expr::new(ExprKind::Distance(left.into(), right.into()), Type::Int(ty), span),
        })
    }

    /// `&object`
    pub(super) fn address(&mut self, object: Expr) -> Checked<Expr> {
        let pointee = object.ty.clone();
        self.pointer_into(object, pointee, false)
    }

    /// What an array decays to.
    pub(super) fn first_element(&mut self, array: Expr) -> Checked<Expr> {
        let Type::Array(element, _) = &array.ty else { unreachable!("only arrays decay") };
        let element = Type::clone(element);
        self.pointer_into(array, element, true)
    }

    fn pointer_into(&mut self, object: Expr, pointee: Type, decays: bool) -> Checked<Expr> {
        self.require_supported(&object)?;
        let span = object.span;
        if let Some(address) = self.constant_address(&object) {
            let ty = self.pointer_to(pointee);
            return Ok(self.numbered(address, &ty, span));
        }
        let is_whole_array = !decays && matches!(object.ty, Type::Array(..));
        let region = match object.kind {
            ExprKind::Deref(pointer, None) if !decays => return Ok(*pointer),
            ExprKind::Deref(pointer, Some(index)) if !decays => {
                return self.shift(*pointer, Arithmetic::Add, *index, span);
            }
            ExprKind::Element(array, index) if !decays => {
                let first = self.first_element(*array)?;
                return self.shift(first, Arithmetic::Add, *index, span);
            }
            ExprKind::Sequence(None, first, Some(object)) => {
                return Ok(sequence(first, self.pointer_into(*object, pointee, decays)?));
            }
            ExprKind::Variable(_) if !is_whole_array => self.root_region(&object)?,
            ExprKind::Member(ref container, position) if !is_whole_array => {
                let Type::Struct(id) = container.ty else {
                    unreachable!("only structs have members")
                };
                if self.unit.fields(id)[position].placement.shift.is_some() {
                    return Err(Refusal::invalid(span, "a bit-field has no address"));
                }
                let is_direct =
                    matches!(container.kind, ExprKind::Variable(_) | ExprKind::Deref(_, None));
                let root = self.root_region(container)?;
                self.field_region(id, position, root, is_direct)
            }
            // A typed pointer cannot lead into one row of an array, or to all of its elements at once.
            _ => {
                let (root, region) = (self.root_region(&object)?, self.unit.regions.add(&pointee));
                self.unit.regions.flatten(region);
                self.unit.nests.push((region, root));
                region
            }
        };
        Ok(Expr::new(ExprKind::Address(object.into()), Type::Pointer(pointee.into(), region), span))
    }

    /// The address of a member of `*(T *) 0`, which is how `offsetof` used to be written.
    fn constant_address(&self, object: &Expr) -> Option<Int> {
        let elements = |index| Some(self.unit.constant(index)? * self.unit.size_of(&object.ty)?);
        match &object.kind {
            ExprKind::Deref(pointer, None) => number_of(pointer),
            ExprKind::Deref(pointer, Some(index)) => Some(number_of(pointer)? + elements(index)?),
            ExprKind::Element(array, index) => {
                Some(self.constant_address(array)? + elements(index)?)
            }
            ExprKind::Member(whole, position) => {
                let Type::Struct(id) = whole.ty else { return None };
                self.unit[id].layout?;
                Some(
                    self.constant_address(whole)?
                        + self.unit.fields(id)[*position].placement.offset,
                )
            }
            _ => None,
        }
    }

    /// The region of the variable or the `*pointer` that an object lies in.
    fn root_region(&mut self, object: &Expr) -> Checked<RegionId> {
        match &object.root().kind {
            // Its lifetime would end with the full expression, which we do not follow.
            ExprKind::Variable(it)
                if self.unit[*it].is_auxiliary && self.property == Property::ValidMemsafety =>
            {
                Err(Refusal::unsupported(object.span, "a pointer into a temporary struct"))
            }
            ExprKind::Variable(variable) => {
                self.written.insert(*variable);
                let region = self.unit.region_of(*variable);
                self.unit.regions.uses(region).volatile |= self.unit[*variable].is_volatile;
                Ok(region)
            }
            ExprKind::Deref(pointer, _) => Ok(pointer.ty.region().expect("it is a pointer")),
            _ => Err(Refusal::invalid(object.span, "this has no address")),
        }
    }

    /// The region of a field whose address is taken within an object of `root`. `is_direct` if that
    /// object is the field's own struct.
    pub(super) fn field_region(
        &mut self,
        id: StructId,
        position: usize,
        root: RegionId,
        is_direct: bool,
    ) -> RegionId {
        let field = &self.unit.fields(id)[position];
        let earlier = field.containers.first().copied().flatten();
        let region = match field.region {
            Some(region) => region,
            None => self.unit.region_for(&field.ty.clone()),
        };
        if let Some(earlier) = earlier.filter(|_| is_direct) {
            self.unit.regions.merge(earlier, root);
        }
        self.unit.nests.push((region, root));
        let field = &mut self.unit[id].fields.get_or_insert_default()[position];
        field.region = Some(region);
        field.containers.push(is_direct.then_some(root));
        region
    }
}

fn number_of(pointer: &Expr) -> Option<Int> {
    match &pointer.kind {
        ExprKind::Null => Some(Int::ZERO),
        ExprKind::Sentinel(address) => Some(address.clone()),
        _ => None,
    }
}
