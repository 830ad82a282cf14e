//! What a block of literals and copies is made of.

use crate::block::{Plane, Role};
use crate::repeats::RepeatsPlane;

/// The copies of a block of repeats.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RepeatsInfo {
    /// How many there are. Each has a command.
    pub copies: usize,
    /// How many of the block's bytes they make. The rest are *literals*, and are stored.
    pub copied_bytes: usize,
    /// What each plane holds, by [`SegmentInfo::plane`](super::SegmentInfo::plane). Empty planes
    /// are left out, and get no number.
    pub planes: Vec<RepeatsPlane>,
}

impl RepeatsInfo {
    /// From the planes that are not empty, of a block of `original_length` bytes.
    pub(super) fn of(planes: &[Plane], original_length: usize) -> Self {
        let length_of = |wanted| {
            planes.iter().find(|it| it.role == Role::Repeats(wanted)).map_or(0, |it| it.length)
        };
        let roles = planes.iter().filter_map(|plane| match plane.role {
            Role::Repeats(role) => Some(role),
            _ => None,
        });
        Self {
            copies: length_of(RepeatsPlane::Commands),
            copied_bytes: original_length - length_of(RepeatsPlane::Literals),
            planes: roles.collect(),
        }
    }
}
