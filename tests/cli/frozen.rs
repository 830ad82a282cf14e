//! Files of every released format open, with every kernel, for ever.

use std::path::Path;
use std::process::Command;

use sha2::{Digest, Sha256};

use crate::sandbox::{HUFZ, run};

#[test]
fn format_1_files_decode_to_their_hashes() {
    assert_files_decode("format-1", 27);
}

#[test]
fn format_2_files_decode_to_their_hashes() {
    assert_files_decode("format-2", 14);
}

#[test]
fn format_3_files_decode_to_their_hashes() {
    assert_files_decode("format-3", 11);
}

#[test]
fn format_4_files_decode_to_their_hashes() {
    assert_files_decode("format-4", 9);
}

fn assert_files_decode(format: &str, count: usize) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(format);
    let hashes = std::fs::read_to_string(folder.join("originals.sha256")).unwrap();
    assert_eq!(hashes.lines().count(), count);
    for (expected, name) in hashes.lines().map(|line| line.split_once("  ").unwrap()) {
        for kernel in hufz::available_kernels() {
            let file = folder.join(format!("{name}.hufz"));
            let original =
                run(Command::new(HUFZ).arg("-dc").arg(file).env("HUFZ_KERNEL", kernel), b"").ok();
            let hash: String =
                Sha256::digest(original).iter().map(|byte| format!("{byte:02x}")).collect();
            assert_eq!(hash, expected, "{name} with {kernel}");
        }
    }
}
