//! Fills a file that hufz has just created: quickly, and with holes for long runs of zeros.
//!
//! Only in a new file is a stretch that was never written sure to read as zeros.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;

use super::platform;

/// What file systems allocate at a time, and so the least that a hole can save.
const PAGE: usize = 4 << 10;
/// Shorter holes would scatter the file over the disk for little gain.
const LEAST_HOLE: usize = 16 << 10;
/// After this many bytes with no hole, as many more will probably follow.
const RESERVE_AFTER: u64 = 1 << 20;
const MOST_RESERVED: u64 = 64 << 20;

pub struct NewFile {
    file: File,
    is_sparse: bool,
    /// The bytes taken so far.
    length: u64,
    /// Where the last real write ended. From there to `length` is a hole.
    written_until: u64,
    last_hole_end: u64,
    reserved_until: u64,
}

impl NewFile {
    pub fn new(file: File, is_sparse: bool) -> Self {
        Self { file, is_sparse, length: 0, written_until: 0, last_hole_end: 0, reserved_until: 0 }
    }

    /// Takes some of `bytes`, and returns how many.
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let hole = self.is_sparse.then(|| first_hole(bytes, self.length)).flatten();
        match hole {
            Some(Range { start: 0, end }) => self.leave_hole(end),
            Some(Range { start, .. }) => self.write_data(&bytes[..start]),
            None => self.write_data(bytes),
        }
    }

    fn leave_hole(&mut self, count: usize) -> io::Result<usize> {
        if self.reserved_until > self.written_until {
            // Cutting the file where it ends gives back the space that was set aside past that.
            self.file.set_len(self.written_until)?;
            self.reserved_until = 0;
        }
        self.length += count as u64;
        self.last_hole_end = self.length;
        Ok(count)
    }

    fn write_data(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.written_until < self.length {
            self.file.seek(SeekFrom::Start(self.length))?;
        }
        let count = self.file.write(bytes)?;
        self.length += count as u64;
        self.written_until = self.length;
        let dense = self.length - self.last_hole_end;
        if dense >= RESERVE_AFTER && self.length >= self.reserved_until {
            self.reserved_until = self.length + dense.min(MOST_RESERVED);
            platform::reserve_space(&self.file, self.length..self.reserved_until);
        }
        Ok(count)
    }

    /// Gives the file its true length, and gives back what was set aside and not used.
    pub fn finish(mut self) -> io::Result<File> {
        if self.written_until < self.length {
            if self.file.set_len(self.length).is_err() {
                // Some file systems can lengthen a file only by writing to it.
                self.file.seek(SeekFrom::Start(self.length - 1))?;
                self.file.write_all(&[0])?;
            }
        } else if self.reserved_until > self.length {
            self.file.set_len(self.length)?;
        }
        Ok(self.file)
    }
}

/// The first run of zero pages that is worth a hole, in `bytes` that go at `offset` in the file.
/// A run at either end may be part of a longer one, so there a single page is enough.
fn first_hole(bytes: &[u8], offset: u64) -> Option<Range<usize>> {
    let to_next_page = PAGE - (offset % PAGE as u64) as usize;
    let (first, rest) = bytes.split_at(to_next_page.min(bytes.len()));
    let mut run = 0..0;
    for page in std::iter::once(first).chain(rest.chunks(PAGE)) {
        if *page == [0; PAGE][..page.len()] {
            run.end += page.len();
        } else if run.len() >= if run.start == 0 { PAGE } else { LEAST_HOLE } {
            break;
        } else {
            run = run.end + page.len()..run.end + page.len();
        }
    }
    (run.len() >= PAGE).then_some(run)
}
