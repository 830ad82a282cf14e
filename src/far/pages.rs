//! Memory for a window or a table.

use memmap2::MmapMut;

use crate::error::Fault;

/// So much must be left for the buffers of blocks. If one of those cannot be had, the process may
/// end with no error to show.
const HEADROOM: usize = 32 << 20;

/// Zeros that take memory only once they are written.
#[derive(Default)]
pub struct Pages(Option<MmapMut>);

impl Pages {
    /// Makes it at least `length` bytes long, and keeps what it holds.
    pub fn grow_to(&mut self, length: usize) -> Result<(), Fault> {
        if self.len() < length {
            let map = |length| MmapMut::map_anon(length).map_err(|_| Fault::OutOfMemory);
            let mut pages = map(length)?;
            drop(map(HEADROOM)?);
            // Getting so many small pages takes about as long as decoding what fills them. A system
            // that refuses is only slower.
            #[cfg(target_os = "linux")]
            let _ = pages.advise(memmap2::Advice::HugePage);
            pages[..self.len()].copy_from_slice(self);
            self.0 = Some(pages);
        }
        Ok(())
    }
}

impl std::ops::Deref for Pages {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl std::ops::DerefMut for Pages {
    fn deref_mut(&mut self) -> &mut [u8] {
        self.0.as_deref_mut().unwrap_or_default()
    }
}
