//! The `translation` property: a C program does the same when it is compiled as when we run it.

mod bytes;

use arbitrary::Unstructured;
use c::native::{Effort, compare};
use c::{Input, Options, Property};

use crate::Traits;

/// Checks a program of the `machine` family, or one that lays out and takes apart aggregates.
///
/// # Errors
/// If the input is too short to choose a program.
pub fn check(input: &mut Unstructured<'_>) -> arbitrary::Result<Traits> {
    let is_lazy = input.arbitrary()?;
    let property = *input.choose(&[Property::UnreachCall, Property::ValidMemsafety])?;
    let (text, kind) = match input.ratio(1, 4)? {
        true => (machine::File::new(&machine::from_seed(input.arbitrary()?, 60)).text, "machine"),
        false => (bytes::program(input)?, "aggregates"),
    };
    let options = Options { property: Some(property), ..Options::default() };
    let read =
        Input::of_text("fuzz.c", &text, &options).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let agreement =
        compare(&read, Effort { runs: 8, steps: 1_000_000, is_lazy }).unwrap_or_else(|why| {
            panic!("{why:?} under {property}{}, in\n{text}", if is_lazy { ", lazily" } else { "" })
        });
    assert!(kind == "machine" || agreement.whole_runs > 0, "no run has ended in\n{text}");
    let traits =
        [Some(kind), is_lazy.then_some("lazy"), (agreement.values > 20).then_some("many values")];
    Ok(traits.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_on_seeded_inputs_of_both_kinds() {
        let (mut random, mut bytes, mut seen) = (fastrand::Rng::with_seed(1), [0; 600], Vec::new());
        for _ in 0..12 {
            random.fill(&mut bytes);
            seen.extend(check(&mut Unstructured::new(&bytes)).unwrap());
        }
        for name in ["machine", "aggregates", "lazy", "many values"] {
            assert!(seen.contains(&name), "no input is {name}");
        }
    }
}
