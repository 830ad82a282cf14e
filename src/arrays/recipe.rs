//! What is done to a block's bytes before they are coded.

use std::ops::{Deref, Range};

/// The most bytes in a frame.
pub const MAX_FRAME: usize = 256;
/// The most values in a dictionary: what two bytes can index.
pub const MAX_VALUES: usize = 1 << 16;

pub fn index_width(values: usize) -> usize {
    if values <= 256 { 1 } else { 2 }
}

/// Takes a block as `lead` bytes, then *frames* one after another, then what is left over.
///
/// A plain array has frames of one field, stereo sound has two, and a table one for each column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recipe {
    /// Less than a frame.
    pub lead: usize,
    pub fields: Vec<Field>,
}

/// One number in each frame, and the stages that it goes through, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    /// In bytes: one of [`Field::WIDTHS`].
    pub width: usize,
    pub order: ByteOrder,
    /// If it holds floats that become integers.
    pub decimal: Option<Decimal>,
    pub map: Map,
    pub lags: Lags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    Little,
    Big,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal {
    pub scale: Scale,
    /// How many of the floats are stored whole.
    pub exceptions: usize,
}

/// How an integer gives its float.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale {
    pub places: u8,
    /// Whether it is multiplied by 0.01, say, and not divided by 100. The last bit can differ.
    pub is_multiplied: bool,
}

impl Scale {
    /// The highest power of ten that a float of `width` bytes holds exactly.
    pub fn most_places(width: usize) -> u8 {
        if width == 4 { 10 } else { 22 }
    }
}

/// Replaces each number with one that is cheaper to store, whatever its neighbours are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Map {
    Keep,
    /// Rotates left by one bit, so that a float's exponent fills the top byte.
    Rotate,
    /// The number's place in a list of this many values.
    Dictionary(usize),
    Divide(Divisor),
}

/// The numbers are `base` + quotient × `step`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Divisor {
    /// Not 0. It fits the field's width, as `base` does.
    pub step: u64,
    pub base: u64,
}

/// For each lag, the number that many frames back is subtracted. `1` gives differences, `1,1`
/// differences of differences, and `1,row` predicts a pixel as left + above − above-left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lags {
    list: [usize; Self::MAX],
    count: usize,
}

impl Lags {
    pub const MAX: usize = 3;

    /// With too many, this does not compile.
    pub const fn of<const COUNT: usize>(lags: [usize; COUNT]) -> Self {
        const { assert!(COUNT <= Self::MAX) };
        let mut list = [0; Self::MAX];
        list.split_at_mut(COUNT).0.copy_from_slice(&lags);
        Self { list, count: COUNT }
    }

    /// `None` if they are too many.
    #[cfg(test)]
    pub fn within_limit(lags: &[usize]) -> Option<Self> {
        lags.iter().try_fold(Self::default(), |lags, &lag| lags.and(lag))
    }

    /// These and one more, if there is room for it.
    pub fn and(mut self, lag: usize) -> Option<Self> {
        *self.list.get_mut(self.count)? = lag;
        self.count += 1;
        Some(self)
    }

    /// As many lags, each changed by `change`, in order.
    pub fn map(mut self, mut change: impl FnMut(usize) -> usize) -> Self {
        self.list[..self.count].iter_mut().for_each(|lag| *lag = change(*lag));
        self
    }
}

impl Deref for Lags {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.list[..self.count]
    }
}

impl Field {
    pub const WIDTHS: [usize; 5] = [1, 2, 3, 4, 8];

    /// A field that is only split into planes. A single byte has no order, and counts as little.
    pub fn new(width: usize, order: ByteOrder) -> Self {
        let order = if width == 1 { ByteOrder::Little } else { order };
        Self { width, order, decimal: None, map: Map::Keep, lags: Lags::default() }
    }

    /// The width after the map, which is the number of its planes.
    pub fn mapped_width(&self) -> usize {
        match self.map {
            Map::Dictionary(values) => index_width(values),
            _ => self.width,
        }
    }

    /// Whether there are floats of this width.
    pub fn can_rotate(&self) -> bool {
        matches!(self.width, 2 | 4 | 8)
    }
}

impl Recipe {
    /// The recipe that leaves the bytes as they are.
    pub fn none() -> Self {
        Self::of_one(Field::new(1, ByteOrder::Little))
    }

    pub fn of_one(field: Field) -> Self {
        Self { lead: 0, fields: vec![field] }
    }

    /// Frames of so many `channels`, each a `field`.
    pub fn of_channels(field: Field, channels: usize, lead: usize) -> Self {
        Self { lead, fields: vec![field; channels] }
    }

    pub fn is_none(&self) -> bool {
        self.fields == [Field::new(1, ByteOrder::Little)]
    }

    /// The bytes in a frame.
    pub fn frame(&self) -> usize {
        self.fields.iter().map(|field| field.width).sum()
    }

    /// The whole frames of a block of `length` bytes. The bytes around them are stored as they are.
    pub fn frames(&self, length: usize) -> Range<usize> {
        let start = length.min(self.lead);
        start..length - (length - start) % self.frame()
    }

    pub fn frame_count(&self, length: usize) -> usize {
        length.saturating_sub(self.lead) / self.frame()
    }

    /// Each field, and where in the frame it starts.
    pub fn placed_fields(&self) -> impl Iterator<Item = (usize, &Field)> {
        self.fields.iter().scan(0, |end, field| {
            *end += field.width;
            Some((*end - field.width, field))
        })
    }

    pub fn has_decimals(&self) -> bool {
        self.fields.iter().any(|field| field.decimal.is_some())
    }
}
