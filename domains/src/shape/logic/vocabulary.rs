//! Sorts and predicates.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Class, Classes, Formula, Row, Term, Truth, Var};

/// A type of individuals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sort {
    index: u8,
    null: Option<Class>,
}

impl Sort {
    /// Its position in its vocabulary.
    pub fn index(self) -> usize {
        usize::from(self.index)
    }

    /// The node of its `null`, which is the same in every structure. A sort of values has none.
    pub fn null(self) -> Option<Class> {
        self.null
    }
}

/// Names a predicate of a [`Vocabulary`]. Later predicates are defined by earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Predicate {
    index: u32,
    arity: u8,
}

impl Predicate {
    /// The most arguments that a predicate can take.
    pub const MAX_ARITY: usize = 3;

    /// Its position in its vocabulary.
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// How many arguments it takes.
    pub fn arity(self) -> usize {
        usize::from(self.arity)
    }

    /// The atom with these arguments.
    pub fn of<T: Into<Term>>(self, arguments: impl IntoIterator<Item = T>) -> Formula {
        Formula::Atom(self, arguments.into_iter().map(Into::into).collect())
    }
}

/// What decides where a predicate holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// A core predicate that can be any relation.
    Relation,
    /// A core predicate that holds, whatever its other arguments, of exactly one last argument,
    /// which may be [`Class::UNDEFINED`].
    Function,
    /// A formula, whose free variables are the [`Declaration::parameters`].
    Defined(Formula),
    /// The reflexive, transitive closure of a predicate in its last two arguments.
    Closure(Predicate),
    /// Another domain defines it, and reports its changes.
    Foreign,
}

impl Meaning {
    /// Whether statements write the predicate, and nothing defines it.
    pub fn is_core(&self) -> bool {
        matches!(self, Meaning::Relation | Meaning::Function)
    }

    /// The row of individuals about which nothing has been written or worked out.
    pub(crate) fn blank(&self, range: Classes) -> Row {
        match self {
            Meaning::Function => Row::exactly(Class::UNDEFINED, range),
            Meaning::Relation => Row::uniform(Truth::False, range),
            _ => Row::uniform(Truth::Unknown, range),
        }
    }
}

/// A predicate's name, signature and meaning.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// How it is shown.
    pub name: String,
    /// The sorts of its arguments.
    pub sorts: Vec<Sort>,
    /// What decides where it holds.
    pub meaning: Meaning,
}

impl Declaration {
    /// Its parameters, which are numbered from 0.
    pub fn parameters(&self) -> Vec<Var> {
        self.sorts.iter().enumerate().map(|(index, &sort)| Var::new(index, sort)).collect()
    }
}

/// The place of a predicate that a restriction has left out.
const NOWHERE: u32 = u32::MAX;

/// Sorts, predicates over them, and what is known to hold in every concrete structure.
///
/// A [restriction](super::Logic::restricted) has only some of the predicates, under the same names.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    sorts: Vec<(Sort, String)>,
    /// By index, also of the predicates that are left out.
    declarations: Rc<Vec<Declaration>>,
    predicates: Vec<Predicate>,
    /// By index: the position among the predicates that take one row, or among those that take a matrix.
    pub(super) places: Rc<Vec<u32>>,
    /// How many predicates take one row, and how many a matrix.
    sizes: [u32; 2],
    definitions: FxHashMap<(Vec<Sort>, Meaning), Predicate>,
    constraints: Vec<Formula>,
}

impl Vocabulary {
    /// The most sorts that a vocabulary can have.
    pub const MAX_SORTS: usize = 32;

    /// Adds a sort of references, with a `null`.
    pub fn reference_sort(&mut self, name: &str) -> Sort {
        let nulls = self.sorts().filter_map(Sort::null).count();
        self.add_sort(name, Some(Class(nulls as u8 + 1)))
    }

    /// Adds a sort of values, such as the integers.
    pub fn value_sort(&mut self, name: &str) -> Sort {
        self.add_sort(name, None)
    }

    fn add_sort(&mut self, name: &str, null: Option<Class>) -> Sort {
        assert!(self.sorts.len() < Self::MAX_SORTS, "too many sorts");
        let sort = Sort { index: self.sorts.len() as u8, null };
        self.sorts.push((sort, name.to_owned()));
        sort
    }

    /// Adds a predicate. A formula or closure that is already declared is not declared again.
    pub fn declare(&mut self, name: &str, sorts: &[Sort], meaning: Meaning) -> Predicate {
        assert!(sorts.len() <= Predicate::MAX_ARITY, "too many arguments");
        let predicate =
            Predicate { index: self.declarations.len() as u32, arity: sorts.len() as u8 };
        if matches!(meaning, Meaning::Defined(_) | Meaning::Closure(_)) {
            let first =
                *self.definitions.entry((sorts.to_vec(), meaning.clone())).or_insert(predicate);
            if first != predicate {
                return first;
            }
        }
        let declaration = Declaration { name: name.to_owned(), sorts: sorts.to_vec(), meaning };
        Rc::make_mut(&mut self.declarations).push(declaration);
        Rc::make_mut(&mut self.places).push(NOWHERE);
        self.include(predicate);
        predicate
    }

    fn include(&mut self, predicate: Predicate) {
        let size = &mut self.sizes[usize::from(predicate.arity > 1)];
        Rc::make_mut(&mut self.places)[predicate.index()] = *size;
        *size += 1;
        self.predicates.push(predicate);
    }

    pub(super) fn restricted(&self, keep: impl Fn(Predicate) -> bool) -> Vocabulary {
        let mut restricted = Vocabulary {
            sorts: self.sorts.clone(),
            declarations: self.declarations.clone(),
            places: Rc::new(vec![NOWHERE; self.places.len()]),
            ..Vocabulary::default()
        };
        self.predicates.iter().filter(|&&it| keep(it)).for_each(|&it| restricted.include(it));
        restricted
    }

    /// Whether no restriction has left a predicate out.
    pub fn contains(&self, predicate: Predicate) -> bool {
        self.places[predicate.index()] != NOWHERE
    }

    /// Where a table of its predicates keeps one: in which of two lists, and at which position.
    #[inline]
    pub(crate) fn place(&self, predicate: Predicate) -> (usize, usize) {
        (usize::from(predicate.arity > 1), self.places[predicate.index()] as usize)
    }

    /// Adds a closed formula for sharpening to use. It is trusted, so it must be a theorem.
    pub fn constrain(&mut self, theorem: Formula) {
        self.constraints.push(theorem);
    }

    /// All sorts.
    pub fn sorts(&self) -> impl ExactSizeIterator<Item = Sort> + Clone {
        self.sorts.iter().map(|(sort, _)| *sort)
    }

    /// How a sort is shown.
    pub fn sort_name(&self, sort: Sort) -> &str {
        &self.sorts[sort.index()].1
    }

    /// All predicates, each after those that define it.
    pub fn predicates(&self) -> impl ExactSizeIterator<Item = (Predicate, &Declaration)> + Clone {
        self.predicates.iter().map(|&predicate| (predicate, &self[predicate]))
    }

    pub(super) fn constraints(&self) -> &[Formula] {
        &self.constraints
    }
}

impl Index<Predicate> for Vocabulary {
    type Output = Declaration;

    fn index(&self, predicate: Predicate) -> &Declaration {
        &self.declarations[predicate.index()]
    }
}
