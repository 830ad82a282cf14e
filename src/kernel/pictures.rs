//! A *picture* is a value with a `0` in place of each digit: that of `-12.5` is `-00.0`. A value is its
//! picture, and the number that its digits spell.

use super::text::{Span, first_bytes, padded, places_of};

/// The most bytes in a picture.
pub const MAX_PICTURE: usize = 32;
/// The most digits in one, so that their number fits in 64 bits.
pub const MAX_DIGITS: usize = 19;
/// The form of a value that is kept as text. Any other form is the number of a picture.
pub const ODD: u8 = u8::MAX;
/// In a shuffle's control, asks for a zero byte.
const NOTHING: u8 = 0x80;

pub static POWERS_OF_TEN: [u64; MAX_DIGITS + 1] = {
    let (mut powers, mut exponent) = ([1; MAX_DIGITS + 1], 1);
    while exponent < powers.len() {
        (powers[exponent], exponent) = (10 * powers[exponent - 1], exponent + 1);
    }
    powers
};

/// The bytes of a picture, with zeros after them.
pub type Outline = [u8; MAX_PICTURE];

#[derive(Clone, Copy)]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "only vectors need shuffles"))]
pub struct Picture {
    pub outline: Outline,
    pub length: usize,
    /// A bit for each place that takes a digit.
    pub places: u32,
    /// A shuffle that moves the digits of each half of a value to that half's end.
    pub(super) gather: [u8; MAX_PICTURE],
    /// What the number in the first half is worth.
    pub(super) first_half_worth: u64,
    /// Shuffles that take a number's last 16 digits, and the eight before them, to their places.
    pub(super) scatter: [[u8; MAX_PICTURE]; 2],
}

impl Picture {
    /// In the first `fixed` bytes, a `0` stands for itself. `None` if it has too many bytes or digits.
    pub fn new(bytes: &[u8], fixed: usize) -> Option<Self> {
        let (outline, length) = (padded(bytes, 0), bytes.len());
        let places = (places_of(&outline, b'0') >> fixed << fixed) as u32;
        if length > MAX_PICTURE || places.count_ones() as usize > MAX_DIGITS {
            return None;
        }
        let (mut gather, mut scatter) = ([NOTHING; MAX_PICTURE], [[NOTHING; MAX_PICTURE]; 2]);
        let mut half_ends = [16, 32];
        for (from_last, place) in (0..length).rev().filter(|at| places >> at & 1 == 1).enumerate() {
            half_ends[place / 16] -= 1;
            gather[half_ends[place / 16]] = place as u8 % 16;
            scatter[from_last / 16][place] = [15, 7][from_last / 16] - from_last as u8 % 16;
        }
        let first_half_worth = POWERS_OF_TEN[32 - half_ends[1]];
        Some(Self { outline, length, places, gather, first_half_worth, scatter })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.outline[..self.length]
    }

    /// The number that a `value` of this picture spells.
    #[inline(always)]
    pub fn number_of(&self, value: &Outline) -> u64 {
        let (mut number, mut places) = (0u64, self.places);
        while places != 0 {
            let digit = value[places.trailing_zeros() as usize] & 15;
            (number, places) = (number.wrapping_mul(10) + u64::from(digit), places & (places - 1));
        }
        number
    }

    /// The value that has the last digits of `number`.
    #[inline(always)]
    pub(super) fn value_of(&self, mut number: u64) -> Outline {
        let (mut value, mut places) = (self.outline, self.places);
        while let Some(place) = places.checked_ilog2() {
            value[place as usize] |= (number % 10) as u8;
            (number, places) = (number / 10, places ^ 1 << place);
        }
        value
    }
}

/// The pictures of one column, numbered as they turn up.
pub struct Gallery {
    pub pictures: Vec<Picture>,
    /// The digits in so many first bytes are part of the picture.
    pub fixed: usize,
    /// For each hash, the form of the last picture that had it.
    hints: [u8; 1 << Self::HASH_BITS],
}

impl Gallery {
    const HASH_BITS: u32 = 11;

    pub fn new(fixed: usize) -> Self {
        Self { pictures: Vec::new(), fixed, hints: [ODD; _] }
    }

    #[inline(always)]
    fn outline_of(&self, value: &Outline, length: usize) -> Outline {
        let (is_in, is_fixed) = (first_bytes::<32>(length), first_bytes::<32>(self.fixed));
        let mut outline = *value;
        for (place, byte) in outline.iter_mut().enumerate() {
            let digit = byte.wrapping_sub(b'0');
            let taken = if digit < 10 { digit } else { 0 };
            *byte = (*byte - (taken & !is_fixed[place])) & is_in[place];
        }
        outline
    }

    /// `zeros` has a bit for each `0` of an outline, which starts with the bytes of `first_word`.
    #[inline(always)]
    pub(super) fn hash(first_word: u64, zeros: u32, length: usize) -> usize {
        let mixed = first_word.wrapping_add(u64::from(zeros) << 6 | length as u64);
        (mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - Self::HASH_BITS)) as usize
    }

    #[inline(always)]
    fn hash_of(outline: &Outline, length: usize) -> usize {
        let first_word = u64::from_le_bytes(padded(outline, 0));
        Self::hash(first_word, places_of(outline, b'0') as u32, length)
    }

    /// The picture that most likely goes with `hash`, and its form.
    #[inline(always)]
    pub(super) fn hinted(&self, hash: usize) -> Option<(&Picture, u8)> {
        let form = self.hints[hash];
        Some((self.pictures.get(usize::from(form))?, form))
    }

    /// The form and the number of `value`, if a hint leads to its picture.
    #[inline(always)]
    pub(super) fn read_known(&self, value: &Outline, length: usize) -> Option<(u8, u64)> {
        let outline = self.outline_of(value, length);
        let (picture, form) = self.hinted(Self::hash_of(&outline, length))?;
        (picture.outline == outline && picture.length == length)
            .then(|| (form, picture.number_of(value)))
    }

    /// The same for any value. Its picture is added if it is new, and there is room.
    #[inline(never)]
    fn read_any(&mut self, value: &Outline, length: usize) -> Option<(u8, u64)> {
        let outline = self.outline_of(value, length);
        let bytes = outline.get(..length)?;
        let is_it = |picture: &Picture| picture.length == length && picture.outline == outline;
        let form = self.pictures.iter().position(is_it).unwrap_or(self.pictures.len());
        if form == self.pictures.len() && form < ODD.into() {
            self.pictures.push(Picture::new(bytes, self.fixed)?);
        }
        self.hints[Self::hash_of(&outline, length)] = form as u8;
        Some((form as u8, self.pictures.get(form)?.number_of(value)))
    }

    /// The loop of [`super::Loops::read_pictures`], around a kernel's own [`Self::read_known`].
    #[inline(always)]
    pub(super) fn read_all(
        &mut self,
        text: &[u8],
        values: &[Span],
        (forms, numbers): (&mut [u8], &mut [u64]),
        read_known: impl Fn(&Self, &Outline, usize) -> Option<(u8, u64)>,
    ) {
        for ((span, form), number) in values.iter().zip(forms).zip(numbers) {
            (*form, *number) = match read_known(self, &padded(text, span.start()), span.length()) {
                Some(found) => found,
                None => {
                    self.read_any(&padded(text, span.start()), span.length()).unwrap_or((ODD, 0))
                }
            };
        }
    }
}

/// The loop of [`super::Loops::print_pictures`], around a kernel's own [`Picture::value_of`].
#[inline(always)]
pub(super) fn print_all(
    pictures: &[Picture],
    (forms, numbers): (&[u8], &[u64]),
    room: &mut [u8],
    values: &mut [Span],
    value_of: impl Fn(&Picture, u64) -> Outline,
) {
    let mut at = 0;
    for ((&form, &number), value) in forms.iter().zip(numbers).zip(values) {
        let picture = &pictures[usize::from(form)];
        room[at..at + MAX_PICTURE].copy_from_slice(&value_of(picture, number));
        *value = Span::between(at, at + picture.length);
        at += picture.length;
    }
}
