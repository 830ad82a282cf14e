//! Reads a column's list of values: it prints the numbers, and puts the odd values among them.

use std::ops::Range;

use super::{BATCH, SLACK, decimals};
use crate::columns::layout::{Numbers, Style};
use crate::error::Fault;
use crate::kernel::holes::NARROW;
use crate::kernel::pictures::{MAX_PICTURE, ODD, Picture};
use crate::kernel::text::{Span, list_bits, padded, places_of};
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
        if arena[text.clone()].last().is_some_and(|&last| last != mark) {
            return Err(Fault::Unended("text value"));
        }
        let (has_forms, pictures) = (!forms.is_empty(), Vec::new());
        let mut list = Self { mark, kind, pictures, has_forms, forms, numbers, text };
        let Some(Numbers { style, width, .. }) = kind else {
            let idle = list.forms.len() + list.numbers.len();
            return Fault::unless_within("size of idle forms and numbers", idle, 0..=0)
                .map(|_| list);
        };
        if let Style::Pictures { count, fixed, .. } = style {
            while list.pictures.len() < count.into() {
                let mut text = [Span::default()];
                if list.next_texts(arena, &mut text) == 0 {
                    return Err(Fault::ColumnUse("fewer pictures than it says"));
                }
                list.pictures
                    .push(Picture::new(text[0].of(arena), fixed.into()).ok_or(Fault::LongPicture)?);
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

    /// Whether many values seem too long for a narrow move.
    pub fn seems_wide(&self) -> bool {
        self.text.len() > self.forms.len().max(self.numbers.len())
            || self.pictures.iter().take(4).any(|picture| picture.length > NARROW)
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
                _ => Ok(self.next_texts(arena, batch)),
            },
        )
    }

    /// Fills the start of up to a `batch` with the next text values, and returns their count.
    #[inline(always)]
    fn next_texts(&mut self, arena: &[u8], batch: &mut [Span]) -> usize {
        let (mut starts, mut count) = ([0; 1 + BATCH + 64], 0);
        starts[0] = self.text.start as u32;
        for at in self.text.clone().step_by(64) {
            let marks = places_of::<64>(&padded(arena, at), self.mark);
            let marks = marks & u64::MAX >> (at + 64).saturating_sub(self.text.end);
            count += list_bits::<4>(marks, &mut starts[1 + count..], |bits| {
                at as u32 + 1 + bits.trailing_zeros()
            });
            if count >= batch.len() {
                count = batch.len();
                break;
            }
        }
        for (value, (&start, &next)) in batch.iter_mut().zip(starts.iter().zip(&starts[1..=count]))
        {
            *value = Span { start, length: next - start - 1 };
        }
        self.text.start = starts[count] as usize;
        count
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
        self.next_texts(arena, &mut apart[numbers..count]);
        let (mut printed, mut odd) = (0, numbers);
        for (value, &form) in batch.iter_mut().zip(forms) {
            *value = apart[std::hint::select_unpredictable(form == ODD, odd, printed) % BATCH];
            (printed, odd) = (printed + usize::from(form != ODD), odd + usize::from(form == ODD));
        }
        Ok(count)
    }

    /// Prints the next number in each of `forms`.
    #[inline(always)]
    fn print(
        &mut self,
        kernel: Kernel,
        Numbers { style, width, base }: Numbers,
        forms: &[u8],
        arena: &mut [u8],
        room: usize,
        values: &mut [Span; BATCH],
    ) -> Result<(), Fault> {
        let mut batch = [0; BATCH];
        let (numbers, values) = (&mut batch[..forms.len()], &mut values[..forms.len()]);
        let stored = &arena[self.numbers.start..][..numbers.len() * width];
        match width {
            1 => widen::<1>(stored, base, numbers),
            2 => widen::<2>(stored, base, numbers),
            3 => widen::<3>(stored, base, numbers),
            4 => widen::<4>(stored, base, numbers),
            5 => widen::<5>(stored, base, numbers),
            6 => widen::<6>(stored, base, numbers),
            7 => widen::<7>(stored, base, numbers),
            _ => widen::<8>(stored, base, numbers),
        }
        self.numbers.start += numbers.len() * width;
        let printed = &mut arena[room..room + PRINTED_ROOM];
        match style {
            Style::Decimal(decimal) => decimals::print(kernel, decimal, &batch, printed, values)?,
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

#[inline(always)]
fn widen<const WIDTH: usize>(stored: &[u8], base: i64, numbers: &mut [u64]) {
    for (number, stored) in numbers.iter_mut().zip(stored.as_chunks::<WIDTH>().0) {
        let mut bytes = [0; 8];
        bytes[..WIDTH].copy_from_slice(stored);
        *number = u64::from_le_bytes(bytes).wrapping_add_signed(base);
    }
}
