//! Adds up what the parts of blocks of repeats cost, and says in words where the bits go.

use hufz::inspect::{RepeatsInfo, RepeatsPlane};

use super::blocks::Plane;
use crate::cli::text::percent;

#[derive(Default)]
pub struct CopyCosts {
    copies: u64,
    copied_bytes: u64,
    literals: u64,
    /// As stored, without the tables.
    literal_bits: u64,
    command_bits: u64,
    distance_bits: u64,
}

impl CopyCosts {
    pub fn add(&mut self, repeats: &RepeatsInfo, planes: &[Plane]) {
        self.copies += repeats.copies as u64;
        self.copied_bytes += repeats.copied_bytes as u64;
        for (holds, plane) in repeats.planes.iter().zip(planes) {
            match holds {
                RepeatsPlane::Literals => {
                    self.literals += plane.original_bytes;
                    self.literal_bits += plane.bits;
                }
                RepeatsPlane::Distances { .. } => self.distance_bits += plane.bits,
                _ => self.command_bits += plane.bits,
            }
        }
    }

    pub fn stored_bits(&self) -> u64 {
        self.literal_bits + self.command_bits + self.distance_bits
    }

    /// For example "92.4% is copies of earlier bytes, with a mean length of 61.5".
    pub fn in_all(&self) -> String {
        let share = percent(self.copied_bytes, self.copied_bytes + self.literals);
        let length = self.copied_bytes as f64 / self.copies.max(1) as f64;
        format!("{share} is copies of earlier bytes, with a mean length of {length:.1}")
    }

    /// For example "literals: 41.2% of the bits, 5.1 each; commands: 20.5%, 9.1 each; ...".
    pub fn by_part(&self) -> String {
        let part = |name: &str, bits: u64, of: &str, count: u64| {
            let each = bits as f64 / count.max(1) as f64;
            format!("{name}: {}{of}, at {each:.1} each", percent(bits, self.stored_bits()))
        };
        [
            part("literals", self.literal_bits, " of the bits", self.literals),
            part("commands", self.command_bits, "", self.copies),
            part("distances", self.distance_bits, "", self.copies),
        ]
        .join("; ")
    }
}
