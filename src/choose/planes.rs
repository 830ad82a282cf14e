//! The planes that an offer is split into, and the buffers that are kept between offers.

use crate::block::{Model, Plane, Split};
use crate::kernel::Kernel;
use crate::repeats::GreedyParser;
use crate::segments::{Policy, take};

/// A block that has been taken apart, and how it is to be coded.
pub struct Planes {
    pub model: Model,
    pub policy: Policy,
    /// Each starts with the next planes, one or several. Bytes as they are need none.
    pub buffers: Vec<Vec<u8>>,
}

impl Planes {
    pub fn of<'a>(&'a self, original: &'a [u8]) -> Split<'a> {
        if self.model == Model::Bytes {
            return Split::bytes(original);
        }
        let (mut buffers, mut rest) = (self.buffers.iter(), &[][..]);
        let planes =
            self.model.planes(original.len()).into_iter().map(|Plane { length, .. }| {
                while rest.len() < length {
                    rest = buffers.next().expect("the buffers hold all planes");
                }
                take(&mut rest, length)
            });
        Split { original, model: self.model.clone(), planes: planes.collect() }
    }
}

/// What models borrow to split a block. Fresh memory is slow, so all of it is used again.
pub struct Workshop {
    pub kernel: Kernel,
    pub parser: GreedyParser,
    spare: Vec<Vec<u8>>,
}

impl Workshop {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, parser: GreedyParser::default(), spare: Vec::new() }
    }

    /// It may hold old bytes.
    pub fn buffer(&mut self) -> Vec<u8> {
        self.spare.pop().unwrap_or_default()
    }

    /// The buffers are lent again in the same order, so that each keeps a size that suits its use.
    pub fn take_back(&mut self, planes: Planes) {
        self.spare.extend(planes.buffers.into_iter().rev());
    }
}
