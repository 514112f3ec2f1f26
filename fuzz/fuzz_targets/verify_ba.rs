//! Gives the checker any bytes as `.ba`. What it understands must mean the same to `incl`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| incl_fuzz::checker::compare_readers("input.ba", bytes));
