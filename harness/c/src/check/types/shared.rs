//! Makes one type of a struct that several files define alike, as they do through a header.
//!
//! Otherwise each pointer that is passed between files would be a cast, and its region flat. Two
//! definitions are taken to be alike if they are spelled alike; that their members then really agree
//! is checked when the second is read.

use lang_c::ast;
use lang_c::span::Span;
use lang_c::visit::{self, Visit};
use rustc_hash::FxHashMap;

use crate::source::Parsed;
use crate::typed::StructId;

/// A definition's tokens, and how many with the same come before it in its file.
type Key<'a> = (Vec<&'a str>, usize);

#[derive(Default)]
pub(crate) struct SharedStructs<'a> {
    /// The definitions at file scope, by file and offset.
    keys: FxHashMap<(usize, usize), Key<'a>>,
    /// For each tag, the file and the offset of each of its definitions.
    tags: FxHashMap<&'a str, Vec<(usize, usize)>>,
    types: FxHashMap<Key<'a>, StructId>,
}

struct Definitions<'a>(Vec<(&'a ast::StructType, Span)>);

impl<'a> Visit<'a> for Definitions<'a> {
    fn visit_struct_type(&mut self, it: &'a ast::StructType, span: &'a Span) {
        self.0.extend(it.declarations.as_ref().map(|_| (it, *span)));
        visit::visit_struct_type(self, it, span);
    }

    fn visit_statement(&mut self, _: &'a ast::Statement, _: &'a Span) {}
}

impl<'a> SharedStructs<'a> {
    pub fn of(files: &'a [Parsed]) -> Self {
        let mut shared = SharedStructs::default();
        for (file, source) in files.iter().enumerate().filter(|_| files.len() > 1) {
            let (mut found, mut counts) = (Definitions(Vec::new()), FxHashMap::default());
            found.visit_translation_unit(&source.tree);
            for (syntax, span) in found.0 {
                let spelling = source.spelling(span);
                let count = counts.entry(spelling.clone()).and_modify(|it| *it += 1).or_insert(0);
                shared.keys.insert((file, span.start), (spelling, *count));
                if let Some(tag) = &syntax.identifier {
                    shared.tags.entry(&tag.node.name).or_default().push((file, span.start));
                }
            }
        }
        shared
    }

    /// The type for a struct that is first mentioned at this offset. A file that does not define a
    /// tag only passes pointers on, so any definition will do.
    pub fn get_or_add(
        &mut self,
        file: usize,
        offset: usize,
        tag: Option<&str>,
        add: impl FnOnce() -> StructId,
    ) -> StructId {
        let definitions = tag.and_then(|tag| self.tags.get(tag)).map_or(&[][..], Vec::as_slice);
        let own = definitions.iter().find(|it| it.0 == file).or(definitions.first());
        match self.keys.get(own.unwrap_or(&(file, offset))) {
            Some(key) => *self.types.entry(key.clone()).or_insert_with(add),
            None => add(),
        }
    }

    pub fn is_shared(&self, id: StructId) -> bool {
        self.types.values().any(|&shared| shared == id)
    }
}
