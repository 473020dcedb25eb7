//! Conjunctions against a search for solutions among plain trees.

use arbitrary::{Result, Unstructured};
use domains::herbrand::templates::{Conjunction, Equality};

use super::trees::{HOLE, LARGEST, Signature, Tree, leaf};
use crate::Traits;

/// `A left = B right`
type Sides = [Tree; 2];

const X: Tree = leaf('x');
const Y: Tree = leaf('y');

/// A solution from which equalities are made: `A = •`, `B = template`, and values for `x` and `y`.
struct Planted {
    template: Tree,
    values: [Tree; 2],
    /// The templates that right sides are products of.
    factors: Vec<Tree>,
    /// What all right sides have around `y`.
    innermost: Tree,
}

impl Planted {
    fn new(input: &mut Unstructured<'_>, signature: &Signature) -> Result<Planted> {
        let core = leaf(*input.choose(&['c', 'a', 'c', 'b'])?);
        let mut short = |depth| signature.template(input, depth, &[]);
        let [first, second, innermost, around] = [short(1)?, short(2)?, short(1)?, short(1)?];
        let y = around.filled(&core);
        let x = if input.arbitrary()? { y.clone() } else { innermost.filled(&y) };
        let template = match input.int_in_range(0..=4)? {
            0 => HOLE,
            1 => first.clone(),
            2 => signature.template(input, 2, &[])?,
            _ => signature.template(input, 2, &[x.clone(), first.filled(&x)])?,
        };
        let factors = match input.int_in_range(0..=2)? {
            0 => vec![second.filled(&first)],
            1 => vec![first, second],
            _ => vec![first, second, signature.template(input, 2, &[])?],
        };
        Ok(Planted { template, values: [x, y], factors, innermost })
    }

    /// An equality that the solution satisfies, unless `is_stray`. It may not be well formed.
    fn equality(&self, input: &mut Unstructured<'_>, is_stray: bool) -> Result<Sides> {
        let mut right = self.innermost.filled(&Y);
        for _ in 0..input.int_in_range(0..=4)? {
            let longer = input.choose(&self.factors)?.filled(&right);
            right = if longer.subtrees().len() <= LARGEST / 10 { longer } else { right };
        }
        let value = right.replaced(&Y, &self.values[1]);
        let template = if is_stray { input.choose(&self.factors)? } else { &self.template };
        Ok([template.filled(&value), right])
    }
}

/// The tree with `x` for each occurrence of its value. Some of a small value's may stay.
fn abstracted(
    input: &mut Unstructured<'_>,
    tree: &Tree,
    value: &Tree,
    is_small: bool,
) -> Result<Tree> {
    if tree == value && !(is_small && input.ratio(1, 4)?) {
        return Ok(X);
    }
    let children = tree.1.iter().map(|child| abstracted(input, child, value, is_small));
    Ok(Tree(tree.0, children.collect::<Result<_>>()?))
}

fn equalities(
    input: &mut Unstructured<'_>,
    signature: &Signature,
    planted: &Planted,
) -> Result<Vec<Sides>> {
    let [x, y] = &planted.values;
    let (format, has_strays) = (input.int_in_range(0..=7)?, input.int_in_range(0..=3)? == 3);
    let mut all = Vec::new();
    for _ in 0..input.int_in_range(3..=9)? {
        let is_stray = has_strays && input.ratio(1, 3)?;
        let [value, right] = planted.equality(input, is_stray)?;
        let left = abstracted(input, &value, x, signature.small.contains(x))?;
        let left = if left.is_word_around(&X, &signature.small) { left } else { value.clone() };
        let sides = match format {
            4 => [value, right.replaced(&Y, y)],
            5 => [value, right],
            6 => [left, right.replaced(&Y, y)],
            7 if x == y => [left, right.replaced(&Y, &X)],
            _ => [left, right],
        };
        all.extend((sides[0].subtrees().len() <= LARGEST).then_some(sides));
    }
    if input.arbitrary()? {
        all.iter_mut().for_each(|sides| sides.reverse());
    }
    Ok(all)
}

/// The template that gives each of `wholes` from its part. The parts are not all the same, so there
/// is at most one.
fn template(wholes: &[&Tree], parts: &[&Tree]) -> Option<Tree> {
    match wholes[0] {
        _ if wholes == parts => Some(HOLE),
        first if wholes.iter().all(|&other| other == first) => Some(first.clone()),
        Tree(root, children) if wholes.iter().all(|other| other.0 == *root) => {
            let column = |i| wholes.iter().map(|whole| &whole.1[i]).collect::<Vec<_>>();
            let children = (0..children.len()).map(|i| template(&column(i), parts));
            Some(Tree(*root, children.collect::<Option<_>>()?))
        }
        _ => None,
    }
}

/// The templates that solve ground equalities, in a form that can be compared.
#[derive(Debug, PartialEq)]
enum Solved {
    /// Those of one equality, which always has some.
    Of(Sides),
    Unique(Sides),
}

fn solve(equalities: &[Sides], [x, y]: [&Tree; 2]) -> Option<Solved> {
    let ground = |side: &Tree| side.replaced(&X, x).replaced(&Y, y);
    let all: Vec<Sides> = equalities.iter().map(|sides| sides.each_ref().map(ground)).collect();
    let [left, right] = [0, 1].map(|side| all.iter().map(|sides| &sides[side]).collect::<Vec<_>>());
    match [&left, &right].map(|column| column.iter().all(|&tree| tree == column[0])) {
        [true, true] => Some(Solved::Of(all[0].clone())),
        [false, false] => (template(&left, &right).map(|b| [HOLE, b]))
            .or_else(|| template(&right, &left).map(|a| [a, HOLE]))
            .map(Solved::Unique),
        _ => None,
    }
}

/// The most equalities of one format that the thesis keeps (Corollary 2.3.4, Theorem 2.6.2). It has
/// a format for each small term, where a ground side here may be any of them.
fn bound(variables: [Option<char>; 2], small: usize) -> usize {
    match variables {
        [None, None] => 2,
        [None, _] | [_, None] => (small + 1) * (2 * small + 3),
        [left, right] if left == right => 2 * small + 3,
        _ => 4 * small * small + 6 * small + 3,
    }
}

fn format_of(sides: &Sides) -> [Option<char>; 2] {
    sides.each_ref().map(|side| ['x', 'y'].into_iter().find(|&name| side.contains(&leaf(name))))
}

/// What a conjunction keeps has the solutions of all that it was given, and is little.
pub(super) fn check(input: &mut Unstructured<'_>, traits: &mut Traits) -> Result<()> {
    let mut signature = Signature::new(input)?;
    let planted = Planted::new(input, &signature)?;
    let given = equalities(input, &signature, &planted)?;
    let (mut conjunction, mut kept) = (Conjunction::default(), Vec::new());
    let mut has_subsumed = false;
    for sides in &given {
        let [left, right] = sides.each_ref().map(|side| signature.term(side));
        let (terms, equality) = (&mut signature.terms, Equality { left, right });
        let is_subsumed = conjunction.subsumes(terms, equality);
        assert_eq!(conjunction.add(terms, equality), Ok(!is_subsumed));
        has_subsumed |= is_subsumed && !conjunction.is_false() && !kept.contains(sides);
        kept.extend((!is_subsumed).then(|| sides.clone()));
    }
    let small = &signature.small;
    if !conjunction.is_false() {
        assert_eq!(conjunction.equalities().count(), kept.len());
        for format in kept.iter().map(format_of) {
            let count = kept.iter().filter(|sides| format_of(sides) == format).count();
            assert!(count <= bound(format, small.len()), "it keeps {kept:?}; small: {small:?}");
        }
    }
    if given.is_empty() {
        return Ok(());
    }

    let mut values = [&planted.values[..], small, &[leaf('d')]].concat();
    values.extend([&planted.factors[0], &planted.template].map(|t| t.filled(&planted.values[1])));
    let mut found = Traits::new();
    for (x, y) in values.iter().flat_map(|x| values.iter().map(move |y| (x, y))) {
        let wanted = solve(&given, [x, y]);
        let left = if conjunction.is_false() { None } else { solve(&kept, [x, y]) };
        assert_eq!(left, wanted, "{given:?} became {kept:?}; x = {x:?}, y = {y:?}; {small:?}");
        if let Some(Solved::Unique(templates)) = &wanted {
            let is_word = templates.iter().all(|template| template.is_word_around(&HOLE, small));
            found.extend((!is_word).then_some("large term in a solution"));
            found.extend(small.contains(x).then_some("small value in a solution"));
        }
        found.extend(wanted.map(|_| "satisfiable conjunction"));
    }
    found.sort_unstable();
    found.dedup();
    traits.push("conjunction");
    traits.extend(found);
    traits.extend(has_subsumed.then_some("subsumed equality"));
    traits.extend(conjunction.is_false().then_some("false conjunction"));
    Ok(())
}
