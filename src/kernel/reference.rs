//! A block's payload, built from the bit-at-a-time coder's strings. Kernels are tested against it.
//!
//! It works forwards, as the decoder does, and so shares no reasoning with the real encoders.

use bitvec::order::Msb0;
use bitvec::vec::BitVec;
use bitvec::view::BitView;

use super::lanes::{LANES, ROUND, WORD_BYTES};
use crate::code::Code;

type Bits = BitVec<u8, Msb0>;

/// A coded segment.
pub struct Coded<'a> {
    pub code: Code,
    pub rounds: usize,
    pub symbols: &'a [u8],
}

pub fn payload(segments: &[Coded<'_>]) -> Vec<u8> {
    let encode = |segment: &Coded<'_>, symbols: &[u8]| {
        segment.code.encode(symbols.iter().map(|&symbol| symbol.into())).unwrap().0
    };
    let mut tail = Bits::new();
    // For each round, each lane's bits. The first round is the start bit.
    let mut rounds: Vec<Vec<Bits>> = vec![vec![Bits::repeat(true, 1); LANES]];
    for segment in segments {
        let (in_rounds, in_tail) = segment.symbols.split_at(segment.rounds * ROUND);
        rounds.extend(
            in_rounds
                .chunks(ROUND)
                .map(|round| round.chunks(4).map(|four| encode(segment, four)).collect()),
        );
        tail.extend(encode(segment, in_tail));
    }
    tail.set_uninitialized(false);
    let tail = tail.into_vec();
    if rounds.len() == 1 {
        return tail;
    }

    let (front, held) = tail.split_at(tail.len() - WORD_BYTES);
    let mut words = Vec::new();
    let mut refills = vec![Vec::new(); rounds.len()];
    for (lane, held) in held.chunks(8).enumerate() {
        let length: usize = rounds.iter().map(|round| round[lane].len()).sum();
        let mut string = Bits::repeat(false, length.next_multiple_of(8) - length);
        let mut spent = string.len();
        rounds.iter().for_each(|round| string.extend_from_bitslice(&round[lane]));
        held.iter().rev().for_each(|byte| string.extend_from_bitslice(byte.view_bits::<Msb0>()));

        // Bytes are stored as little-endian numbers, so each piece of the string is reversed.
        let string = string.into_vec();
        words.extend(string[..8].iter().rev());
        for (round, refill) in rounds.iter().zip(&mut refills) {
            let start = 8 + spent / 8;
            spent += round[lane].len();
            refill.extend(string[start..8 + spent / 8].iter().rev());
        }
    }
    refills.reverse();
    [front, &refills.concat(), &words].concat()
}
