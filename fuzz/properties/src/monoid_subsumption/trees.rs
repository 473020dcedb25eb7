//! Plain trees, and factorized terms against them.

use std::fmt;

use arbitrary::{Result, Unstructured};
use domains::herbrand::Symbol;
use domains::herbrand::templates::{Term, Terms, Variable};
use domains::lang::OperatorId;

use crate::Traits;

/// `a` to `d` are constants, `g` and `h` are unary and `f` is binary. `x` and `y` are variables.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Tree(pub char, pub Vec<Tree>);

pub(super) const HOLE: Tree = leaf('•');

/// The most nodes in a tree that is checked.
pub(super) const LARGEST: usize = 250;

pub(super) const fn leaf(name: char) -> Tree {
    Tree(name, Vec::new())
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tuple = f.debug_tuple(&self.0.to_string());
        self.1.iter().fold(&mut tuple, |tuple, child| tuple.field(child)).finish()
    }
}

impl Tree {
    pub fn subtrees(&self) -> Vec<&Tree> {
        let (mut all, mut next) = (vec![self], 0);
        while let Some(&tree) = all.get(next) {
            all.extend(&tree.1);
            next += 1;
        }
        all
    }

    pub fn contains(&self, part: &Tree) -> bool {
        self == part || self.1.iter().any(|child| child.contains(part))
    }

    pub fn replaced(&self, part: &Tree, by: &Tree) -> Tree {
        match self == part {
            true => by.clone(),
            false => Tree(self.0, self.1.iter().map(|child| child.replaced(part, by)).collect()),
        }
    }

    pub fn filled(&self, value: &Tree) -> Tree {
        self.replaced(&HOLE, value)
    }

    /// Whether all of it is small, apart from the occurrences of `inner` and what lies above them.
    pub fn is_word_around(&self, inner: &Tree, small: &[Tree]) -> bool {
        let fits = |child: &Tree| small.contains(child) || child.is_word_around(inner, small);
        self == inner || self.contains(inner) && self.1.iter().all(fits)
    }
}

/// A store of terms, with the trees that are small in it.
pub(super) struct Signature {
    pub terms: Terms,
    pub small: Vec<Tree>,
}

impl Signature {
    pub fn new(input: &mut Unstructured<'_>) -> Result<Signature> {
        let (a, b) = (leaf('a'), leaf('b'));
        let [unary, binary] = [Tree('g', vec![a.clone()]), Tree('f', vec![a.clone(), a.clone()])];
        let choices =
            [vec![], vec![a.clone()], vec![a.clone(), b], vec![a.clone(), unary], vec![a, binary]];
        let mut signature =
            Signature { terms: Terms::default(), small: input.choose(&choices)?.clone() };
        for tree in signature.small.clone() {
            let term = signature.build(&tree, Terms::declare_small);
            [0, 1].into_iter().for_each(|name| _ = signature.terms.allow(Variable(name), term));
        }
        Ok(signature)
    }

    pub fn term(&mut self, tree: &Tree) -> Term {
        self.build(tree, Terms::apply)
    }

    fn build(&mut self, tree: &Tree, apply: fn(&mut Terms, Symbol, &[Term]) -> Term) -> Term {
        let arguments: Vec<Term> = tree.1.iter().map(|child| self.build(child, apply)).collect();
        match tree.0 {
            '•' => Term::HOLE,
            'x' | 'y' => self.terms.variable(Variable(u32::from(tree.0 == 'y'))),
            name => {
                let symbol = Symbol::Operator(OperatorId::new(name as usize));
                apply(&mut self.terms, symbol, &arguments)
            }
        }
    }

    fn tree(&mut self, term: Term) -> Tree {
        match self.terms.unfold(term) {
            Some((Symbol::Operator(name), arguments)) => {
                let children = arguments.into_iter().map(|argument| self.tree(argument));
                Tree(char::from(name.index() as u8), children.collect())
            }
            _ => HOLE,
        }
    }

    /// A template whose leaves are holes, small trees and `others`.
    pub fn template(
        &self,
        input: &mut Unstructured<'_>,
        depth: usize,
        others: &[Tree],
    ) -> Result<Tree> {
        if depth == 0 {
            return Ok(HOLE);
        }
        let inner = self.template(input, depth - 1, others)?;
        let fixed = [&self.small[..], others].concat();
        let beside = match input.int_in_range(0..=6)? {
            0 => return Ok(inner),
            1 | 2 => return Ok(Tree(*input.choose(&['g', 'g', 'h'])?, vec![inner])),
            3 | 4 if !fixed.is_empty() => input.choose(&fixed)?.clone(),
            5 => inner.clone(),
            _ => self.template(input, depth - 1, others)?,
        };
        Ok(Tree('f', if input.arbitrary()? { vec![inner, beside] } else { vec![beside, inner] }))
    }

    /// Whether a smaller large tree accounts for all that is large in this one.
    fn has_factor(&self, tree: &Tree) -> bool {
        let parts = tree.subtrees().into_iter().skip(1);
        let mut large = parts.filter(|&part| !self.small.contains(part) && *part != HOLE);
        large.any(|part| tree.is_word_around(part, &self.small))
    }
}

/// A product of templates has the factors of each, they multiply back, and none can be split.
pub(super) fn check_factorization(input: &mut Unstructured<'_>, traits: &mut Traits) -> Result<()> {
    let mut signature = Signature::new(input)?;
    let large = if input.ratio(1, 4)? { vec![leaf('c')] } else { Vec::new() };
    let mut tree = input.choose(&[HOLE, leaf('a'), leaf('b'), leaf('c')])?.clone();
    let mut term = signature.term(&tree);
    for _ in 0..input.int_in_range(1..=5)? {
        let outer = signature.template(input, 2, &large)?;
        if outer.filled(&tree).subtrees().len() <= LARGEST {
            let template = signature.term(&outer);
            (tree, term) = (outer.filled(&tree), signature.terms.fill(template, term));
        }
    }
    assert_eq!(signature.term(&tree), term, "{tree:?} has two factorizations");
    assert_eq!(signature.terms.is_small(term), signature.small.contains(&tree));

    let factors = signature.terms.factors(term);
    let mut product = signature.tree(term.core());
    assert!(!signature.has_factor(&product), "the core {product:?} has a factor");
    for &factor in factors.iter().rev() {
        let factor = signature.tree(factor);
        assert!(factor != HOLE && factor.is_word_around(&HOLE, &signature.small));
        assert!(!signature.has_factor(&factor), "{factor:?} is not irreducible");
        product = factor.filled(&product);
    }
    assert_eq!(product, tree);
    traits.push("factorization");
    traits.extend((factors.len() > 1).then_some("several factors"));
    Ok(())
}
