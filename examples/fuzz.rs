//! The fuzz target for every file reader. `scripts/fuzz` builds and runs it.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ergograph::internals::read_any(bytes);
});
