//! The small integers that a block's body starts with: its model and its segment list.

use crate::error::Fault;

/// Seven bits a byte, lowest first; the top bit says that more follow.
pub fn put_number(mut number: usize, output: &mut Vec<u8>) {
    while number >= 0x80 {
        output.push(number as u8 | 0x80);
        number >>= 7;
    }
    output.push(number as u8);
}

/// Reads one part of a body, and names that part in its errors.
pub struct Cursor<'a> {
    pub rest: &'a [u8],
    pub part: &'static str,
}

impl<'a> Cursor<'a> {
    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8], Fault> {
        self.rest.split_off(..count).ok_or(Fault::TooShortFor(self.part))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        Ok(self.bytes(N)?.try_into().expect("it is that long"))
    }

    pub fn byte(&mut self) -> Result<u8, Fault> {
        Ok(self.bytes(1)?[0])
    }

    /// Refuses a needless last zero, so that a number has just one spelling.
    pub fn number(&mut self) -> Result<usize, Fault> {
        let mut number = 0;
        for shift in [0, 7, 14, 21] {
            let byte = self.byte()?;
            number |= usize::from(byte & 0x7f) << shift;
            match byte {
                0 if shift > 0 => break,
                0..0x80 => return Ok(number),
                _ => {}
            }
        }
        Err(Fault::MalformedNumber(self.part))
    }
}
