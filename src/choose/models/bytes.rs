//! Bytes as they are. This model bids for each region and for the whole chunk, so there is always a winner.

use super::{Offer, Scene, Terms};
use crate::arrays::search::Kind;
use crate::block::Model;
use crate::choose::levels::{Round, Style};
use crate::choose::planes::Planes;
use crate::code::estimate::sampled_entropy;
use crate::sampling::spread_over;
use crate::segments::Grain;

pub(super) const TERMS: Terms = Terms { toll: 0, gain_from_care: 10 };

/// A closer look takes so many windows from each piece, and from a short block at least so many in all.
/// More cost time.
const WINDOWS: usize = 16;
const LEAST_WINDOWS: usize = 128;
const WINDOW: usize = 16;
/// A run is long if the window so many before or after lies in it too. It may then get a segment of its own.
const LONG_RUN: usize = 1024 / WINDOW;
/// A byte that makes up one part in this many may go into a bitmap.
const SPARSE_PARTS: u32 = 4;
/// A block may come to this much of what the look promises. Raising it misses some that do better.
const HOPE_PERCENT: u64 = 95;
/// A shorter block is written almost as quickly as it is looked at.
const LEAST_LOOKED_AT: usize = 16 << 10;

#[derive(Clone)]
pub struct Draft {
    /// Whether a closer look is still to be had, and would take less time than it may save.
    may_look: bool,
}

/// There is only one way to write bytes as they are.
impl PartialEq for Draft {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Draft {
    /// At best each piece gets a table of its own. So the mean of the pieces is a fair hope.
    pub fn look_closer(&mut self, block: &[u8]) -> Option<u64> {
        if !std::mem::take(&mut self.may_look) {
            return None;
        }
        let count = block.len().div_ceil(Grain::coarse(block.len(), 1).piece_length);
        let pieces = block.chunks(block.len().div_ceil(count));
        let sum: u64 = pieces.map(|it| least_bits(it, WINDOWS.max(LEAST_WINDOWS / count))).sum();
        Some(sum / count as u64 * HOPE_PERCENT / 100)
    }
}

/// For each byte of `piece`, if its long runs cost nothing, and nor does a byte that a bitmap can take.
fn least_bits(piece: &[u8], sampled: usize) -> u64 {
    let (windows, mut counts) = (piece.as_chunks::<WINDOW>().0, [0; 256]);
    for index in spread_over(0..windows.len(), sampled) {
        let run = [windows[index][0]; WINDOW];
        let is_run = |index: usize| windows.get(index).is_none_or(|&it| it == run);
        if !(is_run(index) && (is_run(index + LONG_RUN) || is_run(index.wrapping_sub(LONG_RUN)))) {
            windows[index].iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        }
    }
    let mut total: u32 = counts.iter().sum();
    if let Some(commonest) = counts.iter_mut().max().filter(|it| SPARSE_PARTS * **it > total) {
        total -= std::mem::take(commonest);
    }
    sampled_entropy(&counts, total as usize) * u64::from(total) / (sampled * WINDOW) as u64
}

pub fn bid(scene: &Scene<'_>, enter: &mut dyn FnMut(Offer)) {
    let count = scene.regions.len();
    let alone = (0..count).filter(|_| count > 1).map(|index| index..index + 1);
    for regions in std::iter::once(0..count).chain(alone) {
        let is_text =
            scene.regions[regions.clone()].iter().all(|it| matches!(it.kind, Kind::Text(_)));
        let bits = scene.mean(&regions, |index| scene.samples[index].least_bits);
        let Round { style, text_policy, .. } = *scene.round;
        let style = if is_text { Style { policy: text_policy, ..style } } else { style };
        let range = scene.range_of(&regions);
        let may_look = scene.round.probes && range.len() >= LEAST_LOOKED_AT;
        enter(Offer::new(range, super::Draft::Bytes(Draft { may_look }), style, bits));
    }
}

pub fn split(style: Style) -> Planes {
    Planes { model: Model::Bytes, policy: style.policy, buffers: Vec::new() }
}
