#![no_main]

use properties::solvers::check;

libfuzzer_sys::fuzz_target!(|data: &[u8]| soundings_fuzz::run(check, data));
