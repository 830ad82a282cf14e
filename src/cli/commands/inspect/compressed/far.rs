//! Adds up far copies, and says how much they make and from how far.

use hufz::inspect::FarInfo;
use indicatif::HumanBytes;
use serde::Serialize;

use crate::cli::text::percent;

#[derive(Clone, Copy, Default, Serialize)]
pub struct FarCopies {
    pub copies: u64,
    pub copied_bytes: u64,
    /// Between the starts of a block and its source, with each copied byte counted once.
    mean_distance: u64,
    greatest_distance: u64,
    #[serde(skip)]
    total_distance: u128,
}

impl FarCopies {
    pub fn add(&mut self, far: &FarInfo) {
        self.copies += far.copies as u64;
        self.copied_bytes += far.copied_bytes as u64;
        for source in &far.sources {
            self.total_distance += u128::from(source.distance) * source.copied_bytes as u128;
            self.greatest_distance = self.greatest_distance.max(source.distance);
        }
        self.mean_distance = (self.total_distance / u128::from(self.copied_bytes.max(1))) as u64;
    }

    /// For example "58.1% of the input, with a mean length of 803; from 24.10 MiB back in the mean, and at most 49.00 MiB".
    pub fn in_all(&self, input_bytes: u64) -> String {
        format!(
            "{} of the input, with a mean length of {}; from {} back in the mean, and at most {}",
            percent(self.copied_bytes, input_bytes),
            self.copied_bytes / self.copies.max(1),
            HumanBytes(self.mean_distance),
            HumanBytes(self.greatest_distance)
        )
    }
}
