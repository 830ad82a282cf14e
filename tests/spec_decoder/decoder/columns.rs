//! The page's "Columns".

use super::conventions::{Result, little_endian, must, take, take_u8};
use super::strands::{Strand, fill_strands, take_strands};

pub struct Layout {
    mark: u8,
    record_indexing: u8,
    columns: Vec<Column>,
    strands: Vec<Strand>,
}

struct Column {
    /// Only with words.
    indexing: Option<u8>,
    style: Style,
    width: usize,
    base: u64,
}

#[derive(Clone, Copy)]
enum Style {
    Text,
    Decimal { places: usize, least_places: usize, point: u8, least_length: usize },
    Pictures { count: usize, fixed: usize, clock: u8, after: u32 },
}

pub fn take_layout(body: &mut &[u8], original_size: usize) -> Result<Layout> {
    let (mark, record_indexing, count) = (take_u8(body)?, take_u8(body)?, take_u8(body)?);
    must(record_indexing <= 3, "an indexing is 0 to 3")?;
    let columns: Vec<Column> = (0..count).map(|_| take_column(body)).collect::<Result<_>>()?;
    let strands: Vec<Strand> = take_strands(body, 2 + 4 * columns.len(), original_size)?;
    Ok(Layout { mark, record_indexing, columns, strands })
}

fn take_column(body: &mut &[u8]) -> Result<Column> {
    let opening: u8 = take_u8(body)?;
    must(opening & 4 != 0 || opening & 3 == 0, "only words have an indexing")?;
    let indexing: Option<u8> = (opening & 4 != 0).then_some(opening & 3);
    must(opening >> 3 <= 2, "a style is 0 to 2")?;
    if opening >> 3 == 0 {
        return Ok(Column { indexing, style: Style::Text, width: 0, base: 0 });
    }
    let (first, second, third) = (take_u8(body)?, take_u8(body)?, take_u8(body)?);
    let style: Style = if opening >> 3 == 1 {
        let (places, least_places) = (usize::from(first % 16), usize::from(first / 16));
        must(least_places <= places && third <= 16, "a decimal's style is within its limits")?;
        Style::Decimal { places, least_places, point: second, least_length: third.into() }
    } else {
        must(first >= 1 && second <= 32, "there is a picture, and at most 32 bytes are fixed")?;
        must(third == 0 || [1, 2].contains(&(third % 16)), "a clock is 0, or of kind 1 or 2")?;
        let (clock, after): (u8, u32) = (third % 16, u32::from(third / 16));
        Style::Pictures { count: first.into(), fixed: second.into(), clock, after }
    };
    let widths: usize = take_u8(body)?.into();
    must((1..=8).contains(&(widths % 16)) && widths / 16 <= 8, "widths are at most 8")?;
    let e: u64 = little_endian(take(body, widths / 16)?);
    let base: u64 = if e.is_multiple_of(2) { e >> 1 } else { !(e >> 1) };
    Ok(Column { indexing, style, width: widths % 16, base })
}

impl Layout {
    pub fn plane_lengths(&self) -> Vec<usize> {
        self.strands.iter().flat_map(Strand::plane_lengths).collect()
    }

    pub fn undo(&self, planes: &[Vec<u8>], original_size: usize) -> Result<Vec<u8>> {
        let strands: Vec<Vec<u8>> = fill_strands(&self.strands, planes)?;
        let mut lists: Vec<Vec<Vec<u8>>> = Vec::new();
        // For each column, the places in its list of the values that it has left.
        let mut unused: Vec<std::vec::IntoIter<usize>> = Vec::new();
        let mut word_bytes: usize = 0;
        for (column, own) in self.columns.iter().zip(strands[2..].chunks(4)) {
            let list: Vec<Vec<u8>> = column.list(self.mark, &own[1], &own[2], &own[3])?;
            let places: Vec<usize> = match column.indexing {
                Some(indexing) => {
                    let places: Vec<usize> = picks(indexing, &own[0], list.len())?;
                    must(list.len() <= places.len().min(65_536), "words are no more than indices")?;
                    word_bytes += list.iter().map(Vec::len).sum::<usize>();
                    places
                }
                None => {
                    must(own[0].is_empty(), "only words have indices")?;
                    (0..list.len()).collect()
                }
            };
            unused.push(places.into_iter());
            lists.push(list);
        }
        must(word_bytes <= original_size, "all words together are no longer than the block")?;
        must(strands[0].len() <= original_size, "the templates are no longer than the block")?;

        let templates: Vec<Vec<Piece>> = self.templates(&strands[0])?;
        let mut output: Vec<u8> = Vec::new();
        for pick in picks(self.record_indexing, &strands[1], templates.len())? {
            for &piece in &templates[pick] {
                match piece {
                    Piece::Byte(byte) => output.push(byte),
                    Piece::Hole(column) => {
                        let place: Option<usize> = unused[column].next();
                        must(place.is_some(), "a column has a value for each hole")?;
                        output.extend(&lists[column][place.unwrap()]);
                    }
                }
                must(output.len() <= original_size, "records stay within the block")?;
            }
        }
        must(output.len() == original_size, "the output has the original size")?;
        must(unused.iter().all(|rest| rest.len() == 0), "every value is used")?;
        Ok(output)
    }

    fn templates(&self, mut strand: &[u8]) -> Result<Vec<Vec<Piece>>> {
        let mut templates: Vec<Vec<Piece>> = Vec::new();
        while !strand.is_empty() {
            let mut template: Vec<Piece> = Vec::new();
            loop {
                let byte: u8 = take_u8(&mut strand)?;
                if byte != self.mark {
                    template.push(Piece::Byte(byte));
                    continue;
                }
                let number: usize = take_u8(&mut strand)?.into();
                if number == 0 {
                    break;
                }
                must(number <= self.columns.len(), "a hole names a column")?;
                template.push(Piece::Hole(number - 1));
            }
            templates.push(template);
        }
        Ok(templates)
    }
}

#[derive(Clone, Copy)]
enum Piece {
    Byte(u8),
    Hole(usize),
}

/// What each index picks from a list of `count`.
fn picks(indexing: u8, mut strand: &[u8], count: usize) -> Result<Vec<usize>> {
    let (mut picks, mut zeros): (Vec<usize>, usize) = (Vec::new(), 0);
    while !strand.is_empty() {
        let index: usize =
            little_endian(take(&mut strand, 1 + usize::from(indexing & 1))?) as usize;
        let pick: usize = match (indexing & 2, index) {
            (0, _) => index,
            (_, 0) => zeros,
            _ => index - 1,
        };
        zeros += usize::from(index == 0);
        must(pick < count, "an index picks from its list")?;
        picks.push(pick);
    }
    Ok(picks)
}

fn take_text(text: &mut &[u8], mark: u8) -> Result<Vec<u8>> {
    let mut value: Vec<u8> = Vec::new();
    loop {
        match take_u8(text)? {
            byte if byte == mark => return Ok(value),
            byte => value.push(byte),
        }
    }
}

impl Column {
    fn list(
        &self,
        mark: u8,
        forms: &[u8],
        mut numbers: &[u8],
        mut text: &[u8],
    ) -> Result<Vec<Vec<u8>>> {
        let mut list: Vec<Vec<u8>> = Vec::new();
        let mut pictures: Vec<Vec<u8>> = Vec::new();
        match self.style {
            Style::Text => {
                must(forms.is_empty() && numbers.is_empty(), "text has no forms or numbers")?;
                while !text.is_empty() {
                    list.push(take_text(&mut text, mark)?);
                }
                return Ok(list);
            }
            Style::Decimal { .. } => {}
            Style::Pictures { count, fixed, .. } => {
                for _ in 0..count {
                    let picture: Vec<u8> = take_text(&mut text, mark)?;
                    let slots: usize = picture.iter().skip(fixed).filter(|&&it| it == b'0').count();
                    must(picture.len() <= 32 && slots <= 19, "a picture is within its limits")?;
                    pictures.push(picture);
                }
            }
        }
        let zeros: Vec<u8> = vec![0; numbers.len() / self.width];
        for &form in if forms.is_empty() { &zeros } else { forms } {
            if form == 255 {
                list.push(take_text(&mut text, mark)?);
                continue;
            }
            let number: u64 =
                little_endian(take(&mut numbers, self.width)?).wrapping_add(self.base);
            list.push(self.style.print(number, form.into(), &pictures)?);
        }
        must(numbers.is_empty() && text.is_empty(), "numbers and text are used up")?;
        Ok(list)
    }
}

impl Style {
    fn print(self, number: u64, form: usize, pictures: &[Vec<u8>]) -> Result<Vec<u8>> {
        match self {
            Style::Text => unreachable!("text has no numbers"),
            Style::Decimal { places, least_places, point, least_length } => {
                must(form == 0, "a decimal's form is 0")?;
                let size: u64 = (number as i64).unsigned_abs();
                must(size < 10_u64.pow(16), "a decimal has at most 16 digits")?;
                let mut value: Vec<u8> = format!("{size:0count$}", count = places + 1).into_bytes();
                let mut fraction: Vec<u8> = value.split_off(value.len() - places);
                while fraction.len() > least_places && fraction.ends_with(b"0") {
                    fraction.pop();
                }
                if !fraction.is_empty() {
                    value.push(point);
                    value.extend(fraction);
                }
                if (number as i64) < 0 {
                    value.insert(0, b'-');
                }
                Ok([vec![b' '; least_length.saturating_sub(value.len())], value].concat())
            }
            Style::Pictures { fixed, clock, after, .. } => {
                must(form < pictures.len(), "a form names a picture")?;
                let mut digits: u64 =
                    if clock == 0 { number } else { on_clock(number, clock, after) };
                let mut value: Vec<u8> = pictures[form].clone();
                for slot in value.iter_mut().skip(fixed).rev().filter(|byte| **byte == b'0') {
                    *slot = b'0' + (digits % 10) as u8;
                    digits /= 10;
                }
                Ok(value)
            }
        }
    }
}

fn on_clock(number: u64, kind: u8, after: u32) -> u64 {
    let (n, p): (u128, u128) = (number.into(), 10_u128.pow(after));
    let in_minutes = |m: u128| m / 1440 * 10_000 + m / 60 % 24 * 100 + m % 60;
    let t: u128 = n / p;
    let time: u128 = if kind == 1 { in_minutes(t) } else { in_minutes(t / 60) * 100 + t % 60 };
    (time * p + n % p) as u64
}
