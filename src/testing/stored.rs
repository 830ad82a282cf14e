//! Arrays as people store them, from a seed: after a header, in rows, in records, in either byte
//! order. Each comes with the truth about it, which the search must find for itself.

use fastrand::Rng;

use super::samples::{bell, shuffle, text, within};

pub struct StoredArray {
    pub name: &'static str,
    pub bytes: Vec<u8>,
    /// The bytes before the first frame.
    pub header: usize,
    /// Of each field of a frame.
    pub widths: Vec<usize>,
    pub is_big_endian: bool,
    /// The frames in a row, or 1 if there are no rows.
    pub row: usize,
    /// What the numbers of the first field are multiples of.
    pub step: u64,
}

/// One array of each kind, `length` bytes long. The `seed` also chooses the lengths of headers and
/// rows, and the order of a record's fields.
pub fn all(length: usize, seed: u64) -> Vec<StoredArray> {
    let rng = &mut Rng::with_seed(seed);
    let kinds: [Kind; 14] = [
        ("terrain-i16be", true, |rng| image(rng, 2, |height| (900.0 + 300.0 * height) as i64)),
        ("scan-u16", false, |rng| image(rng, 2, |level| (700.0 * level - 100.0).max(0.0) as i64)),
        ("grid-f32be", true, |rng| image(rng, 4, |value| single(280.0 + 9.0 * value))),
        ("metres-f32", false, |rng| image(rng, 4, |height| single((120.0 * height).round()))),
        ("mask-u8", false, |rng| image(rng, 1, |level| i64::from(level > 0.9))),
        ("photo-rgb", false, photo),
        ("sound-16be", true, |rng| sound(rng, 2, 1, 20.0)),
        ("sound-24-stereo", false, |rng| sound(rng, 3, 2, 900.0)),
        ("leads-12", false, |rng| sound(rng, 2, 12, 2.0)),
        ("decimals-f64", false, |rng| Source::of(vec![decimals(rng)])),
        ("categories-i64", false, |rng| Source::of(vec![categories(rng)])),
        ("seconds-as-nanoseconds", false, timestamps),
        ("points", false, points),
        ("table-f64be", true, |rng| Source::of((0..7).map(|_| decimals(rng)).collect())),
    ];
    let store = |(name, is_big_endian, source): Kind| {
        let Source { mut columns, row, step } = source(rng);
        let header = within(rng, 0..200).min(length);
        let mut bytes = text(header);
        while bytes.len() < length {
            for (width, next) in &mut columns {
                let start = bytes.len();
                bytes.extend(&next().to_le_bytes()[..*width]);
                if is_big_endian {
                    bytes[start..].reverse();
                }
            }
        }
        bytes.truncate(length);
        let widths = columns.iter().map(|&(width, _)| width).collect();
        StoredArray { name, bytes, header, widths, is_big_endian, row, step }
    };
    kinds.into_iter().map(store).collect()
}

/// A name, whether it is big-endian, and what makes it.
type Kind = (&'static str, bool, fn(&mut Rng) -> Source);
/// A field's width, and what gives its numbers.
type Column = (usize, Box<dyn FnMut() -> i64>);

struct Source {
    columns: Vec<Column>,
    row: usize,
    step: u64,
}

impl Source {
    fn of(columns: Vec<Column>) -> Self {
        Self { columns, row: 1, step: 1 }
    }
}

fn column(width: usize, rng: &mut Rng, mut next: impl FnMut(&mut Rng) -> i64 + 'static) -> Column {
    let mut rng = rng.fork();
    (width, Box::new(move || next(&mut rng)))
}

fn single(value: f64) -> i64 {
    (value as f32).to_bits().into()
}

/// Values of about ±1, each like those to its left and above it.
fn landscape(mut rng: Rng, row: usize) -> impl FnMut() -> f64 {
    const KEPT: f64 = 0.98;
    let (mut left, mut above, mut place) = (0.0, vec![0.0; row], 0);
    move || {
        left = KEPT * left + (1.0 - KEPT * KEPT) * bell(&mut rng);
        place = (place + 1) % row;
        above[place] = KEPT * above[place] + left;
        above[place]
    }
}

fn image(rng: &mut Rng, width: usize, number: fn(f64) -> i64) -> Source {
    let row = within(rng, 150..1300);
    let mut next = landscape(rng.fork(), row);
    Source { row, ..Source::of(vec![(width, Box::new(move || number(next())))]) }
}

/// The colours share their brightness, and each has some of its own.
fn photo(rng: &mut Rng) -> Source {
    let (row, shared) = (within(rng, 150..1300), rng.fork());
    let colour = |_| -> Column {
        let (mut light, mut tint) = (landscape(shared.clone(), row), landscape(rng.fork(), row));
        (1, Box::new(move || (128.0 + 40.0 * light() + 25.0 * tint()).clamp(0.0, 255.0) as i64))
    };
    Source { row, ..Source::of((0..3).map(colour).collect()) }
}

/// Noise through a resonator.
fn sound(rng: &mut Rng, width: usize, channels: usize, loudness: f64) -> Source {
    let channel = |_| {
        let (mut now, mut before, tuning) = (0.0, 0.0, 1.97 + 0.015 * rng.f64());
        column(width, rng, move |rng| {
            (now, before) = (tuning * now - 0.99 * before + loudness * bell(rng), now);
            now as i64
        })
    };
    Source::of((0..channels).map(channel).collect())
}

/// Readings with one decimal, held as doubles.
fn decimals(rng: &mut Rng) -> Column {
    let (mean, mut deviation) = (rng.f64() * 900.0, 0.0);
    column(8, rng, move |rng| {
        deviation = 0.99 * deviation + bell(rng);
        (((mean + deviation) * 10.0).round() / 10.0).to_bits() as i64
    })
}

/// A few hundred values in no order.
fn categories(rng: &mut Rng) -> Column {
    let values: Vec<i64> = (0..within(rng, 300..600)).map(|_| rng.i64(0..1 << 50)).collect();
    column(8, rng, move |rng| values[within(rng, 0..values.len())])
}

fn timestamps(rng: &mut Rng) -> Source {
    const SECOND: i64 = 1_000_000_000;
    let mut seconds = 1_700_000_000;
    let times = column(8, rng, move |rng| {
        seconds += rng.i64(0..90);
        seconds * SECOND
    });
    Source { step: SECOND as u64, ..Source::of(vec![times]) }
}

/// The records of a laser scan: a place, a time, a strength, a class and some flags.
fn points(rng: &mut Rng) -> Source {
    let mut wander = |width: usize, step: f64| {
        let mut level = rng.i64(1 << 20..1 << 28);
        column(width, rng, move |rng| {
            level += (step * bell(rng)) as i64;
            level
        })
    };
    let mut columns = vec![wander(4, 90.0), wander(4, 400.0), wander(4, 15.0), wander(2, 3.0)];
    let mut time = 250_000.0_f64;
    columns.extend([
        column(8, rng, move |rng| {
            time += 1e-5 * f64::from(rng.u8(1..4));
            time.to_bits() as i64
        }),
        column(2, rng, |rng| (900.0 + 200.0 * bell(rng)) as i64),
        column(1, rng, |rng| if rng.u8(..9) == 0 { rng.i64(3..7) } else { 2 }),
        column(1, rng, |rng| [9, 17, 18][within(rng, 0..3)]),
        column(1, rng, |_| 0),
    ]);
    shuffle(rng, &mut columns);
    Source::of(columns)
}
