//! Ranges of a compressed file, for `hufz.safetensors`.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

use pyo3::prelude::*;

use crate::buffer::WritableBuffer;
use crate::{errors, settings};

#[pyclass(frozen, module = "hufz._native")]
pub struct RangeReader(hufz::RangeReader<OwnPosition>);

#[pymethods]
impl RangeReader {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let opened = py.detach(|| {
            let file = File::open(&path).map_err(hufz::Error::Read)?;
            hufz::RangeReader::new(OwnPosition { file, position: 0 })
        });
        opened.map(Self).map_err(|error| match error {
            hufz::Error::Read(cause) => errors::from_io(cause, Some(&path)),
            _ => errors::from_library(error),
        })
    }

    fn original_size(&self) -> u64 {
        self.0.original_size()
    }

    /// Fills each buffer from the offset that it is paired with.
    fn read(
        &self,
        py: Python<'_>,
        ranges: Vec<(u64, Bound<'_, PyAny>)>,
        threads: i64,
    ) -> PyResult<()> {
        let mut buffers = WritableBuffer::all_of(ranges.iter().map(|(_, out)| out), None)?;
        let rooms = buffers.iter_mut().map(WritableBuffer::bytes_mut);
        let ranges: Vec<_> = ranges.iter().map(|&(offset, _)| offset).zip(rooms).collect();
        let total = ranges.iter().map(|(_, room)| room.len()).sum();
        settings::run(py, threads, total, |pipeline| pipeline.read_ranges(&self.0, ranges))
    }
}

/// A file that does not rely on the system's position, since forked workers would all share that.
struct OwnPosition {
    file: File,
    position: u64,
}

impl Read for OwnPosition {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::read_at(&self.file, room, self.position)?;
        #[cfg(windows)]
        let count = std::os::windows::fs::FileExt::seek_read(&self.file, room, self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for OwnPosition {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (from, distance) = match to {
            SeekFrom::Start(place) => (place, 0),
            SeekFrom::Current(distance) => (self.position, distance),
            SeekFrom::End(distance) => (self.file.metadata()?.len(), distance),
        };
        self.position = from.checked_add_signed(distance).ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
