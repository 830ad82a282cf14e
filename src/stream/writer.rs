//! Makes a stream of chunks. Every way of compressing goes through here.

use std::sync::Mutex;

use super::pipeline::lock;
use super::turns::Turns;
use super::{MAGIC, STREAM_START};
use crate::block::Linker;
use crate::choose::{Chunk, ChunkEncoder};
use crate::error::Error;
use crate::far::{FarEncoder, Finder, WindowSize};
use crate::kernel::Kernel;
use crate::options::Options;

/// One stream being written. Threads can share it: each encodes chunks in a workspace of its own,
/// and the results are then linked in order.
pub struct StreamWriter {
    kernel: Kernel,
    options: Options,
    linker: Mutex<Linker>,
    finder: Option<Turns<Finder>>,
}

/// The buffers that one thread reuses from chunk to chunk.
pub struct Workspace {
    pub encoder: ChunkEncoder,
    far: Option<Box<FarEncoder>>,
}

impl StreamWriter {
    pub fn new(kernel: Kernel, options: &Options) -> Self {
        let finder = options.window().map(|size| Turns::new(Finder::new(size)));
        Self { kernel, options: options.clone(), linker: Mutex::default(), finder }
    }

    pub fn workspace(&self) -> Workspace {
        Workspace { encoder: ChunkEncoder::new(self.kernel, &self.options), far: None }
    }

    /// Appends the stream's next chunk, encoded and linked.
    pub fn write(
        &self,
        workspace: &mut Workspace,
        number: u64,
        chunk: Chunk<'_>,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let start = output.len();
        self.encode(workspace, number, chunk, output)?;
        self.link(&mut output[start..]);
        Ok(())
    }

    /// Appends the blocks for `chunk`, after the stream's start if its `number` is 0. With far copies,
    /// this waits for the chunks before it to be searched. Then too it may run out of memory, and
    /// append nothing.
    pub fn encode(
        &self,
        Workspace { encoder, far }: &mut Workspace,
        number: u64,
        chunk: Chunk<'_>,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let mut start_stream = |window: Option<WindowSize>| {
            if number == 0 {
                output.extend(
                    MAGIC.into_iter().chain([window.map_or(STREAM_START[4], WindowSize::to_byte)]),
                );
            }
        };
        // A stream's only chunk has nothing to copy from, so every hufz may as well read it.
        let Some(finder) = self.finder.as_ref().filter(|_| number > 0 || !chunk.last) else {
            start_stream(None);
            encoder.encode(chunk, output);
            return Ok(());
        };
        let far = far.get_or_insert_with(|| Box::new(FarEncoder::new(self.kernel, &self.options)));
        far.find_anchors(chunk);
        finder.take(
            |finder| finder.is_ready_for(number),
            |finder| far.find_copies(finder, chunk).map_err(|_| Error::OutOfMemory),
        )?;
        start_stream(self.options.window());
        let weight = far.encode(encoder, chunk, output);
        finder.change(|finder| finder.settle(number, weight));
        Ok(())
    }

    /// Finishes what [`Self::encode`] gave for the stream's next chunk.
    pub fn link(&self, encoded: &mut [u8]) {
        let start = if encoded.starts_with(&MAGIC) { STREAM_START.len() } else { 0 };
        lock(&self.linker).link(&mut encoded[start..]);
    }

    /// Wakes the threads that wait for a chunk that will never come.
    pub fn call_off(&self) {
        self.finder.iter().for_each(Turns::call_off);
    }
}
