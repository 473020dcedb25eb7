//! Sorts and predicates.

use std::ops::Index;

use super::{Class, Formula, Term, Var};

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
    /// Its position among the predicates that take one row, or among those that take a matrix.
    pub(super) place: u32,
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

/// Sorts, predicates over them, and what is known to hold in every concrete structure.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    sorts: Vec<(Sort, String)>,
    predicates: Vec<(Predicate, Declaration)>,
    constraints: Vec<Formula>,
    /// How many predicates take one row, and how many a matrix.
    places: [u32; 2],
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
        if matches!(meaning, Meaning::Defined(_) | Meaning::Closure(_)) {
            let mut known = self.predicates();
            if let Some((same, _)) = known.find(|(_, d)| d.sorts == sorts && d.meaning == meaning) {
                return same;
            }
        }
        let place = &mut self.places[usize::from(sorts.len() > 1)];
        let (index, arity) = (self.predicates.len() as u32, sorts.len() as u8);
        let predicate = Predicate { index, place: *place, arity };
        *place += 1;
        let declaration = Declaration { name: name.to_owned(), sorts: sorts.to_vec(), meaning };
        self.predicates.push((predicate, declaration));
        predicate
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
        self.predicates.iter().map(|(predicate, declaration)| (*predicate, declaration))
    }

    pub(super) fn constraints(&self) -> &[Formula] {
        &self.constraints
    }
}

impl Index<Predicate> for Vocabulary {
    type Output = Declaration;

    fn index(&self, predicate: Predicate) -> &Declaration {
        &self.predicates[predicate.index()].1
    }
}
