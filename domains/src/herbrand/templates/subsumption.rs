//! What one more equality adds to others of its format, when all variables have large values.
//!
//! The thesis reads such equalities as equalities of words. That overlooks templates with a large
//! term in them: `A f(x, x) = B x` and `A f(x, g(x)) = B g(x)` contradict each other as words, but
//! `B = f(c, •)` solves both where `x` is `c`. So the template that all left sides have in common is
//! first moved into `A`, and that of the right sides into `B`. What remains has only words for
//! solutions.

use std::mem::discriminant;

use super::common::{Column, Residue};
use super::terms::Core;
use super::{Conjugacy, Equality, Solutions, Term, Terms, TooLarge};

/// What an equality does to those that are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    /// They imply it.
    Redundant,
    /// It may rule out some solutions.
    Strengthens,
    /// Together they have no solution.
    Refutes,
}

pub(super) fn effect(
    terms: &mut Terms,
    known: &[Equality],
    new: Equality,
) -> Result<Effect, TooLarge> {
    if known.contains(&new) {
        return Ok(Effect::Redundant);
    }
    // Different words around a large value are different terms, and templates are injective.
    if known.iter().any(|old| old.left == new.left || old.right == new.right) {
        return Ok(Effect::Refutes);
    }
    let is_ground = |side: &Term| matches!(terms.core_of(*side), Core::Apply(_));
    if known.iter().chain([&new]).all(|equality| equality.sides().iter().all(is_ground)) {
        return ground_effect(terms, known, new);
    }
    // Each small side has a format of its own, in which the rules above leave one equality.
    let is_large = |equality: &Equality| !equality.sides().iter().any(|&s| terms.is_small(s));
    let mut large: Vec<Equality> = known.iter().copied().filter(is_large).collect();
    if large.is_empty() || !is_large(&new) {
        return Ok(Effect::Strengthens);
    }
    large.push(new);
    large_effect(terms, &large)
}

fn ground_effect(terms: &mut Terms, known: &[Equality], new: Equality) -> Result<Effect, TooLarge> {
    let mut each = known.iter().map(|&equality| Solutions::Of(equality));
    let before = each.try_fold(Solutions::All, |all, next| all.and(terms, next))?;
    Ok(match before.and(terms, Solutions::Of(new))? {
        Solutions::None => Effect::Refutes,
        after if after == before => Effect::Redundant,
        _ => Effect::Strengthens,
    })
}

/// The effect of the last of at least two equalities between large terms.
fn large_effect(terms: &mut Terms, all: &[Equality]) -> Result<Effect, TooLarge> {
    let [left, right] = residues(terms, all)?.map(|residue| residue.column);
    if shared_core(&left).is_none() || shared_core(&right).is_none() {
        // The other side has a variable, whose value cannot end in two ways.
        return Ok(Effect::Refutes);
    }
    let pairs = left.iter().zip(&right);
    let reduced: Vec<Equality> = pairs.map(|(&left, &right)| Equality { left, right }).collect();
    let (new, known) = reduced.split_last().expect("there are at least two");

    let first = known[0].sides().map(Term::word);
    let mut add = |all: Conjugacy, equality: &Equality| {
        let next = Conjugacy::between(&mut terms.words, first, equality.sides().map(Term::word));
        all.and(&mut terms.words, next)
    };
    let before = known[1..].iter().fold(Conjugacy::Trivial, &mut add);
    let after = add(before, new);
    if after == Conjugacy::Contradictory {
        return Ok(Effect::Refutes);
    }
    // Without the new one, the sides may have more in common, and so have further solutions.
    let is_implied = discriminant(&before) == discriminant(&after)
        && residues(terms, known)?.iter().all(|residue| residue.is_word);
    Ok(if is_implied { Effect::Redundant } else { Effect::Strengthens })
}

/// A ground core that all terms of a side share is treated as a variable would be.
fn residues(terms: &mut Terms, all: &[Equality]) -> Result<[Residue; 2], TooLarge> {
    let [left, right] = [0, 1].map(|side| {
        let column: Column = all.iter().map(|equality| equality.sides()[side]).collect();
        terms.residue(&column, shared_core(&column))
    });
    Ok([left?, right?])
}

fn shared_core(column: &[Term]) -> Option<Term> {
    Some(column[0].core()).filter(|&core| column.iter().all(|term| term.core() == core))
}
