//! Reads a far block: its list and own bytes, which need nothing else, and then its copies.

use super::list::CopyList;
use super::own::{OwnBuffer, OwnBytes};
use super::parts::{Parts, list_of};
use crate::block::{BlockDecoder, Header, check_whole};
use crate::cursor::Cursor;
use crate::error::Fault;
use crate::kernel::Filler;

/// Holds the block that was opened last.
#[derive(Default)]
pub struct FarDecoder {
    pub list: CopyList,
    pub own: OwnBuffer,
    /// What the list has after the copies.
    pub headings: Vec<u8>,
}

impl FarDecoder {
    /// Decodes only the list, and returns the bodies of the parts. A block of another form has neither.
    pub fn open_list<'a>(
        &mut self,
        decoder: &mut BlockDecoder,
        header: &Header,
        body: &'a [u8],
    ) -> Result<Option<&'a [u8]>, Fault> {
        self.list.clear();
        if !header.form.is_far() {
            return Ok(None);
        }
        let ((list_header, list_body), bodies) = list_of(body)?;
        let bytes = &mut self.headings;
        bytes.clear();
        decoder.append(&list_header, list_body, bytes)?;
        let mut input = Cursor { rest: bytes, part: "list" };
        self.list.read(header, &mut input)?;
        bytes.drain(..list_header.original_length - input.rest.len());
        Ok(Some(bodies))
    }

    /// Decodes the list and the own bytes, of a block of any form.
    pub fn open(
        &mut self,
        decoder: &mut BlockDecoder,
        header: &Header,
        body: &[u8],
    ) -> Result<(), Fault> {
        let bodies = self.open_list(decoder, header, body)?;
        let mut missing = self.own.start(&self.list, header.original_length)?;
        let Some(bodies) = bodies else {
            return decoder.append(header, body, &mut self.own.record);
        };
        let mut parts = Parts::new(&self.headings, bodies);
        while missing > 0 || !parts.is_empty() {
            let (part, body) = parts.take()?;
            missing -= Fault::unless_within("part's size", part.original_length, 1..=missing)?;
            decoder.append(&part, body, &mut self.own.record)?;
        }
        Ok(())
    }

    /// Fills `output`, which has room for just the block, with the own bytes, and zeros for the copies.
    pub fn spread(&self, output: &mut Filler<'_>) {
        let mut own = self.own.get().bytes();
        for stretch in self.list.own_stretches(output.room_left()) {
            output.pad_to(stretch.start, 0);
            output.extend_from_slice(own.split_off(..stretch.len()).expect("they were counted"));
        }
    }

    /// Puts in the copies from one source, given its own bytes if they can be had.
    pub fn paste(
        &self,
        header: &Header,
        source: usize,
        own: Option<OwnBytes<'_>>,
        output: &mut [u8],
    ) -> Result<(), Fault> {
        let distance = header.offset() - self.list.sources[source].offset;
        let own = own.ok_or(Fault::NoSource { distance })?;
        for copy in self.list.copies_from(source) {
            let bytes = own.get(copy.from..copy.from + copy.length);
            output[copy.place()]
                .copy_from_slice(bytes.ok_or(Fault::NotOwnBytes { at: copy.start })?);
        }
        Ok(())
    }

    /// Whether what was pasted from `source` is what the encoder saw there.
    pub fn is_as_written(&self, source: usize, output: &[u8]) -> bool {
        self.list.check_of(source, output) == self.list.sources[source].check
    }

    /// Checks a block with all its copies in. The checks of the sources only serve to name the cause.
    pub fn check(&self, body: &[u8], output: &[u8]) -> Result<(), Fault> {
        check_whole(body, output).map_err(|fault| {
            let are_right = (0..self.list.sources.len()).all(|it| self.is_as_written(it, output));
            if are_right { fault } else { Fault::OtherSource }
        })
    }
}
