//! Holds `docs/format.md` and the library to each other, through a decoder written from the page.

mod columns;
mod decoder;
mod limits;
mod lone_block;
#[allow(dead_code, reason = "shared with the library's tests, which use the rest")]
#[path = "../../src/testing/sample_records.rs"]
mod sample_records;
#[allow(dead_code, reason = "shared with the library's tests, which use the rest")]
#[path = "../../src/testing/samples.rs"]
mod samples;
#[allow(dead_code, reason = "shared with the library's tests, which use the rest")]
#[path = "../../src/testing/stored.rs"]
mod stored;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use decoder::conventions::{Refusal, crc32};
use decoder::decode;
use fastrand::Rng;
use hufz::Options;
use lone_block::LoneBlock;
use sha2::{Digest, Sha256};
use stored::StoredArray;

const FORMATS: [u8; 4] = [1, 2, 3, 4];

/// The first block's header follows the magic and the version.
const FIRST_HEADER: usize = 5;

fn frozen_directory(format: u8) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("testdata/format-{format}"))
}

/// Each frozen file's name, without the extension, and its bytes, in order of name.
fn frozen_files(format: u8) -> Vec<(String, Vec<u8>)> {
    let mut files: Vec<(String, Vec<u8>)> = fs::read_dir(frozen_directory(format))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "hufz"))
        .map(|path| (path.file_stem().unwrap().display().to_string(), fs::read(&path).unwrap()))
        .collect();
    assert!(!files.is_empty());
    files.sort();
    files
}

fn presets() -> [(&'static str, Options); 4] {
    [
        ("plain", Options::plain()),
        ("fast", Options::fast()),
        ("default", Options::default()),
        ("best", Options::best()),
    ]
}

fn compress(input: &[u8], options: &Options) -> Vec<u8> {
    let mut file: Vec<u8> = Vec::new();
    hufz::compress_into(input, &mut file, options);
    file
}

#[test]
fn frozen_files_decode_to_their_recorded_hashes() {
    for format in FORMATS {
        let list: String =
            fs::read_to_string(frozen_directory(format).join("originals.sha256")).unwrap();
        let files: Vec<(String, Vec<u8>)> = frozen_files(format);
        assert_eq!(files.len(), list.lines().count());
        for (name, file) in files {
            let original: Vec<u8> = decode(&file).unwrap_or_else(|why| panic!("{name}: {why:?}"));
            let hash: String =
                Sha256::digest(original).iter().map(|b| format!("{b:02x}")).collect();
            assert!(
                list.lines().any(|line| line == format!("{hash}  {name}")),
                "{name} gave {hash}"
            );
        }
    }
}

/// Each whole file under "Worked examples", after the paragraph that introduces it.
fn worked_examples() -> Vec<(String, Vec<u8>)> {
    let page: &str = include_str!("../../docs/format.md");
    let lines: Vec<&str> = page
        .lines()
        .skip_while(|&line| line != "## Worked examples")
        .skip(1)
        .take_while(|line| !line.starts_with("## "))
        .collect();
    let paragraphs: Vec<&[&str]> = lines.split(|line| line.is_empty()).collect();
    let mut examples: Vec<(String, Vec<u8>)> = Vec::new();
    for &[introduction, listing] in paragraphs.array_windows() {
        if listing.first().is_some_and(|line| line.starts_with("    89 48 55 46")) {
            // Two spaces part each line's bytes from its remark.
            let file: Vec<u8> = listing
                .iter()
                .flat_map(|line| line.trim_start().split("  ").next().unwrap().split(' '))
                .map(|hex| u8::from_str_radix(hex, 16).unwrap())
                .collect();
            examples.push((introduction.join(" "), file));
        }
    }
    examples
}

#[test]
fn the_worked_examples_decode_to_what_the_page_says() {
    let little = |numbers: &[u16]| numbers.iter().flat_map(|n| n.to_le_bytes()).collect();
    let big = |numbers: &[u16]| numbers.iter().flat_map(|n| n.to_be_bytes()).collect();
    // The page states each original in words, so those words are checked too.
    let stated: [(&str, Vec<u8>); 10] = [
        ("`printf abracadabra |", b"abracadabra".to_vec()),
        ("`abccc`", b"abccc".to_vec()),
        (
            "`#`, then 1000, 1001, 1003 and 1002",
            [vec![b'#'], little(&[1000, 1001, 1003, 1002])].concat(),
        ),
        ("300 310 330 and 305 315 334", big(&[300, 310, 330, 305, 315, 334])),
        (
            "(65, 500), (125, 7), (245, 500) and (185, 500)",
            little(&[65, 500, 125, 7, 245, 500, 185, 500]),
        ),
        ("`..a......b.c`", b"..a......b.c".to_vec()),
        ("`abcabcabc-bcab!`", b"abcabcabc-bcab!".to_vec()),
        (
            "1.25, 1.3, infinity and 1.28",
            [1.25, 1.3, f32::INFINITY, 1.28].iter().flat_map(|it| it.to_le_bytes()).collect(),
        ),
        (
            "`09:59,1.5,on`, `10:00,NA,off` and `10:01,-0.25,on`",
            b"09:59,1.5,on\n10:00,NA,off\n10:01,-0.25,on\n".to_vec(),
        ),
        (
            "`the quick brown fox jumps` and then `a quick brown fox!`",
            b"the quick brown fox jumpsa quick brown fox!".to_vec(),
        ),
    ];
    let examples: Vec<(String, Vec<u8>)> = worked_examples();
    assert_eq!(examples.len(), stated.len());
    for ((introduction, file), (words, original)) in examples.iter().zip(stated) {
        assert!(introduction.contains(words), "{introduction:?} does not say {words:?}");
        assert_eq!(decode(file).as_ref(), Ok(&original), "{words}");
        assert_eq!(hufz::decompress(file).unwrap(), original, "{words}");
    }
}

#[test]
fn the_first_worked_example_is_what_the_library_writes() {
    let (_, file): &(String, Vec<u8>) = &worked_examples()[0];
    assert_eq!(file.len(), 37);
    assert_eq!(*file, compress(b"abracadabra", &Options::plain()));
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
    let inputs: [(&str, Vec<u8>); 11] = [
        ("empty", Vec::new()),
        ("short text", text(rng, 3_000)),
        ("text", text(rng, 100_000)),
        ("8-bit walk", random_walk(rng, 1, 50_000)),
        ("16-bit walk", random_walk(rng, 2, 30_000)),
        ("64-bit walk", random_walk(rng, 8, 10_000)),
        ("floats", floats(rng, 20_000)),
        ("floats cut at both ends", floats(rng, 20_000)[1..79_998].to_vec()),
        ("words", samples::text(90_000)),
        ("log", samples::log(200_000)),
        ("mixed", mixed),
    ];
    for (name, input) in &inputs {
        for (preset, options) in &presets() {
            let decoded: Vec<u8> = decode(&compress(input, options))
                .unwrap_or_else(|why| panic!("{name}, {preset}: {why:?}"));
            assert!(decoded == *input, "{name}, {preset}: decoded to other bytes");
        }
    }
}

#[test]
fn what_the_library_writes_for_arrays_decodes_to_the_input() {
    // The odd length leaves bytes over, and the long one gives the planes rounds.
    let arrays: Vec<StoredArray> =
        stored::all(5_003, 4).into_iter().chain(stored::all(40_000, 5)).collect();
    for (preset, options) in presets() {
        let mut recipe_count: usize = 0;
        for array in &arrays {
            let case: String = format!("{}, {} bytes, {preset}", array.name, array.bytes.len());
            let file: Vec<u8> = compress(&array.bytes, &options);
            let decoded: Vec<u8> = decode(&file).unwrap_or_else(|why| panic!("{case}: {why:?}"));
            assert!(decoded == array.bytes, "{case}: decoded to other bytes");
            recipe_count += LoneBlock::all_in(&file).len();
        }
        let writes_recipes: bool = !["plain", "fast"].contains(&preset);
        assert_eq!(recipe_count > 0, writes_recipes, "{preset} wrote {recipe_count} recipes");
    }
}

#[test]
fn what_the_library_writes_with_far_copies_decodes_to_the_input() {
    let (rng, noise): (&mut Rng, Vec<u8>) = (&mut Rng::with_seed(7), samples::noise(1 << 19));
    let mut input: Vec<u8> = Vec::new();
    let mut encoder = hufz::Encoder::new(Vec::new(), &Options::default().long_window(21));
    // Together the blocks outweigh the window, so both must drop the same ones.
    for _ in 0..90 {
        let start: usize = input.len();
        for _ in 0..rng.usize(1..30) {
            input.extend(
                &noise[samples::within(rng, 0..noise.len() - 4000)..]
                    [..samples::within(rng, 0..4000)],
            );
            input.extend(text(rng, 300));
        }
        encoder.write_all(&input[start..]).and_then(|()| encoder.flush()).unwrap();
    }
    let file: Vec<u8> = encoder.finish().unwrap();
    assert!(file.len() < input.len() * 3 / 4);
    assert!(decode(&file).unwrap() == input);
}

fn assert_decoders_agree(file: &[u8], case: &str) {
    match (decode(file), hufz::decompress(file)) {
        (Ok(page), Ok(library)) => assert!(page == library, "{case}: the contents differ"),
        (Err(page), Err(library)) => assert_eq!(
            page == Refusal::Newer,
            library.to_string().contains("newer hufz"),
            "{case}: the page says {page:?}, and the library {library:?}"
        ),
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
    // This takes minutes under an emulator, so each file gets a thread.
    std::thread::scope(|scope| {
        for (name, file) in FORMATS.into_iter().flat_map(frozen_files) {
            let harms: [(usize, usize); 40] =
                std::array::from_fn(|_| (rng.usize(..file.len()), rng.usize(..8 * file.len())));
            scope.spawn(move || {
                for (length, bit) in harms {
                    assert_decoders_agree(&file[..length], &format!("{name} cut to {length}"));
                    assert_decoders_agree(
                        &with_bit_flipped(&file, bit),
                        &format!("{name}, bit {bit}"),
                    );
                }
            });
        }
    });
}

/// A stale check hides every other rule about a header, so here the check is made right again.
#[test]
fn the_decoders_agree_on_altered_headers_with_a_right_check() {
    let mut rng: Rng = Rng::with_seed(3);
    for (name, file) in FORMATS.into_iter().flat_map(frozen_files) {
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

/// What the library's message has when only the checksum is wrong.
const BAD_CHECKSUM: &str = "checksum";

#[test]
fn both_decoders_refuse_a_checksum_that_covers_only_the_original() {
    for (name, file) in [2, 3].into_iter().flat_map(frozen_files) {
        for block in LoneBlock::all_in(&file) {
            let altered: Vec<u8> = block.file(crc32(&block.decode().unwrap().original));
            assert!(decode(&altered).is_err(), "{name}");
            let why: String = hufz::decompress(&altered).unwrap_err().to_string();
            assert!(why.contains(BAD_CHECKSUM), "{name}: {why}");
        }
    }
}

/// Gives the block the checksum that the page calls for, and returns whether both accept it.
fn assert_decoders_agree_on_block(block: &LoneBlock, case: &str) -> bool {
    match block.decode() {
        Ok(page) => {
            let library: Vec<u8> = hufz::decompress(&block.file(page.checksum))
                .unwrap_or_else(|why| panic!("{case}: only the library refuses: {why:?}"));
            assert!(library == page.original, "{case}: the contents differ");
            true
        }
        Err(rule) => {
            // No checksum is right here, so the library must find another fault before it.
            let why: Option<String> =
                hufz::decompress(&block.file(0)).err().map(|why| why.to_string());
            assert!(
                why.is_some_and(|why| !why.contains(BAD_CHECKSUM)),
                "{case}: only the page refuses: {rule:?}"
            );
            false
        }
    }
}

#[test]
fn the_decoders_agree_on_altered_recipes_and_segment_lists_with_a_right_checksum() {
    let mut rng: Rng = Rng::with_seed(6);
    let (mut accepted, mut refused): (usize, usize) = (0, 0);
    for (name, file) in [2, 3].into_iter().flat_map(frozen_files).chain(worked_examples()) {
        for (index, block) in LoneBlock::all_in(&file).into_iter().enumerate() {
            let bit_count: usize = 8 * block.decode().unwrap().description_length;
            // Every bit of the start, where the recipe is. Then any bits, alone and in pairs.
            let mut flips: Vec<Vec<usize>> = (0..bit_count.min(256)).map(|bit| vec![bit]).collect();
            for count in [1, 2].repeat(100) {
                flips.push((0..count).map(|_| rng.usize(..bit_count)).collect());
            }
            // The page's decoder is slow, so a large block gets only some of them.
            for bits in flips.into_iter().step_by(1 + block.original_size / 20_000) {
                let mut altered: LoneBlock = block.clone();
                for &bit in &bits {
                    altered.fields = with_bit_flipped(&altered.fields, bit);
                }
                let case: String = format!("{name}, block {index}, body bits {bits:?}");
                match assert_decoders_agree_on_block(&altered, &case) {
                    true => accepted += 1,
                    false => refused += 1,
                }
            }
        }
    }
    assert!(accepted > 500 && refused > 500, "{accepted} accepted and {refused} refused");
}
