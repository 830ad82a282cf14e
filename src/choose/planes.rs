//! The planes that an offer is split into, and the buffers that are kept between offers.

use crate::block::{Model, Plane, Split};
use crate::code::estimate::{self, BIT};
use crate::kernel::Kernel;
use crate::repeats::Parser;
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
    pub parser: Parser,
    spare: Vec<Vec<u8>>,
}

impl Workshop {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, parser: Parser::default(), spare: Vec::new() }
    }

    /// It may hold old bytes.
    pub fn buffer(&mut self) -> Vec<u8> {
        self.spare.pop().unwrap_or_default()
    }

    /// The buffers are lent again in the same order, so that each keeps a size that suits its use.
    pub fn spare(
        &mut self,
        buffers: impl IntoIterator<Item = Vec<u8>, IntoIter: DoubleEndedIterator>,
    ) {
        self.spare.extend(buffers.into_iter().rev());
    }
}

/// About the bytes that a plane takes. A sparse segment can come near its entropy.
pub fn rough_size(kernel: Kernel, plane: &[u8]) -> usize {
    if plane.len() < 32 {
        return plane.len() + 2 * usize::from(!plane.is_empty());
    }
    let histogram = kernel.count(plane);
    let symbols = histogram.iter().filter(|&&count| count > 0).count();
    plane
        .len()
        .min((estimate::entropy(&histogram) / (8 * BIT)) as usize + estimate::table_bytes(symbols))
}
