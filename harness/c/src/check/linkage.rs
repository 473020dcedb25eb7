//! Functions and variables with linkage, and which definition each name stands for.

use std::ops::{Index, IndexMut};

use domains::lang::{Int, Span};
use lang_c::ast::{self, StorageClassSpecifier as Storage};
use lang_c::span::Node;
use rustc_hash::FxHashMap;

use super::Checker;
use super::declarations::Declared;
use super::scopes::Symbol;
use super::types::{Qualified, declared_name, derivations, name_of};
use crate::typed::{FunctionId, Length, Type, VariableId};
use crate::{Checked, Refusal};

/// That of a constructor which names none.
const LAST_PRIORITY: u32 = 65_535;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct EntityId(pub usize);

#[derive(Clone)]
pub(super) enum Definition<'a> {
    /// A variable without an initializer.
    Tentative,
    Initialized(&'a Node<ast::Initializer>),
    Function(&'a Node<ast::FunctionDefinition>),
    /// Another name for this symbol of the same file.
    Alias(String),
}

/// What decides whether the body of an `inline` function is a definition for the linker.
#[derive(Default)]
struct Inlining {
    is_inline: bool,
    is_gnu: bool,
    is_defined_extern: bool,
    /// Whether a declaration at file scope has `extern`, or lacks `inline`.
    is_declared_external: bool,
}

/// Of several definitions, the linker takes the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Undefined,
    InlineOnly,
    Weak,
    Tentative,
    Strong,
}

/// All that one file declares of one name.
pub(super) struct Entity<'a> {
    pub name: &'a str,
    /// Its name for the linker.
    symbol: String,
    pub file: usize,
    pub span: Span,
    /// The composite of its declarations.
    pub ty: Qualified,
    pub definition: Option<Definition<'a>>,
    pub is_static: bool,
    pub is_weak: bool,
    inlining: Inlining,
    /// Those of its latest prototype.
    pub parameters: &'a [Node<ast::ParameterDeclaration>],
    pub is_implicit: bool,
    pub never_returns: bool,
    /// Whether it is declared to write nothing.
    pub is_pure: bool,
    pub is_in_system_header: bool,
    pub refusal: Option<Refusal>,
    pub variable: Option<VariableId>,
    pub instances: Vec<FunctionId>,
}

impl Entity<'_> {
    pub fn is_function(&self) -> bool {
        matches!(self.ty.ty, Type::Function(_))
    }

    /// The name by which the library knows it. The C library relabels `scanf` as `__isoc99_scanf`.
    pub fn library_name(&self) -> &str {
        let is_variant = self.symbol.starts_with("__") || self.symbol.ends_with("64");
        if is_variant && self.symbol.contains(self.name) { self.name } else { &self.symbol }
    }

    /// Whether its body only stands in for a definition that is elsewhere.
    pub fn is_inline_only(&self) -> bool {
        let it = &self.inlining;
        let is_external = if it.is_gnu { !it.is_defined_extern } else { it.is_declared_external };
        it.is_inline && !self.is_static && !is_external
    }

    fn strength(&self) -> Strength {
        match self.definition {
            None => Strength::Undefined,
            _ if self.is_inline_only() => Strength::InlineOnly,
            _ if self.is_weak => Strength::Weak,
            Some(Definition::Tentative) => Strength::Tentative,
            _ => Strength::Strong,
        }
    }
}

#[derive(Default)]
pub(super) struct Linkage<'a> {
    pub entities: Vec<Entity<'a>>,
    by_name: FxHashMap<(usize, &'a str), EntityId>,
    by_symbol: FxHashMap<String, Vec<EntityId>>,
    /// The functions that run before the entry, each with its priority.
    pub constructors: Vec<(Int, EntityId)>,
}

impl<'a> Index<EntityId> for Linkage<'a> {
    type Output = Entity<'a>;
    fn index(&self, id: EntityId) -> &Entity<'a> {
        &self.entities[id.0]
    }
}

impl IndexMut<EntityId> for Linkage<'_> {
    fn index_mut(&mut self, id: EntityId) -> &mut Self::Output {
        &mut self.entities[id.0]
    }
}

impl Linkage<'_> {
    pub fn named(&self, file: usize, name: &str) -> Option<EntityId> {
        self.by_name.get(&(file, name)).copied()
    }

    /// The entities of all files that the linker knows by this name.
    pub fn with_symbol(&self, symbol: &str) -> impl Iterator<Item = EntityId> {
        let all = self.by_symbol.get(symbol).into_iter().flatten().copied();
        all.filter(move |&it| self[it].symbol == symbol)
    }
}

impl<'a> Checker<'a> {
    /// The entity of this name in the file at hand. A new one is a function that gives an `int`.
    pub(super) fn entity(&mut self, name: &'a str, span: Span) -> EntityId {
        let (file, new) = (self.body.file, EntityId(self.linkage.entities.len()));
        let id = *self.linkage.by_name.entry((file, name)).or_insert(new);
        if id == new {
            self.linkage.by_symbol.entry(name.to_owned()).or_default().push(id);
            self.linkage.entities.push(Entity {
                name,
                symbol: name.to_owned(),
                file,
                span,
                ty: Type::Function(Type::INT.into()).into(),
                definition: None,
                is_static: false,
                is_weak: false,
                inlining: Inlining::default(),
                parameters: &[],
                is_implicit: true,
                never_returns: false,
                is_pure: false,
                is_in_system_header: false,
                refusal: None,
                variable: None,
                instances: Vec::new(),
            });
        }
        id
    }

    pub(super) fn refuse_entity(&mut self, name: &'a str, is_static: bool, why: &Refusal) {
        let id = self.entity(name, why.span);
        self.linkage[id].is_static |= is_static;
        self.linkage[id].refusal = Some(why.clone());
        self.declare(name, Symbol::Linked(id));
    }

    pub(super) fn declare_entity(
        &mut self,
        it: &Declared<'_, 'a>,
        definition: Option<Definition<'a>>,
    ) -> Checked<()> {
        let name = name_of(it.declarator);
        let span =
            declared_name(&it.declarator.node).map_or(Span::default(), |name| self.span(name));
        let id = self.entity(name, span);
        self.declare(name, Symbol::Linked(id));
        let is_in_system_header = self.input.is_in_system_header(span);
        let entity = &mut self.linkage[id];
        let says_more = |own: &Type| matches!(own, Type::Array(_, Length::Unknown));
        if std::mem::take(&mut entity.is_implicit) || says_more(&entity.ty.ty) {
            entity.ty = it.ty.clone();
        }
        entity.is_static |= it.specifiers.storage == Some(&Storage::Static);
        entity.never_returns |= it.specifiers.never_returns;
        entity.is_in_system_header |= is_in_system_header;
        let is_extern = it.specifiers.storage == Some(&Storage::Extern);
        entity.inlining.is_declared_external |=
            self.body.blocks.is_empty() && (is_extern || !it.specifiers.is_inline);
        let last_step = derivations(&it.declarator.node).pop().map(|step| &step.node);
        if let Some(ast::DerivedDeclarator::Function(prototype)) = last_step {
            entity.parameters = &prototype.node.parameters;
        }
        match (definition, &entity.definition) {
            (None, _) | (Some(Definition::Tentative), Some(_)) => {}
            (Some(definition), None | Some(Definition::Tentative)) => {
                (entity.definition, entity.span) = (Some(definition), span);
                entity.inlining.is_inline = it.specifiers.is_inline;
                entity.inlining.is_defined_extern = is_extern;
            }
            _ => return Err(Refusal::invalid(span, format!("`{name}` is defined twice"))),
        }
        self.claim_for_entity(id, it)
    }

    fn claim_for_entity(&mut self, id: EntityId, it: &Declared<'_, 'a>) -> Checked<()> {
        let all = &it.attributes;
        self.claim_alignment(all)?;
        self.linkage[id].is_weak |= self.claims(all, "weak");
        self.linkage[id].inlining.is_gnu |= self.claims(all, "gnu_inline");
        self.linkage[id].never_returns |= self.claims(all, "noreturn");
        self.linkage[id].is_pure |= self.claims(all, "pure") || self.claims(all, "const");
        if let Some(target) = self.claim_text(all, "alias")? {
            self.linkage[id].definition = Some(Definition::Alias(target));
        }
        for arguments in self.claim(all, "constructor") {
            let priority = arguments.first().map(|it| self.constant(it)).transpose()?;
            let mut earlier = self.linkage.constructors.iter().filter(|known| known.1 == id);
            let differs = |own: &Int| {
                *own != LAST_PRIORITY.into() && priority.as_ref().is_some_and(|it| it != own)
            };
            if earlier.any(|known| differs(&known.0)) {
                let construct = "a constructor with two priorities";
                return Err(Refusal::unsupported(self.span(it.declarator), construct));
            }
            self.linkage.constructors.retain(|known| known.1 != id || priority.is_none());
            if self.linkage.constructors.iter().all(|known| known.1 != id) {
                self.linkage.constructors.push((priority.unwrap_or(LAST_PRIORITY.into()), id));
            }
        }
        for extension in all {
            if let ast::Extension::AsmLabel(label) = &extension.node {
                let symbol = self.narrow_text(label)?;
                // The assembler reads it as an expression, which may name another function.
                if !symbol.chars().all(|it| it.is_alphanumeric() || "_.$".contains(it)) {
                    let construct = "a label for the assembler that is no plain name";
                    return Err(Refusal::unsupported(self.span(label), construct));
                }
                let known = self.linkage.by_symbol.entry(symbol.clone()).or_default();
                known.extend((!known.contains(&id)).then_some(id));
                self.linkage[id].symbol = symbol;
            }
        }
        Ok(())
    }

    /// The entity with the definition that a name stands for. If there is none, all files' names
    /// for one variable still give the same entity.
    pub(super) fn resolve(&self, start: EntityId, at: Span) -> Checked<EntityId> {
        let mut id = self.strongest(start, at)?;
        for _ in 0..self.linkage.entities.len() {
            let Some(Definition::Alias(target)) = &self.linkage[id].definition else {
                if self.linkage[id].is_function() == self.linkage[start].is_function() {
                    return Ok(id);
                }
                break;
            };
            let mut targets = self.linkage.with_symbol(target);
            let Some(next) = targets.find(|&it| self.linkage[it].file == self.linkage[id].file)
            else {
                break;
            };
            // An alias keeps to its own file's definition, even if another file overrides that.
            let strongest = self.strongest(next, at)?;
            id = if self.linkage[next].definition.is_some() { next } else { strongest };
        }
        let name = self.linkage[start].name;
        Err(Refusal::unlinkable(at, format!("`{name}` stands for nothing of its kind")))
    }

    fn strongest(&self, id: EntityId, at: Span) -> Checked<EntityId> {
        let (own, models) = (&self.linkage[id], self.input.files.len());
        let is_linked = |&it: &EntityId| {
            let other = &self.linkage[it];
            other.file == own.file
                || !own.is_static && !other.is_static && own.file.max(other.file) < models
        };
        let linked: Vec<_> = self.linkage.with_symbol(&own.symbol).filter(is_linked).collect();
        if let Some(why) = linked.iter().find_map(|&it| self.linkage[it].refusal.as_ref()) {
            return Err(self.used_at(why, at));
        }
        let most = linked
            .iter()
            .map(|&it| self.linkage[it].strength())
            .max()
            .unwrap_or(Strength::Undefined);
        let mut strongest = linked.into_iter().filter(|&it| self.linkage[it].strength() == most);
        match (strongest.next(), strongest.next()) {
            (_, Some(second)) if most == Strength::Strong => {
                let message = format!("`{}` is defined in two files", own.name);
                Err(Refusal::unlinkable(self.linkage[second].span, message))
            }
            _ if most <= Strength::InlineOnly && most == own.strength() && own.is_function() => {
                Ok(id)
            }
            (first, _) => Ok(first.unwrap_or(id)),
        }
    }
}
