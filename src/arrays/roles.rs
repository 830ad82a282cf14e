//! The planes that a recipe makes: their order, what each holds, and how long it is.

use std::ops::Range;

use super::recipe::{Field, Map, Recipe};

/// What a plane of an array holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArrayPlane {
    /// The index of the field that it belongs to.
    pub field: usize,
    pub holds: Holding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holding {
    Numbers,
    Dictionary,
    Corrections,
    Exceptions,
}

impl Holding {
    /// Each stage is gone through for all fields, before the next.
    const STAGES: [&[Self]; 3] =
        [&[Self::Numbers], &[Self::Dictionary], &[Self::Corrections, Self::Exceptions]];

    /// How many such planes `field` has, and their length.
    fn extent(self, field: &Field, frame_count: usize) -> (usize, usize) {
        match (self, field.map, field.decimal) {
            (Self::Numbers, ..) => (field.mapped_width(), frame_count),
            (Self::Dictionary, Map::Dictionary(values), _) => (field.width, values),
            (Self::Corrections, _, Some(_)) => (1, frame_count),
            (Self::Exceptions, _, Some(decimal)) => (field.width, decimal.exceptions),
            _ => (0, 0),
        }
    }
}

impl Recipe {
    /// The planes of so many frames, in the order that they are stored, each with its length.
    pub fn planes(&self, frame_count: usize) -> Vec<(ArrayPlane, usize)> {
        let mut planes = Vec::with_capacity(self.frame());
        for stage in Holding::STAGES {
            for (index, field) in self.fields.iter().enumerate() {
                for &holds in stage {
                    let (count, length) = holds.extent(field, frame_count);
                    let plane = (ArrayPlane { field: index, holds }, length);
                    planes.extend(std::iter::repeat_n(plane, count));
                }
            }
        }
        planes
    }

    /// For a block of `length` bytes.
    pub fn plane_lengths(&self, length: usize) -> impl Iterator<Item = usize> {
        self.planes(self.frame_count(length)).into_iter().map(|(_, length)| length)
    }

    /// Where in a list of `planes` those of each field are.
    pub fn planes_by_field(&self, planes: &[(ArrayPlane, usize)]) -> Vec<FieldPlanes> {
        let mut fields = vec![FieldPlanes::default(); self.fields.len()];
        for (index, (plane, _)) in planes.iter().enumerate() {
            let field = &mut fields[plane.field];
            let range = match plane.holds {
                Holding::Numbers => &mut field.numbers,
                Holding::Dictionary => &mut field.dictionary,
                Holding::Corrections | Holding::Exceptions => &mut field.corrections,
            };
            *range = index - range.len()..index + 1;
        }
        fields
    }
}

/// The indices of one field's planes. Numbers have their lowest byte first.
#[derive(Clone, Default)]
pub struct FieldPlanes {
    pub numbers: Range<usize>,
    pub dictionary: Range<usize>,
    /// The plane of corrections, and then those of the exceptions.
    pub corrections: Range<usize>,
}
