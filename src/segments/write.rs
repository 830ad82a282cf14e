//! Writes the bytes that segments store.

use super::list::{Coding, Segment};
use crate::kernel::bit_string::BitWriter;
use crate::kernel::lanes::{Lanes, ROUND};
use crate::kernel::{Kernel, vectorised};

/// Appends the raw bytes, and then the payload.
pub fn write_stored(kernel: Kernel, segments: &[(&Segment, &[u8])], output: &mut Vec<u8>) {
    for (_, raw) in segments.iter().filter(|(segment, _)| segment.coding == Coding::Raw) {
        output.extend_from_slice(raw);
    }
    write_payload(kernel, segments, output);
}

/// Writes the tail, moves its last bytes into the lanes, and packs the rounds from last to first.
/// Everything is appended, so the payload is made where it will stay.
fn write_payload(kernel: Kernel, segments: &[(&Segment, &[u8])], output: &mut Vec<u8>) {
    let mut tail = BitWriter::new(output);
    for (segment, symbols) in segments {
        if let Coding::Coded { table, rounds } = &segment.coding {
            vectorised(
                kernel,
                #[inline(always)]
                || tail.write(table, &symbols[rounds * ROUND..]),
            );
        }
    }
    let mut lanes = None;
    for (segment, symbols) in segments.iter().rev() {
        if let Coding::Coded { table, rounds: rounds @ 1.. } = &segment.coding {
            let lanes = lanes.get_or_insert_with(|| Lanes::taking_end_of(output));
            kernel.encode_rounds(table, &symbols[..rounds * ROUND], lanes, output);
        }
    }
    if let Some(lanes) = lanes {
        lanes.close(output);
    }
}
