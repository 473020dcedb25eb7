#![no_main]

use properties::translation::check;

libfuzzer_sys::fuzz_target!(|data: &[u8]| soundings_fuzz::run(check, data));
