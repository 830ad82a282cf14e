//! Finds bytes in text, and takes short pieces of it.
//!
//! These jobs are too short for a call through a kernel, so they use only the instructions that every
//! CPU of an architecture has.

/// A stretch of a block, or of a buffer that is a few times as long.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub length: u32,
}

impl Span {
    #[inline(always)]
    pub fn between(start: usize, end: usize) -> Self {
        Self { start: start as u32, length: (end - start) as u32 }
    }

    #[inline(always)]
    pub fn start(self) -> usize {
        self.start as usize
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        self.length as usize
    }

    #[inline(always)]
    pub fn end(self) -> usize {
        self.start() + self.length()
    }

    #[inline(always)]
    pub fn of(self, text: &[u8]) -> &[u8] {
        &text[self.start()..self.end()]
    }

    /// Moving a fixed number of bytes is faster than moving the right number.
    #[inline(always)]
    pub fn append(self, text: &[u8], output: &mut Vec<u8>) {
        match text.get(self.start()..self.start() + 32) {
            Some(wide) if self.length() <= wide.len() => {
                let end = output.len() + self.length();
                output.extend_from_slice(wide);
                output.truncate(end);
            }
            _ => output.extend_from_slice(self.of(text)),
        }
    }
}

/// The `N` bytes from `at` on, with zeros for those past the end.
#[inline(always)]
pub fn padded<const N: usize>(text: &[u8], at: usize) -> [u8; N] {
    #[cold]
    fn near_end<const N: usize>(rest: &[u8]) -> [u8; N] {
        std::array::from_fn(|place| rest.get(place).copied().unwrap_or(0))
    }
    match text.get(at..at + N) {
        Some(bytes) => bytes.try_into().expect("it is that long"),
        None => near_end(&text[at..]),
    }
}

/// `N` bytes, up to 64, of which the first `count` are all ones and the others zero.
#[inline(always)]
pub fn first_bytes<const N: usize>(count: usize) -> &'static [u8; N] {
    static ONES_THEN_ZEROS: [[u8; 64]; 2] = [[u8::MAX; 64], [0; 64]];
    ONES_THEN_ZEROS.as_flattened()[64 - count.min(N)..].first_chunk().expect("it is that long")
}

/// A bit for each of up to 64 `bytes` that is `wanted`, the first lowest. `N` is a multiple of 16.
#[inline(always)]
pub fn places_of<const N: usize>(bytes: &[u8; N], wanted: u8) -> u64 {
    places_where(bytes, |byte| byte == wanted)
}

/// The same for any test that the compiler can vectorise.
#[inline(always)]
pub fn places_where<const N: usize>(bytes: &[u8; N], is_wanted: impl Fn(u8) -> bool) -> u64 {
    let mut places = 0;
    for (index, sixteen) in bytes.as_chunks::<16>().0.iter().enumerate() {
        let mut flags = [0; 16];
        for (flag, &byte) in flags.iter_mut().zip(sixteen) {
            *flag = u8::from(is_wanted(byte)).wrapping_neg();
        }
        places |= u64::from(bits_of(flags)) << (16 * index);
    }
    places
}

/// Each of `flags` is all ones or zero.
#[inline(always)]
fn bits_of(flags: [u8; 16]) -> u16 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE2.
    return unsafe { std::arch::x86_64::_mm_movemask_epi8(bytemuck::cast(flags)) } as u16;
    #[cfg(not(target_arch = "x86_64"))]
    {
        // Each byte keeps its own bit, and multiplying adds them all up in the top byte.
        let gather = |eight: [u8; 8]| {
            (u64::from_le_bytes(eight) & 0x8040_2010_0804_0201).wrapping_mul(u64::MAX / 255) >> 56
        };
        let [low, high] = bytemuck::cast(flags);
        (gather(low) | gather(high) << 8) as u16
    }
}

/// Stores `entry` for `bits` as they are, and again without each lowest one, and returns their count.
/// How many they are is hard to guess, so `GROUP` entries are stored at a time. `list` has room for 64.
#[inline(always)]
pub fn list_bits<const GROUP: usize>(
    mut bits: u64,
    list: &mut [u32],
    entry: impl Fn(u64) -> u32,
) -> usize {
    let count = bits.count_ones() as usize;
    for group in list[..64].as_chunks_mut::<GROUP>().0 {
        for place in group {
            (*place, bits) = (entry(bits), bits & bits.wrapping_sub(1));
        }
        if bits == 0 {
            break;
        }
    }
    count
}
