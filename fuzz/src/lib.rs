//! Runs a property on a fuzzer's input, and reports what share of the inputs had each trait.

use std::cell::RefCell;
use std::collections::BTreeMap;

use arbitrary::Unstructured;
use properties::Traits;

#[derive(Default)]
struct Tally {
    inputs: u64,
    /// The inputs that were long enough for the property.
    checked: u64,
    traits: BTreeMap<&'static str, u64>,
}

thread_local! {
    // libFuzzer ends with `exit`, which drops the calling thread's locals.
    static TALLY: RefCell<Tally> = RefCell::default();
}

/// Checks the property, which panics on a finding.
pub fn run(check: fn(&mut Unstructured<'_>) -> arbitrary::Result<Traits>, data: &[u8]) {
    let result = check(&mut Unstructured::new(data));
    TALLY.with_borrow_mut(|tally| {
        tally.inputs += 1;
        let Ok(mut traits) = result else { return };
        tally.checked += 1;
        traits.sort_unstable();
        traits.dedup();
        for name in traits {
            *tally.traits.entry(name).or_default() += 1;
        }
    });
}

impl Drop for Tally {
    fn drop(&mut self) {
        println!("{} inputs, {} checked", self.inputs, self.checked);
        for (name, &count) in &self.traits {
            println!("{:5.1}% {name}", 100.0 * count as f64 / self.checked as f64);
        }
    }
}
