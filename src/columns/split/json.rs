//! Finds the strings and numbers of JSON that are no keys. A value's key is its own name, the name before
//! that, and its place in an array.

use super::keyed::Found;
use crate::columns::write::folded_product;
use crate::kernel::text::{first_bytes, padded, places_where};
use crate::kernel::{Kernel, vectorised};

/// The values after so many in an array share a key.
const MOST_APART: u64 = 8;

pub fn values(kernel: Kernel, text: &[u8]) -> Found {
    vectorised(
        kernel,
        #[inline(always)]
        || find(text),
    )
}

#[inline(always)]
fn find(text: &[u8]) -> Found {
    let mut found = Found::default();
    let (mut name, mut names, mut place) = (0, 0, 0);
    // The block may start within a string, so it is taken from the end of its first name.
    let mut at = memchr::memmem::find(text, b"\":").map_or(0, |at| at + 2);
    loop {
        let starts = |byte: u8| {
            byte.is_ascii_alphanumeric() | (byte == b'-') | (byte == b'"') | (byte == b'[')
        };
        let start = next(text, at, starts);
        let value = match text.get(start) {
            None => return found,
            Some(b'[') => {
                (at, place) = (start + 1, 0);
                continue;
            }
            Some(b'"') => {
                let end = end_of_string(text, start + 1);
                at = text.len().min(end + 1);
                if matches!(text[at..], [b':', ..] | [b' ', b':', ..]) {
                    let before = std::mem::replace(&mut name, hash_of(text, start + 1, end));
                    (names, place) = (name ^ before.rotate_left(17), 0);
                    continue;
                }
                start + 1..end
            }
            Some(_) => {
                at = next(text, start + 1, |byte| {
                    (byte <= b'"') | (byte == b',') | (byte | 0x20 == b'}')
                });
                start..at
            }
        };
        found.push(value.start, value.end, names.wrapping_add(place));
        place = MOST_APART.min(place + 1);
    }
}

/// The first place from `at` on that has such a byte, or else the end.
#[inline(always)]
fn next(text: &[u8], mut at: usize, is_wanted: impl Fn(u8) -> bool) -> usize {
    while at < text.len() {
        match places_where(&padded::<32>(text, at), &is_wanted) {
            0 => at += 32,
            places => return text.len().min(at + places.trailing_zeros() as usize),
        }
    }
    text.len()
}

/// No string has a newline, so a stray quote spoils only its own line.
#[inline(always)]
fn end_of_string(text: &[u8], mut at: usize) -> usize {
    loop {
        at = next(text, at, |byte| (byte == b'"') | (byte == b'\\') | (byte == b'\n'));
        if text.get(at) != Some(&b'\\') {
            return at;
        }
        at += 2;
    }
}

/// Of a name's length and its first 16 bytes.
#[inline(always)]
fn hash_of(text: &[u8], start: usize, end: usize) -> u64 {
    let bytes =
        u128::from_le_bytes(padded(text, start)) & u128::from_le_bytes(*first_bytes(end - start));
    let length = (end - start) as u64;
    folded_product(
        bytes as u64 ^ 0xd6e8_feb8_6659_fd93,
        (bytes >> 64) as u64 ^ 0x9e37_79b1_85eb_ca87 ^ length,
    )
}
