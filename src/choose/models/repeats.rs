//! Repeats. A copy cannot reach out of its block, so this model bids for several regions at once.

use std::ops::Range;

use super::{MOSTLY_RUNS, Offer, Scene, Terms, size_at};
use crate::arrays::search::Kind;
use crate::block::Model;
use crate::choose::cover::cheapest_cover;
use crate::choose::levels::{self, Style};
use crate::choose::planes::{Planes, Workshop, rough_size};
use crate::code::estimate::BIT;
use crate::repeats::{CommandWriter, Parse, Probe};

pub(super) const TERMS: Terms = Terms { toll: 3, gain_from_care: 23 };

/// One more block of repeats is taken to lose one part in this many of the chunk, to its tables and to
/// the copies that would cross its start. Raising it cuts text at more of the arrays within it.
const CUT_PARTS: usize = 128;
/// No block of repeats is smaller, so one byte over and over needs no parse. Raising it loses a few bytes there.
const LEAST_BLOCK: usize = 40;
/// A shorter chunk is parsed with no probe. Raising it slows short arrays.
const LEAST_PROBED: usize = 32 << 10;
/// The bytes that are parsed to judge a block by. Raising it slows tables.
const SAMPLED: usize = 16 << 10;
/// A block may come to this much of what its sample promises. Raising it misses some that do better.
const HOPE_PERCENT: u64 = 90;

#[derive(Clone)]
pub struct Draft {
    /// About what a literal takes, which tells the parse how long a copy must be.
    literal_bits: u64,
    /// Whether it was offered with no look at the range, and may still take one.
    is_blind: bool,
}

/// One parse of a range is enough, whatever the sample said.
impl PartialEq for Draft {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

pub fn bid(scene: &Scene<'_>, enter: &mut dyn FnMut(Offer)) {
    let Scene { kernel, chunk, round, regions, samples } = *scene;
    let offer = |run: &Range<usize>, bits: u64| {
        let literal_bits = scene.mean(run, |index| samples[index].literal_bits);
        let draft =
            super::Draft::Repeats(Draft { literal_bits, is_blind: bits == 0 && round.probes });
        let offer = Offer::new(scene.range_of(run), draft, round.style, bits);
        Offer { hope: offer.hope.max(LEAST_BLOCK), ..offer }
    };
    let is_text = |index: usize| matches!(regions[index].kind, Kind::Text(_));
    let is_sure = |index: usize| is_text(index) || samples[index].bits < MOSTLY_RUNS;
    let all = 0..regions.len();
    if round.style.parse.is_none() {
        return;
    } else if !round.probes || chunk.len() < LEAST_PROBED || all.clone().all(is_sure) {
        return enter(offer(&all, 0));
    }

    let probe = Probe::of(kernel, chunk);
    let outlooks: Vec<_> = regions.iter().map(|it| probe.outlook(it.range.clone())).collect();
    let hoped = |run: &Range<usize>| {
        let reach = regions[run.start].range.start;
        scene.mean(run, |index| {
            let hoped = outlooks[index].hoped_bits(&samples[index], reach);
            if is_text(index) { hoped.min(samples[index].bits / 2) } else { hoped }
        })
    };

    // Parsing twice is slow, so the runs that are offered do not overlap. They are those that would
    // win against what each region is expected to take without repeats.
    let mut ways = Vec::new();
    for first in all.clone() {
        let bits = regions[first].leader().map_or(samples[first].bits, |it| it.bits);
        ways.push((first..first + 1, 100 * size_at(bits, &regions[first].range)));
        for run in (first + 1..=all.end).map(|end| first..end) {
            let Offer { draft, hope, .. } = offer(&run, hoped(&run));
            ways.push((run, draft.cost(hope + chunk.len() / CUT_PARTS)));
        }
    }
    for picked in cheapest_cover(all.end, &ways, |way| Some(way.clone())) {
        let run = &ways[picked].0;
        enter(offer(run, hoped(run)));
    }
}

impl Draft {
    /// Against a favourite, a short parse may show that the whole one is not needed.
    pub fn look_closer(
        &mut self,
        block: &[u8],
        style: Style,
        workshop: &mut Workshop,
    ) -> Option<u64> {
        if !std::mem::take(&mut self.is_blind) {
            return None;
        }
        let kernel = workshop.kernel;
        let sample = &block[block.len() / 2..][..(block.len() / 4).min(SAMPLED)];
        let mut commands = CommandWriter::new(std::array::from_fn(|_| workshop.buffer()));
        let [quarter, whole] = [&sample[..sample.len() / 4], sample].map(|sample| {
            workshop.parser.parse(kernel, Parse::Greedy, sample, self.literal_bits, &mut commands);
            let size: usize = commands.planes.iter().map(|plane| rough_size(kernel, plane)).sum();
            8 * BIT * size as u64 / sample.len().max(1) as u64
        });
        workshop.spare(commands.planes);
        // A block has more to copy from than a sample, and gains again what the sample did from its length.
        let near = whole * whole / quarter.max(whole).max(1);
        let far = Probe::of(kernel, block).with_repeats_beyond(sample.len(), near);
        let gain = if style.parse == Some(Parse::Greedy) { 0 } else { TERMS.gain_from_care as u64 };
        Some(far * (HOPE_PERCENT - gain) / 100)
    }

    pub fn split(&self, block: &[u8], style: Style, workshop: &mut Workshop) -> Option<Planes> {
        let (parse, kernel) = (style.parse?, workshop.kernel);
        let mut commands = CommandWriter::new(std::array::from_fn(|_| workshop.buffer()));
        let has_copies =
            workshop.parser.parse(kernel, parse, block, self.literal_bits, &mut commands);
        let (model, policy) = (Model::Repeats(commands.sizes()), levels::for_repeats(parse));
        let planes = Planes { model, policy, buffers: commands.planes.into() };
        if !has_copies {
            workshop.spare(planes.buffers);
            return None;
        }
        Some(planes)
    }
}
