//! Notices a tar archive in what is recovered, which may be going to a pipe.

use std::io::{self, Write};

/// A tar archive is made of records of this size. Each file's first record is its header.
const RECORD: usize = 512;

/// Passes bytes on, and looks for a tar header among them.
pub struct TarWatch<W> {
    writer: W,
    record: Vec<u8>,
    record_offset: u64,
    /// The offset of the first one.
    pub first_header: Option<u64>,
}

impl<W> TarWatch<W> {
    pub fn new(writer: W) -> Self {
        Self { writer, record: Vec::new(), record_offset: 0, first_header: None }
    }
}

impl<W: Write> Write for TarWatch<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.writer.write(bytes)?;
        let mut unseen = &bytes[..count];
        while self.first_header.is_none() && !unseen.is_empty() {
            let piece;
            (piece, unseen) = unseen.split_at(unseen.len().min(RECORD - self.record.len()));
            self.record.extend_from_slice(piece);
            if self.record.len() == RECORD {
                self.first_header = is_header(&self.record).then_some(self.record_offset);
                self.record_offset += RECORD as u64;
                self.record.clear();
            }
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Not every kind of tar has a signature. But each header holds the sum of its own bytes, in octal,
/// with the field of the sum counted as spaces.
fn is_header(record: &[u8]) -> bool {
    let field = &record[148..156];
    let sum = |bytes: &[u8]| bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>();
    let digits = str::from_utf8(field).unwrap_or_default().trim_matches([' ', '\0']);
    u32::from_str_radix(digits, 8).is_ok_and(|it| it == sum(record) - sum(field) + sum(&[b' '; 8]))
}
