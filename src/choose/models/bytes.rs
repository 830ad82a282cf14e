//! Bytes as they are. This model bids for each region and for the whole chunk, so there is always a winner.

use super::{Offer, Scene, Terms};
use crate::arrays::search::Kind;
use crate::block::Model;
use crate::choose::levels::{Round, Style};
use crate::choose::planes::Planes;
use crate::code::estimate::{BIT, sampled_entropy};
use crate::sampling::{changes, spread_over};

pub(super) const TERMS: Terms = Terms { toll: 0, gain_from_care: 10 };

/// A closer look takes so many windows, of this many bytes. Raising either slows what is mostly runs.
const WINDOWS: usize = 32;
const WINDOW: usize = 256;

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
    /// No table suits a window better than its own. So the mean of those, less its doubt, is a fair hope.
    pub fn look_closer(&mut self, block: &[u8]) -> Option<u64> {
        if !std::mem::take(&mut self.may_look) {
            return None;
        }
        let windows = block.as_chunks::<WINDOW>().0;
        let (mut sum, mut sum_of_squares) = (0, 0);
        for window in spread_over(0..windows.len(), WINDOWS).map(|index| &windows[index]) {
            let mut counts = [0; 256];
            if *window != [window[0]; WINDOW] {
                window.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
                // A sparse segment can store a run for about a byte.
                let as_runs = 8 * BIT * changes(window, 1) as u64 / WINDOW as u64;
                let bits = sampled_entropy(&counts, WINDOW).min(as_runs);
                (sum, sum_of_squares) = (sum + bits, sum_of_squares + bits * bits);
            }
        }
        let doubt = 2 * (sum_of_squares - sum * sum / WINDOWS as u64).isqrt();
        Some(sum.saturating_sub(doubt) / WINDOWS as u64)
    }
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
        let may_look = scene.round.probes && range.len() >= 8 * WINDOWS * WINDOW;
        enter(Offer::new(range, super::Draft::Bytes(Draft { may_look }), style, bits));
    }
}

pub fn split(style: Style) -> Planes {
    Planes { model: Model::Bytes, policy: style.policy, buffers: Vec::new() }
}
