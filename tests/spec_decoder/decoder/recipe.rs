//! The page's "Recipes".

use super::conventions::{Result, little_endian, must, take, take_number, take_u8};
use super::decimals::{Decimals, take_decimals};

const CHANGES_NOTHING: [u8; 3] = [0x00, 0x01, 0x00];

pub struct Recipe {
    pub lead: usize,
    pub edge_length: usize,
    /// The page's `N`.
    frame_count: usize,
    fields: Vec<Field>,
}

struct Field {
    width: usize,
    is_big_endian: bool,
    decimals: Option<Decimals>,
    map: Map,
    lags: Vec<usize>,
}

enum Map {
    Keep,
    Rotate,
    Dictionary { size: usize },
    Divide { step: u64, base: u64 },
}

pub fn take_recipe(body: &mut &[u8], original_size: usize, has_decimals: bool) -> Result<Recipe> {
    let changes_nothing: bool = body.starts_with(&CHANGES_NOTHING);
    let lead: usize = usize::from(take_u8(body)?);
    let field_count: usize = take_number(body)?;
    let fields: Vec<Field> =
        (0..field_count).map(|_| take_field(body, has_decimals)).collect::<Result<_>>()?;

    let frame_size: usize = fields.iter().map(|field| field.width).sum();
    must((1..=256).contains(&frame_size), "a frame has 1 to 256 bytes")?;
    must(lead < frame_size, "the lead is less than a frame")?;
    must(lead + frame_size <= original_size || changes_nothing, "there is a frame")?;
    let frame_count: usize = (original_size - lead) / frame_size;
    for field in &fields {
        must(field.lags.iter().all(|lag| (1..=frame_count).contains(lag)), "a lag is 1 to N")?;
        must(
            field.decimals.iter().all(|it| it.exception_count <= frame_count),
            "there are at most N exceptions",
        )?;
        if let Map::Dictionary { size } = field.map {
            must(size <= frame_count, "a dictionary has at most N values")?;
        }
    }
    Ok(Recipe { lead, edge_length: original_size - frame_count * frame_size, frame_count, fields })
}

fn take_field(body: &mut &[u8], has_decimals: bool) -> Result<Field> {
    let opening: u8 = take_u8(body)?;
    let (width, decimals): (usize, Option<Decimals>) = match opening & 0b111 {
        5 if has_decimals => (4, Some(take_decimals(body, 4)?)),
        6 if has_decimals => (8, Some(take_decimals(body, 8)?)),
        bits => (usize::from(bits) + 1, None),
    };
    must([1, 2, 3, 4, 8].contains(&width), "a field's width is 1, 2, 3, 4 or 8")?;
    let is_big_endian: bool = opening & 0b1000 != 0;
    must(!is_big_endian || width > 1, "a single byte is not big-endian")?;
    let map: Map = match (opening >> 4) & 0b11 {
        0 => Map::Keep,
        1 => {
            must([2, 4, 8].contains(&width), "a rotated field's width is 2, 4 or 8")?;
            Map::Rotate
        }
        2 => {
            let size: usize = take_number(body)?;
            must((1..=65_536).contains(&size), "a dictionary has 1 to 65,536 values")?;
            must(size <= 256 || width > 1, "a dictionary of bytes has at most 256 values")?;
            Map::Dictionary { size }
        }
        _ => {
            let step: u64 = little_endian(take(body, width)?);
            let base: u64 = little_endian(take(body, width)?);
            must(step != 0, "a step is not 0")?;
            Map::Divide { step, base }
        }
    };
    let lags: Vec<usize> = (0..opening >> 6).map(|_| take_number(body)).collect::<Result<_>>()?;
    Ok(Field { width, is_big_endian, decimals, map, lags })
}

impl Recipe {
    pub fn plane_lengths(&self) -> Vec<usize> {
        let mut lengths: Vec<usize> = Vec::new();
        for field in &self.fields {
            lengths.extend(vec![self.frame_count; field.stored_width()]);
        }
        for field in &self.fields {
            if let Map::Dictionary { size } = field.map {
                lengths.extend(vec![size; field.width]);
            }
        }
        for field in &self.fields {
            if let Some(decimals) = &field.decimals {
                lengths.push(self.frame_count);
                lengths.extend(vec![decimals.exception_count; field.width]);
            }
        }
        lengths
    }

    /// Turns the planes into the original's frames.
    pub fn undo(&self, planes: &[Vec<u8>]) -> Result<Vec<u8>> {
        let (mut field_planes, mut dictionary_planes): (&[Vec<u8>], &[Vec<u8>]) =
            planes.split_at(self.fields.iter().map(Field::stored_width).sum());
        let with_dictionary =
            self.fields.iter().filter(|it| matches!(it.map, Map::Dictionary { .. }));
        let mut decimal_planes: &[Vec<u8>] =
            &dictionary_planes[with_dictionary.map(|it| it.width).sum()..];
        let mut frames: Vec<Vec<u8>> = vec![Vec::new(); self.frame_count];
        for field in &self.fields {
            let numbers: Vec<u64> =
                take_numbers(&mut field_planes, field.stored_width(), &field.lags);
            let dictionary: Vec<u64> = match field.map {
                Map::Dictionary { .. } => take_numbers(&mut dictionary_planes, field.width, &[1]),
                _ => Vec::new(),
            };
            let mut results: Vec<u64> = numbers
                .into_iter()
                .map(|it| field.mapped(it, &dictionary))
                .collect::<Result<_>>()?;
            if let Some(decimals) = &field.decimals {
                results =
                    decimals.floats(results, decimal_planes.split_off(..=field.width).unwrap())?;
            }
            for (frame, result) in frames.iter_mut().zip(results) {
                frame.extend(field.bytes_of(result));
            }
        }
        Ok(frames.concat())
    }
}

impl Field {
    fn stored_width(&self) -> usize {
        match self.map {
            Map::Dictionary { size: ..=256 } => 1,
            Map::Dictionary { .. } => 2,
            _ => self.width,
        }
    }

    fn mapped(&self, number: u64, dictionary: &[u64]) -> Result<u64> {
        let width: usize = self.width;
        Ok(match self.map {
            Map::Keep => number,
            Map::Rotate => number >> 1 | (number & 1) << (8 * width - 1),
            Map::Dictionary { size } => {
                must(number < size as u64, "an index is less than its dictionary's size")?;
                dictionary[number as usize]
            }
            Map::Divide { step, base } => {
                let twos: u32 = step.trailing_zeros();
                let product: u64 = modulo(number.wrapping_mul(step >> twos), width);
                modulo(base.wrapping_add(rotated_left(product, twos, width)), width)
            }
        })
    }

    fn bytes_of(&self, value: u64) -> Vec<u8> {
        let mut bytes: Vec<u8> = value.to_le_bytes()[..self.width].to_vec();
        if self.is_big_endian {
            bytes.reverse();
        }
        bytes
    }
}

/// Puts the next `width` planes together as numbers, and undoes the zigzag and the lags.
fn take_numbers(unused: &mut &[Vec<u8>], width: usize, lags: &[usize]) -> Vec<u64> {
    let planes: &[Vec<u8>] = unused.split_off(..width).expect("the recipe counted its planes");
    let mut numbers: Vec<u64> = vec![0; planes[0].len()];
    for (place, plane) in planes.iter().enumerate() {
        for (number, &byte) in numbers.iter_mut().zip(plane) {
            *number |= u64::from(byte) << (8 * place);
        }
    }
    if !lags.is_empty() {
        for number in &mut numbers {
            let half: u64 = *number >> 1;
            let signed: u64 = if *number & 1 == 0 { half } else { (half + 1).wrapping_neg() };
            *number = modulo(signed, width);
        }
    }
    for &lag in lags {
        for i in lag..numbers.len() {
            numbers[i] = modulo(numbers[i].wrapping_add(numbers[i - lag]), width);
        }
    }
    numbers
}

/// `value` modulo 2^(8 × width).
fn modulo(value: u64, width: usize) -> u64 {
    value & (u64::MAX >> (64 - 8 * width))
}

fn rotated_left(mut value: u64, bits: u32, width: usize) -> u64 {
    for _ in 0..bits {
        value = modulo(value << 1, width) | value >> (8 * width - 1);
    }
    value
}
