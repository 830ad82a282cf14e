//! Holds `docs/format.md` and the library to each other, through a decoder written from the page.

mod decoder;

use std::fs;
use std::path::{Path, PathBuf};

use decoder::{crc32, decode};
use fastrand::Rng;
use hufz::Options;
use sha2::{Digest, Sha256};

/// The first block's header follows the magic and the version.
const FIRST_HEADER: usize = 5;

fn frozen_directory() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/format-1")
}

/// Each frozen file's name, without the extension, and its bytes, in order of name.
fn frozen_files() -> Vec<(String, Vec<u8>)> {
    let mut files: Vec<(String, Vec<u8>)> = fs::read_dir(frozen_directory())
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "hufz"))
        .map(|path| (path.file_stem().unwrap().display().to_string(), fs::read(&path).unwrap()))
        .collect();
    assert!(!files.is_empty());
    files.sort();
    files
}

fn compress(input: &[u8], options: &Options) -> Vec<u8> {
    let mut file: Vec<u8> = Vec::new();
    hufz::compress_into(input, &mut file, options);
    file
}

#[test]
fn frozen_files_decode_to_their_recorded_hashes() {
    let list: String = fs::read_to_string(frozen_directory().join("originals.sha256")).unwrap();
    let files: Vec<(String, Vec<u8>)> = frozen_files();
    assert_eq!(files.len(), list.lines().count());
    for (name, file) in files {
        let original: Vec<u8> = decode(&file).unwrap_or_else(|why| panic!("{name}: {why:?}"));
        let hash: String = Sha256::digest(original).iter().map(|b| format!("{b:02x}")).collect();
        assert!(list.lines().any(|line| line == format!("{hash}  {name}")), "{name} gave {hash}");
    }
}

#[test]
fn the_worked_example_is_what_the_library_writes() {
    let page: &str = include_str!("../../docs/format.md");
    let (_, section) = page.split_once("## Worked example").unwrap();
    // In the first indented listing, two spaces part each line's bytes from its remark.
    let example: Vec<u8> = section
        .lines()
        .skip_while(|line| !line.starts_with("    "))
        .map_while(|line| line.strip_prefix("    "))
        .flat_map(|line| line.split("  ").next().unwrap().split(' '))
        .map(|hex| u8::from_str_radix(hex, 16).unwrap())
        .collect();
    assert_eq!(example.len(), 37);
    assert_eq!(decode(&example).unwrap(), b"abracadabra");
    assert_eq!(example, compress(b"abracadabra", &Options::plain()));
}

/// Letters that halve in frequency every second one, so that the rarest need long codewords.
fn text(rng: &mut Rng, length: usize) -> Vec<u8> {
    let letters: &[u8] = b" etaoinshrdlcumwfgypbvkjxqz.,\nETAOINSHRDLC";
    let mut rank = || 2 * (rng.u32(..) | 1 << 20).trailing_zeros() as usize + rng.usize(..2);
    (0..length).map(|_| letters[rank()]).collect()
}

/// Little-endian integers of `width` bytes, each close to the one before.
fn random_walk(rng: &mut Rng, width: usize, count: usize) -> Vec<u8> {
    let mut value: i64 = 0;
    let mut bytes: Vec<u8> = Vec::new();
    for _ in 0..count {
        value += rng.i64(-20..=20);
        bytes.extend(&value.to_le_bytes()[..width]);
    }
    bytes
}

fn floats(rng: &mut Rng, count: usize) -> Vec<u8> {
    (0..count).flat_map(|_| (rng.f32() - rng.f32()).to_le_bytes()).collect()
}

#[test]
fn what_the_library_writes_decodes_to_the_input() {
    let rng: &mut Rng = &mut Rng::with_seed(1);
    let noise: Vec<u8> = (0..70_000).map(|_| rng.u8(..)).collect();
    let mixed: Vec<u8> = [
        text(rng, 400_001),
        floats(rng, 80_000),
        vec![0; 90_000],
        noise,
        random_walk(rng, 2, 150_000),
    ]
    .concat();
    assert!(mixed.len() > 1 << 20);
    let inputs: [(&str, Vec<u8>); 9] = [
        ("empty", Vec::new()),
        ("short text", text(rng, 3_000)),
        ("text", text(rng, 100_000)),
        ("8-bit walk", random_walk(rng, 1, 50_000)),
        ("16-bit walk", random_walk(rng, 2, 30_000)),
        ("64-bit walk", random_walk(rng, 8, 10_000)),
        ("floats", floats(rng, 20_000)),
        ("floats cut at both ends", floats(rng, 20_000)[1..79_998].to_vec()),
        ("mixed", mixed),
    ];
    let presets: [(&str, Options); 4] = [
        ("plain", Options::plain()),
        ("fast", Options::fast()),
        ("default", Options::default()),
        ("best", Options::best()),
    ];
    for (name, input) in &inputs {
        for (preset, options) in &presets {
            let decoded: Vec<u8> = decode(&compress(input, options))
                .unwrap_or_else(|why| panic!("{name}, {preset}: {why:?}"));
            assert!(decoded == *input, "{name}, {preset}: decoded to other bytes");
        }
    }
}

fn assert_decoders_agree(file: &[u8], case: &str) {
    match (decode(file), hufz::decompress(file)) {
        (Ok(page), Ok(library)) => assert!(page == library, "{case}: the contents differ"),
        (Err(_), Err(_)) => {}
        (Ok(_), Err(why)) => panic!("{case}: only the library refuses: {why:?}"),
        (Err(why), Ok(_)) => panic!("{case}: only the page refuses: {why:?}"),
    }
}

fn with_bit_flipped(file: &[u8], bit: usize) -> Vec<u8> {
    let mut flipped: Vec<u8> = file.to_vec();
    flipped[bit / 8] ^= 1 << (bit % 8);
    flipped
}

#[test]
fn the_decoders_agree_on_cuts_and_flipped_bits() {
    let mut rng: Rng = Rng::with_seed(2);
    for (name, file) in frozen_files() {
        for _ in 0..40 {
            let length: usize = rng.usize(..file.len());
            assert_decoders_agree(&file[..length], &format!("{name} cut to {length}"));
            let bit: usize = rng.usize(..8 * file.len());
            assert_decoders_agree(&with_bit_flipped(&file, bit), &format!("{name}, bit {bit}"));
        }
    }
}

/// A stale check hides every other rule about a header, so here the check is made right again.
#[test]
fn the_decoders_agree_on_altered_headers_with_a_right_check() {
    let mut rng: Rng = Rng::with_seed(3);
    for (name, file) in frozen_files() {
        let check: usize = FIRST_HEADER + usize::from(file[FIRST_HEADER + 2]) - 4;
        for _ in 0..40 {
            let bit: usize = rng.usize(8 * FIRST_HEADER..8 * check);
            let mut altered: Vec<u8> = with_bit_flipped(&file, bit);
            let crc: u32 = crc32(&altered[FIRST_HEADER..check]);
            altered[check..check + 4].copy_from_slice(&crc.to_le_bytes());
            assert_decoders_agree(&altered, &format!("{name}, header bit {bit}"));
        }
    }
}
