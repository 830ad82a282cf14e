//! Walks the block headers of concatenated streams, and checks that each block is in its place.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek};

use super::buffer::{Buffer, read_fully};
use super::{FORMAT_VERSION, MAGIC, STREAM_START};
use crate::block::{BlockDecoder, Header, MAX_HEADER, Place};
use crate::error::{Error, Fault};

/// A block whose header has been read and checked.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub index: u64,
    /// Where its header starts in the input.
    pub position: u64,
    /// Where its bytes start in the output of all streams together.
    pub output_start: u64,
    pub header: Header,
    /// The link of the stream's previous block, or 0.
    link_before: u32,
}

impl Entry {
    pub fn output_end(&self) -> u64 {
        self.output_start + self.header.original_length as u64
    }

    pub fn error(&self, fault: Fault) -> Error {
        fault.at(self.index, self.position)
    }

    /// Appends the block's original bytes.
    pub fn decode(
        &self,
        decoder: &mut BlockDecoder,
        body: &[u8],
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let start = output.len();
        decoder.decode(&self.header, body, output).map_err(|fault| self.error(fault))?;
        self.check_link(body).inspect_err(|_| output.truncate(start))
    }

    /// For a body that has passed its own checks.
    pub fn check_link(&self, body: &[u8]) -> Result<(), Error> {
        if self.header.follows(self.link_before, body) {
            Ok(())
        } else {
            Err(self.error(Fault::OtherVersion))
        }
    }

    fn expect_whole_body(&self, length: usize) -> Result<(), Error> {
        if length < self.header.body_length {
            return Err(Error::Cut { block: self.index, position: self.position });
        }
        Ok(())
    }
}

/// All that the walk knows between two blocks, so that it can be taken up there again.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// Bytes of input consumed.
    pub position: u64,
    pub blocks: u64,
    pub output_length: u64,
    /// Where the next block must belong and the link that it must follow, or `None` between
    /// streams.
    next_place: Option<Place>,
}

/// After each entry, its body must be read or skipped before the next is asked for.
pub struct Walker<R> {
    reader: R,
    progress: Progress,
    pub max_output: u64,
}

impl<R: BufRead> Walker<R> {
    pub fn new(reader: R, max_output: u64) -> Self {
        Self { reader, progress: Progress::default(), max_output }
    }

    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// The next block, or `None` at a proper end of the input.
    pub fn next_entry(&mut self) -> Result<Option<Entry>, Error> {
        let expected = self.progress.next_place;
        if expected.is_none() && !self.enter_stream()? {
            return Ok(None);
        }
        let Progress { position, blocks: index, output_length: output_start, .. } = self.progress;
        let link_before = expected.map_or(0, |place| place.link);
        let entry =
            Entry { index, position, output_start, header: self.read_header()?, link_before };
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
        if entry.output_end() > self.max_output {
            return Err(Error::OutputLimit { limit: self.max_output });
        }
        let next_offset = expected_offset + header.original_length as u64;
        self.progress.next_place = header
            .place
            .filter(|_| !header.last)
            .map(|place| Place { offset: next_offset, ..place });
        self.progress.blocks += 1;
        self.progress.output_length = entry.output_end();
        Ok(Some(entry))
    }

    pub fn read_body(&mut self, entry: &Entry, body: &mut Buffer) -> Result<(), Error> {
        body.fill(&mut self.reader, entry.header.body_length)?;
        self.progress.position += body.bytes().len() as u64;
        entry.expect_whole_body(body.bytes().len())
    }

    fn read_header(&mut self) -> Result<Header, Error> {
        let Progress { position, blocks: block, .. } = self.progress;
        let mut read = |bytes: &mut [u8]| match self.read(bytes)? {
            count if count == bytes.len() => Ok(()),
            _ => Err(Error::Cut { block, position }),
        };
        let (mut prefix, mut bytes) = ([0; Header::PREFIX], [0; MAX_HEADER]);
        read(&mut prefix)?;
        let length = Header::claimed_length(prefix).map_err(|fault| fault.at(block, position))?;
        bytes[..Header::PREFIX].copy_from_slice(&prefix);
        read(&mut bytes[Header::PREFIX..length])?;
        Header::parse(&bytes[..length]).map_err(|fault| fault.at(block, position))
    }

    /// Reads a stream's magic and version. Returns false if the input has ended instead.
    fn enter_stream(&mut self) -> Result<bool, Error> {
        let is_first = self.progress.blocks == 0;
        if !is_first {
            self.skip_zeros()?;
        }
        let Progress { position, blocks: block, .. } = self.progress;
        let mut start = [0; STREAM_START.len()];
        let count = self.read(&mut start)?;
        match &start[..count] {
            [] if is_first => Err(Error::Empty),
            [] => Ok(false),
            start if start == STREAM_START => Ok(true),
            start if MAGIC.starts_with(start) => Err(Error::Cut { block, position }),
            [magic @ .., version] if magic == MAGIC && *version != FORMAT_VERSION => {
                Err(Error::Newer { feature: format!("format version {version}"), position })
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
            self.progress.position += zeros as u64;
        }
    }

    fn read(&mut self, bytes: &mut [u8]) -> Result<usize, Error> {
        let count = read_fully(&mut self.reader, bytes)?;
        self.progress.position += count as u64;
        Ok(count)
    }
}

impl<'a> Walker<&'a [u8]> {
    pub fn borrow_body(&mut self, entry: &Entry) -> Result<&'a [u8], Error> {
        entry.expect_whole_body(self.reader.len())?;
        let body;
        (body, self.reader) = self.reader.split_at(entry.header.body_length);
        self.progress.position += body.len() as u64;
        Ok(body)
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
        let position = self.progress.position + entry.header.body_length as u64 - 1;
        self.resume_at(Progress { position, ..self.progress }).map_err(Error::Read)?;
        let last_byte = self.read(&mut [0])?;
        entry.expect_whole_body(entry.header.body_length - 1 + last_byte)
    }

    /// Positions are relative, so the streams may start anywhere in the reader.
    pub fn resume_at(&mut self, progress: Progress) -> io::Result<()> {
        self.reader.seek_relative(progress.position.wrapping_sub(self.progress.position) as i64)?;
        self.progress = progress;
        Ok(())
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
