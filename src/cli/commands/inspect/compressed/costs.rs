//! Adds up what the bytes of like blocks cost, and says in words where the bits go.

use std::ops::Range;

use hufz::inspect::{BlockInfo, Contents, FieldInfo, FieldMap, SegmentKind};
use indicatif::HumanCount;

use super::blocks::Plane;
use super::copies::CopyCosts;
use super::guess::Float;
use crate::cli::text::counted;

/// A shorter lag reaches a neighbouring channel or sample, and not the row above.
const SHORTEST_LAG_CALLED_A_ROW: usize = 8;
/// A byte that costs this many bits is stored raw throughout.
const RAW_BITS: f64 = 7.99;
/// One that costs this many is raw but for a few stretches.
const NOISE_BITS: f64 = 7.85;
/// One that costs fewer would be shown as 0.0.
const FREE_BITS: f64 = 0.05;
/// The costliest fields of a record are named, as many as fit a line.
const NAMED_FIELDS: usize = 3;

/// Blocks with the same treatment can be added up byte by byte.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Treatment {
    /// Of each field, in bytes.
    widths: Vec<usize>,
    /// If the fields are treated alike: how, in words, and their number of planes.
    method: Option<(String, usize)>,
    /// Of each field, if they are decimals.
    places: Vec<Option<u8>>,
    /// What the highest plane is called.
    highest: &'static str,
    has_repeats: bool,
}

#[derive(Default)]
pub struct Costs {
    pub compressed_bytes: u64,
    frames: u64,
    /// How many of the planes' bytes are stored as they are, and how many with a code.
    raw_bytes: u64,
    coded_bytes: u64,
    /// For each field, the stored bits of each plane, the lowest byte's first. Tables are left out.
    planes: Vec<Vec<u64>>,
    dictionary_bits: u64,
    correction_bits: u64,
    copies: CopyCosts,
}

pub fn row_length(field: &FieldInfo) -> Option<usize> {
    field.lags.iter().copied().max().filter(|&lag| lag >= SHORTEST_LAG_CALLED_A_ROW)
}

impl Treatment {
    pub fn of(contents: &Contents, floats: &[Option<Float>]) -> Self {
        let fields = &contents.fields;
        let method_of = |field: &FieldInfo| (method(field), field.planes.len());
        let (first, shared) = (&fields[0], method_of(&fields[0]));
        let are_alike = fields.iter().all(|it| it.width == first.width && method_of(it) == shared);
        let highest = match (
            floats[0].filter(|_| first.lags.is_empty() && first.decimal_places.is_none()),
            first.map,
        ) {
            (Some(Float::Brain16 | Float::Ieee32), FieldMap::Rotate) => "exponent",
            (Some(Float::Ieee16), FieldMap::Rotate) => "exponent and first digits",
            (Some(Float::Ieee64), FieldMap::Rotate) => "top of the exponent",
            (Some(_), FieldMap::Keep) => "sign and exponent",
            (_, FieldMap::Dictionary(_)) => "high byte of the place",
            _ => "high byte",
        };
        let widths = fields.iter().map(|field| field.width).collect();
        Self {
            widths,
            places: fields.iter().map(|field| field.decimal_places).collect(),
            method: are_alike.then_some(shared),
            highest,
            has_repeats: contents.repeats.is_some(),
        }
    }
}

/// What is stored in place of a number. It is empty if that is the number itself.
fn method(field: &FieldInfo) -> String {
    let mapped = match field.map {
        FieldMap::Dictionary(_) => Some("replaced by its place in a dictionary".into()),
        FieldMap::Divide(1) => Some("with a fixed amount subtracted".into()),
        FieldMap::Divide(step) => Some(format!("divided by {}", HumanCount(step))),
        _ => None,
    };
    let predicted = match (field.lags.len(), row_length(field)) {
        (0, _) => None,
        (1, Some(_)) => Some("predicted from the row above"),
        (_, Some(_)) => Some("predicted from the left and from above"),
        (1, None) => Some("predicted from the one before"),
        (_, None) => Some("predicted from those before"),
    };
    let decimal = field
        .decimal_places
        .map(|places| format!("stored as a decimal of {}", counted(usize::from(places), "place")));
    decimal
        .into_iter()
        .chain(mapped)
        .chain(predicted.map(String::from))
        .collect::<Vec<_>>()
        .join(" and ")
}

impl Costs {
    pub fn add(&mut self, block: &BlockInfo, planes: &[Plane]) {
        let contents = &block.contents;
        self.compressed_bytes += block.compressed_bytes as u64;
        // An empty block has no planes.
        let Some(first) = planes.first() else { return };
        self.frames += first.original_bytes;
        for segment in &contents.segments {
            match segment.kind {
                SegmentKind::Raw => self.raw_bytes += segment.length as u64,
                SegmentKind::Run(_) => {}
                _ => self.coded_bytes += segment.length as u64,
            }
        }
        if let Some(repeats) = &contents.repeats {
            return self.copies.add(repeats, planes);
        }
        self.planes.resize(contents.fields.len(), Vec::new());
        for (field, sums) in contents.fields.iter().zip(&mut self.planes) {
            let stored = |range: Range<usize>| planes[range].iter().map(|it| it.bits);
            sums.resize(sums.len().max(field.planes.len()), 0);
            sums.iter_mut().zip(stored(field.planes.clone())).for_each(|(sum, bits)| *sum += bits);
            self.correction_bits += stored(field.correction_planes.clone()).sum::<u64>();
            self.dictionary_bits += stored(field.dictionary_planes.clone()).sum::<u64>();
        }
    }

    pub fn stored_bits(&self) -> u64 {
        self.planes.iter().flatten().sum::<u64>()
            + self.dictionary_bits
            + self.correction_bits
            + self.copies.stored_bits()
    }

    /// For example "26.6 bits of 32 for each number".
    pub fn in_all(&self, treatment: &Treatment) -> String {
        if self.frames == 0 {
            return "no bits".into();
        }
        if treatment.has_repeats {
            return self.copies.in_all();
        }
        let (bits, fields) = (self.bits_a_frame(self.stored_bits()), treatment.widths.len() as f64);
        let Some((method, _)) = &treatment.method else {
            return format!(
                "{bits:.1} bits of {} for each record",
                8 * treatment.widths.iter().sum::<usize>()
            );
        };
        let (bits, width) = (bits / fields, treatment.widths[0]);
        let original_bytes = self.frames * treatment.widths.iter().sum::<usize>() as u64;
        let how = match method.as_str() {
            "" if self.raw_bytes == original_bytes => {
                ", stored as it is: a code would save nothing".into()
            }
            "" if width == 1 && self.coded_bytes > self.raw_bytes => {
                ", coded by how common it is".into()
            }
            "" => String::new(),
            method => format!(", {method}"),
        };
        format!(
            "{bits:.1} bits of {} for each {}{how}",
            8 * width,
            if width == 1 { "byte" } else { "number" }
        )
    }

    /// For example "exponent: 2.6 bits of 8; the other three bytes are noise, stored as they are".
    pub fn by_part(&self, treatment: &Treatment) -> Option<String> {
        let fields = treatment.widths.len() as f64;
        let mut clauses = match treatment.method {
            _ if self.frames == 0 => return None,
            _ if treatment.has_repeats => return Some(self.copies.by_part()),
            Some((_, 1)) => Vec::new(),
            Some((_, planes)) => {
                let stored = |plane: usize| self.planes.iter().map(|field| field[plane]).sum();
                let bits = (0..planes).rev().map(|plane| self.bits_a_frame(stored(plane)) / fields);
                by_byte(treatment.highest, &bits.collect::<Vec<_>>())
            }
            None => self.by_field(treatment),
        };
        for (name, stored) in
            [("dictionaries", self.dictionary_bits), ("corrections", self.correction_bits)]
        {
            let bits =
                self.bits_a_frame(stored) / if treatment.method.is_some() { fields } else { 1.0 };
            clauses.extend((bits >= FREE_BITS).then(|| format!("{name}: {bits:.1} bits")));
        }
        (!clauses.is_empty()).then(|| clauses.join("; "))
    }

    fn by_field(&self, Treatment { widths, places, .. }: &Treatment) -> Vec<String> {
        let mut fields: Vec<(usize, u64)> =
            self.planes.iter().map(|planes| planes.iter().sum()).enumerate().collect();
        fields.sort_by_key(|&(_, stored)| std::cmp::Reverse(stored));
        let describe = |&(index, stored): &(usize, u64)| {
            let places = places[index]
                .map_or(String::new(), |it| format!(", of {}", counted(usize::from(it), "place")));
            format!(
                "field {}{places}: {:.1} bits of {}",
                index + 1,
                self.bits_a_frame(stored),
                8 * widths[index]
            )
        };
        let (named, others) = fields.split_at(if fields.len() > NAMED_FIELDS + 1 {
            NAMED_FIELDS
        } else {
            fields.len()
        });
        let mut clauses: Vec<String> = named.iter().map(describe).collect();
        if !others.is_empty() {
            let bits = self.bits_a_frame(others.iter().map(|(_, stored)| stored).sum());
            let width: usize = others.iter().map(|&(index, _)| widths[index]).sum();
            clauses.push(format!("the other {} fields: {bits:.1} of {}", others.len(), 8 * width));
        }
        let noise =
            self.planes.iter().flatten().filter(|&&it| self.bits_a_frame(it) >= NOISE_BITS).count();
        clauses.extend(
            (noise > 0).then(|| format!("noise in each record: {}", counted(noise, "byte"))),
        );
        clauses
    }

    fn bits_a_frame(&self, stored_bits: u64) -> f64 {
        stored_bits as f64 / self.frames as f64
    }
}

/// `bits` are those of each byte of a number, the highest first. Bytes at either end that are all
/// noise, or all free, share a clause.
fn by_byte(highest: &str, bits: &[f64]) -> Vec<String> {
    const COUNTS: [&str; 8] = ["", "", "two", "three", "four", "five", "six", "seven"];
    let free_at_top = bits[..bits.len() - 1].iter().take_while(|&&it| it < FREE_BITS).count();
    let mut clauses = vec![match free_at_top {
        0 | 1 => format!("{highest}: {:.1} bits of 8", bits[0]),
        _ => format!("the top {} bytes cost almost nothing", COUNTS[free_at_top]),
    }];

    let lower = &bits[free_at_top.max(1)..];
    let count_low =
        |is_alike: fn(f64) -> bool| lower.iter().rev().take_while(|&&it| is_alike(it)).count();
    let (noise, free) = (count_low(|bits| bits >= NOISE_BITS), count_low(|bits| bits < FREE_BITS));
    let (between, alike) = lower.split_at(lower.len() - noise - free);
    let listed: Vec<String> = between.iter().map(|bits| format!("{bits:.1}")).collect();
    let name = match (between.len(), alike.len()) {
        (1, 0) => "low byte",
        (1, _) => "next byte",
        _ => "next bytes",
    };
    clauses.extend((!listed.is_empty()).then(|| format!("{name}: {} bits", listed.join(", "))));

    let (subject, pronoun) = match alike.len() {
        0 => return clauses,
        1 => ("the other byte is".into(), "it is"),
        count => (format!("the other {} bytes are", COUNTS[count]), "they are"),
    };
    let mostly = if alike.iter().all(|&bits| bits >= RAW_BITS) { "" } else { "mostly " };
    clauses.push(match noise {
        0 => format!("{subject} nearly free"),
        _ => format!("{subject} noise, {mostly}stored as {pronoun}"),
    });
    clauses
}
