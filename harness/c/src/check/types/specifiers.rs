//! The specifiers of a declaration to a type.

use lang_c::ast::{self, StorageClassSpecifier as Storage, TypeQualifier, TypeSpecifier};
use lang_c::span::Node;

use super::{Qualified, THREADS};
use crate::check::Checker;
use crate::check::attributes::Attributes;
use crate::check::library::EXACT;
use crate::check::scopes::Symbol;
use crate::typed::{ExprKind, IntType, Layout, Type};
use crate::{Checked, DataModel, Refusal};

const OF_DECLARATIONS: [&str; 3] = ["__cleanup__", "__constructor__", "__weak__"];

/// The specifiers of a declaration or of a type name, by kind.
#[derive(Default)]
pub(crate) struct Specifiers<'a> {
    types: Vec<&'a Node<TypeSpecifier>>,
    qualifiers: Vec<&'a TypeQualifier>,
    /// Those that follow the closing brace of a struct or an enum, and so belong to it.
    pub of_type: Attributes<'a>,
    /// Those that belong to each thing that is declared.
    pub attributes: Attributes<'a>,
    pub storage: Option<&'a Storage>,
    pub is_inline: bool,
    pub never_returns: bool,
    follows_brace: bool,
}

impl<'a> Specifiers<'a> {
    pub fn of_declaration(all: &'a [Node<ast::DeclarationSpecifier>]) -> Self {
        use ast::DeclarationSpecifier::*;
        let mut found = Specifiers::default();
        for specifier in all {
            found.follows_brace &= matches!(specifier.node, Extension(_));
            match &specifier.node {
                TypeSpecifier(ty) => found.add_type(ty),
                TypeQualifier(qualifier) => found.qualifiers.push(&qualifier.node),
                Extension(all) => found.add_attributes(all),
                // With one thread, a thread's own variables are the program's.
                StorageClass(Node { node: Storage::ThreadLocal, .. }) => {}
                StorageClass(class) => found.storage = Some(&class.node),
                Function(it) if it.node == ast::FunctionSpecifier::Inline => found.is_inline = true,
                Function(_) => found.never_returns = true,
                // It was respelled as an attribute.
                Alignment(_) => {}
            }
        }
        found
    }

    pub fn of_type_name(all: &'a [Node<ast::SpecifierQualifier>]) -> Self {
        use ast::SpecifierQualifier::*;
        let mut found = Specifiers::default();
        for specifier in all {
            found.follows_brace &= matches!(specifier.node, Extension(_));
            match &specifier.node {
                TypeSpecifier(ty) => found.add_type(ty),
                TypeQualifier(qualifier) => found.qualifiers.push(&qualifier.node),
                Extension(all) => found.add_attributes(all),
            }
        }
        found
    }

    fn add_type(&mut self, ty: &'a Node<TypeSpecifier>) {
        self.follows_brace = match &ty.node {
            TypeSpecifier::Struct(it) => it.node.declarations.is_some(),
            TypeSpecifier::Enum(it) => !it.node.enumerators.is_empty(),
            _ => false,
        };
        self.types.push(ty);
    }

    fn add_attributes(&mut self, all: &'a [Node<ast::Extension>]) {
        for one in all {
            self.follows_brace &= !matches!(&one.node, ast::Extension::Attribute(it) if it.name.node == "__alignas__");
            if self.follows_brace { &mut self.of_type } else { &mut self.attributes }.push(one);
        }
    }

    /// All that applies to what a declarator declares.
    pub fn attributes_of(&self, declarator: Option<&'a Node<ast::Declarator>>) -> Attributes<'a> {
        let own = declarator.into_iter().flat_map(|it| &it.node.extensions);
        // After the last `*`, gcc passes on to the declaration those that cannot belong to a type.
        let mut pointers =
            declarator.into_iter().flat_map(|it| &it.node.derived).filter_map(|step| {
                match &step.node {
                    ast::DerivedDeclarator::Pointer(qualifiers) => Some(qualifiers),
                    _ => None,
                }
            });
        let after_star = pointers.next_back().into_iter().flatten().flat_map(|qualifier| {
            match &qualifier.node {
                ast::PointerQualifier::Extension(all) => all.as_slice(),
                ast::PointerQualifier::TypeQualifier(_) => &[],
            }
        });
        let is_direct = declarator
            .is_some_and(|it| matches!(it.node.kind.node, ast::DeclaratorKind::Identifier(_)));
        let passed_on = after_star.filter(|one| is_direct && matches!(&one.node, ast::Extension::Attribute(it) if OF_DECLARATIONS.contains(&it.name.node.as_str())));
        self.attributes.iter().copied().chain(own).chain(passed_on).collect()
    }

    /// The struct or union that it names, if it says nothing else.
    pub fn only_struct(&self) -> Option<&'a ast::StructType> {
        match self.types[..] {
            [Node { node: TypeSpecifier::Struct(it), .. }] => Some(&it.node),
            _ => None,
        }
    }

    /// The enumeration that it names without a list, if it says nothing else.
    pub fn only_enum_tag(&self) -> Option<&'a Node<ast::EnumType>> {
        match self.types[..] {
            [Node { node: TypeSpecifier::Enum(it), .. }] if it.node.enumerators.is_empty() => {
                Some(it)
            }
            _ => None,
        }
    }
}

impl Qualified {
    pub(super) fn qualified_by<'q>(
        mut self,
        all: impl IntoIterator<Item = &'q TypeQualifier>,
    ) -> Self {
        use TypeQualifier::*;
        for qualifier in all {
            match qualifier {
                Const => self.is_const = true,
                Volatile => self.is_volatile = true,
                Atomic => self.ty = Type::Opaque(THREADS, None),
                Restrict | Nonnull | NullUnspecified | Nullable => {}
            }
        }
        self
    }
}

impl<'a> Checker<'a> {
    pub(in crate::check) fn specified_type(&mut self, all: &Specifiers<'a>) -> Checked<Qualified> {
        Ok(self.unqualified_type(all)?.qualified_by(all.qualifiers.iter().copied()))
    }

    fn unqualified_type(&mut self, specifiers: &Specifiers<'a>) -> Checked<Qualified> {
        let model = self.unit.model;
        let (mut int, mut longs, mut float) = (IntType::INT, 0, None);
        let mut is_complex = false;
        for &specifier in &specifiers.types {
            match &specifier.node {
                TypeSpecifier::Char => int.bits = 8,
                TypeSpecifier::Short => int.bits = 16,
                TypeSpecifier::Long => longs += 1,
                TypeSpecifier::Unsigned => int.signed = false,
                TypeSpecifier::Int | TypeSpecifier::Signed => {}
                TypeSpecifier::Bool => int = IntType::BOOL,
                TypeSpecifier::Float => float = Some(4),
                TypeSpecifier::Double => float = Some(8),
                TypeSpecifier::Complex => is_complex = true,
                TypeSpecifier::TS18661Float(_) if specifiers.types.len() > 1 => {
                    return Ok(Type::Opaque("complex numbers", None).into());
                }
                TypeSpecifier::TS18661Float(it) => return Ok(interchange_float(it).into()),
                TypeSpecifier::Void => return Ok(Type::Void.into()),
                TypeSpecifier::Atomic(_) => return Ok(Type::Opaque(THREADS, None).into()),
                TypeSpecifier::Struct(it) => return Ok(self.struct_type(it, specifiers)?.into()),
                TypeSpecifier::Enum(it) => return Ok(self.enum_type(it, specifiers)?.into()),
                TypeSpecifier::TypedefName(name) => return self.typedef(name),
                TypeSpecifier::TypeOf(of) => return self.type_of(&of.node),
            }
        }
        let float = float.map(|bytes| if longs > 0 { long_double_bytes(model) } else { bytes });
        if is_complex {
            let part = float.map(|bytes| Layout::of_scalar(bytes.into(), model));
            let layout = part.map(|part| Layout { size: 2 * part.size, ..part });
            return Ok(Type::Opaque("complex numbers", layout).into());
        }
        int.bits = [int.bits, model.word_bits(), 64].get(longs).copied().unwrap_or(128);
        Ok(float.map_or(Type::Int(int), Type::Float).into())
    }

    fn typedef(&mut self, name: &Node<ast::Identifier>) -> Checked<Qualified> {
        let (span, name) = (self.span(name), name.node.name.as_str());
        if name == "__exact" && self.is_in_model() {
            return Ok(Type::Int(EXACT).into());
        }
        if name == "__builtin_va_list" {
            return Ok(Type::Opaque("variadic functions", None).into());
        }
        match self.symbol(name, span)? {
            Symbol::Typedef(ty) => Ok(ty),
            _ => Err(Refusal::invalid(span, format!("`{name}` is not a type"))),
        }
    }

    fn type_of(&mut self, of: &'a ast::TypeOf) -> Checked<Qualified> {
        let (operand, syntax) = match of {
            ast::TypeOf::Type(name) => return self.type_name(name),
            ast::TypeOf::Expression(syntax) => (self.unevaluated(syntax)?, &syntax.node),
        };
        if operand.ty.as_int().is_some_and(|ty| ty.bits != ty.stored().bits && ty != IntType::BOOL)
        {
            return Err(Refusal::unsupported(operand.span, "`typeof` of a bit-field's value"));
        }
        if self.realigned.iter().any(|ty| ty.innermost().is_like(operand.ty.innermost())) {
            let construct = "`typeof` where a `typedef` may have changed the alignment";
            return Err(Refusal::unsupported(operand.span, construct));
        }
        let variable = match &operand.root().kind {
            ExprKind::Variable(variable) => Some(&self.unit[*variable]),
            _ => None,
        };
        let is_volatile = variable.is_some_and(|it| it.is_volatile);
        let is_object = match syntax {
            ast::Expression::BinaryOperator(it) => {
                it.node.operator.node == ast::BinaryOperator::Index
            }
            other => matches!(other, ast::Expression::Identifier(_) | ast::Expression::Member(_)),
        };
        let is_const = is_object && variable.is_some_and(|it| it.is_read_only && it.text.is_none());
        Ok(Qualified { is_volatile, is_const, may_be_const: true, ..operand.ty.into() })
    }
}

pub(in crate::check) fn long_double_bytes(model: DataModel) -> u32 {
    if model == DataModel::Ilp32 { 12 } else { 16 }
}

fn interchange_float(ty: &ast::TS18661FloatType) -> Type {
    match (&ty.format, ty.width) {
        (ast::TS18661FloatFormat::BinaryInterchange, 32 | 64 | 128) => {
            Type::Float(ty.width as u32 / 8)
        }
        _ => Type::Opaque("this floating type", None),
    }
}
