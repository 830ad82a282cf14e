//! The page's "Payload": the tail and the lanes.

use super::conventions::{Result, little_endian, must, take_bit, take_last};
use super::segments::{Kind, Segment};
use super::table::take_symbol;

/// Gives every coded segment its bytes.
pub fn decode_payload(payload: &[u8], segments: &mut [Segment]) -> Result<()> {
    let has_rounds: bool =
        segments.iter().any(|s| matches!(s.kind, Kind::Coded { rounds: 1.., .. }));
    let tail: Vec<u8> =
        if has_rounds { decode_lanes(payload, segments)? } else { payload.to_vec() };
    decode_tail(&tail, segments)
}

fn decode_tail(tail: &[u8], segments: &mut [Segment]) -> Result<()> {
    let mut position: usize = 0;
    for segment in segments {
        let Kind::Coded { table, .. } = &segment.kind else { continue };
        while segment.bytes.len() < segment.length {
            segment.bytes.push(take_symbol(table, tail, &mut position)?);
        }
    }
    must(tail.len() == position.div_ceil(8), "the tail ends in the byte of its last bit")?;
    while position < 8 * tail.len() {
        must(take_bit(tail, &mut position)? == 0, "the rest of the tail's last byte is zero")?;
    }
    Ok(())
}

/// The page's `x` and `p`.
struct Lane {
    word: u64,
    used_bits: usize,
}

/// `unread` is the payload before the page's `r`.
fn refill(lanes: &mut [Lane], unread: &mut &[u8]) -> Result<()> {
    for lane in lanes.iter_mut().rev() {
        let count: usize = lane.used_bits / 8;
        lane.word = lane.word << (8 * count) | little_endian(take_last(unread, count)?);
        lane.used_bits %= 8;
    }
    Ok(())
}

/// Decodes every round into its segment, and returns the tail.
fn decode_lanes(mut unread: &[u8], segments: &mut [Segment]) -> Result<Vec<u8>> {
    let mut lanes: Vec<Lane> = Vec::new();
    for word in take_last(&mut unread, 64 * 8)?.chunks(8).map(little_endian) {
        must(word.leading_zeros() <= 7, "a word has at most 7 leading zeros")?;
        lanes.push(Lane { word, used_bits: word.leading_zeros() as usize + 1 });
    }
    refill(&mut lanes, &mut unread)?;
    for segment in segments {
        let Kind::Coded { rounds, table } = &segment.kind else { continue };
        for _ in 0..*rounds {
            for lane in &mut lanes {
                // Big-endian bytes make the word a bit string that starts at its top.
                let bits: [u8; 8] = lane.word.to_be_bytes();
                for _ in 0..4 {
                    segment.bytes.push(take_symbol(table, &bits, &mut lane.used_bits)?);
                }
            }
            refill(&mut lanes, &mut unread)?;
        }
    }
    must(lanes.iter().all(|lane| lane.used_bits == 0), "every lane ends with no bits used")?;
    let words = lanes.iter().flat_map(|lane| lane.word.to_le_bytes());
    Ok(unread.iter().copied().chain(words).collect())
}
