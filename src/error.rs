//! Everything that can go wrong with a compressed stream.

use std::{fmt, io};

/// Why compressing or decompressing stopped.
///
/// Blocks are numbered from 0 through the whole input, and a `position` is a byte offset in it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no input at all. Even empty data compresses to a few bytes.
    #[error("the input is empty, so it is not a hufz file")]
    Empty,
    /// The input does not start as a hufz stream does.
    #[error("not a hufz file{}", format.map_or(String::new(), |name| format!(": it looks like {name}")))]
    #[non_exhaustive]
    Foreign {
        /// The format that it seems to be in, such as `"gzip"`.
        format: Option<&'static str>,
    },
    /// The input uses something that this version does not know.
    #[error("written by a newer hufz ({feature} at offset {position}); upgrade to read it")]
    #[non_exhaustive]
    Newer {
        /// What it uses, such as `"block flags 0x80"`.
        feature: String,
        /// Where the stream or block that uses it starts.
        position: u64,
    },
    /// The input ends before its last block does.
    #[error("block {block} at offset {position}: the input ends too soon; it was cut short")]
    #[non_exhaustive]
    Cut {
        /// The block that is incomplete or absent.
        block: u64,
        /// Where it starts.
        position: u64,
    },
    /// A block is not as it was written, or not where it was written.
    #[error("block {block} at offset {position} is damaged: {cause}")]
    #[non_exhaustive]
    Damaged {
        /// The block.
        block: u64,
        /// Where it starts.
        position: u64,
        /// What is wrong with it.
        cause: Damage,
    },
    /// A stream is followed by something other than zeros or another stream.
    #[error("trailing bytes at offset {position} are not hufz data")]
    #[non_exhaustive]
    TrailingBytes {
        /// The first such byte.
        position: u64,
    },
    /// The output would be larger than the caller allows.
    #[error("the output would pass the limit of {limit} bytes")]
    #[non_exhaustive]
    OutputLimit {
        /// The limit.
        limit: u64,
    },
    /// A range that was asked for ends past the end of the original.
    #[error("a range ends past the original's {size} bytes")]
    #[non_exhaustive]
    PastEnd {
        /// The size of the original.
        size: u64,
    },
    /// The condition given to [`Pipeline::stop_when`](crate::Pipeline::stop_when) came true.
    #[error("stopped on request")]
    Stopped,
    /// There is no memory left for the output, or for the window of a stream with far copies.
    #[error("out of memory")]
    OutOfMemory,
    /// The reader failed.
    #[error("cannot read: {0}")]
    Read(io::Error),
    /// The writer failed.
    #[error("cannot write: {0}")]
    Write(io::Error),
}

impl Error {
    /// Whether the reader merely has nothing yet, so that the same call may work later.
    pub(crate) fn is_stall(&self) -> bool {
        matches!(self, Self::Read(cause) if invites_retry(cause))
    }
}

pub(crate) fn invites_retry(error: &io::Error) -> bool {
    use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
    matches!(error.kind(), WouldBlock | TimedOut | Interrupted)
}

impl From<Error> for io::Error {
    /// I/O errors come back as they were. Others can be had with [`io::Error::downcast`].
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Read(cause) | Error::Write(cause) => return cause,
            Error::Empty | Error::Cut { .. } => io::ErrorKind::UnexpectedEof,
            Error::OutOfMemory => io::ErrorKind::OutOfMemory,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}

/// What is wrong with a damaged block. It is for people to read, through `Display`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Damage(pub(crate) Fault);

impl fmt::Display for Damage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// A problem found inside a block, by code that does not know where the block is.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("{0}")]
    Newer(String),
    #[error("out of memory")]
    OutOfMemory,
    #[error("there is no block header")]
    NoHeader,
    #[error("its header fails its check")]
    HeaderCheck,
    #[error("its header's length and flags disagree")]
    HeaderShape,
    #[error("its {what} is {found}, outside the limits of {least} to {most}")]
    OutOfRange { what: &'static str, found: usize, least: usize, most: usize },
    #[error(
        "its transform has invalid parameters: width {width}, {channels} channels, lead {lead}"
    )]
    TransformParameters { width: u8, channels: u8, lead: u8 },
    #[error(
        "it belongs at byte {found} of the original, not {expected}; blocks are missing, repeated or out of order"
    )]
    OutOfPlace { found: u64, expected: u64 },
    #[error("it belongs to another stream")]
    OtherStream,
    #[error("it follows other content than it was written after; two versions of a file are mixed")]
    OtherVersion,
    #[error("it is too short for its {0}")]
    TooShortFor(&'static str),
    #[error("a number in its {0} is malformed")]
    MalformedNumber(&'static str),
    #[error("a {width}-byte field of its recipe {flaw}")]
    Field { width: usize, flaw: &'static str },
    #[error("its recipe's lead and frame are longer than the block")]
    NoWholeFrame,
    #[error("a sparse segment's bitmap marks {marked} places, but {stored} bytes are stored")]
    BitmapCount { marked: usize, stored: usize },
    #[error("a sparse segment's bitmap marks a place past its end")]
    BitmapPadding,
    #[error("a field of decimals marks {0} exceptions than it has")]
    ExceptionCount(&'static str),
    #[error("its commands take {0} it has")]
    PlaneUse(&'static str),
    #[error("a copy at its byte {at} starts {distance} bytes back, before the block does")]
    FarCopy { distance: usize, at: usize },
    #[error("its commands and literals make more bytes than its original size")]
    PastBlockEnd,
    #[error("its commands and literals make fewer bytes than its original size")]
    ShortOfBlockEnd,
    #[error("it is a far block, in a stream that has no window")]
    NoWindow,
    #[error("a part of it is of no valid kind")]
    PartForm,
    #[error("it copies from {distance} bytes before it, where no block of its window starts")]
    NoSource { distance: u64 },
    #[error("the far copy at its byte {at} takes bytes that are not its source's own")]
    NotOwnBytes { at: usize },
    #[error(
        "a block that it copies from holds other bytes than it did; two versions of a file are mixed"
    )]
    OtherSource,
    #[error("one of its strands {0}")]
    StrandModel(&'static str),
    #[error("a strand ends within a {0}")]
    Unended(&'static str),
    #[error("a {what} is {index}, but there are only {count} to pick from")]
    PastList { what: &'static str, index: usize, count: usize },
    #[error("a picture has over 32 bytes or over 19 digits")]
    LongPicture,
    #[error("a decimal has over 16 digits")]
    LongDecimal,
    #[error("a column has {0}")]
    ColumnUse(&'static str),
    #[error("its templates and columns make {0} bytes than its original size")]
    ColumnsMake(&'static str),
    #[error("a segment is of no valid kind")]
    SegmentKind,
    #[error("a table is over-full: it has more codes than there is room for")]
    OverFullTable,
    #[error("a table is incomplete: it leaves code space unused or ends with an empty row")]
    IncompleteTable,
    #[error("a table repeats the symbol 0x{0:02x}")]
    RepeatedSymbol(u8),
    #[error("its lanes have no valid start")]
    LaneStart,
    #[error("its payload does not end where its symbols do")]
    PayloadLength,
    #[error("its checksum is {stored:08x}, but its bytes give {computed:08x}")]
    Checksum { stored: u32, computed: u32 },
}

impl Fault {
    pub(crate) fn at(self, block: u64, position: u64) -> Error {
        match self {
            Self::Newer(feature) => Error::Newer { feature, position },
            Self::OutOfMemory => Error::OutOfMemory,
            fault => Error::Damaged { block, position, cause: Damage(fault) },
        }
    }

    /// Returns `found` if it is within `limits`.
    pub(crate) fn unless_within(
        what: &'static str,
        found: usize,
        limits: std::ops::RangeInclusive<usize>,
    ) -> Result<usize, Self> {
        if limits.contains(&found) {
            return Ok(found);
        }
        Err(Self::OutOfRange { what, found, least: *limits.start(), most: *limits.end() })
    }
}

/// Makes room for `more` bytes, where a block's sizes ask for it.
pub(crate) fn reserve<T>(buffer: &mut Vec<T>, more: usize) -> Result<(), Fault> {
    buffer.try_reserve(more).map_err(|_| Fault::OutOfMemory)
}
