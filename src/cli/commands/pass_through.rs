//! For `hufz -dcf`: tells hufz data from other input, which is copied as it is.

use std::io::{self, ErrorKind, Read, Write};

use anyhow::{Result, bail};
use hufz::{Error, MAGIC};

use crate::cli::files::Transfer;

/// Every version starts a block's header with these bytes and its length, and ends it with a CRC-32.
const MARKER: [u8; 2] = [0xb1, 0x0c];
const FIRST_HEADER_AT: usize = MAGIC.len() + 1;

/// Reads no more into `start` than it takes to tell, since a pipe may be slow to bring more.
pub fn is_hufz_data(mut input: impl Read, start: &mut Vec<u8>) -> io::Result<bool> {
    let mut read_up_to = |start: &mut Vec<u8>, length: usize| {
        input.by_ref().take(length.saturating_sub(start.len()) as u64).read_to_end(start)
    };
    read_up_to(start, FIRST_HEADER_AT + MARKER.len() + 1)?;
    if start.starts_with(&MAGIC) || !start.is_empty() && MAGIC.starts_with(start) {
        return Ok(true);
    }
    // The magic may be damaged, or some of it lost.
    for at in 0..=FIRST_HEADER_AT {
        let rest = start.get(at..).and_then(|rest| rest.strip_prefix(&MARKER));
        let Some(&[length, ..]) = rest else { continue };
        let end = at + usize::from(length);
        read_up_to(start, end)?;
        if let Some((fields @ [_, ..], check)) =
            start.get(at..end).and_then(<[u8]>::split_last_chunk)
            && crc32fast::hash(fields) == u32::from_le_bytes(*check)
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Older logs are often in another compressor's format, and a search of those would silently find nothing.
pub fn warning(name: &str, start: &[u8]) -> Option<String> {
    let Err(Error::Foreign { format: Some(format), .. }) = hufz::original_size(start) else {
        return None;
    };
    Some(format!("{name}: looks like {format}, and was copied without decompressing"))
}

/// Copies `start`, and then the rest of the input.
pub fn copy(start: &[u8], transfer: &Transfer<'_>, limit: u64) -> Result<()> {
    let (mut input, mut output) = (start.chain(transfer), transfer);
    let (mut bytes, mut room) = (vec![0; 128 << 10], limit);
    loop {
        let count = match input.read(&mut bytes) {
            Ok(0) => return Ok(()),
            Ok(count) => count,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => return Err(transfer.error(Error::Read(error))),
        };
        let Some(left) = room.checked_sub(count as u64) else {
            bail!(
                "{}: is longer than the limit of {limit} bytes; raise --max-output to allow it",
                transfer.input.name
            )
        };
        room = left;
        output.write_all(&bytes[..count]).map_err(|cause| transfer.error(Error::Write(cause)))?;
    }
}
