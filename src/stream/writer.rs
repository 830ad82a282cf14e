//! Makes a stream of chunks. Every way of compressing goes through here.

use std::sync::Mutex;

use super::STREAM_START;
use super::pipeline::lock;
use crate::block::Linker;
use crate::choose::{Chunk, ChunkEncoder};
use crate::kernel::Kernel;
use crate::options::Options;

/// One stream being written. Threads can share it: each encodes chunks in a workspace of its own,
/// and the results are then linked in order.
pub struct StreamWriter {
    kernel: Kernel,
    options: Options,
    linker: Mutex<Linker>,
}

/// The buffers that one thread reuses from chunk to chunk.
pub struct Workspace {
    pub encoder: ChunkEncoder,
}

impl StreamWriter {
    pub fn new(kernel: Kernel, options: &Options) -> Self {
        Self { kernel, options: options.clone(), linker: Mutex::default() }
    }

    pub fn workspace(&self) -> Workspace {
        Workspace { encoder: ChunkEncoder::new(self.kernel, &self.options) }
    }

    /// Appends the stream's next chunk, encoded and linked.
    pub fn write(&self, workspace: &mut Workspace, chunk: Chunk<'_>, output: &mut Vec<u8>) {
        let start = output.len();
        self.encode(workspace, chunk, output);
        self.link(&mut output[start..]);
    }

    /// Appends the blocks for `chunk`, after the stream's start if it is the first.
    pub fn encode(&self, workspace: &mut Workspace, chunk: Chunk<'_>, output: &mut Vec<u8>) {
        if chunk.offset == 0 {
            output.extend_from_slice(&STREAM_START);
        }
        workspace.encoder.encode(chunk, output);
    }

    /// Finishes what [`Self::encode`] gave for the stream's next chunk.
    pub fn link(&self, encoded: &mut [u8]) {
        let start = if encoded.starts_with(&super::MAGIC) { STREAM_START.len() } else { 0 };
        lock(&self.linker).link(&mut encoded[start..]);
    }
}
