//! Walks the block headers of concatenated streams, and checks that each block is in its place.
//!
//! A call that fails because the reader stalled keeps what it has read, and can be made again.

use std::io::{BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom};

use super::buffer::{Buffer, read_fully, read_on};
use super::{MAGIC, STREAM_START};
use crate::block::{Header, MAX_BLOCK, MAX_HEADER, Place};
use crate::error::{Error, Fault};
use crate::far::WindowSize;

/// A block whose header has been read and checked.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub index: u64,
    /// Where its header starts in the input.
    pub position: u64,
    /// Where its bytes start in the output of all streams together.
    pub output_start: u64,
    pub header: Header,
    /// The link of the stream's previous block, or 0. After damage it may be unknown.
    pub link_before: Option<u32>,
    /// That of its stream.
    pub window: Option<WindowSize>,
    /// How many blocks before it are in streams with a window.
    pub turn: u64,
}

impl Entry {
    pub fn output_end(&self) -> u64 {
        self.output_start + self.header.original_length as u64
    }

    /// Where its stream starts in the output.
    pub fn stream_start(&self) -> u64 {
        self.output_start - self.header.offset()
    }

    /// Whether it follows the block before, as far as can be told.
    pub fn is_linked(&self, body: &[u8]) -> bool {
        self.link_before.is_none_or(|link| self.header.follows(link, body))
    }

    pub fn error(&self, fault: Fault) -> Error {
        fault.at(self.index, self.position)
    }

    /// Whether more blocks are likely to follow that are worth another thread. Handing small blocks
    /// between threads would take longer than decoding them.
    pub fn promises_more(&self) -> bool {
        self.header.original_length >= MAX_BLOCK / 16 && (self.index > 0 || !self.header.last)
    }

    pub fn body_start(&self) -> u64 {
        self.position + self.header.length() as u64
    }

    fn end(&self) -> u64 {
        self.position + self.header.block_length() as u64
    }

    /// Reads its body from a reader that has the input from `base` on.
    pub fn read_body(
        &self,
        reader: &mut (impl Read + Seek),
        base: u64,
        body: &mut Buffer,
    ) -> Result<(), Error> {
        reader.seek(SeekFrom::Start(base + self.body_start())).map_err(Error::Read)?;
        body.fill(reader, self.header.body_length)?;
        if body.bytes().len() < self.header.body_length { Err(self.cut()) } else { Ok(()) }
    }

    fn cut(&self) -> Error {
        Error::Cut { block: self.index, position: self.position }
    }
}

/// All that the walk knows between two blocks, so that it can be taken up there again.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checkpoint {
    /// Where the last block, or the padding after it, ends in the input.
    pub position: u64,
    pub blocks: u64,
    pub output_length: u64,
    /// Where the next block must belong and the link that it must follow, or `None` between
    /// streams.
    next_place: Option<Place>,
    /// That of the last block's stream.
    window: Option<WindowSize>,
    turns: u64,
}

pub struct Walker<R> {
    reader: R,
    /// As far as the last block whose body has been read or passed.
    passed: Checkpoint,
    /// How far the reader is past `passed`.
    ahead: usize,
    /// What has arrived of the next block's header, and of the stream's start before it.
    gathered: [u8; STREAM_START.len() + MAX_HEADER],
    /// The block whose body comes next.
    open: Option<Entry>,
    pub max_output: u64,
    /// Whether the walk ends with the first stream.
    stops_after_one: bool,
}

impl<R: BufRead> Walker<R> {
    pub fn new(reader: R, max_output: u64) -> Self {
        Self {
            reader,
            passed: Checkpoint::default(),
            ahead: 0,
            gathered: [0; _],
            open: None,
            max_output,
            stops_after_one: false,
        }
    }

    /// Makes the walk end with the first stream, and ask the reader for nothing past it.
    pub fn single_stream(self) -> Self {
        Self { stops_after_one: true, ..self }
    }

    pub fn passed(&self) -> Checkpoint {
        self.passed
    }

    /// The next block, or `None` at a proper end of the input. It stays the next block until its
    /// body has been read or passed.
    pub fn next_entry(&mut self) -> Result<Option<Entry>, Error> {
        if self.open.is_some() {
            return Ok(self.open);
        }
        let expected = self.passed.next_place;
        if expected.is_none() && !self.enter_stream()? {
            return Ok(None);
        }
        let header_at = if expected.is_none() { STREAM_START.len() } else { 0 };
        let entry = Entry {
            index: self.passed.blocks,
            position: self.passed.position + header_at as u64,
            output_start: self.passed.output_length,
            header: self.read_header(header_at)?,
            link_before: Some(expected.map_or(0, |place| place.link)),
            window: match expected {
                None => WindowSize::from_byte(self.gathered[MAGIC.len()]),
                Some(_) => self.passed.window,
            },
            turn: self.passed.turns,
        };
        let header = &entry.header;

        let expected_offset = expected.map_or(0, |place| place.offset);
        if header.offset() != expected_offset {
            return Err(entry
                .error(Fault::OutOfPlace { found: header.offset(), expected: expected_offset }));
        }
        let stream_id = |place: Option<Place>| place.map(|place| place.stream_id);
        if expected.is_some() && stream_id(header.place) != stream_id(expected) {
            return Err(entry.error(Fault::OtherStream));
        }
        if header.form.is_far() && entry.window.is_none() {
            return Err(entry.error(Fault::NoWindow));
        }
        if entry.output_end() > self.max_output {
            return Err(Error::OutputLimit { limit: self.max_output });
        }
        self.open = Some(entry);
        Ok(self.open)
    }

    /// After a stall, `body` must be the same buffer again.
    pub fn read_body(&mut self, entry: &Entry, body: &mut Buffer) -> Result<(), Error> {
        let before_body = (entry.body_start() - self.passed.position) as usize;
        if self.ahead == before_body {
            body.clear();
        }
        let filled = body.fill_on(&mut self.reader, entry.header.body_length);
        self.ahead = before_body + body.bytes().len();
        filled?;
        self.close(entry)
    }

    /// Moves on past `entry`, if the reader has reached its end.
    fn close(&mut self, entry: &Entry) -> Result<(), Error> {
        if self.reader_position() < entry.end() {
            return Err(entry.cut());
        }
        let header = &entry.header;
        let offset = header.offset() + header.original_length as u64;
        self.passed = Checkpoint {
            position: entry.end(),
            blocks: entry.index + 1,
            output_length: entry.output_end(),
            next_place: header.place.filter(|_| !header.last).map(|it| Place { offset, ..it }),
            window: entry.window,
            turns: entry.turn + u64::from(entry.window.is_some()),
        };
        (self.ahead, self.open) = (0, None);
        Ok(())
    }

    fn reader_position(&self) -> u64 {
        self.passed.position + self.ahead as u64
    }

    /// Reads the header that starts `at` bytes past the checkpoint.
    fn read_header(&mut self, at: usize) -> Result<Header, Error> {
        let (block, position) = (self.passed.blocks, self.passed.position + at as u64);
        let cut = || Error::Cut { block, position };
        let prefix = *self.gather(at + Header::PREFIX)?[at..].first_chunk().ok_or_else(cut)?;
        let length = Header::claimed_length(prefix).map_err(|fault| fault.at(block, position))?;
        let bytes = self.gather(at + length)?.get(at..at + length).ok_or_else(cut)?;
        Header::parse(bytes).map_err(|fault| fault.at(block, position))
    }

    /// Reads a stream's magic and version. Returns false if the input has ended instead.
    fn enter_stream(&mut self) -> Result<bool, Error> {
        let is_first = self.passed.blocks == 0;
        if !is_first && self.stops_after_one {
            return Ok(false);
        } else if !is_first && self.ahead == 0 {
            self.skip_zeros()?;
        }
        let Checkpoint { position, blocks: block, .. } = self.passed;
        match self.gather(STREAM_START.len())? {
            [] if is_first => Err(Error::Empty),
            [] => Ok(false),
            start if start == STREAM_START => Ok(true),
            start if MAGIC.starts_with(start) => Err(Error::Cut { block, position }),
            [magic @ .., version] if magic == MAGIC => {
                if WindowSize::from_byte(*version).is_some() {
                    return Ok(true);
                }
                Err(Error::Newer { feature: format!("stream version byte {version}"), position })
            }
            start if is_first => Err(Error::Foreign { format: foreign_format(start) }),
            _ => Err(Error::TrailingBytes { position }),
        }
    }

    fn skip_zeros(&mut self) -> Result<(), Error> {
        loop {
            let zeros = match self.reader.fill_buf() {
                Ok(bytes) => bytes.iter().take_while(|&&byte| byte == 0).count(),
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(Error::Read(error)),
            };
            if zeros == 0 {
                return Ok(());
            }
            self.reader.consume(zeros);
            self.passed.position += zeros as u64;
        }
    }

    /// The first `count` bytes past the checkpoint, or as many as the input has.
    fn gather(&mut self, count: usize) -> Result<&[u8], Error> {
        read_on(&mut self.reader, &mut self.gathered[..count], &mut self.ahead)?;
        Ok(&self.gathered[..count.min(self.ahead)])
    }
}

impl<'a> Walker<&'a [u8]> {
    pub fn borrow_body(&mut self, entry: &Entry) -> Result<&'a [u8], Error> {
        let body = self.reader.split_off(..entry.header.body_length).ok_or_else(|| entry.cut())?;
        self.ahead += body.len();
        self.close(entry).map(|()| body)
    }

    /// What the walk has not reached.
    pub fn unread(&self) -> &'a [u8] {
        self.reader
    }
}

impl<R> Walker<BufReader<R>> {
    pub fn get_ref(&self) -> &R {
        self.reader.get_ref()
    }

    pub fn get_mut(&mut self) -> &mut R {
        self.reader.get_mut()
    }

    pub fn into_inner(self) -> R {
        self.reader.into_inner()
    }
}

impl<R: Read> Walker<BufReader<R>> {
    /// The buffer is for headers. It is small, so that bodies pass it by and are copied only once.
    pub fn buffered(reader: R, max_output: u64) -> Self {
        Self::new(BufReader::with_capacity(4096, reader), max_output)
    }
}

impl<R: Read + Seek> Walker<BufReader<R>> {
    pub fn seek_over_body(&mut self, entry: &Entry) -> Result<(), Error> {
        // Reading the last byte shows that the body is all there.
        self.seek_within_block(entry.end() - 1)?;
        self.ahead += read_fully(&mut self.reader, &mut [0])?;
        self.close(entry)
    }

    /// Goes back to the start of a body that may have been partly read or passed.
    pub fn seek_to_body(&mut self, entry: &Entry) -> Result<(), Error> {
        self.seek_within_block(entry.body_start())
    }

    pub fn resume_at(&mut self, passed: Checkpoint) -> Result<(), Error> {
        self.seek_reader(passed.position)?;
        (self.passed, self.ahead, self.open) = (passed, 0, None);
        Ok(())
    }

    fn seek_within_block(&mut self, position: u64) -> Result<(), Error> {
        self.seek_reader(position)?;
        self.ahead = (position - self.passed.position) as usize;
        Ok(())
    }

    /// The seek is relative, so the streams may start anywhere in the reader.
    fn seek_reader(&mut self, position: u64) -> Result<(), Error> {
        let distance = position.wrapping_sub(self.reader_position()) as i64;
        self.reader.seek_relative(distance).map_err(Error::Read)
    }
}

fn foreign_format(start: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 8] = [
        (b"\x1f\x8b", "gzip"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
        (b"\xfd7zXZ", "xz"),
        (b"BZh", "bzip2"),
        (b"\x04\x22\x4d\x18", "lz4"),
        (b"\x02\x21\x4c\x18", "lz4"),
        (b"PK\x03\x04", "zip"),
        (b"PK\x05\x06", "zip"),
    ];
    SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)).map(|&(_, name)| name)
}
