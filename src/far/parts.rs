//! The body of a far block: its list, and then its own bytes in *parts*.
//!
//! Each is a block of another form, with a short *heading* in place of a header. So own bytes can
//! have every model, and have checksums of their own. The parts' headings end the list, whose
//! checksum then keeps damage from being taken for a newer form.

use crate::block::{CHECKSUM_BYTES, Form, Header, MAX_BLOCK};
use crate::cursor::{Cursor, put_number};
use crate::error::Fault;

/// Bounds a reader's time and memory. A chunk is never cut into nearly as many blocks.
const MAX_PARTS: usize = 4096;

pub fn write_heading(header: &Header, output: &mut Vec<u8>) {
    output.push(header.form.flag());
    put_number(header.original_length, output);
    put_number(header.body_length, output);
    output.extend(header.form.fields());
}

fn read_heading(input: &mut Cursor<'_>) -> Result<Header, Fault> {
    let flag = input.byte()?;
    let original_length = Fault::unless_within("part's size", input.number()?, 1..=MAX_BLOCK)?;
    let body_length = input.number()?;
    let form = Form::read(flag, &mut input.rest, original_length)
        .map_err(|fault| if fault == Fault::HeaderShape { Fault::PartForm } else { fault })?;
    Ok(Header { original_length, body_length, last: true, place: None, form })
}

/// A header, and the body that goes with it.
pub type Part<'a> = (Header, &'a [u8]);

/// Takes the list from the body of a far block. Also returns the bodies of the parts.
pub fn list_of(body: &[u8]) -> Result<(Part<'_>, &[u8]), Fault> {
    let rest = &body[..body.len().saturating_sub(CHECKSUM_BYTES)];
    let input = &mut Cursor { rest, part: "list" };
    // No check covers this one heading, so a form that is not known is damage.
    let header = read_heading(input)
        .map_err(|fault| if let Fault::Newer(_) = fault { Fault::PartForm } else { fault })?;
    Ok(((header, input.bytes(header.body_length)?), input.rest))
}

/// The parts that have not been taken yet.
pub struct Parts<'a> {
    headings: Cursor<'a>,
    bodies: Cursor<'a>,
    taken: usize,
}

impl<'a> Parts<'a> {
    pub fn new(headings: &'a [u8], bodies: &'a [u8]) -> Self {
        let cursor = |rest| Cursor { rest, part: "parts" };
        Self { headings: cursor(headings), bodies: cursor(bodies), taken: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.headings.rest.is_empty() && self.bodies.rest.is_empty()
    }

    pub fn take(&mut self) -> Result<Part<'a>, Fault> {
        self.taken = Fault::unless_within("count of parts", self.taken + 1, 1..=MAX_PARTS)?;
        let header = read_heading(&mut self.headings)?;
        Ok((header, self.bodies.bytes(header.body_length)?))
    }
}
