//! Finds everything in an input that looks like a block header and passes its check.

use std::io::Read;

use memchr::memmem;

use crate::block::{Header, MARKER, MAX_HEADER};
use crate::error::Error;
use crate::stream::STREAM_START;
use crate::stream::buffer::read_fully;
use crate::stream::walker::{Entry, Walker};

#[derive(Clone, Copy, Debug)]
pub struct FoundHeader {
    pub position: u64,
    pub header: Header,
    /// Where the zeros that come before the header, or before its stream's magic, start.
    pub padding_start: u64,
}

impl FoundHeader {
    /// Where the block ends in the input, if its body is whole.
    pub fn end(&self) -> u64 {
        self.position + self.header.block_length() as u64
    }

    pub fn end_offset(&self) -> u64 {
        self.header.offset().saturating_add(self.header.original_length as u64)
    }

    /// As if its stream were the whole input.
    pub fn entry(&self, link_before: Option<u32>) -> Entry {
        let Self { position, header, .. } = *self;
        let output_start = header.offset();
        Entry { index: 0, position, output_start, header, link_before, window: None, turn: 0 }
    }

    pub fn stream_id(&self) -> Option<u32> {
        self.header.place.map(|place| place.stream_id)
    }
}

pub struct Scan {
    /// In the order of their positions.
    pub headers: Vec<FoundHeader>,
    pub length: u64,
    /// Where the zeros at the end of the input start.
    pub padding_start: u64,
}

/// # Errors
/// Besides I/O errors, says what the input is if it is plainly not a damaged hufz file.
pub fn scan(reader: &mut impl Read) -> Result<Scan, Error> {
    const STEP: usize = 1 << 20;
    const BEHIND: usize = STREAM_START.len();
    // The bytes being searched, with room behind for a stream's magic and ahead for a header.
    let mut window = vec![0; BEHIND + STEP + MAX_HEADER];
    let mut filled = BEHIND + read_fully(reader, &mut window[BEHIND..])?;
    let opening = Walker::new(&window[BEHIND..filled], u64::MAX).next_entry();
    let mut scan = Scan { headers: Vec::new(), length: 0, padding_start: 0 };
    let markers = memmem::Finder::new(&MARKER);
    loop {
        let searched = (filled - BEHIND).min(STEP);
        // `end` is an index into the window, whose index `BEHIND` is at position `scan.length`.
        let padding_before = |end: usize, earlier: u64| {
            window[..end]
                .iter()
                .rposition(|&byte| byte != 0)
                .map_or(earlier, |last| scan.length + last as u64 + 1 - BEHIND as u64)
        };
        for at in markers.find_iter(&window[BEHIND..filled]).take_while(|&at| at < searched) {
            if let Some(header) = Header::at_start_of(&window[BEHIND + at..filled]) {
                let start = if header.offset() == 0 { at } else { BEHIND + at };
                scan.headers.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
                scan.headers.push(FoundHeader {
                    position: scan.length + at as u64,
                    header,
                    padding_start: padding_before(start, scan.padding_start),
                });
            }
        }
        let is_last = BEHIND + searched == filled;
        let padding_start =
            padding_before(if is_last { filled } else { searched }, scan.padding_start);
        (scan.padding_start, scan.length) = (padding_start, scan.length + searched as u64);
        if is_last {
            break;
        }
        window.copy_within(searched..filled, 0);
        filled -= searched;
        filled += read_fully(reader, &mut window[filled..])?;
    }

    match opening {
        Err(error @ (Error::Empty | Error::Foreign { .. })) if scan.headers.is_empty() => {
            Err(error)
        }
        // A damaged version byte is followed by a header that this version can read.
        Err(error @ Error::Newer { .. })
            if scan.headers.first().is_none_or(|first| first.position != BEHIND as u64) =>
        {
            Err(error)
        }
        _ => Ok(scan),
    }
}
