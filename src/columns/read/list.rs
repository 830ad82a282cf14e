//! Reads a column's list of values: it prints the numbers, and puts the odd values among them.

use std::ops::Range;

use super::{BATCH, SLACK, decimals};
use crate::columns::layout::{Numbers, Style};
use crate::error::Fault;
use crate::kernel::pictures::{MAX_PICTURE, ODD, Picture};
use crate::kernel::text::{Span, padded, places_of};
use crate::kernel::{Kernel, vectorised};

/// What a batch of numbers needs in the arena.
pub const PRINTED_ROOM: usize = BATCH * MAX_PICTURE + SLACK;

/// The ranges are what is left of its strands.
pub struct List {
    mark: u8,
    kind: Option<Numbers>,
    pictures: Vec<Picture>,
    /// Without forms, all values are numbers of form 0, or else all are text.
    has_forms: bool,
    forms: Range<usize>,
    numbers: Range<usize>,
    text: Range<usize>,
}

impl List {
    pub fn new(
        mark: u8,
        kind: Option<Numbers>,
        [forms, numbers, text]: [Range<usize>; 3],
        arena: &[u8],
    ) -> Result<Self, Fault> {
        let (has_forms, pictures) = (!forms.is_empty(), Vec::new());
        let mut list = Self { mark, kind, pictures, has_forms, forms, numbers, text };
        let Some(Numbers { style, width, .. }) = kind else {
            let idle = list.forms.len() + list.numbers.len();
            return Fault::unless_within("size of idle forms and numbers", idle, 0..=0)
                .map(|_| list);
        };
        if let Style::Pictures { count, fixed, .. } = style {
            for _ in 0..count {
                let picture = Picture::new(list.next_text(arena)?.of(arena), fixed.into());
                list.pictures.push(picture.ok_or(Fault::LongPicture)?);
            }
        }
        let (mut odd_ones, most_form) = (0, list.pictures.len().max(1) - 1);
        if has_forms {
            let forms = &arena[list.forms.clone()];
            odd_ones = memchr::memchr_iter(ODD, forms).count();
            // One more than an odd form is 0.
            let greatest = forms.iter().map(|form| form.wrapping_add(1)).fold(1, u8::max) - 1;
            Fault::unless_within("form of a value", greatest.into(), 0..=most_form)?;
        }
        let count =
            if has_forms { list.forms.len() - odd_ones } else { list.numbers.len() / width };
        Fault::unless_within("size of numbers", list.numbers.len(), count * width..=count * width)?;
        let texts = memchr::memchr_iter(mark, &arena[list.text.clone()]).count();
        Fault::unless_within("count of odd values", texts, odd_ones..=odd_ones)?;
        Ok(list)
    }

    pub fn rough_count(&self) -> usize {
        self.kind.map_or(self.text.len() / MAX_PICTURE, |kind| self.numbers.len() / kind.width)
    }

    pub fn is_used_up(&self) -> bool {
        self.numbers.is_empty() && self.text.is_empty()
    }

    /// Fills the start of `batch` with the next values, and returns their count. Numbers are printed to
    /// the `room` that starts there in the arena.
    pub fn next_batch(
        &mut self,
        kernel: Kernel,
        arena: &mut [u8],
        room: usize,
        batch: &mut [Span; BATCH],
    ) -> Result<usize, Fault> {
        vectorised(
            kernel,
            #[inline(always)]
            || match self.kind {
                Some(kind) if !self.numbers.is_empty() || !self.forms.is_empty() => {
                    self.next_mixed(kernel, kind, arena, room, batch)
                }
                _ => self.next_texts(arena, batch),
            },
        )
    }

    #[inline(always)]
    fn next_texts(&mut self, arena: &[u8], batch: &mut [Span]) -> Result<usize, Fault> {
        let mut count = 0;
        while count < batch.len() && !self.text.is_empty() {
            (batch[count], count) = (self.next_text(arena)?, count + 1);
        }
        Ok(count)
    }

    #[inline(always)]
    fn next_text(&mut self, arena: &[u8]) -> Result<Span, Fault> {
        let mut end = self.text.start;
        while end < self.text.end {
            let marks = places_of::<32>(&padded(arena, end), self.mark) as u32;
            end += marks.trailing_zeros() as usize;
            if marks != 0 && end < self.text.end {
                return Ok(Span::between(std::mem::replace(&mut self.text.start, end + 1), end));
            }
        }
        Err(Fault::Unended("text value"))
    }

    #[inline(always)]
    fn next_mixed(
        &mut self,
        kernel: Kernel,
        kind: Numbers,
        arena: &mut [u8],
        room: usize,
        batch: &mut [Span; BATCH],
    ) -> Result<usize, Fault> {
        if !self.has_forms {
            let count = BATCH.min(self.numbers.len() / kind.width);
            self.print(kernel, kind, &[0; BATCH][..count], arena, room, batch)?;
            return Ok(count);
        }
        let count = BATCH.min(self.forms.len());
        let forms: [u8; BATCH] = padded(arena, self.forms.start);
        let forms = &forms[..count];
        self.forms.start += count;
        if !forms.contains(&ODD) {
            self.print(kernel, kind, forms, arena, room, batch)?;
            return Ok(count);
        }
        let (mut of_numbers, mut numbers) = ([0; BATCH], 0);
        for &form in forms {
            of_numbers[numbers % BATCH] = form;
            numbers += usize::from(form != ODD);
        }
        // The printed values come first, and then the odd ones.
        let mut apart = [Span::default(); BATCH];
        self.print(kernel, kind, &of_numbers[..numbers], arena, room, &mut apart)?;
        self.next_texts(arena, &mut apart[numbers..count])?;
        let (mut printed, mut odd) = (0, numbers);
        for (value, &form) in batch.iter_mut().zip(forms) {
            *value = apart[std::hint::select_unpredictable(form == ODD, odd, printed) % BATCH];
            (printed, odd) = (printed + usize::from(form != ODD), odd + usize::from(form == ODD));
        }
        Ok(count)
    }

    /// Prints the next number in each of `forms`.
    fn print(
        &mut self,
        kernel: Kernel,
        Numbers { style, width, base }: Numbers,
        forms: &[u8],
        arena: &mut [u8],
        room: usize,
        values: &mut [Span; BATCH],
    ) -> Result<(), Fault> {
        let (mut numbers, mask) = ([0; BATCH], u64::MAX >> (64 - 8 * width));
        let (numbers, values) = (&mut numbers[..forms.len()], &mut values[..forms.len()]);
        let stored = arena[self.numbers.start..][..numbers.len() * width + 8].windows(8);
        for (number, stored) in numbers.iter_mut().zip(stored.step_by(width)) {
            *number = (u64::from_le_bytes(padded(stored, 0)) & mask).wrapping_add_signed(base);
        }
        self.numbers.start += numbers.len() * width;
        let printed = &mut arena[room..room + PRINTED_ROOM];
        match style {
            Style::Decimal(decimal) => decimals::print(kernel, decimal, numbers, printed, values)?,
            Style::Pictures { clock, .. } => {
                if let Some(clock) = clock {
                    numbers.iter_mut().for_each(|number| *number = clock.digits(*number));
                }
                kernel.print_pictures(&self.pictures, (forms, numbers), printed, values);
            }
        }
        values.iter_mut().for_each(|value| value.start += room as u32);
        Ok(())
    }
}
