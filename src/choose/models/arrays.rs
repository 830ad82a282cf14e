//! Arrays of numbers. The search has found their recipes, and each becomes an offer.

use super::{Offer, Scene, Terms};
use crate::arrays::search::{Effort, Kind, Subject, Text, Tuned, fit, frame_sizes};
use crate::arrays::{Recipe, split};
use crate::block::Model;
use crate::choose::levels::Style;
use crate::choose::planes::{Planes, Workshop};
use crate::code::estimate::BIT;
use crate::kernel::Kernel;
use crate::segments::SPARE_ROOM;

pub(super) const TERMS: Terms = Terms { toll: 0, gain_from_care: 10 };

/// The recipes that the range may get, the most hopeful first. Text has none until it is looked at.
#[derive(Clone)]
pub struct Draft {
    found: Vec<Tuned>,
    effort: &'static Effort,
}

impl PartialEq for Draft {
    fn eq(&self, other: &Self) -> bool {
        let leader = |it: &Self| it.found.first().map(|it| (it.array.recipe.clone(), it.bits));
        leader(self) == leader(other)
    }
}

pub fn bid(scene: &Scene<'_>, enter: &mut dyn FnMut(Offer)) {
    let effort = scene.round.fit.unwrap_or(&Effort::QUICK).for_chunk(scene.chunk.len());
    for (region, sample) in scene.regions.iter().zip(scene.samples) {
        let (found, bits) = match &region.kind {
            Kind::Array(found) => (found.clone(), hoped_bits(&found[0])),
            // Text seldom wins as an array, so its search waits until the other models have done badly.
            Kind::Text(Text::Dense) => (Vec::new(), sample.bits * effort.text_hope_percent / 100),
            _ => continue,
        };
        let draft = super::Draft::Array(Draft { found, effort });
        enter(Offer::new(region.range.clone(), draft, scene.round.style, bits));
    }
}

/// A sample misses the runs, which can save a bit of each byte.
fn hoped_bits(tuned: &Tuned) -> u64 {
    tuned.bits.saturating_sub(BIT)
}

impl Draft {
    pub fn look_closer(&mut self, kernel: Kernel, block: &[u8]) -> Option<u64> {
        let (subject, none) = (Subject { kernel, block, effort: self.effort }, Recipe::none());
        match self.found.first_mut() {
            None => self.found = fit(subject, &none, &frame_sizes(subject, &none)),
            Some(leader) if leader.wishes.is_empty() => return None,
            Some(leader) => leader.make_dictionaries(subject),
        }
        self.found.sort_by_key(|tuned| tuned.bits);
        self.found.first().map(hoped_bits)
    }

    pub fn split(&self, block: &[u8], style: Style, workshop: &mut Workshop) -> Option<Planes> {
        let (kernel, array) = (workshop.kernel, &self.found.first()?.array);
        let recipe = Some(&array.recipe).filter(|recipe| !recipe.is_none())?;
        let length = recipe.plane_lengths(block.len()).sum();
        let mut buffer = workshop.buffer();
        if buffer.capacity() < length {
            buffer = Vec::with_capacity(SPARE_ROOM * length);
        }
        buffer.resize(buffer.len().max(length), 0);
        split(kernel, array, &block[recipe.frames(block.len())], &mut buffer[..length]);
        Some(Planes {
            model: Model::Array(recipe.clone()),
            policy: style.policy,
            buffers: vec![buffer],
        })
    }
}
