//! Compressed words against vectors of letters.

use arbitrary::{Result, Unstructured};
use domains::herbrand::templates::{Conjugacy, Length, Letter, Word, Words};

use crate::Traits;

type Plain = Vec<Letter>;

const LONGEST: usize = 2_000;

/// The longest value for `A` or `B` that the search for solutions tries.
const LONGEST_SOLUTION: usize = 6;

fn inverse(word: &[Letter]) -> Plain {
    word.iter().rev().map(|letter| letter.inverse()).collect()
}

fn product(factors: &[&[Letter]]) -> Plain {
    let mut result = Plain::new();
    for &letter in factors.iter().copied().flatten() {
        if result.pop_if(|last| *last == letter.inverse()).is_none() {
            result.push(letter);
        }
    }
    result
}

fn compress(words: &mut Words, plain: &[Letter]) -> Word {
    match plain {
        [] => Word::EMPTY,
        [letter] => words.letter(*letter),
        _ => {
            let (front, back) = plain.split_at(plain.len() / 2);
            let (front, back) = (compress(words, front), compress(words, back));
            words.concat(front, back)
        }
    }
}

fn common<'a>(pairs: impl Iterator<Item = (&'a Letter, &'a Letter)>) -> Length {
    pairs.take_while(|(left, right)| left == right).count().into()
}

/// Builds elements of the free group from one another, in both forms.
pub(super) fn check_operations(input: &mut Unstructured<'_>, traits: &mut Traits) -> Result<()> {
    let words = &mut Words::default();
    let mut pool: Vec<(Word, Plain)> =
        (0..3).map(Letter::new).map(|letter| (words.letter(letter), vec![letter])).collect();
    let mut has_cancelled = false;
    for _ in 0..40 {
        let recent = &pool[pool.len().saturating_sub(4)..];
        let ((left, u), (right, v)) = (input.choose(recent)?, input.choose(&pool)?);
        let (count, times) = (input.int_in_range(0..=u.len())?, input.int_in_range(0..=9usize)?);
        let (word, plain) = match input.int_in_range(0..=8)? {
            0 => (words.prefix(*left, &count.into()), u[..count].to_vec()),
            1 => (words.suffix(*left, &count.into()), u[u.len() - count..].to_vec()),
            2 => (words.inverse(*left), inverse(u)),
            3 => (words.power(*left, &times.into()), product(&vec![&u[..]; times])),
            4 => (words.quotient(*left, *right), product(&[u, &inverse(v)])),
            _ => {
                let plain = product(&[u, v]);
                has_cancelled |= plain.len() < u.len() + v.len();
                (words.product(*left, *right), plain)
            }
        };
        if plain.len() > LONGEST {
            continue;
        }
        assert_eq!(words.letters(word).collect::<Plain>(), plain);
        assert_eq!(*words.length(word), plain.len().into());
        let balance: isize = plain.iter().map(|letter| if letter.inverted { -1 } else { 1 }).sum();
        assert_eq!(*words.balance(word), balance.into());
        assert_eq!(compress(words, &plain), word, "one word has two forms: {plain:?}");
        for (other, letters) in &pool {
            assert_eq!(word == *other, plain == *letters);
            assert_eq!(words.common_prefix(word, *other), common(plain.iter().zip(letters)));
            let backwards = plain.iter().rev().zip(letters.iter().rev());
            assert_eq!(words.common_suffix(word, *other), common(backwards));
        }
        pool.push((word, plain));
    }
    traits.push("words");
    traits.extend(has_cancelled.then_some("cancellation"));
    Ok(())
}

fn positive_word(input: &mut Unstructured<'_>, longest: usize) -> Result<Plain> {
    let length = input.int_in_range(0..=longest)?;
    (0..length).map(|_| Ok(Letter::new(input.int_in_range(0..=1)?))).collect()
}

/// An element none of whose prefixes has a negative balance.
fn non_negative(input: &mut Unstructured<'_>) -> Result<Plain> {
    let mut element = Plain::new();
    for _ in 0..input.int_in_range(1..=2)? {
        let rise = positive_word(input, 4)?;
        let fall = positive_word(input, rise.len())?;
        element = product(&[&element, &rise, &inverse(&fall)]);
    }
    Ok(element)
}

/// Every `w` with `A = B w` for short `A` and `B` of which one is empty.
fn candidates() -> impl Iterator<Item = Plain> {
    let of_length = |length: usize| {
        (0..1u32 << length)
            .map(move |bits| (0..length).map(|i| Letter::new(bits >> i & 1)).collect())
    };
    (0..=LONGEST_SOLUTION).flat_map(of_length).flat_map(|word: Plain| [inverse(&word), word])
}

/// Reduces equalities `A u A⁻¹ = B v B⁻¹`, and compares the solutions before and after.
pub(super) fn check_reduction(input: &mut Unstructured<'_>, traits: &mut Traits) -> Result<()> {
    let words = &mut Words::default();
    let (planted, root) = (positive_word(input, 3)?, non_negative(input)?);
    let (is_periodic, is_mirrored): (bool, bool) = input.arbitrary()?;
    let (mut equalities, mut reduced) = (Vec::new(), Conjugacy::Trivial);
    for _ in 0..input.int_in_range(2..=4)? {
        let left = match is_periodic {
            true => product(&vec![&root[..]; input.int_in_range(1..=12)?]),
            false => non_negative(input)?,
        };
        let right = match input.int_in_range(0..=11)? {
            11 => non_negative(input)?,
            _ => product(&[&planted, &left, &inverse(&planted)]),
        };
        let (left, right) = if is_mirrored { (right, left) } else { (left, right) };
        let [u, v] = [&left, &right].map(|side| compress(words, side));
        let next = Conjugacy::new(words, u, v);
        reduced = reduced.and(words, next);
        equalities.push([left, right]);
    }
    let plain = |word| words.letters(word).collect::<Plain>();
    let mut is_satisfiable = false;
    for ratio in candidates() {
        let solves = |[u, v]: &[Plain; 2]| product(&[&ratio, u]) == product(&[v, &ratio]);
        let after = match reduced {
            Conjugacy::Trivial => true,
            Conjugacy::Open(left, right) => solves(&[plain(left), plain(right)]),
            Conjugacy::Solved(only) => plain(only) == ratio,
            Conjugacy::Contradictory => false,
        };
        let before = equalities.iter().all(solves);
        assert_eq!(before, after, "{equalities:?} became {reduced:?}, which differs on {ratio:?}");
        is_satisfiable |= before;
    }
    traits.push("reduction");
    traits.extend(is_satisfiable.then_some("satisfiable reduction"));
    traits.extend(matches!(reduced, Conjugacy::Open(..)).then_some("reduced to one equality"));
    traits.extend(matches!(reduced, Conjugacy::Solved(_)).then_some("reduced to a solution"));
    Ok(())
}
