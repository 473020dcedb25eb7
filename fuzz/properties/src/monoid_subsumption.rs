//! Holds the algebra of `herbrand-wp` against plain words and plain trees.

mod conjunctions;
mod trees;
mod words;

use arbitrary::{Result, Unstructured};

use super::Traits;

/// Checks compressed words, the reduction of §2.4, factorization and subsumption.
pub fn check(input: &mut Unstructured<'_>) -> Result<Traits> {
    let mut traits = Traits::new();
    match input.int_in_range(0..=7)? {
        0 => words::check_operations(input, &mut traits)?,
        1 => words::check_reduction(input, &mut traits)?,
        2 => trees::check_factorization(input, &mut traits)?,
        _ => conjunctions::check(input, &mut traits)?,
    }
    Ok(traits)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use arbitrary::Unstructured;

    #[test]
    fn seeded_inputs_pass_and_reach_what_matters() {
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for seed in 0..2000 {
            let mut bytes = [0; 400];
            fastrand::Rng::with_seed(seed).fill(&mut bytes);
            let traits = super::check(&mut Unstructured::new(&bytes)).unwrap();
            traits.into_iter().for_each(|name| *counts.entry(name).or_default() += 1);
        }
        for (part, whole, least_percent) in [
            ("satisfiable conjunction", "conjunction", 60),
            ("false conjunction", "conjunction", 3),
            ("subsumed equality", "conjunction", 25),
            ("large term in a solution", "conjunction", 5),
            ("small value in a solution", "conjunction", 10),
            ("satisfiable reduction", "reduction", 60),
            ("reduced to one equality", "reduction", 10),
            ("reduced to a solution", "reduction", 10),
            ("cancellation", "words", 50),
            ("several factors", "factorization", 25),
        ] {
            let percent = 100 * counts[part] / counts[whole];
            assert!(percent >= least_percent, "{part}: {percent}% of {whole} inputs");
        }
    }
}
