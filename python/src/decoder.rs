//! The library's decoder. It asks for bytes, and Python reads them.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::{errors, room};

/// A call that gives `None` needs input: answer `wanted` with `give`, and call again.
#[pyclass(module = "hufz._native")]
pub struct Decoder {
    decoder: hufz::Decoder<Mailbox>,
    /// Stays true if a call panics. Reading on would skip a block, or give bytes that are unchecked.
    is_inside_call: bool,
}

#[pymethods]
impl Decoder {
    #[new]
    fn new(max_output: Option<u64>, threads: usize) -> Self {
        let decoder =
            hufz::Decoder::new(Mailbox::default()).threads(room::threads_for_file(threads));
        Self { decoder: decoder.max_output(max_output.unwrap_or(u64::MAX)), is_inside_call: false }
    }

    /// Where in the input bytes are needed, and how many at most.
    fn wanted(&self) -> Option<(u64, usize)> {
        let mailbox = self.decoder.get_ref();
        mailbox.wanted.map(|count| (mailbox.position, count))
    }

    /// No bytes mean that the input ends there.
    fn give(&mut self, bytes: PyBackedBytes) -> PyResult<()> {
        let mailbox = self.decoder.get_mut();
        if bytes.len() > mailbox.wanted.take().unwrap_or(0) {
            return Err(PyOSError::new_err("read() gave more bytes than were asked for"));
        }
        mailbox.end = bytes.is_empty().then_some(mailbox.position);
        mailbox.delivered = Some((mailbox.position, bytes));
        Ok(())
    }

    /// Decodes at most one block, or a few for each thread, so Python sees signals between them. With `whole_lines`, bytes
    /// that have a line end stop at their last.
    fn read<'py>(
        &mut self,
        py: Python<'py>,
        most: usize,
        whole_lines: bool,
    ) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let Some(count) = self.attempt(py, |it| Ok(it.fill_buf()?.len().min(most)))? else {
            return Ok(None);
        };
        let mut bytes = if count == 0 { &[] } else { &self.decoder.fill_buf()?[..count] };
        if whole_lines && bytes.contains(&b'\n') {
            bytes = &bytes[..count - bytes.iter().rev().take_while(|&&it| it != b'\n').count()];
        }
        let (count, bytes) = (bytes.len(), PyBytes::new(py, bytes));
        self.decoder.consume(count);
        Ok(Some(bytes))
    }

    fn seek(&mut self, py: Python<'_>, offset: i64, whence: i32) -> PyResult<Option<u64>> {
        let to = match (whence, u64::try_from(offset)) {
            (0, Ok(place)) => SeekFrom::Start(place),
            (1, _) => SeekFrom::Current(offset),
            (2, _) => SeekFrom::End(offset),
            _ => return Err(PyValueError::new_err(format!("cannot seek({offset}, {whence})"))),
        };
        self.attempt(py, |decoder| decoder.seek(to))
    }

    fn tell(&mut self) -> PyResult<u64> {
        Ok(self.decoder.stream_position()?)
    }
}

impl Decoder {
    fn attempt<T: Send>(
        &mut self,
        py: Python<'_>,
        call: impl FnOnce(&mut hufz::Decoder<Mailbox>) -> io::Result<T> + Send,
    ) -> PyResult<Option<T>> {
        if std::mem::replace(&mut self.is_inside_call, true) {
            return Err(PyRuntimeError::new_err("a bug in hufz stopped an earlier read"));
        }
        self.decoder.get_mut().wanted = None;
        let outcome = py.detach(|| call(&mut self.decoder));
        self.is_inside_call = false;
        match outcome {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
            outcome => {
                // A file can grow, so its end holds only for the call that asked.
                self.decoder.get_mut().end = None;
                outcome.map(Some).map_err(|error| errors::from_io(error, None))
            }
        }
    }
}

/// A reader that stalls until it is given what it was asked for.
#[derive(Default)]
struct Mailbox {
    position: u64,
    wanted: Option<usize>,
    /// The last bytes that were given, and where they start.
    delivered: Option<(u64, PyBackedBytes)>,
    end: Option<u64>,
}

impl Mailbox {
    fn at_hand(&self) -> Option<&[u8]> {
        let (start, bytes) = self.delivered.as_ref()?;
        bytes.get(usize::try_from(self.position.checked_sub(*start)?).ok()?..)
    }
}

impl Read for Mailbox {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let count = self.at_hand().unwrap_or_default().read(room)?;
        if count == 0 && !room.is_empty() && self.end.is_none_or(|end| self.position < end) {
            self.wanted = Some(room.len());
            return Err(ErrorKind::WouldBlock.into());
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Mailbox {
    /// The decoder seeks only from where it is.
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Current(distance) = to else { return Err(ErrorKind::Unsupported.into()) };
        self.position = self.position.wrapping_add_signed(distance);
        Ok(self.position)
    }
}
