//! Holds the page's "Columns" and the library to each other.

use fastrand::Rng;
use hufz::Options;

use crate::decoder::decode;
use crate::decoder::header::TAGGED;
use crate::lone_block::LoneBlock;
use crate::{
    assert_decoders_agree_on_block, compress, frozen_files, sample_records, worked_examples,
};

fn blocks_of_columns(file: &[u8]) -> Vec<LoneBlock> {
    LoneBlock::all_in(file).into_iter().filter(|block| block.model_flag == TAGGED).collect()
}

#[test]
fn what_the_library_writes_for_records_decodes_to_the_input() {
    let table: String = sample_records::table(3000, 1);
    let semicolons: String = table.replace(',', ";").replace('.', ",").replace('\n', "\r\n");
    for input in [table, semicolons, sample_records::json(2000, 2), sample_records::log(3000, 3)] {
        for options in [Options::level(6), Options::best()] {
            let file: Vec<u8> = compress(input.as_bytes(), &options);
            assert!(!blocks_of_columns(&file).is_empty(), "{}", &input[..50]);
            assert!(decode(&file).unwrap() == input.as_bytes(), "{}", &input[..50]);
        }
    }
}

#[test]
fn the_decoders_agree_on_altered_columns_with_a_right_checksum() {
    let mut rng: Rng = Rng::with_seed(9);
    let (mut accepted, mut refused): (usize, usize) = (0, 0);
    for (name, file) in frozen_files(4).into_iter().chain(worked_examples()) {
        for block in blocks_of_columns(&file) {
            // Every bit of the layout, and then bits of the strands too.
            let layout = (0..8 * block.fields.len().min(100)).collect::<Vec<usize>>();
            let anywhere: Vec<usize> =
                (0..600).map(|_| rng.usize(..8 * block.fields.len())).collect();
            for bit in
                layout.into_iter().chain(anywhere).step_by(1 + block.original_size / 12_000 * 2)
            {
                let mut altered: LoneBlock = block.clone();
                altered.fields[bit / 8] ^= 1 << (bit % 8);
                match assert_decoders_agree_on_block(&altered, &format!("{name}, body bit {bit}")) {
                    true => accepted += 1,
                    false => refused += 1,
                }
            }
        }
    }
    assert!(accepted > 500 && refused > 500, "{accepted} accepted and {refused} refused");
}

/// A flipped bit seldom leaves a value as long as it was, so here every size is tried.
#[test]
fn the_decoders_print_any_number_alike_in_any_style() {
    let (mut rng, mut accepted): (Rng, usize) = (Rng::with_seed(10), 0);
    for case in 0..3000 {
        let (places, width, base_width): (u8, u8, u8) = (rng.u8(..16), rng.u8(1..9), rng.u8(..9));
        let clock: u8 = [0, 1 + 16 * places, 2 + 16 * places][rng.usize(..3)];
        let mut picture: Vec<u8> = (0..rng.u8(..33)).map(|_| b"000:7"[rng.usize(..5)]).collect();
        picture.push(0);
        let (style, text): ([u8; 4], &[u8]) = match case % 2 {
            0 => ([8, places + 16 * rng.u8(..=places), b',', rng.u8(..33)], &[]),
            _ => ([16, 1, rng.u8(..33) / rng.u8(1..9), clock], &picture),
        };
        let base: Vec<u8> = (0..base_width).map(|_| rng.u8(..)).collect();
        let number: u64 = (rng.u64(..) >> rng.u32(..64)) / 1000 * [1, 1000][rng.usize(..2)];
        // One record, of 15 dots and the number. All strands are in the pool.
        let template: Vec<u8> = [&[b'.'; 15][..], &[0, 1, 0, 0]].concat();
        let number: &[u8] = &number.to_le_bytes()[..width.into()];
        let strands: [&[u8]; 6] = [&template, &[0], &[], &[], number, text];
        let pool: Vec<u8> = strands.concat();
        let entry = |length: usize, kind: usize| match length * 4 + kind {
            short @ ..0x80 => vec![short as u8],
            long => vec![long as u8 | 0x80, (long >> 7) as u8],
        };
        let entries: Vec<u8> = strands.iter().flat_map(|strand| entry(strand.len(), 0)).collect();
        let (start, widths): ([u8; 3], [u8; 1]) = ([0, 0, 1], [width + 16 * base_width]);
        let (of_pool, segment): (Vec<u8>, Vec<u8>) = (entry(pool.len(), 1), entry(pool.len(), 0));
        let fields: Vec<u8> =
            [&start[..], &style, &widths, &base, &entries, &of_pool, &segment, &pool].concat();
        for original_size in 15..=15 + 32 {
            let block = LoneBlock { model_flag: TAGGED, original_size, fields: fields.clone() };
            accepted +=
                usize::from(assert_decoders_agree_on_block(&block, &format!("{fields:02X?}")));
        }
    }
    assert!(accepted > 1500, "only {accepted} were accepted");
}
