//! A code as tables: its totals, its rows, and its symbols.

use std::cmp::Reverse;
use std::io::{self, Write};

use super::{CodeView, Columns, Detail, Entry, LONG_LIST, SHORT_LIST, binary};
use crate::cli::files::Printer;
use crate::cli::text::counted;
use crate::cli::weights::Scale;

const BAR_WIDTH: usize = 20;

impl CodeView<'_> {
    /// These go last, so that they stay on the screen.
    pub fn write_totals(&self, out: &mut Printer) -> io::Result<()> {
        let (Some(total), Some(efficiency)) = (self.total_bits(), self.efficiency()) else {
            return Ok(());
        };
        write!(out, "  average length  {:.3} bits per symbol", self.average_length())?;
        // With probabilities for weights, the total would only repeat the average.
        if self.scale == Scale::default() {
            let total =
                u64::try_from(total).map_or(format!("{total} bits"), |it| counted(it, "bit"));
            write!(out, ", {total} in all")?;
        }
        let entropy = self.entropy();
        writeln!(
            out,
            "\n  entropy         {entropy:.3} bits per symbol, the least that the average could be"
        )?;
        writeln!(
            out,
            "  efficiency      {:.1}%, the entropy divided by the average length",
            100.0 * efficiency
        )
    }

    pub(super) fn write_rows(&self, out: &mut Printer) -> io::Result<()> {
        let mut table = Columns::new(&["length (bits)", "count", "<first code", "first index"]);
        for row in self.code.rows() {
            table.push(&[
                &row.length,
                &row.count,
                &binary(row.first_code, row.length),
                &row.first_index,
            ]);
        }
        table.write(out)?;
        let Some(last) = self.code.rows().last() else { return Ok(()) };
        let next_code = last.first_code + last.count as u128;
        if next_code < 1 << last.length {
            let (row, first_code) = (last.length + 1, binary(next_code << 1, last.length + 1));
            writeln!(
                out,
                "  Code space is left unused: row {row} would start at {first_code}, index {}.",
                self.symbol_count()
            )?;
        }
        Ok(())
    }

    pub(super) fn write_symbols(&self, out: &mut Printer, detail: Detail) -> io::Result<()> {
        if detail == Detail::All || self.symbol_count() <= LONG_LIST {
            return self.symbol_table(self.entries()).write(out);
        }
        // A row is in byte order, so the first entries need not be the ones that matter most.
        let mut heaviest: Vec<Entry<'_>> = self.entries().collect();
        heaviest.sort_by_key(|entry| Reverse(entry.weight));
        heaviest.truncate(SHORT_LIST);
        heaviest.sort_by_key(|entry| (entry.length, entry.bits));
        self.symbol_table(heaviest.into_iter()).write(out)?;
        writeln!(
            out,
            "  ... and {}: see --all",
            counted(self.symbol_count() - SHORT_LIST, "more symbol")
        )
    }

    fn symbol_table<'e>(&self, entries: impl Iterator<Item = Entry<'e>>) -> Columns {
        let Some(weights) = &self.weights else {
            let mut table = Columns::new(&["<symbol", "length (bits)", "<code"]);
            entries
                .for_each(|entry| table.push(&[&entry.shown_name(), &entry.length, &entry.bits()]));
            return table;
        };
        let (total, heaviest) = (self.total_weight(), weights.iter().copied().max().unwrap_or(0));
        let weight_title = if self.labels.is_some() { "weight" } else { "count" };
        let mut table =
            Columns::new(&["<symbol", weight_title, "length (bits)", "<code", "share", "<"]);
        for entry in entries {
            let weight = entry.weight.unwrap_or(0);
            let tenths = (1000.0 * weight as f64 / total).round() as u32;
            let share = format_args!("{}.{}%", tenths / 10, tenths % 10);
            let bar = bar(weight as f64 / heaviest as f64);
            table.push(&[
                &entry.shown_name(),
                &self.scale.text(weight.into()),
                &entry.length,
                &entry.bits(),
                &share,
                &bar,
            ]);
        }
        table
    }
}

fn bar(fraction: f64) -> String {
    const PARTS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = (fraction * (8 * BAR_WIDTH) as f64).round() as usize;
    "█".repeat(eighths / 8) + PARTS[eighths % 8]
}
