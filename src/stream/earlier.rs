//! Where a reader has the own bytes of earlier blocks, for far copies to take.
//!
//! One that reads every block in order keeps a window. One that can seek fetches just the sources
//! that it needs.

use std::collections::VecDeque;

use super::reader::BlockReader;
use super::turns::Turns;
use super::walker::Entry;
use crate::error::{Error, Fault};
use crate::far::{MAX_SOURCES, OwnBuffer, OwnBytes, Window};

/// Gives the own bytes of the block at an offset in the stream's original.
pub type Lookup<'a> = &'a dyn Fn(u64) -> Option<OwnBytes<'a>>;

pub trait Earlier {
    /// Lets `paste` copy from the blocks before `entry`, and then takes that block's `own` bytes if
    /// later ones need them.
    fn exchange(
        &mut self,
        entry: &Entry,
        own: OwnBytes<'_>,
        paste: impl FnOnce(Lookup<'_>) -> Result<(), Fault>,
    ) -> Result<(), Error>;
}

impl Earlier for Window {
    fn exchange(
        &mut self,
        entry: &Entry,
        own: OwnBytes<'_>,
        paste: impl FnOnce(Lookup<'_>) -> Result<(), Fault>,
    ) -> Result<(), Error> {
        let offset = entry.header.offset();
        if offset == 0 {
            self.clear();
        }
        paste(&|offset| self.at(offset)).map_err(|fault| entry.error(fault))?;
        if let Some(size) = entry.window.filter(|_| !entry.header.last) {
            self.make_room(size, own).map_err(|fault| entry.error(fault))?;
            self.keep(size, offset, own, own.record.len());
        }
        Ok(())
    }
}

/// A window that threads share. Each decodes its own bytes first, and only then waits for its turn.
#[derive(Default)]
pub struct SharedWindow(Turns<(Window, u64)>);

impl SharedWindow {
    /// Goes on with `window`, from the block that has `turn`.
    pub fn new(window: Window, turn: u64) -> Self {
        Self(Turns::new((window, turn)))
    }

    pub fn into_window(self) -> Window {
        self.0.into_inner().0
    }

    pub fn call_off(&self) {
        self.0.call_off();
    }
}

impl Earlier for &SharedWindow {
    fn exchange(
        &mut self,
        entry: &Entry,
        own: OwnBytes<'_>,
        paste: impl FnOnce(Lookup<'_>) -> Result<(), Fault>,
    ) -> Result<(), Error> {
        self.0.take(
            |&(_, turn)| turn == entry.turn,
            |(window, turn)| window.exchange(entry, own, paste).map(|()| *turn += 1),
        )
    }
}

/// The sources that were wanted last, each by where it starts in the output. The newest is at the back.
#[derive(Default)]
pub struct Fetched(VecDeque<(u64, OwnBuffer)>);

impl Fetched {
    /// Neighbours share sources, so a few more are kept than one block can have.
    const MOST: usize = MAX_SOURCES + MAX_SOURCES / 2;

    /// Where in the output those sources of a block start that have yet to be [added](Self::add).
    pub fn missing(
        &mut self,
        reader: &mut BlockReader,
        entry: &Entry,
        body: &[u8],
    ) -> Result<Vec<u64>, Error> {
        let mut starts = reader.sources(entry, body)?;
        starts.retain(|&start| {
            let index = self.0.iter().position(|&(kept, _)| kept == start);
            let kept = index.and_then(|index| self.0.remove(index));
            kept.map(|kept| self.0.push_back(kept)).is_none()
        });
        Ok(starts)
    }

    /// Decodes the own bytes of a source.
    pub fn add(
        &mut self,
        reader: &mut BlockReader,
        entry: &Entry,
        body: &[u8],
    ) -> Result<(), Error> {
        reader.open(entry, body)?;
        let oldest = if self.0.len() < Self::MOST { None } else { self.0.pop_front() };
        let spare = oldest.map_or_else(OwnBuffer::default, |(_, buffer)| buffer);
        self.0.push_back((entry.output_start, std::mem::replace(&mut reader.far.own, spare)));
        Ok(())
    }

    /// The own bytes of the block at `offset` in the stream of `entry`.
    pub fn get(&self, entry: &Entry, offset: u64) -> Option<OwnBytes<'_>> {
        let start = entry.stream_start() + offset;
        self.0.iter().find(|&&(kept, _)| kept == start).map(|(_, own)| own.get())
    }
}

impl Earlier for Fetched {
    fn exchange(
        &mut self,
        entry: &Entry,
        _: OwnBytes<'_>,
        paste: impl FnOnce(Lookup<'_>) -> Result<(), Fault>,
    ) -> Result<(), Error> {
        paste(&|offset| self.get(entry, offset)).map_err(|fault| entry.error(fault))
    }
}
