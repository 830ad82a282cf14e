//! The fourteen recipes that format 1 has names for.
//!
//! A block whose recipe is one of them is written with that name, so every hufz can read it.

use super::recipe::{ByteOrder, Field, Lags, Map, Recipe};

/// What is done to each element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Keep,
    Rotate,
    Delta,
}

/// Frames of `channels` little-endian elements, each of `width` bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub step: Step,
    pub width: u8,
    pub channels: u8,
}

/// An array with a [`Layout`] that starts `lead` bytes into the block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transform {
    pub layout: Layout,
    /// Less than the width of an element.
    pub lead: u8,
}

impl Layout {
    pub const ALL: [Self; 14] = {
        const fn layout(step: Step, width: u8, channels: u8) -> Layout {
            Layout { step, width, channels }
        }
        [
            layout(Step::Keep, 2, 1),
            layout(Step::Keep, 4, 1),
            layout(Step::Keep, 8, 1),
            layout(Step::Keep, 1, 3),
            layout(Step::Rotate, 2, 1),
            layout(Step::Rotate, 4, 1),
            layout(Step::Rotate, 8, 1),
            layout(Step::Delta, 1, 1),
            layout(Step::Delta, 1, 3),
            layout(Step::Delta, 1, 4),
            layout(Step::Delta, 2, 1),
            layout(Step::Delta, 2, 2),
            layout(Step::Delta, 4, 1),
            layout(Step::Delta, 8, 1),
        ]
    };

    /// Bytes in a frame, which is the number of planes.
    pub fn frame(self) -> usize {
        usize::from(self.width * self.channels)
    }

    fn field(self) -> Field {
        let field = Field::new(self.width.into(), ByteOrder::Little);
        match self.step {
            Step::Keep => field,
            Step::Rotate => Field { map: Map::Rotate, ..field },
            Step::Delta => Field { lags: Lags::of([1]), ..field },
        }
    }
}

impl Transform {
    /// `None` unless format 1 allows it.
    pub fn new(step: Step, width: u8, channels: u8, lead: u8) -> Option<Self> {
        let layout = Layout { step, width, channels };
        (Layout::ALL.contains(&layout) && lead < width).then_some(Self { layout, lead })
    }

    /// The transform that stands for `recipe`, if one does.
    pub fn naming(recipe: &Recipe) -> Option<Self> {
        let layout = Layout::ALL.into_iter().find(|layout| {
            recipe.fields.len() == usize::from(layout.channels)
                && recipe.fields.iter().all(|field| *field == layout.field())
        })?;
        (recipe.lead < usize::from(layout.width))
            .then_some(Self { layout, lead: recipe.lead as u8 })
    }

    pub fn recipe(self) -> Recipe {
        Recipe::of_channels(self.layout.field(), self.layout.channels.into(), self.lead.into())
    }
}
