//! Writing to what was open already, or cannot be replaced: a descriptor, a device or a FIFO.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};

use super::platform;

/// It waits for a slow reader, even if another process has made the pipe non-blocking.
pub enum Stream {
    File(File),
    /// For systems whose console needs the standard library's own handling.
    Stdout,
    Stderr,
}

impl Stream {
    pub fn output() -> io::Result<Self> {
        Ok(platform::stdout()?.map_or(Self::Stdout, Self::File))
    }

    /// Standard output, for what a person may read.
    pub fn text_output() -> io::Result<Self> {
        if cfg!(unix) { Self::output() } else { Ok(Self::Stdout) }
    }

    pub fn errors() -> Self {
        platform::stderr().map_or(Self::Stderr, Self::File)
    }

    pub fn is_terminal(&self) -> bool {
        match self {
            Self::File(file) => file.is_terminal(),
            Self::Stdout => io::stdout().is_terminal(),
            Self::Stderr => io::stderr().is_terminal(),
        }
    }

    pub fn status(&self) -> Option<platform::Status> {
        let Self::File(file) = self else { return None };
        platform::status_of(file).ok()
    }

    pub fn widen_if_a_pipe(&self) {
        if let Self::File(file) = self {
            platform::widen_pipe(file);
        }
    }

    pub fn close(mut self) -> io::Result<()> {
        if let Self::File(file) = self { platform::close(file) } else { self.flush() }
    }
}

impl Write for &Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut file = match self {
            Stream::File(file) => file,
            Stream::Stdout => return io::stdout().write(bytes),
            Stream::Stderr => return io::stderr().write(bytes),
        };
        loop {
            match file.write(bytes) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    platform::wait_until_writable(file)
                }
                written => return written,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Stream::Stdout = self { io::stdout().flush() } else { Ok(()) }
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (&*self).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        (&*self).flush()
    }
}
