//! The kernel for any CPU: plain scalar code.

mod count;
mod decode;
mod encode;

pub use count::count;
pub use decode::decode_rounds;
pub use encode::encode_rounds;

use super::Loops;
use super::lanes::{Lanes, Refills};
use super::planes::{self, Layout};
use crate::code::table::{Histogram, Table};

pub struct Portable;

impl Loops for Portable {
    fn name(&self) -> &'static str {
        "portable"
    }

    fn count(&self, bytes: &[u8]) -> Histogram {
        count(bytes)
    }

    fn encode_rounds(
        &self,
        table: &Table,
        symbols: &[u8],
        lanes: &mut Lanes,
        output: &mut Vec<u8>,
    ) {
        encode_rounds(table, symbols, lanes, output);
    }

    fn decode_rounds(
        &self,
        table: &Table,
        rounds: usize,
        lanes: &mut Lanes,
        refills: &mut Refills<'_>,
        output: &mut Vec<u8>,
    ) {
        decode_rounds(table, rounds, lanes, refills, output);
    }

    fn split(&self, layout: Layout, frames: &[u8], planes: &mut [u8]) {
        planes::split(layout, frames, planes);
    }

    fn merge(&self, layout: Layout, planes: &[&[u8]], output: &mut Vec<u8>) {
        planes::merge(layout, planes, output, |frames, start| {
            planes::accumulate(layout, frames, start)
        });
    }
}

/// Lets a closure carry an attribute. Unless a closure is inlined, it is compiled without BMI2.
fn inlined<F>(closure: F) -> F {
    closure
}
