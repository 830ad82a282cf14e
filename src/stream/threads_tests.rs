//! The encoder and the decoder do with threads just what they do without.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use super::*;
use crate::Options;
use crate::block::MAX_BLOCK;
use crate::testing::samples;

fn encoded(original: &[u8], options: &Options, threads: usize, piece: usize) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), options).threads(threads);
    for piece in original.chunks(piece) {
        encoder.write_all(piece).unwrap();
        if piece.len() < original.len() {
            encoder.flush().unwrap();
        }
    }
    encoder.finish().unwrap()
}

#[test]
fn threads_write_the_same_bytes_and_read_them_back() {
    let original = samples::log(1_500_000).repeat(7);
    let whole = usize::MAX;
    for (options, length, piece) in [
        (Options::fast(), 0, whole),
        (Options::fast(), 8 * MAX_BLOCK, whole),
        (Options::default().long(true), original.len(), whole),
        (Options::default().long(true), 5 * MAX_BLOCK, 2 * MAX_BLOCK + 1),
    ] {
        let (original, mut read) = (&original[..length], Vec::new());
        let file = encoded(original, &options, 2, piece);
        assert!(file == encoded(original, &options, 1, piece));
        Decoder::new(&file.repeat(2)[..]).threads(3).read_to_end(&mut read).unwrap();
        assert!(read == original.repeat(2));
    }
}

#[test]
fn threads_give_every_byte_before_the_damage_and_the_same_error() {
    let original = samples::log(150_000).repeat(6);
    for long in [false, true] {
        let file = encoded(&original, &Options::default().long(long), 1, 70_000);
        for at in (1..=12).map(|it| it * (file.len() - 1) / 12) {
            let mut flipped = file.clone();
            flipped[at] ^= 1;
            for damaged in [&flipped[..], &file[..at]] {
                let outcome = |threads: usize| {
                    let mut decoder = Decoder::new(Cursor::new(damaged)).threads(threads);
                    let mut read = Vec::new();
                    let error = decoder.read_to_end(&mut read).unwrap_err().to_string();
                    let sought = decoder.seek(SeekFrom::Start(5)).is_ok();
                    let again = decoder.read_to_end(&mut read).unwrap_err().to_string();
                    (read, error, sought, again)
                };
                assert!(outcome(2) == outcome(1), "at {at}");
            }
        }
    }
}
