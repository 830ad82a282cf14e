//! Data of each kind that hufz is made for, from a seed. The tests and the benchmarks share it.

use fastrand::Rng;

const KINDS: [&str; 15] = [
    "text", "noise", "bf16", "f16", "f32", "f64", "u16", "u32", "u64", "mono", "stereo", "grey",
    "rgb", "rgba", "log",
];

/// A number in `range`. `Rng::usize` would draw others on a 32-bit machine.
pub fn within(rng: &mut Rng, range: std::ops::Range<usize>) -> usize {
    rng.u64(range.start as u64..range.end as u64) as usize
}

/// As `Rng::shuffle` on a 64-bit machine, but on every machine.
#[allow(dead_code, reason = "not every user of this file shuffles")]
pub fn shuffle<T>(rng: &mut Rng, items: &mut [T]) {
    (1..items.len()).for_each(|index| items.swap(index, within(rng, 0..index + 1)));
}

/// One sample of each kind, `length` bytes long, with its name.
pub fn all(length: usize) -> Vec<(&'static str, Vec<u8>)> {
    KINDS.map(|kind| (kind, of_kind(kind, length))).into()
}

pub fn of_kind(kind: &str, length: usize) -> Vec<u8> {
    match kind {
        "text" => text(length),
        "log" => log(length),
        "noise" => noise(length),
        "bf16" => weights(length, |x| (x as f32).to_le_bytes()[2..].to_vec()),
        "f16" => weights(length, |x| half_bits(x).to_le_bytes().to_vec()),
        "f32" => weights(length, |x| (x as f32).to_le_bytes().to_vec()),
        "f64" => weights(length, |x| x.to_le_bytes().to_vec()),
        "u16" => wander(length, 2, 1, 20.0),
        "u32" => wander(length, 4, 1, 300.0),
        "u64" => wander(length, 8, 1, 5000.0),
        "mono" => sound(length, 1),
        "stereo" => sound(length, 2),
        "grey" => wander(length, 1, 1, 3.0),
        "rgb" => wander(length, 1, 3, 3.0),
        "rgba" => rgba(length),
        _ => panic!("there is no sample of {kind}"),
    }
}

/// Words from a vocabulary, with a few of each far more common than the rest.
pub fn text(length: usize) -> Vec<u8> {
    const LETTERS: &[u8] = b"etaoinshrdlcumwfgypbvkjxqzTAISHWM,.'-;!?0123456789";
    let mut rng = Rng::with_seed(1);
    let skewed =
        |rng: &mut Rng, count: usize| (rng.f64() * rng.f64() * rng.f64() * count as f64) as usize;
    let word =
        |_| (0..within(&mut rng, 1..9)).map(|_| LETTERS[skewed(&mut rng, LETTERS.len())]).collect();
    let words: Vec<Vec<u8>> = (0..4000).map(word).collect();
    fill(length, || {
        let gap = if rng.u8(..12) == 0 { b"\n" } else { b" " };
        [&words[skewed(&mut rng, words.len())][..], gap].concat()
    })
}

/// Lines of a web server's log: long repeats, with a few digits between them.
pub fn log(length: usize) -> Vec<u8> {
    let (mut rng, mut time) = (Rng::with_seed(8), 1_700_000_000);
    let words = text(1500);
    let paths: Vec<_> =
        words.chunks(30).map(|it| String::from_utf8_lossy(it).replace([' ', '\n'], "/")).collect();
    fill(length, || {
        time += rng.u32(..3);
        let (host, path) = (rng.u8(..40), &paths[within(&mut rng, 0..paths.len())]);
        let (status, bytes) = (if rng.u8(..9) == 0 { 404 } else { 200 }, rng.u16(..));
        format!("{time} 10.0.7.{host} \"GET /{path} HTTP/1.1\" {status} {bytes}\n").into_bytes()
    })
}

pub fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    Rng::with_seed(2).fill(&mut bytes);
    bytes
}

fn fill(length: usize, mut more: impl FnMut() -> Vec<u8>) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(length + 16);
    while bytes.len() < length {
        bytes.extend(more());
    }
    bytes.truncate(length);
    bytes
}

/// Close to a standard normal distribution.
pub fn bell(rng: &mut Rng) -> f64 {
    ((0..4).map(|_| rng.f64()).sum::<f64>() - 2.0) * 1.73
}

fn weights(length: usize, to_bytes: fn(f64) -> Vec<u8>) -> Vec<u8> {
    let mut rng = Rng::with_seed(3);
    fill(length, || to_bytes(0.05 * bell(&mut rng)))
}

/// An IEEE half, rounded towards zero, with zero for what is too small to be normal.
fn half_bits(value: f64) -> u16 {
    let bits = (value as f32).to_bits();
    (bits >> 16 & 0x8000 | (bits >> 13 & 0x3_ffff).saturating_sub(112 << 10)) as u16
}

/// Integers of `width` bytes that take random steps, each channel on its own.
fn wander(length: usize, width: usize, channels: usize, step: f64) -> Vec<u8> {
    let mut rng = Rng::with_seed(4);
    let mut levels: Vec<i64> = (0..channels).map(|_| rng.i64(0..1 << 60)).collect();
    fill(length, || {
        levels.iter_mut().for_each(|level| *level += (step * bell(&mut rng)).round() as i64);
        levels.iter().flat_map(|level| level.to_le_bytes().into_iter().take(width)).collect()
    })
}

fn rgba(length: usize) -> Vec<u8> {
    let mut bytes = wander(length, 1, 4, 3.0);
    bytes.iter_mut().skip(3).step_by(4).for_each(|alpha| *alpha = 255);
    bytes
}

/// 16-bit samples of noise through a resonator, a different one for each channel.
fn sound(length: usize, channels: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(5);
    let mut states = vec![(0.0, 0.0); channels];
    fill(length, || {
        let samples = states.iter_mut().zip([1.985, 1.97]).map(|((now, before), tuning)| {
            (*now, *before) = (tuning * *now - 0.99 * *before + 20.0 * bell(&mut rng), *now);
            *now as i16
        });
        samples.flat_map(i16::to_le_bytes).collect()
    })
}
