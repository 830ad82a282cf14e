//! Ranges of a compressed file, for `hufz.safetensors`.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;

use crate::buffer::WritableBuffer;
use crate::{errors, settings};

#[pyclass(frozen, module = "hufz._native")]
pub struct RangeReader {
    file: Arc<File>,
    blocks: hufz::RangeReader<OwnPosition>,
}

#[pymethods]
impl RangeReader {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let opened = py.detach(|| {
            let file = Arc::new(File::open(&path).map_err(hufz::Error::Read)?);
            let blocks = hufz::RangeReader::new(OwnPosition { file: file.clone(), position: 0 })?;
            Ok(Self { file, blocks })
        });
        opened.map_err(|error| match error {
            hufz::Error::Read(cause) => errors::from_io(cause, Some(&path)),
            _ => errors::from_library(error),
        })
    }

    fn original_size(&self) -> u64 {
        self.blocks.original_size()
    }

    /// Fills each buffer from the offset that it is paired with.
    fn read(
        &self,
        py: Python<'_>,
        ranges: Vec<(u64, Bound<'_, PyAny>)>,
        threads: settings::Threads,
    ) -> PyResult<()> {
        let mut buffers = WritableBuffer::all_of(ranges.iter().map(|(_, out)| out), None)?;
        let rooms = buffers.iter_mut().map(WritableBuffer::bytes_mut);
        let ranges: Vec<_> = ranges.iter().map(|&(offset, _)| offset).zip(rooms).collect();
        let total = ranges.iter().map(|(_, room)| room.len()).sum();
        // Calls share no lock, since a fork would leave it held in the child.
        let blocks = self.blocks.with_reader(OwnPosition { file: self.file.clone(), position: 0 });
        settings::run(py, threads, total, |pipeline| pipeline.read_ranges(&blocks, ranges))
    }
}

/// A file that does not rely on the system's position, since forked workers would all share that.
struct OwnPosition {
    file: Arc<File>,
    position: u64,
}

impl Read for OwnPosition {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::read_at(&*self.file, room, self.position)?;
        #[cfg(windows)]
        let count = std::os::windows::fs::FileExt::seek_read(&*self.file, room, self.position)?;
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
