//! Inputs with the structure that the search looks for, since random bytes never get far into it.

/// Turns the bytes that a test or a fuzzer gives into choices.
pub struct Dice<'a>(pub &'a mut dyn FnMut() -> u8);

impl Dice<'_> {
    pub fn below(&mut self, limit: usize) -> usize {
        u32::from_le_bytes([self.0(), self.0(), self.0(), 0]) as usize % limit.max(1)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[usize::from(self.0()) % choices.len()]
    }

    /// From 1 to 2^`bits`, with small numbers as likely as large ones.
    pub fn magnitude(&mut self, bits: usize) -> f64 {
        (self.below(16 * bits) as f64 / 16.0).exp2()
    }
}

/// A number from −1 to 1 that depends only on `seed` and `index`.
pub fn noise(seed: usize, index: usize) -> f64 {
    let mixed = (index as u64 ^ (seed as u64) << 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) as i64 as f64 / i64::MAX as f64
}

/// Up to `most` bytes: one kind of data, or a few spliced. `dice` gives the bytes that choose them.
pub fn arbitrary(most: usize, dice: &mut dyn FnMut() -> u8) -> Vec<u8> {
    let (dice, mut input) = (&mut Dice(dice), Vec::new());
    let splices = dice.pick(&[1, 1, 1, 2, 3, 6]);
    for _ in 0..splices {
        let (start, length) = (input.len(), dice.below(most / splices + 1));
        if start > 0 && dice.below(4) == 0 {
            let source = dice.below(start);
            input.extend_from_within(source..start.min(source + length));
            continue;
        }
        input.extend((0..dice.pick(&[0, 0, 1, 3, 7, 44, 130])).map(|_| dice.0()));
        let fields = dice.pick(&[1, 1, 1, 1, 2, 2, 3, 4, 5, 12, 40]);
        let (shared, are_channels) = (Storage::arbitrary(dice), dice.below(2) == 0);
        let mut field = |_| {
            let storage = if are_channels { shared } else { Storage::arbitrary(dice) };
            (series(dice), storage)
        };
        let fields: Vec<_> = (0..fields).map(&mut field).collect();
        for index in 0.. {
            fields.iter().for_each(|(series, storage)| storage.put(series(index), &mut input));
            if input.len() >= start + length {
                break;
            }
        }
        input.truncate(start + length);
    }
    input
}

/// Gives the value at each index.
fn series(dice: &mut Dice<'_>) -> Box<dyn Fn(usize) -> f64> {
    let (seed, row) = (dice.below(1 << 24), 1 + dice.magnitude(11) as usize);
    let (size, period, level) = (dice.magnitude(24), dice.magnitude(10), dice.magnitude(40));
    let (level, roughness) = (dice.pick(&[0.0, level]), dice.pick(&[0.0, 0.0, 1.0, size / 64.0]));
    let wave = move |index: usize| (index as f64 / period).sin();
    let shape: Box<dyn Fn(usize) -> f64> = match dice.below(9) {
        0 => Box::new(move |index| size * wave(index)),
        1 => Box::new(move |index| index as f64 * period.floor()),
        2 => Box::new(move |index| (index % row) as f64 * period),
        3 => Box::new(move |index| (index as f64 / period).powi(2)),
        // An image, a volume, and a mask.
        4 => Box::new(move |index| size * wave(index % row) * wave(index / row)),
        5 => Box::new(move |at| size * noise(seed, at % row) + size * wave(at / row / 20)),
        6 => Box::new(move |index| size * (wave(index % row) * wave(index / row)).round()),
        // A few values in no order, and any.
        7 => Box::new(move |index| size * noise(seed, (noise(0, index).abs() * period) as usize)),
        _ => Box::new(move |index| size * noise(seed, index)),
    };
    Box::new(move |index| level + shape(index) + roughness * noise(!seed, index))
}

#[derive(Clone, Copy)]
struct Storage {
    number: Number,
    width: usize,
    is_big_endian: bool,
}

#[derive(Clone, Copy)]
enum Number {
    /// Times a step.
    Integer(i64),
    Float,
    /// A whole number, divided by this.
    Decimal(f64),
    /// In digits, with this after them.
    Text(u8),
}

impl Storage {
    fn arbitrary(dice: &mut Dice<'_>) -> Self {
        let step = dice.pick(&[1, 1, 1, 10, 60, 256]);
        let number = match dice.below(8) {
            0..4 => Number::Integer(step),
            4 => Number::Float,
            5 | 6 => Number::Decimal(dice.pick(&[1.0, 10.0, 100.0, 1e6])),
            _ => Number::Text(dice.pick(b",\n\0")),
        };
        let widths: &[usize] = match number {
            Number::Integer(_) => &[1, 2, 2, 3, 4, 8],
            _ => &[2, 4, 4, 8, 8],
        };
        Self { number, width: dice.pick(widths), is_big_endian: dice.below(3) == 0 }
    }

    fn put(self, value: f64, output: &mut Vec<u8>) {
        let float = |value: f64| match self.width {
            2 => u64::from((value as f32).to_bits() >> 16),
            4 => (value as f32).to_bits().into(),
            _ => value.to_bits(),
        };
        let bits = match self.number {
            Number::Integer(step) => (value.round() as i64).wrapping_mul(step) as u64,
            Number::Float => float(value),
            Number::Decimal(power) => float(value.round() / power),
            Number::Text(end) => return output.extend(format!("{value:.0}").bytes().chain([end])),
        };
        match self.is_big_endian {
            true => output.extend(&bits.to_be_bytes()[8 - self.width..]),
            false => output.extend(&bits.to_le_bytes()[..self.width]),
        }
    }
}
