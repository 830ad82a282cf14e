//! Small files that between them use every part of the format.
//!
//! The damage tests take them apart, and the frozen files in `testdata/` were written from them.

use std::path::Path;

use sha2::{Digest, Sha256};

use super::{built_columns, commands, far, recipes, sample_records, samples, stored};
use crate::arrays::{
    ByteOrder, Decimal, Divisor, Field, Lags, Layout, Map, Recipe, Scale, Step, Transform,
};
use crate::block::MAX_BLOCK;
use crate::choose::Chunk;
use crate::choose::levels::{COARSE, TEXTBOOK};
use crate::kernel;
use crate::segments::Policy;
use crate::stream::{STREAM_START, StreamWriter};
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

fn with_recipe(name: &str, original: &[u8], recipe: Recipe, policy: Policy) -> Specimen {
    let compressed = recipes::encode(kernel::selected(), original, recipe, policy).unwrap();
    Specimen { name: name.into(), original: original.into(), compressed }
}

/// The blocks of a stream that has one for each of `chunks`.
pub fn blocks(chunks: &[&[u8]]) -> Vec<Vec<u8>> {
    let stream = StreamWriter::new(kernel::selected(), &Options::fast());
    let (mut workspace, mut offset) = (stream.workspace(), 0);
    let encode = |(index, &bytes): (usize, &&[u8])| {
        let mut block = Vec::new();
        let chunk = Chunk { bytes, offset, last: index + 1 == chunks.len() };
        stream.write(&mut workspace, index as u64, chunk, &mut block).unwrap();
        offset += bytes.len() as u64;
        block.split_off(if index == 0 { STREAM_START.len() } else { 0 })
    };
    chunks.iter().enumerate().map(encode).collect()
}

/// Byte `i` occurs as often as the Fibonacci number `i`, which gives the longest codes.
pub fn fibonacci_bytes(symbols: u8) -> Vec<u8> {
    let counts = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    let mut bytes: Vec<u8> =
        (0..symbols).zip(counts).flat_map(|(byte, (count, _))| vec![byte; count]).collect();
    super::samples::shuffle(&mut fastrand::Rng::with_seed(6), &mut bytes);
    bytes
}

fn transformed(layout: Layout) -> Specimen {
    let kind = match (layout.step, layout.width, layout.channels) {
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
    let transform = Transform { layout, lead: layout.width - 1 };
    // Two layouts stand for the rest in being long enough to have rounds.
    let length = if layout.width == 2 && layout.step != Step::Keep && layout.channels == 1 {
        6001
    } else {
        1201
    };
    let original = [&b"leading"[..transform.lead.into()], &samples::of_kind(kind, length)].concat();
    let name = format!("transform-{}", transform.to_string().replace('+', "-lead"));
    with_recipe(&name, &original, transform.recipe(), COARSE)
}

pub fn all() -> Vec<Specimen> {
    [of_format_1(), of_format_2(), of_format_3(), of_format_4(), of_columns()]
        .into_iter()
        .flatten()
        .collect()
}

fn of_format_1() -> Vec<Specimen> {
    let (text, default) = (samples::text(6000), &Options::default().repeats(false));
    let skewed_bytes: Vec<u8> = samples::noise(12_000)
        .chunks(2)
        .map(|pair| pair[0] >> (pair[1] % 6))
        .chain(0..=255)
        .collect();
    let mixed =
        [&text[..3000], &[0; 2500], &samples::noise(300), &[7; 2500], &skewed_bytes[..2600]]
            .concat();
    let all_bytes: Vec<u8> = (0..=255).cycle().take(512).collect();
    let mut specimens = vec![
        compressed("empty", b"", default),
        compressed("one-byte", b"a", default),
        compressed("raw", &samples::noise(100), default),
        compressed("run-of-full-blocks", &vec![b'z'; 2 * MAX_BLOCK + 1], default),
        compressed("abracadabra", b"abracadabra", &Options::plain()),
        compressed("no-rounds-long-codes", &fibonacci_bytes(17), &Options::plain()),
        // The encoder would store this one raw, so its table is forced.
        with_recipe("row-of-256", &all_bytes, Recipe::none(), TEXTBOOK),
        compressed("lanes", &text, &Options::fast()),
        compressed("lanes-limited-codes", &fibonacci_bytes(18), &Options::fast()),
        compressed("lanes-all-bytes", &skewed_bytes, &Options::fast()),
        compressed("every-segment-kind", &mixed, default),
    ];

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

fn of_format_2() -> Vec<Specimen> {
    use ByteOrder::{Big, Little};
    let field = |width, order, map, lags: &[usize]| Field {
        map,
        lags: Lags::within_limit(lags).unwrap(),
        ..Field::new(width, order)
    };
    let divide = |step, base| Map::Divide(Divisor { step, base });
    let indexed = Map::Dictionary(0);

    let arrays = stored::all(9000, 1);
    let array = |name: &str, kind: &str, length: usize, fields: &[Field]| {
        let array = arrays.iter().find(|array| array.name == kind).unwrap();
        let mut recipe = Recipe { lead: 0, fields: fields.into() };
        recipe.lead = array.header % recipe.frame();
        with_recipe(name, &array.bytes[..length], recipe, COARSE)
    };
    let rare_bytes = |length: usize, one_in: u16| -> Vec<u8> {
        let mut rng = fastrand::Rng::with_seed(7);
        (0..length).map(|_| if rng.u16(..one_in) == 0 { rng.u8(1..5) } else { 200 }).collect()
    };
    let sparse = |name, bytes: &[u8]| with_recipe(name, bytes, Recipe::none(), COARSE);
    let every_kind_of_field = [
        field(1, Little, indexed, &[]),
        field(2, Big, Map::Rotate, &[1]),
        field(3, Little, indexed, &[2]),
        field(3, Big, divide(24, 0x80_0001), &[]),
        field(4, Big, indexed, &[3, 1]),
        field(8, Big, Map::Rotate, &[]),
        field(1, Little, divide(128, 255), &[1, 9, 30]),
    ];
    let widest = [field(1, Little, Map::Keep, &[1]); 256];
    let mut specimens = vec![
        array("big-endian", "grid-f32be", 1201, &[field(4, Big, Map::Rotate, &[])]),
        array("rows", "terrain-i16be", 5001, &[field(2, Big, Map::Keep, &[1, 300])]),
        array("24-bit", "sound-24-stereo", 1501, &[field(3, Little, Map::Keep, &[1, 1]); 2]),
        array("shared-tables", "leads-12", 1501, &[field(2, Little, Map::Keep, &[12, 12, 12])]),
        array("dictionary", "decimals-f64", 2001, &[field(8, Little, indexed, &[1])]),
        array("large-dictionary", "sound-16be", 2001, &[field(2, Big, indexed, &[1, 1])]),
        array("offset", "scan-u16", 901, &[field(2, Little, divide(1, 0xff80), &[])]),
        array("every-kind-of-field", "points", 1001, &every_kind_of_field),
        array("widest-frame", "mask-u8", 1001, &widest),
        array(
            "divisor",
            "seconds-as-nanoseconds",
            2001,
            &[field(8, Little, divide(1_000_000_000, 0), &[1])],
        ),
        sparse("sparse", &rare_bytes(1003, 3)),
        sparse("sparse-bitmap", &rare_bytes(9001, 90)),
        sparse("sparse-in-lanes", &rare_bytes(19_001, 4)),
    ];
    let counter = (0..MAX_BLOCK as u32 / 4).flat_map(u32::to_be_bytes);
    let original: Vec<u8> = counter.chain(samples::text(300)).collect();
    specimens.push(compressed(
        "blocks-of-both-formats",
        &original,
        &Options::default().repeats(false),
    ));
    specimens
}

fn of_format_3() -> Vec<Specimen> {
    let any_commands = |name: &str, length: usize, seed: u64| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (original, commands) = commands::arbitrary(length, &mut || rng.u8(..));
        let compressed = commands::encode(kernel::selected(), &original, &commands);
        Specimen { name: name.into(), original, compressed }
    };
    let (default, noise) = (&Options::default(), samples::noise(300));
    let far = [&noise[..], &samples::log(300).repeat(250), &noise].concat();
    let counter = (0..MAX_BLOCK as u32 / 4).flat_map(u32::to_be_bytes);
    let mixed: Vec<u8> = counter.chain(samples::log(800)).collect();
    let decimals = |name: &str, kind: &str, field: Field, places: u8, is_multiplied: bool| {
        let array = stored::all(1501, 1).into_iter().find(|array| array.name == kind).unwrap();
        let decimal = Some(Decimal { scale: Scale { places, is_multiplied }, exceptions: 0 });
        let recipe =
            Recipe { lead: array.header % field.width, fields: vec![Field { decimal, ..field }] };
        // The header gives exceptions.
        with_recipe(name, &array.bytes, recipe, COARSE)
    };
    let lagged = |width, order, map| Field { map, lags: Lags::of([1]), ..Field::new(width, order) };
    vec![
        decimals("decimals-64", "decimals-f64", lagged(8, ByteOrder::Little, Map::Keep), 1, false),
        decimals(
            "decimals-64-multiplied",
            "table-f64be",
            lagged(8, ByteOrder::Big, Map::Dictionary(0)),
            1,
            true,
        ),
        decimals(
            "decimals-32",
            "metres-f32",
            lagged(4, ByteOrder::Little, Map::Divide(Divisor { step: 100, base: 0 })),
            2,
            false,
        ),
        decimals(
            "decimals-32-multiplied",
            "grid-f32be",
            lagged(4, ByteOrder::Big, Map::Keep),
            3,
            true,
        ),
        compressed("repeats", &samples::log(1500), default),
        compressed("repeats-in-lanes", &samples::log(30_000), default),
        compressed("repeats-cheapest", &samples::text(3000), &Options::best()),
        compressed("repeats-far", &far, &Options::best()),
        compressed("repeats-of-a-pattern", &b"tick tock ".repeat(50_000), default),
        compressed("blocks-of-formats-2-and-3", &mixed, default),
        any_commands("any-commands", 6000, 5),
    ]
}

fn of_format_4() -> Vec<Specimen> {
    let long = &Options::default().long(true);
    let flushed = |name: &str, chunks: &[&[u8]], options: &Options| {
        let compressed = far::stream_of(kernel::selected(), chunks, options);
        Specimen { name: name.into(), original: chunks.concat(), compressed }
    };
    let (noise, log) = (samples::noise(2000), samples::log(1500));
    let mut edited = [&noise[..900], b"new", &noise[900..]].concat();
    edited[1500] ^= 1;
    let counter: Vec<u8> = (0..40_000u32).flat_map(u32::to_be_bytes).collect();
    let two_kinds = [&counter[..], &samples::text(90).repeat(1500), &noise[..300]].concat();
    let small: Vec<&[u8]> = (0..40).map(|index| &noise[index / 20 * 300..][..300]).collect();

    let mut rng = fastrand::Rng::with_seed(8);
    let lists = std::iter::repeat_with(|| far::arbitrary(12, &mut || rng.u8(..)));
    let lists = { lists }.find(|it| it.iter().any(|block| block.list.sources.len() == 8)).unwrap();
    vec![
        flushed(
            "far-copies",
            &[&noise, &edited, &[&log[..], &edited[700..1200]].concat(), b""],
            long,
        ),
        flushed("far-parts", &[&two_kinds, &noise[..300]], long),
        flushed("far-window-turns-over", &small, &long.clone().long_window(20)),
        Specimen {
            name: "far-any-lists".into(),
            original: far::original_of(&lists),
            compressed: far::encode(&lists, |_| ()),
        },
    ]
}

/// These are of format 4 too.
fn of_columns() -> Vec<Specimen> {
    let table = sample_records::HEADER.to_owned() + &sample_records::table(400, 1);
    let (noise, long) = (samples::noise(500), Options::default().long(true));
    let chunks = [&noise[..], &[table.as_bytes(), &noise].concat()];
    let among_copies = Specimen {
        name: "columns-among-far-copies".into(),
        original: chunks.concat(),
        compressed: far::stream_of(kernel::selected(), &chunks, &long),
    };
    let json =
        compressed("columns-json", sample_records::json(220, 2).as_bytes(), &Options::level(6));
    built_columns::specimens().into_iter().chain([json, among_copies]).collect()
}

/// The frozen files are the fuzzers' seeds, and the target for blocks reads only a stream's first.
#[test]
fn the_frozen_files_of_columns_have_columns() {
    for Specimen { name, .. } in of_columns() {
        let path = format!("{}/testdata/format-4/{name}.hufz", env!("CARGO_MANIFEST_DIR"));
        let mut blocks = crate::inspect::Blocks::new(std::fs::File::open(path).unwrap());
        let block = match name.as_str() {
            "columns-among-far-copies" => {
                blocks.nth(1).unwrap().unwrap().far.unwrap().parts.remove(0)
            }
            _ => blocks.next().unwrap().unwrap(),
        };
        assert!(block.contents.columns.len() > 3, "{name}");
    }
}

#[test]
#[ignore = "writes the frozen files of a new format version; it never replaces any"]
fn write_frozen_files() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join(format!("testdata/format-{}", crate::FORMAT_VERSION));
    let mut hashes = String::new();
    assert!(!folder.join("originals.sha256").exists(), "this format is frozen already");
    std::fs::create_dir_all(&folder).unwrap();
    for specimen in of_format_4().into_iter().chain(of_columns()) {
        std::fs::write(folder.join(format!("{}.hufz", specimen.name)), specimen.compressed)
            .unwrap();
        let hash: String =
            Sha256::digest(specimen.original).iter().map(|byte| format!("{byte:02x}")).collect();
        hashes += &format!("{hash}  {}\n", specimen.name);
    }
    std::fs::write(folder.join("originals.sha256"), hashes).unwrap();
}
