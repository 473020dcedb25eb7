#![no_main]

use properties::end_to_end::check;

libfuzzer_sys::fuzz_target!(|data: &[u8]| soundings_fuzz::run(check, data));
