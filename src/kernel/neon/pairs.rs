//! Lanes in pairs, and the shuffles that trade a pair's bytes with the stream.
//!
//! A vector holds the words of two neighbouring lanes, and eight such vectors are a *group*. One
//! more vector holds a byte for each lane of the group, in *pair order*: the even lanes, and then
//! the odd ones.
//!
//! Each lane of a pair trades 0 to 6 bytes in a round. The two counts pick a ready-made shuffle.

use std::arch::aarch64::*;
use std::array::from_fn;

use bytemuck::cast;

use super::ZERO;
use crate::kernel::lanes::{LANES, Lanes};

pub const GROUP_LANES: usize = 16;
pub const GROUPS: usize = LANES / GROUP_LANES;

/// The lane of a group whose byte is at `place` in pair order.
pub const fn lane_at(place: usize) -> usize {
    place % 8 * 2 + place / 8
}

/// All 64 lanes, by group.
pub struct Groups {
    pub words: [[uint8x16_t; 8]; GROUPS],
    /// In pair order. One more vector follows, for [`Self::used_from`] to read into.
    pub used: [uint8x16_t; GROUPS + 1],
}

impl Groups {
    #[inline(always)]
    pub fn new(lanes: &Lanes) -> Self {
        let used: [u8; LANES + GROUP_LANES] =
            from_fn(|place| lanes.used[lane_of_all(place % LANES)]);
        Self { words: cast(lanes.words), used: cast(used) }
    }

    /// A group's used bits, moved down by `places`. A shift takes its count from the lowest byte
    /// of each element, so one vector of counts serves several shifts. Loading it afresh at an
    /// offset leaves the vector unit free.
    #[inline(always)]
    pub fn used_from<Counts: bytemuck::Pod>(&self, group: usize, places: usize) -> Counts {
        let used: &[u8] = bytemuck::cast_slice(&self.used);
        bytemuck::pod_read_unaligned(&used[GROUP_LANES * group + places..][..GROUP_LANES])
    }

    #[inline(always)]
    pub fn into_lanes(self) -> Lanes {
        let mut used = [0; LANES];
        for (place, &bits) in bytemuck::cast_slice(&self.used[..GROUPS]).iter().enumerate() {
            used[lane_of_all(place)] = bits;
        }
        Lanes { words: cast(self.words), used }
    }
}

const fn lane_of_all(place: usize) -> usize {
    place - place % GROUP_LANES + lane_at(place % GROUP_LANES)
}

/// How many bytes each pair of a group trades, in general registers, where addresses are made.
#[derive(Clone, Copy)]
pub struct Trades {
    /// A byte for each pair: 8 × the first lane's count + the second's.
    cases: u64,
    /// A byte for each pair: the two counts added.
    totals: u64,
}

impl Trades {
    /// `bits` are in pair order. Each lane trades as many bytes as its bits fill.
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn new(bits: uint8x16_t) -> Self {
        let [firsts, seconds]: [u64; 2] = cast(vshrq_n_u8::<3>(bits));
        Self { cases: firsts << 3 | seconds, totals: firsts + seconds }
    }

    #[inline(always)]
    pub fn total(self, pair: usize) -> usize {
        usize::from((self.totals >> (8 * pair)) as u8)
    }

    #[inline(always)]
    pub fn shuffle(self, shuffles: &Shuffles, pair: usize) -> uint8x16_t {
        cast(shuffles.0[(self.cases >> (8 * pair)) as usize % CASES])
    }
}

const CASES: usize = 8 * 8;

#[repr(align(16))]
pub struct Shuffles([[u8; 16]; CASES]);

/// From the two words and then 16 bytes of the stream: each word moved up over its spent bytes,
/// with fresh ones below.
pub static REFILL: Shuffles = shuffles(Purpose::Refill);
/// The bytes that the two words give up, one after another.
pub static EMIT: Shuffles = shuffles(Purpose::Emit);
/// Each word moved down over the bytes that it gave up.
pub static KEEP: Shuffles = shuffles(Purpose::Keep);

enum Purpose {
    Refill,
    Emit,
    Keep,
}

const fn shuffles(purpose: Purpose) -> Shuffles {
    let mut all = [[0; 16]; CASES];
    let mut entry = 0;
    while entry < 16 * CASES {
        let (case, place) = (entry / 16, entry % 16);
        let (first, byte) = (case / 8, place % 8);
        let (count, before) = if place < 8 { (first, 0) } else { (case % 8, first) };
        all[case][place] = match purpose {
            Purpose::Refill if byte < count => 16 + before + byte,
            Purpose::Refill => place - count,
            Purpose::Emit if place < first => place,
            Purpose::Emit => 8 + place - first,
            Purpose::Keep if byte + count < 8 => place + count,
            Purpose::Keep => ZERO,
        } as u8;
        entry += 1;
    }
    Shuffles(all)
}
