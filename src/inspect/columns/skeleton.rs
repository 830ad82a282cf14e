//! The templates and records of a block that has been checked, in a shape that is easy to search.

use crate::columns::layout::{END_OF_TEMPLATE, Layout};

/// Stands for a value in a template's text.
pub const HOLE: u8 = 0;

#[derive(Default)]
pub struct Template {
    pub text: Vec<u8>,
    /// That of each hole.
    pub columns: Vec<u8>,
    /// How many records have it.
    pub uses: usize,
}

pub struct Skeleton {
    pub templates: Vec<Template>,
    /// The template of each.
    pub records: Vec<usize>,
    pub column_count: usize,
}

impl Skeleton {
    pub fn of(layout: &Layout, text: &[u8], indices: &[u8]) -> Self {
        let (mut templates, mut template) = (Vec::new(), Template::default());
        let mut bytes = text.iter().copied();
        while let Some(byte) = bytes.next() {
            match (byte == layout.mark).then(|| bytes.next()).flatten() {
                None => template.text.push(if byte == HOLE { b'?' } else { byte }),
                Some(END_OF_TEMPLATE) => templates.push(std::mem::take(&mut template)),
                Some(number) => {
                    template.text.push(HOLE);
                    template.columns.push(number - 1);
                }
            }
        }
        let mut new_ones = 0;
        let pick = |bytes: &[u8]| {
            let index = bytes.iter().rev().fold(0, |high, &low| high << 8 | usize::from(low));
            match (layout.records.zero_is_new, index) {
                (false, _) => index,
                (true, 1..) => index - 1,
                (true, 0) => {
                    new_ones += 1;
                    new_ones - 1
                }
            }
        };
        let records: Vec<usize> = indices.chunks(layout.records.width()).map(pick).collect();
        records.iter().for_each(|&record| templates[record].uses += 1);
        Self { templates, records, column_count: layout.columns.len() }
    }

    /// How many values each column has.
    pub fn value_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.column_count];
        for Template { columns, uses, .. } in &self.templates {
            columns.iter().for_each(|&column| counts[usize::from(column)] += uses);
        }
        counts
    }
}
