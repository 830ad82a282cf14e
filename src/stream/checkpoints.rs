//! Takes a walker to any place of the output, from the nearest that it has passed before.

use std::io::{BufReader, Read, Seek};

use super::walker::{Checkpoint, Walker};
use crate::block::MAX_BLOCK;
use crate::error::Error;

/// Places that hops have passed, in order, about one for each MiB of output. The first is the start.
pub struct Checkpoints(Vec<Checkpoint>);

impl Default for Checkpoints {
    fn default() -> Self {
        Self(vec![Checkpoint::default()])
    }
}

impl Checkpoints {
    /// The last that is not past `target` in the output.
    pub fn before(&self, target: u64) -> Checkpoint {
        self.0[self.0.partition_point(|checkpoint| checkpoint.output_length <= target) - 1]
    }

    /// Stops at the body of the block that holds `target`, or at the end. Returns the output's length so far.
    pub fn hop(
        &mut self,
        walker: &mut Walker<BufReader<impl Read + Seek>>,
        target: u64,
    ) -> Result<u64, Error> {
        let checkpoint = self.before(target);
        // Going on from where the walker is lets a hop that stalls again and again still arrive.
        if !(checkpoint.output_length..=target).contains(&walker.passed().output_length) {
            walker.resume_at(checkpoint)?;
        }
        while let Some(entry) = walker.next_entry()? {
            if entry.output_end() > target {
                walker.seek_to_body(&entry)?;
                break;
            }
            walker.seek_over_body(&entry)?;
            if entry.output_end() >= self.before(u64::MAX).output_length + MAX_BLOCK as u64 {
                self.0.push(walker.passed());
            }
        }
        Ok(walker.passed().output_length)
    }
}
