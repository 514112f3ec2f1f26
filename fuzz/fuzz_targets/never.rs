//! Reads any bytes. Never claims that are understood must keep their language when converted to HOA.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| incl_fuzz::read_and_convert(bytes, incl::Syntax::Never));
