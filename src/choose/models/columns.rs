//! Columns. A splitter makes the strands, and here each gets the model that suits it.

use super::{Offer, Scene, Terms};
use crate::arrays::{self, Array, Recipe};
use crate::block::{Model, Strand, Strands};
use crate::choose::levels::{self, Style};
use crate::choose::planes::{Planes, Workshop, rough_size};
use crate::code::estimate::BIT;
use crate::columns::{self, Care, Prospect, Splitter};
use crate::repeats::{ByteSample, CommandWriter, Parse};
use crate::segments::{MAX_SEGMENTS, SPARE_ROOM};

pub(super) const TERMS: Terms = Terms { toll: 6, gain_from_care: 15 };

/// A shorter chunk has too few values for each column, to repay their bytes or else their time. Raising
/// either leaves small tables as text.
const LEAST_CHUNK: usize = 2 << 10;
const LEAST_QUICK_CHUNK: usize = 72 << 10;
/// A shorter text shares the tables of the pool. Raising it mixes texts that are not alike.
const LEAST_OWN_TEXT: usize = 4 << 10;
/// A strand that takes fewer bytes cannot repay the planes of repeats. Raising it misses short ones that do.
const LEAST_PARSED: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub struct Draft {
    splitter: Splitter,
    prospect: Prospect,
}

pub fn bid(scene: &Scene<'_>, enter: &mut dyn FnMut(Offer)) {
    let Scene { kernel, chunk, round, .. } = *scene;
    let least =
        if round.least_prospect == Prospect::Quick { LEAST_QUICK_CHUNK } else { LEAST_CHUNK };
    if round.style.columns.is_none() || chunk.len() < least {
        return;
    }
    for (splitter, prospect) in columns::sniff(kernel, chunk, round.least_prospect) {
        enter(Offer::new(
            0..chunk.len(),
            super::Draft::Columns(Draft { splitter, prospect }),
            round.style,
            0,
        ));
    }
}

impl Draft {
    pub fn is_favourite(self) -> bool {
        self.prospect == Prospect::Quick
    }

    pub fn split(self, block: &[u8], style: Style, workshop: &mut Workshop) -> Option<Planes> {
        let (care, parse) = (style.columns?, style.parse?);
        let (layout, strands) = self.splitter.split(workshop.kernel, block, care)?;
        if strands.iter().map(|it| it.bytes.len()).sum::<usize>() > Strands::most_bytes(block.len())
        {
            return None;
        }
        let mut planes = workshop.buffer();
        planes.clear();
        planes.reserve(SPARE_ROOM * block.len());
        let commands = CommandWriter::new(std::array::from_fn(|_| workshop.buffer()));
        let mut coder = StrandCoder { workshop, care, parse, commands, planes };
        let (mut list, mut pool) = (Vec::with_capacity(strands.len() + 1), Vec::new());
        for strand in &strands {
            let length = strand.bytes.len();
            let is_pooled = strand.field.is_none() && length < LEAST_OWN_TEXT;
            if is_pooled {
                pool.extend_from_slice(&strand.bytes);
            }
            list.push(Strand { length, model: (!is_pooled).then(|| coder.append(strand)) });
        }
        let pool = columns::Strand::of_text(pool);
        list.push(Strand { length: pool.bytes.len(), model: Some(coder.append(&pool)) });

        let model = Model::Columns(Strands { layout, list });
        // A plane has a segment for each 128 KiB at least, and those must fit in the list.
        let has_room = model.planes(block.len()).len() < MAX_SEGMENTS - 64;
        let buffers = std::iter::once(coder.planes).chain(coder.commands.planes).collect();
        let planes = Planes { model, policy: levels::for_columns(style), buffers };
        if !has_room {
            workshop.spare(planes.buffers);
            return None;
        }
        Some(planes)
    }
}

struct StrandCoder<'a> {
    workshop: &'a mut Workshop,
    care: Care,
    parse: Parse,
    commands: CommandWriter,
    /// Those of all strands so far.
    planes: Vec<u8>,
}

impl StrandCoder<'_> {
    /// Appends the strand's planes, and returns their model.
    fn append(&mut self, strand: &columns::Strand) -> Model {
        let (kernel, bytes, start) = (self.workshop.kernel, &strand.bytes[..], self.planes.len());
        let recipe = strand.field.map(Recipe::of_one).filter(|recipe| !recipe.is_none());
        let plain = match recipe {
            Some(recipe) => {
                self.planes.resize(start + bytes.len(), 0);
                arrays::split(kernel, &Array::of(recipe.clone()), bytes, &mut self.planes[start..]);
                Model::Array(recipe)
            }
            None => {
                self.planes.extend_from_slice(bytes);
                Model::Bytes
            }
        };
        let least_care = if strand.has_indices { Care::Thorough } else { Care::Exhaustive };
        let literal_bits = match strand.field {
            None if bytes.len() >= LEAST_PARSED => ByteSample::of(bytes).literal_bits,
            Some(_) if self.care >= least_care && strand.bits > 8 * LEAST_PARSED as u64 * BIT => {
                strand.bits / bytes.len() as u64
            }
            _ => return plain,
        };
        if !self.workshop.parser.parse(kernel, self.parse, bytes, literal_bits, &mut self.commands)
        {
            return plain;
        }
        if strand.field.is_some() || self.care > Care::Quick {
            let width = strand.field.map_or(1, |field| field.width);
            let as_is =
                self.planes[start..].chunks(bytes.len() / width).map(|it| rough_size(kernel, it));
            if as_is.sum::<usize>()
                <= self.commands.planes.iter().map(|it| rough_size(kernel, it)).sum()
            {
                return plain;
            }
        }
        self.planes.truncate(start);
        self.commands.planes.iter().for_each(|plane| self.planes.extend_from_slice(plane));
        Model::Repeats(self.commands.sizes())
    }
}
