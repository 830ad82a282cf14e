//! Runs a recipe's stages: from frames to planes, and from planes to frames.
//!
//! The frames go through all stages a *tile* at a time, so that what passes between two stages
//! never leaves the fastest cache.

use std::rc::Rc;

use super::recipe::{ByteOrder, Field, Map, Recipe};
use super::roles::FieldPlanes;
use super::stages::decimal::{self, Decimals};
use super::stages::dictionary::{self, Dictionary};
use super::stages::predict::Predictor;
use super::stages::{columns, held_width, planes, rotate};
use crate::error::Fault;
use crate::kernel::{Filler, Kernel};

/// A recipe with all that splitting a block by it needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Array {
    pub recipe: Recipe,
    /// One for each field that has one, made from the block's frames.
    pub dictionaries: Vec<Rc<Dictionary>>,
    /// Likewise.
    pub decimals: Vec<Rc<Decimals>>,
}

impl Array {
    /// For a recipe that has no dictionary and no decimals.
    pub fn of(recipe: Recipe) -> Self {
        Self { recipe, dictionaries: Vec::new(), decimals: Vec::new() }
    }

    /// `block` under `recipe`, whether that pays or not, with the sizes of dictionaries and the
    /// counts of exceptions that its numbers need. `None` if a dictionary would be too large.
    #[cfg(any(test, fuzzing))]
    pub fn forced(block: &[u8], recipe: Recipe) -> Option<Self> {
        let (kernel, mut array) = (crate::kernel::selected(), Self::of(recipe.clone()));
        for ((offset, _), field) in recipe.placed_fields().zip(&mut array.recipe.fields) {
            let mut numbers = columns::Strided::new(block, &recipe, offset, field);
            if let Some(decimal) = &mut field.decimal {
                array.decimals.push(Rc::new(Decimals::of(kernel, numbers, decimal.scale)));
                let decimals = &array.decimals[array.decimals.len() - 1];
                (decimal.exceptions, numbers) = (decimals.exception_count(), decimals.integers());
            }
            if let Map::Dictionary(_) = field.map {
                let dictionary = Dictionary::of(kernel, numbers, usize::MAX)?;
                field.map = Map::Dictionary(dictionary.value_count);
                array.dictionaries.push(Rc::new(dictionary));
            }
        }
        Some(array)
    }
}

/// With its source, its planes and a lag's history, a tile fits in 32 KiB of cache.
const TILE_BYTES: usize = 8 << 10;
/// With fewer frames than this, starting each field's loops would take longer than running them.
const LEAST_TILE_FRAMES: usize = 512;

fn frames_per_tile(recipe: &Recipe) -> usize {
    (TILE_BYTES / recipe.frame().next_power_of_two()).max(LEAST_TILE_FRAMES)
}

/// Room for a tile's columns, if there are `frame_count` frames in all.
fn column_buffer(recipe: &Recipe, frame_count: usize) -> Vec<u8> {
    let held_frame: usize = recipe.fields.iter().map(|field| held_width(field.width)).sum();
    vec![0; frames_per_tile(recipe).min(frame_count) * held_frame]
}

/// Whether it is the recipe of model weights, which has a short cut.
fn only_rotates(recipe: &Recipe) -> bool {
    let rotated = |width| Field { map: Map::Rotate, ..Field::new(width, ByteOrder::Little) };
    recipe.fields == [rotated(2)] || recipe.fields == [rotated(4)]
}

/// Fills `planes`, which are as long as [`Recipe::plane_lengths`] says, from whole `frames`.
pub fn split(kernel: Kernel, array: &Array, frames: &[u8], mut planes: &mut [u8]) {
    let recipe = &array.recipe;
    if frames.is_empty() {
        return;
    } else if only_rotates(recipe) {
        return rotate::rotate_and_deal(kernel, recipe.frame(), frames, planes);
    }
    let roles = recipe.planes(frames.len() / recipe.frame());
    let take = |&(_, length): &(_, usize)| planes.split_off_mut(..length).expect("it was counted");
    let mut planes: Vec<_> = roles.iter().map(take).collect();
    fill_planes(kernel, array, frames, &recipe.planes_by_field(&roles), &mut planes);
}

fn fill_planes(
    kernel: Kernel,
    array: &Array,
    frames: &[u8],
    places: &[FieldPlanes],
    planes: &mut [&mut [u8]],
) {
    let Array { recipe, dictionaries, decimals } = array;
    let (frame, tile_frames) = (recipe.frame(), frames_per_tile(recipe));
    let mut predictors: Vec<_> =
        recipe.fields.iter().map(|field| Predictor::new(kernel, field)).collect();
    let mut buffer = column_buffer(recipe, frames.len() / frame);

    for (tile, first) in frames.chunks(tile_frames * frame).zip((0..).step_by(tile_frames)) {
        let count = tile.len() / frame;
        columns::read(kernel, recipe, tile, &mut buffer);
        let mut columns = &mut buffer[..];
        let (mut dictionaries, mut decimals) = (dictionaries.iter(), decimals.iter());
        for ((field, place), predictor) in recipe.fields.iter().zip(places).zip(&mut predictors) {
            let mut column;
            (column, columns) = columns.split_at_mut(count * held_width(field.width));
            let integers = field.decimal.and_then(|_| decimals.next()).map(|it| &it.integers);
            let indices =
                matches!(field.map, Map::Dictionary(_)).then(|| dictionaries.next()).flatten();
            if let Some(made) = indices.map(|it| &it.indices).or(integers) {
                column = &mut column[..count * field.mapped_width()];
                column.copy_from_slice(&made[first * field.mapped_width()..][..column.len()]);
            } else {
                columns::swap_if_big(kernel, field, column);
            }
            apply_map(kernel, field, column);
            predictor.subtract(column);
            planes::deal(kernel, column, &mut planes[place.numbers.clone()], first);
        }
    }

    let with_dictionary = places.iter().filter(|place| !place.dictionary.is_empty());
    for (place, dictionary) in with_dictionary.zip(dictionaries) {
        let planes = &mut planes[place.dictionary.clone()];
        let values = Array::of(Recipe::of_one(dictionary::field_of_values(planes.len())));
        let place = FieldPlanes { numbers: 0..planes.len(), ..FieldPlanes::default() };
        fill_planes(kernel, &values, &dictionary.values, &[place], planes);
    }
    let with_decimals = places.iter().filter(|place| !place.corrections.is_empty());
    for (place, decimals) in with_decimals.zip(decimals) {
        let planes = &mut planes[place.corrections.clone()];
        planes[0].copy_from_slice(&decimals.corrections);
        planes::deal(kernel, &decimals.exceptions, &mut planes[1..], 0);
    }
}

/// A dictionary's indices are made beforehand, so this leaves them as they are.
pub fn apply_map(kernel: Kernel, field: &Field, column: &mut [u8]) {
    match field.map {
        Map::Keep | Map::Dictionary(_) => {}
        Map::Rotate => rotate::rotate(kernel, field.width, column),
        Map::Divide(divisor) => divisor.divide(kernel, field.width, column),
    }
}

/// The reverse of [`split`]: appends the frames.
pub fn merge(
    kernel: Kernel,
    recipe: &Recipe,
    planes: &[&[u8]],
    output: &mut Filler<'_>,
) -> Result<(), Fault> {
    if only_rotates(recipe) {
        rotate::gather_and_unrotate(kernel, planes, output);
        return Ok(());
    }
    let (frame_count, tile_frames) = (planes[0].len(), frames_per_tile(recipe));
    let prepare = |(field, place): (_, FieldPlanes)| {
        let values = dictionary_values(kernel, field, &planes[place.dictionary]);
        // Exceptions are taken off the front of their planes, so those get a list of their own.
        let decimal_planes = planes[place.corrections].to_vec();
        (field, &planes[place.numbers], Predictor::new(kernel, field), values, decimal_planes)
    };
    let places = recipe.planes_by_field(&recipe.planes(frame_count));
    let mut fields: Vec<_> = recipe.fields.iter().zip(places).map(prepare).collect();
    let (mut buffer, mut indices) = (column_buffer(recipe, frame_count), Vec::new());

    for first in (0..frame_count).step_by(tile_frames) {
        let count = tile_frames.min(frame_count - first);
        let mut columns = &mut buffer[..];
        for (field, own_planes, predictor, values, decimal_planes) in &mut fields {
            let column;
            (column, columns) = columns.split_at_mut(count * held_width(field.width));
            let mapped = if let Map::Dictionary(_) = field.map {
                indices.resize(count * field.mapped_width(), 0);
                &mut indices[..]
            } else {
                &mut *column
            };
            planes::gather(kernel, own_planes, first, mapped);
            predictor.add(mapped);
            match field.map {
                Map::Keep => {}
                Map::Rotate => rotate::unrotate(kernel, field.width, column),
                Map::Divide(divisor) => divisor.multiply(kernel, field.width, column),
                Map::Dictionary(_) => {
                    dictionary::look_up(kernel, field, values, &indices, column)?;
                    if field.decimal.is_none() {
                        continue;
                    }
                }
            }
            if let Some(decimal) = field.decimal {
                let corrections = &decimal_planes[0][first..][..count];
                let exceptions = &mut decimal_planes[1..];
                decimal::restore(kernel, decimal.scale, corrections, exceptions, column)?;
                if first + count == frame_count && !exceptions[0].is_empty() {
                    return Err(Fault::ExceptionCount("fewer"));
                }
            }
            columns::swap_if_big(kernel, field, column);
        }
        columns::write(kernel, recipe, &buffer, count, output);
    }
    Ok(())
}

/// The field's dictionary as a column, from its `planes`. It is empty if the field has none.
/// Unless its values have yet to become floats, they are in the field's own byte order.
fn dictionary_values(kernel: Kernel, field: &Field, planes: &[&[u8]]) -> Vec<u8> {
    let Map::Dictionary(value_count) = field.map else { return Vec::new() };
    let mut values = vec![0; value_count * held_width(field.width)];
    planes::gather(kernel, planes, 0, &mut values);
    Predictor::new(kernel, &dictionary::field_of_values(field.width)).add(&mut values);
    if field.decimal.is_none() {
        columns::swap_if_big(kernel, field, &mut values);
    }
    values
}
