//! Other ways to divide a frame, in case `fields.rs` put a boundary one byte off.
//!
//! That happens because a number's low byte is noise, and seems to fit the next field just as well.

use super::values::{self, ValueCounts};
use crate::arrays::recipe::{ByteOrder, Field, Map, Recipe};
use crate::arrays::stages::columns::Strided;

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

/// For a lone field with a large dictionary, a lead at which it would have clearly fewer values.
/// A field that takes in a byte of its neighbour has a value for each pairing of the two.
pub fn lead_with_fewer_values(block: &[u8], recipe: &Recipe) -> Option<usize> {
    /// Enough to see dozens of repeats in the largest dictionary.
    const SAMPLE: usize = 2048;
    /// The sample that chose the lead could count up to this many values.
    const SURELY_COUNTED: usize = 1024;
    /// More than chance gives.
    const MORE_REPEATS_PERCENT: usize = 120;

    let [Field { width, order, map: Map::Dictionary(SURELY_COUNTED..), .. }] = recipe.fields[..]
    else {
        return None;
    };
    let repeats_at = |lead: usize| {
        let count = block.len() / width - 1;
        let field = Strided { bytes: &block[lead..], stride: width, count, width, order };
        let sample = values::scattered(field, SAMPLE);
        sample.len() - ValueCounts::of(&sample).values_seen()
    };
    let own = repeats_at(recipe.lead);
    let (mut most, mut best_lead) = (own, recipe.lead);
    for step in [1, width - 1] {
        let mut lead = (recipe.lead + step) % width;
        while let repeats = repeats_at(lead)
            && repeats > most
        {
            (most, best_lead, lead) = (repeats, lead, (lead + step) % width);
        }
    }
    (100 * most > MORE_REPEATS_PERCENT * own).then_some(best_lead)
}
