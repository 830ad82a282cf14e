//! One block, with both of its checksums made right, so that its insides are what is tried.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    hufz::testing::properties::block_is_safe_behind_checksums(bytes);
});
