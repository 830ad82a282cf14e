//! Small files that between them use every part of the format.
//!
//! The damage tests take them apart, and `testdata/format-1/` was written from them.

use std::path::Path;

use sha2::{Digest, Sha256};

use super::samples;
use crate::block::{BlockEncoder, Chunk, Cutting, Linker, MAX_BLOCK, Region, Transform};
use crate::kernel::{self, planes::Layout, planes::Step};
use crate::stream::STREAM_START;
use crate::{Options, compress_into};

pub struct Specimen {
    pub name: String,
    pub original: Vec<u8>,
    pub compressed: Vec<u8>,
}

fn compressed(name: &str, original: &[u8], options: &Options) -> Specimen {
    let mut compressed = Vec::new();
    compress_into(original, &mut compressed, options);
    Specimen { name: name.into(), original: original.into(), compressed }
}

/// One block, with `transform` whether it pays or not.
pub fn with_transform(original: &[u8], transform: Option<Transform>, cutting: Cutting) -> Vec<u8> {
    let mut output = STREAM_START.to_vec();
    let chunk = Chunk { bytes: original, offset: 0, last: true };
    let regions = [Region::whole(original, transform)];
    BlockEncoder::new(kernel::selected(), &Options::default()).encode_regions(
        chunk,
        &regions,
        cutting,
        &mut output,
    );
    output
}

/// The blocks of a stream that has one for each of `chunks`.
pub fn blocks(chunks: &[&[u8]]) -> Vec<Vec<u8>> {
    let (mut encoder, mut offset) = (BlockEncoder::new(kernel::selected(), &Options::fast()), 0);
    let mut linker = Linker::default();
    let encode = |(index, &bytes): (usize, &&[u8])| {
        let mut block = Vec::new();
        encoder.encode(Chunk { bytes, offset, last: index + 1 == chunks.len() }, &mut block);
        linker.link(&mut block);
        offset += bytes.len() as u64;
        block
    };
    chunks.iter().enumerate().map(encode).collect()
}

/// Byte `i` occurs as often as the Fibonacci number `i`, which gives the longest codes.
pub fn fibonacci_bytes(symbols: u8) -> Vec<u8> {
    let counts = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    let mut bytes: Vec<u8> =
        (0..symbols).zip(counts).flat_map(|(byte, (count, _))| vec![byte; count]).collect();
    fastrand::Rng::with_seed(6).shuffle(&mut bytes);
    bytes
}

fn transformed(layout: Layout) -> Specimen {
    let kind = match (layout.step(), layout.width(), layout.channels()) {
        (Step::Delta | Step::Keep, 1, 3) => "rgb",
        (Step::Delta, 1, 4) => "rgba",
        (Step::Delta, 1, _) => "grey",
        (Step::Delta, 2, 2) => "stereo",
        (Step::Delta, 2, _) => "u16",
        (Step::Delta, 4, _) => "u32",
        (Step::Delta, _, _) => "u64",
        (_, 2, _) => "bf16",
        (_, 4, _) => "f32",
        _ => "f64",
    };
    // The greatest lead, and a length that leaves part of a frame over.
    let transform = Transform { layout, lead: layout.width() as u8 - 1 };
    // Two layouts stand for the rest in being long enough to have rounds.
    let length = if layout.width() == 2 && layout.step() != Step::Keep && layout.channels() == 1 {
        6001
    } else {
        1201
    };
    let original = [&b"leading"[..transform.lead.into()], &samples::of_kind(kind, length)].concat();
    let compressed = with_transform(&original, Some(transform), Cutting::Coarse);
    Specimen {
        name: format!("transform-{}", transform.to_string().replace('+', "-lead")),
        original,
        compressed,
    }
}

pub fn all() -> Vec<Specimen> {
    let (text, default) = (samples::text(6000), &Options::default());
    let skewed_bytes: Vec<u8> = samples::noise(12_000)
        .chunks(2)
        .map(|pair| pair[0] >> (pair[1] % 6))
        .chain(0..=255)
        .collect();
    let mixed =
        [&text[..3000], &[0; 2500], &samples::noise(300), &[7; 2500], &skewed_bytes[..2600]]
            .concat();
    let mut specimens = vec![
        compressed("empty", b"", default),
        compressed("one-byte", b"a", default),
        compressed("raw", &samples::noise(100), default),
        compressed("run-of-full-blocks", &vec![b'z'; 2 * MAX_BLOCK + 1], default),
        compressed("abracadabra", b"abracadabra", &Options::plain()),
        compressed("no-rounds-long-codes", &fibonacci_bytes(17), &Options::plain()),
        compressed(
            "row-of-256",
            &(0..=255).cycle().take(512).collect::<Vec<u8>>(),
            &Options::plain(),
        ),
        compressed("lanes", &text, &Options::fast()),
        compressed("lanes-limited-codes", &fibonacci_bytes(18), &Options::fast()),
        compressed("lanes-all-bytes", &skewed_bytes, &Options::fast()),
        compressed("every-segment-kind", &mixed, default),
    ];
    // The encoder would store that one raw, so its table is forced.
    specimens[6].compressed = with_transform(&specimens[6].original, None, Cutting::Textbook);

    let chunks = [&text[..200], &[1; 50], &samples::noise(30), b""];
    let several = [STREAM_START.to_vec(), blocks(&chunks).concat()].concat();
    specimens.push(Specimen {
        name: "several-blocks".into(),
        original: chunks.concat(),
        compressed: several.clone(),
    });
    specimens.push(Specimen {
        name: "streams-and-padding".into(),
        original: [&chunks.concat()[..], b"abracadabra"].concat(),
        compressed: [
            &several[..],
            &specimens[0].compressed,
            &[0; 9],
            &specimens[4].compressed,
            &[0; 20],
        ]
        .concat(),
    });
    specimens.extend(Layout::ALL.map(transformed));
    specimens
}

#[test]
#[ignore = "writes the frozen files of a new format version; it never replaces any"]
fn write_frozen_files() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join(format!("testdata/format-{}", crate::FORMAT_VERSION));
    let mut hashes = String::new();
    assert!(!folder.join("originals.sha256").exists(), "this format is frozen already");
    for specimen in all() {
        std::fs::write(folder.join(format!("{}.hufz", specimen.name)), specimen.compressed)
            .unwrap();
        let hash: String =
            Sha256::digest(specimen.original).iter().map(|byte| format!("{byte:02x}")).collect();
        hashes += &format!("{hash}  {}\n", specimen.name);
    }
    std::fs::write(folder.join("originals.sha256"), hashes).unwrap();
}
