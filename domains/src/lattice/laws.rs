//! One law suite for every [`Lattice`]: unit tests run it on random values, and the harness on the
//! states that real analyses meet.

use super::Lattice;

/// How often a chain may change before it counts as endless. A sample of a few values is fed to it
/// again and again, so a correct operator needs only a handful.
const CHAIN_LIMIT: usize = 200;

/// A law that does not hold.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{law}, with {operands}")]
pub struct Violation {
    /// The law, as it should have been.
    pub law: &'static str,
    /// The values that break it.
    pub operands: String,
}

impl Violation {
    /// A violation of `law` unless it `holds`. The operands are called `a`, `b` and `c`.
    pub fn unless<L: Lattice>(holds: bool, law: &'static str, on: &[&L]) -> Result<(), Violation> {
        if holds {
            return Ok(());
        }
        let named = on.iter().zip('a'..).map(|(value, name)| format!("{name} = {value:?}"));
        let operands = named.collect::<Vec<_>>().join("; ");
        Err(Violation { law, operands })
    }
}

/// Checks the laws of order, join, widening and narrowing on all of `sample` and its pairs.
pub fn check<L: Lattice>(sample: &[L]) -> Result<(), Violation> {
    for (position, a) in sample.iter().enumerate() {
        check_value(a)?;
        let others = sample[..position].iter().chain(&sample[position + 1..]);
        others.into_iter().try_for_each(|b| check_pair(a, b))?;
    }
    check_chain(sample, L::widen_with, "repeated widening stabilises")?;
    check_chain(sample, L::narrow_with, "repeated narrowing stabilises")
}

/// Checks that the order is transitive on `sample`. An order that can answer "I cannot tell" need
/// not be, so this is apart from [`check`].
pub fn check_transitivity<L: Lattice>(sample: &[L]) -> Result<(), Violation> {
    let row = |a: &L| sample.iter().map(|b| a.leq(b)).collect();
    let below: Vec<Vec<bool>> = sample.iter().map(row).collect();
    for (a, above_a) in below.iter().enumerate() {
        for b in (0..sample.len()).filter(|&b| above_a[b]) {
            for c in (0..sample.len()).filter(|&c| below[b][c]) {
                let operands = [&sample[a], &sample[b], &sample[c]];
                Violation::unless(above_a[c], "a ⊑ b ⊑ c implies a ⊑ c", &operands)?;
            }
        }
    }
    Ok(())
}

fn applied<L: Lattice>(operator: fn(&mut L, &L), a: &L, b: &L) -> L {
    let mut result = a.clone();
    operator(&mut result, b);
    result
}

fn check_value<L: Lattice>(a: &L) -> Result<(), Violation> {
    let require = |holds, law| Violation::unless(holds, law, &[a]);
    let bottom = L::bottom();
    require(a.leq(a), "a ⊑ a")?;
    require(bottom.is_bottom() && bottom.leq(a), "⊥ ⊑ a")?;
    require(a.leq(&bottom) == a.is_bottom(), "a ⊑ ⊥ only if a is ⊥")?;
    require(a.leq(&applied(L::join_with, &bottom, a)), "a ⊑ ⊥ ⊔ a")?;
    require(a.leq(&applied(L::join_with, a, &bottom)), "a ⊑ a ⊔ ⊥")
}

fn check_pair<L: Lattice>(a: &L, b: &L) -> Result<(), Violation> {
    let require = |holds, law| Violation::unless(holds, law, &[a, b]);
    let join = applied(L::join_with, a, b);
    require(a.leq(&join), "a ⊑ a ⊔ b")?;
    require(b.leq(&join), "b ⊑ a ⊔ b")?;
    let widened = applied(L::widen_with, a, b);
    require(a.leq(&widened), "a ⊑ a ∇ b")?;
    require(b.leq(&widened), "b ⊑ a ∇ b")?;
    require(applied(L::narrow_with, a, b).leq(a), "a Δ b ⊑ a")?;
    let narrowed = applied(L::narrow_with, &widened, b);
    require(narrowed.leq(&widened), "(a ∇ b) Δ b ⊑ a ∇ b")?;
    require(b.leq(&narrowed), "b ⊑ (a ∇ b) Δ b")
}

fn check_chain<L: Lattice>(
    sample: &[L],
    operator: fn(&mut L, &L),
    law: &'static str,
) -> Result<(), Violation> {
    let Some(mut value) = sample.first().cloned() else {
        return Ok(());
    };
    for _ in 0..CHAIN_LIMIT {
        let before = value.clone();
        sample.iter().for_each(|next| operator(&mut value, next));
        if value.equivalent(&before) {
            return Ok(());
        }
    }
    Violation::unless(false, law, &[&value])
}
