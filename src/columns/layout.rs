//! What a block says of its columns, and the order of its strands.

use super::clock::Clock;
use crate::cursor::Cursor;
use crate::error::Fault;
use crate::kernel::pictures::{MAX_PICTURE, ODD};

/// In a template, the byte after a mark is a column's number plus one, or else this.
pub const END_OF_TEMPLATE: u8 = 0;
pub const MAX_COLUMNS: usize = 255;
/// What two bytes can index.
pub const MAX_WORDS: usize = 1 << 16;
/// The most digits in a decimal, with all its places.
pub const DECIMAL_DIGITS: usize = 16;

/// The skeleton has the first strands: its templates, and the index of each record's template.
pub const SKELETON_STRANDS: usize = 2;
/// Then each column has these: its indices, forms, numbers and text. Any may be empty.
pub const COLUMN_STRANDS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// A byte that the block does not have. It ends each text value, and marks the holes in templates.
    pub mark: u8,
    /// How each record picks its template.
    pub records: Indexing,
    pub columns: Vec<Column>,
}

/// A column has a list of values. Each is a printed number, or else *odd*, and kept as text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Column {
    /// With this, the list is a dictionary of *words*, and each hole picks one.
    pub indexing: Option<Indexing>,
    /// Without these, all values are text.
    pub numbers: Option<Numbers>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Indexing {
    /// Whether an index takes two bytes, and not one.
    pub is_wide: bool,
    /// Whether words count from 1, and 0 picks the next one that no 0 has picked. Then a word's first
    /// use costs next to nothing.
    pub zero_is_new: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numbers {
    pub style: Style,
    /// The bytes of each, from 1 to 8.
    pub width: usize,
    /// What is added to each.
    pub base: i64,
}

/// How a number is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Decimal(Decimal),
    /// Its form names one of so many pictures, which are the first values of the column's text.
    Pictures {
        count: u8,
        /// In so many first bytes of a picture, a `0` stands for itself.
        fixed: u8,
        clock: Option<Clock>,
    },
}

/// The number, divided by 10 to the power of `places`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal {
    pub places: u8,
    /// Zeros at the end are dropped until so many places are left. With none, so is the point.
    pub least_places: u8,
    pub point: u8,
    /// Spaces in front bring it to this length.
    pub least_length: u8,
}

impl Indexing {
    pub fn width(self) -> usize {
        1 + usize::from(self.is_wide)
    }

    fn bits(self) -> u8 {
        u8::from(self.is_wide) | u8::from(self.zero_is_new) << 1
    }

    fn from_bits(bits: u8) -> Self {
        Self { is_wide: bits & 1 != 0, zero_is_new: bits & 2 != 0 }
    }
}

// A column's first byte holds, from the lowest bit: its indexing, whether it has one, and its style.
const INDEXED: u8 = 4;
const STYLE_SHIFT: u32 = 3;
const TEXT: u8 = 0;
const DECIMALS: u8 = 1;
const PICTURES: u8 = 2;

impl Layout {
    pub fn strand_count(&self) -> usize {
        SKELETON_STRANDS + COLUMN_STRANDS * self.columns.len()
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        output.extend([self.mark, self.records.bits(), self.columns.len() as u8]);
        self.columns.iter().for_each(|column| column.write(output));
    }

    pub fn read(input: &mut Cursor<'_>) -> Result<Self, Fault> {
        input.part = "list of columns";
        let [mark, records, count] = input.array()?;
        Fault::unless_within("kind of indices", records.into(), 0..=3)?;
        let columns = (0..count).map(|_| Column::read(input)).collect::<Result<_, _>>()?;
        Ok(Self { mark, records: Indexing::from_bits(records), columns })
    }
}

impl Column {
    fn write(&self, output: &mut Vec<u8>) {
        let indexing = self.indexing.map_or(0, |it| INDEXED | it.bits());
        let Some(Numbers { style, width, base }) = self.numbers else {
            return output.push(indexing | TEXT << STYLE_SHIFT);
        };
        match style {
            Style::Decimal(Decimal { places, least_places, point, least_length }) => {
                let places = places | least_places << 4;
                output.extend([indexing | DECIMALS << STYLE_SHIFT, places, point, least_length]);
            }
            Style::Pictures { count, fixed, clock } => {
                let clock =
                    clock.map_or(0, |it| (1 + u8::from(it.has_seconds)) | it.digits_after << 4);
                output.extend([indexing | PICTURES << STYLE_SHIFT, count, fixed, clock]);
            }
        }
        let zigzag = (base << 1 ^ base >> 63) as u64;
        let base_width = zigzag.checked_ilog2().map_or(0, |top_bit| top_bit as usize / 8 + 1);
        output.push((width | base_width << 4) as u8);
        output.extend_from_slice(&zigzag.to_le_bytes()[..base_width]);
    }

    fn read(input: &mut Cursor<'_>) -> Result<Self, Fault> {
        let within = |what, found: u8, least: u8, most: u8| {
            Fault::unless_within(what, found.into(), least.into()..=most.into()).map(|_| found)
        };
        let opening = input.byte()?;
        let indexing = (opening & INDEXED != 0).then(|| Indexing::from_bits(opening));
        within("kind of idle indices", opening & 3, 0, indexing.map_or(0, |_| 3))?;
        let kind = within("kind of column", opening >> STYLE_SHIFT, TEXT, PICTURES)?;
        if kind == TEXT {
            return Ok(Self { indexing, numbers: None });
        }
        let [first, second, third, widths] = input.array()?;
        let style = match kind {
            DECIMALS => Style::Decimal(Decimal {
                places: first & 15,
                least_places: within("least count of places", first >> 4, 0, first & 15)?,
                point: second,
                least_length: within("least length of a decimal", third, 0, DECIMAL_DIGITS as u8)?,
            }),
            _ => Style::Pictures {
                count: within("count of pictures", first, 1, ODD)?,
                fixed: within("count of fixed bytes", second, 0, MAX_PICTURE as u8)?,
                clock: (within("kind of clock", third & 15, third.min(1), 2)? > 0)
                    .then_some(Clock { has_seconds: third & 15 == 2, digits_after: third >> 4 }),
            },
        };
        let width = within("width of numbers", widths & 15, 1, 8)?.into();
        let bytes = input.bytes(within("width of a base", widths >> 4, 0, 8)?.into())?;
        let zigzag = bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte));
        let base = (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64);
        Ok(Self { indexing, numbers: Some(Numbers { style, width, base }) })
    }
}
