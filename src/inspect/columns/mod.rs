//! What the columns of a block hold, and what each costs.

mod header;
mod names;
mod skeleton;

use std::ops::Range;

pub use header::Headers;
use skeleton::Skeleton;

use super::SegmentInfo;
use crate::block::{Plane, Role, Strands};
use crate::columns::layout::{COLUMN_STRANDS, Column, SKELETON_STRANDS, Style};
use crate::kernel::pictures::ODD;
use crate::repeats::RepeatsPlane;

/// The values that have one place in their records, such as one field of a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ColumnInfo {
    /// From the table's header, the JSON key, the text before its values, or else its position. No
    /// name is stored, so this is a guess for people to read, and two columns may share one.
    pub name: String,
    /// What its values are stored as.
    pub kind: ColumnKind,
    /// How many values it has. The skeleton has one for each record.
    pub values: usize,
    /// If each value is picked from a dictionary, how many *words* that has.
    pub words: Option<usize>,
    /// What it takes, with its tables. Short strands lie in one *pool*, and share its cost by length.
    pub bits: u64,
    /// Its own planes, by [`SegmentInfo::plane`].
    pub planes: Range<usize>,
}

/// What a column's values are stored as. Those that do not fit are kept as text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnKind {
    /// No column, but the text around the values.
    Skeleton,
    /// Bytes as they are.
    Text,
    /// Numbers with up to this many decimal places.
    Decimal(u8),
    /// The digits in a pattern. This is the commonest one, such as `0000-00-00`.
    Picture(String),
}

/// What a plane holds, in a block of columns.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ColumnPlane {
    /// Its *strand*: `templates`, `indices`, `forms`, `numbers`, `text` or `pool`.
    pub strand: &'static str,
    /// Which part of that it is, if the strand is stored as repeats.
    pub repeats: Option<RepeatsPlane>,
}

/// What each plane that is not empty holds.
pub fn planes_of(model: &Strands) -> Vec<ColumnPlane> {
    let of_columns = ["indices", "forms", "numbers", "text"].repeat(model.layout.columns.len());
    let names = ["templates", "indices"].into_iter().chain(of_columns).chain(["pool"]);
    let of_strand = model.list.iter().zip(names).flat_map(|(it, strand)| {
        let planes = it.model.iter().flat_map(|model| model.planes(it.length));
        planes.filter(|plane| plane.length > 0).map(move |plane| match plane.role {
            Role::Repeats(role) => ColumnPlane { strand, repeats: Some(role) },
            _ => ColumnPlane { strand, repeats: None },
        })
    });
    of_strand.collect()
}

/// The skeleton and then each column, of a block that has been checked. `planes` are those that are not empty.
pub fn describe(
    model: &Strands,
    strands: &[&[u8]],
    planes: &[Plane],
    segments: &[SegmentInfo],
    headers: &mut Headers,
) -> Vec<ColumnInfo> {
    let strand_of = |plane: &Plane| if let Role::Strand(index) = plane.role { index } else { 0 };
    let mut bits = vec![0; model.list.len()];
    for segment in segments {
        bits[strand_of(&planes[segment.plane])] += 8 * segment.table_bytes as u64 + segment.bits;
    }
    let (pool_bits, pool_length) = (bits[strands.len()], model.list[strands.len()].length.max(1));
    for (bits, strand) in bits.iter_mut().zip(&model.list).filter(|it| it.1.model.is_none()) {
        *bits = pool_bits * strand.length as u64 / pool_length as u64;
    }
    let first_plane = |strand: usize| planes.partition_point(|plane| strand_of(plane) < strand);
    let info = |own: Range<usize>, name: String, values: usize, (kind, words)| ColumnInfo {
        name,
        kind,
        values,
        words,
        planes: first_plane(own.start)..first_plane(own.end),
        bits: bits[own].iter().sum(),
    };

    let (layout, skeleton) = (&model.layout, Skeleton::of(&model.layout, strands[0], strands[1]));
    let kind = (ColumnKind::Skeleton, Some(skeleton.templates.len()));
    let mut infos =
        vec![info(0..SKELETON_STRANDS, "skeleton".into(), skeleton.records.len(), kind)];
    let named = names::of(&skeleton, headers).into_iter().zip(skeleton.value_counts());
    for (index, (column, (name, values))) in layout.columns.iter().zip(named).enumerate() {
        let first = SKELETON_STRANDS + COLUMN_STRANDS * index;
        let kind = kind_of(column, layout.mark, std::array::from_fn(|at| strands[first + at]));
        infos.push(info(first..first + COLUMN_STRANDS, name, values, kind));
    }
    infos
}

/// Also returns the count of its words, if it has any.
fn kind_of(
    column: &Column,
    mark: u8,
    [_, forms, numbers, text]: [&[u8]; COLUMN_STRANDS],
) -> (ColumnKind, Option<usize>) {
    let mut texts = text.split(|&byte| byte == mark);
    let Some(how) = column.numbers else {
        return (ColumnKind::Text, column.indexing.map(|_| texts.count() - 1));
    };
    let kind = match how.style {
        Style::Decimal(decimal) => ColumnKind::Decimal(decimal.places),
        Style::Pictures { .. } => {
            let mut counts = [0; 256];
            forms.iter().for_each(|&form| counts[usize::from(form)] += 1);
            // The first wins a tie, since with no forms all values have that one.
            let commonest = (0..usize::from(ODD)).rev().max_by_key(|&form| counts[form]);
            let picture = commonest.and_then(|form| texts.nth(form)).unwrap_or_default();
            ColumnKind::Picture(String::from_utf8_lossy(picture).into())
        }
    };
    (kind, column.indexing.map(|_| forms.len().max(numbers.len() / how.width)))
}
