//! Bytes as they are. This model bids for each region and for the whole chunk, so there is always a winner.

use super::{Draft, Offer, Scene, Terms};
use crate::arrays::search::Kind;
use crate::block::Model;
use crate::choose::levels::{Round, Style};
use crate::choose::planes::Planes;

pub(super) const TERMS: Terms = Terms { toll: 0, gain_from_care: 10 };

pub fn bid(scene: &Scene<'_>, enter: &mut dyn FnMut(Offer)) {
    let count = scene.regions.len();
    let alone = (0..count).filter(|_| count > 1).map(|index| index..index + 1);
    for regions in std::iter::once(0..count).chain(alone) {
        let is_text =
            scene.regions[regions.clone()].iter().all(|it| matches!(it.kind, Kind::Text(_)));
        let bits = scene.mean(&regions, |index| scene.samples[index].least_bits);
        let Round { style, text_policy, .. } = *scene.round;
        let style = if is_text { Style { policy: text_policy, ..style } } else { style };
        enter(Offer::new(scene.range_of(&regions), Draft::Bytes, style, bits));
    }
}

pub fn split(style: Style) -> Planes {
    Planes { model: Model::Bytes, policy: style.policy, buffers: Vec::new() }
}
