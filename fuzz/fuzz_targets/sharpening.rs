#![no_main]

use harness::properties::sharpening::check;

libfuzzer_sys::fuzz_target!(|data: &[u8]| soundings_fuzz::run(check, data));
