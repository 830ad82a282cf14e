//! Another way to divide a frame, in case `fields.rs` put a boundary one byte off.
//!
//! That happens because a number's low byte is noise, and seems to fit the next field just as well.

use crate::arrays::recipe::{ByteOrder, Field, Map, Recipe};

/// The same top bytes, with their low bytes taken from the other side. Only a prediction can show
/// which side is right, so `None` if the recipe has none.
pub fn mirrored(recipe: &Recipe) -> Option<Recipe> {
    let Field { width, order, .. } = recipe.fields[0];
    let is_plain = |field: &Field| {
        field.width == width
            && field.decimal.is_none()
            && matches!(field.map, Map::Keep | Map::Rotate)
    };
    let has_lags = |field: &Field| !field.lags.is_empty();
    if width == 1 || !recipe.fields.iter().all(is_plain) || !recipe.fields.iter().any(has_lags) {
        return None;
    }
    let frame = recipe.frame();
    let (order, lead) = match order {
        ByteOrder::Little => (ByteOrder::Big, recipe.lead + (width - 1)),
        ByteOrder::Big => (ByteOrder::Little, recipe.lead + frame - (width - 1)),
    };
    let fields = recipe.fields.iter().map(|&field| Field { order, ..field }).collect();
    Some(Recipe { lead: lead % frame, fields })
}
