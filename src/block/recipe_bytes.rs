//! How a block says which recipe it has: by a name in its header, or in full at its body's start.

use crate::arrays::{
    ByteOrder, Decimal, Divisor, Field, MAX_FRAME, MAX_VALUES, Map, Recipe, Scale, Step, Transform,
};
use crate::cursor::{Cursor, put_number};
use crate::error::Fault;

/// In the order of their numbers in the header, which start at 1.
const STEPS: [Step; 3] = [Step::Keep, Step::Rotate, Step::Delta];

pub fn transform_bytes(Transform { layout, lead }: Transform) -> [u8; 4] {
    let step = 1 + STEPS.iter().take_while(|&&step| step != layout.step).count();
    [step as u8, layout.width, layout.channels, lead]
}

/// Reads the transform of a block of `length` bytes.
pub fn read_transform(
    [step, width, channels, lead]: [u8; 4],
    length: usize,
) -> Result<Transform, Fault> {
    let known = STEPS.get(usize::from(step.wrapping_sub(1)));
    let step = *known.ok_or_else(|| Fault::Newer(format!("transform {step}")))?;
    Transform::new(step, width, channels, lead)
        .filter(|transform| usize::from(lead) + transform.layout.frame() <= length)
        .ok_or(Fault::TransformParameters { width, channels, lead })
}

// A field's first byte holds, from the lowest bit: its width less one, its byte order, its map,
// and the number of its lags.
const WIDTH_BITS: u8 = 7;
const BIG_ENDIAN: u8 = 8;
const MAP_SHIFT: u32 = 4;
const LAGS_SHIFT: u32 = 6;
/// No field has these widths, so they stand for decimals of 4 and 8 bytes.
const DECIMAL_WIDTHS: [(usize, usize); 2] = [(6, 4), (7, 8)];
/// Beside the places, in the byte after that.
const MULTIPLIED: u8 = 0x80;

const KEEP: u8 = 0;
const ROTATE: u8 = 1;
const DICTIONARY: u8 = 2;
const DIVIDE: u8 = 3;

pub fn write_recipe(recipe: &Recipe, output: &mut Vec<u8>) {
    output.push(recipe.lead as u8);
    put_number(recipe.fields.len(), output);
    for field in &recipe.fields {
        let map = match field.map {
            Map::Keep => KEEP,
            Map::Rotate => ROTATE,
            Map::Dictionary(_) => DICTIONARY,
            Map::Divide(_) => DIVIDE,
        };
        let order = if field.order == ByteOrder::Big { BIG_ENDIAN } else { 0 };
        let lag_count = field.lags.len() as u8;
        let stand_in = field.decimal.and(DECIMAL_WIDTHS.into_iter().find(|it| it.1 == field.width));
        let width = stand_in.map_or(field.width, |it| it.0);
        output.push((width as u8 - 1) | order | map << MAP_SHIFT | lag_count << LAGS_SHIFT);
        if let Some(Decimal { scale, exceptions }) = field.decimal {
            output.push(scale.places | (u8::from(scale.is_multiplied) * MULTIPLIED));
            put_number(exceptions, output);
        }
        match field.map {
            Map::Keep | Map::Rotate => {}
            Map::Dictionary(values) => put_number(values, output),
            Map::Divide(Divisor { step, base }) => {
                output.extend_from_slice(&step.to_le_bytes()[..field.width]);
                output.extend_from_slice(&base.to_le_bytes()[..field.width]);
            }
        }
        field.lags.iter().for_each(|&lag| put_number(lag, output));
    }
}

/// Reads the recipe of a block of `length` bytes.
pub fn read_recipe(
    input: &mut Cursor<'_>,
    length: usize,
    allows_decimals: bool,
) -> Result<Recipe, Fault> {
    let lead = input.byte()?.into();
    let field_count = Fault::unless_within("field count", input.number()?, 1..=MAX_FRAME)?;
    let fields =
        (0..field_count).map(|_| read_field(input, allows_decimals)).collect::<Result<_, _>>()?;
    let recipe = Recipe { lead, fields };

    let frame = Fault::unless_within("frame size", recipe.frame(), 1..=MAX_FRAME)?;
    Fault::unless_within("lead", lead, 0..=frame - 1)?;
    if recipe.is_none() {
        return Ok(recipe);
    }
    let frames = recipe.frame_count(length);
    if frames == 0 {
        return Err(Fault::NoWholeFrame);
    }
    // These limits keep a decoder's memory in proportion to the block.
    for field in &recipe.fields {
        for &lag in field.lags.iter() {
            Fault::unless_within("lag", lag, 1..=frames)?;
        }
        if let Some(decimal) = field.decimal {
            Fault::unless_within("count of exceptions", decimal.exceptions, 0..=frames)?;
        }
        if let Map::Dictionary(values) = field.map {
            let most = if field.width == 1 { 256 } else { MAX_VALUES };
            Fault::unless_within("dictionary size", values, 1..=most.min(frames))?;
        }
    }
    Ok(recipe)
}

fn read_field(input: &mut Cursor<'_>, allows_decimals: bool) -> Result<Field, Fault> {
    let opening = input.byte()?;
    let width = usize::from(opening & WIDTH_BITS) + 1;
    let stand_in = DECIMAL_WIDTHS.into_iter().find(|it| allows_decimals && it.0 == width);
    let width = stand_in.map_or(width, |it| it.1);
    let order = if opening & BIG_ENDIAN == 0 { ByteOrder::Little } else { ByteOrder::Big };
    let mut field = Field::new(width, order);
    let invalid = |flaw| Err(Fault::Field { width, flaw });
    if !Field::WIDTHS.contains(&width) {
        return invalid("has no valid width");
    }
    if field.order != order {
        return invalid("cannot be big-endian");
    }
    if stand_in.is_some() {
        let byte = input.byte()?;
        let scale = Scale { places: byte & !MULTIPLIED, is_multiplied: byte & MULTIPLIED != 0 };
        Fault::unless_within(
            "count of decimal places",
            scale.places.into(),
            0..=Scale::most_places(width).into(),
        )?;
        field.decimal = Some(Decimal { scale, exceptions: input.number()? });
    }
    field.map = match opening >> MAP_SHIFT & 3 {
        KEEP => Map::Keep,
        ROTATE if field.can_rotate() => Map::Rotate,
        ROTATE => return invalid("cannot be rotated"),
        DICTIONARY => Map::Dictionary(input.number()?),
        _ => {
            let mut element = || {
                let bytes = input.bytes(width)?.iter().rev();
                Ok::<_, Fault>(bytes.fold(0, |number, &byte| number << 8 | u64::from(byte)))
            };
            let divisor = Divisor { step: element()?, base: element()? };
            if divisor.step == 0 {
                return invalid("has a divisor of 0");
            }
            Map::Divide(divisor)
        }
    };
    for _ in 0..opening >> LAGS_SHIFT {
        field.lags = field.lags.and(input.number()?).expect("two bits count no more than three");
    }
    Ok(field)
}
