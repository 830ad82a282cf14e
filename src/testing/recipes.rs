//! Recipes of every valid shape, including those that the search would never choose.

use crate::arrays::{
    Array, ByteOrder, Decimal, Divisor, Field, Lags, MAX_FRAME, Map, Recipe, Scale, split,
};
use crate::block::{BlockWriter, Form, Header, Model, Split};
use crate::kernel::Kernel;
use crate::segments::{Policy, take};
use crate::stream::STREAM_START;

/// A recipe that is valid for a block of `length` bytes, which is not 0. `dice` gives the bytes
/// that choose it. Its dictionaries and exceptions are not counted yet.
pub fn arbitrary(length: usize, dice: &mut dyn FnMut() -> u8) -> Recipe {
    let mut below = |limit: usize| usize::from(u16::from_le_bytes([dice(), dice()])) % limit;
    let wanted = [1, 1, 2, 3, 4, 13, MAX_FRAME][below(7)];
    let (mut fields, mut room) = (Vec::<Field>::new(), length.min(MAX_FRAME));
    let are_channels = below(2) == 0;
    while fields.len() < wanted && room > 0 {
        let width = match fields.first() {
            Some(first) if are_channels => first.width,
            _ => Field::WIDTHS[below(Field::WIDTHS.len())],
        };
        let order = [ByteOrder::Little, ByteOrder::Big][below(2)];
        let field = Field::new(if width <= room { width } else { 1 }, order);
        room -= field.width;
        fields.push(field);
    }
    let mut recipe = Recipe { lead: 0, fields };
    recipe.lead = below(recipe.frame().min(length - recipe.frame() + 1));
    let frames = recipe.frame_count(length);
    for field in &mut recipe.fields {
        let mut element = || (0..field.width).fold(0, |number, _| number << 8 | below(256) as u64);
        let divisor = Divisor { step: element().max(1), base: element() };
        field.map = match below(4) {
            1 if field.can_rotate() => Map::Rotate,
            2 => Map::Dictionary(0),
            3 => Map::Divide(divisor),
            _ => Map::Keep,
        };
        if matches!(field.width, 4 | 8) && below(3) == 0 {
            let places =
                [1, below(usize::from(Scale::most_places(field.width)) + 1) as u8][below(2)];
            field.decimal = Some(Decimal {
                scale: Scale { places, is_multiplied: below(2) == 0 },
                exceptions: 0,
            });
        }
        for _ in 0..below(Lags::MAX + 1) {
            let longest = [1, 20, 150, frames][below(4)].min(frames);
            field.lags = field.lags.and(1 + below(longest)).unwrap();
        }
    }
    recipe
}

/// A stream of one block with `recipe`. `None` if a field has too many values for its dictionary.
pub fn encode(kernel: Kernel, original: &[u8], recipe: Recipe, policy: Policy) -> Option<Vec<u8>> {
    let array = Array::forced(original, recipe)?;
    let recipe = &array.recipe;
    if recipe.is_none() {
        return Some(stream_of(kernel, &Split::bytes(original), policy));
    }
    let mut buffer = vec![0; recipe.plane_lengths(original.len()).sum()];
    split(kernel, &array, &original[recipe.frames(original.len())], &mut buffer);
    let mut rest = &buffer[..];
    let planes =
        recipe.plane_lengths(original.len()).map(|length| take(&mut rest, length)).collect();
    Some(stream_of(
        kernel,
        &Split { original, model: Model::Array(recipe.clone()), planes },
        policy,
    ))
}

/// A stream of one block, whether its model pays or not.
pub fn stream_of(kernel: Kernel, split: &Split<'_>, policy: Policy) -> Vec<u8> {
    let (original_length, form) = (split.original.len(), Form::Plain);
    let header = Header { original_length, body_length: 0, last: true, place: None, form };
    let mut stream = STREAM_START.to_vec();
    BlockWriter::new(kernel, Default::default()).write(header, split, policy, &mut stream);
    stream
}
