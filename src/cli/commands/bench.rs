//! `hufz bench`

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use hufz::Options;

use crate::cli::files::{Input, print};
use crate::cli::messages::Failures;
use crate::cli::text::{counted, percent};

/// Enough to leave every cache behind.
const MOST_BYTES: u64 = 128 << 20;
const TIME_EACH: Duration = Duration::from_millis(250);

#[derive(clap::Args)]
pub struct Args {
    /// The files to measure, each up to its first 128 MiB
    #[arg(value_name = "FILE", required = true)]
    names: Vec<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let mut failures = Failures::default();
    for name in &args.names {
        failures.note(measure(name));
    }
    failures.into_result()
}

fn measure(name: &Path) -> Result<()> {
    let input = Input::open(name)?;
    let mut original = Vec::new();
    (&input)
        .take(MOST_BYTES)
        .read_to_end(&mut original)
        .with_context(|| format!("{}: cannot read", input.name))?;
    print(|out| {
        let size = counted(original.len(), "byte");
        writeln!(
            out,
            "{}: {size}, in memory, one thread, kernel {}",
            input.name,
            hufz::kernel_name()
        )?;
        writeln!(
            out,
            "  {:10}{:>12}{:>9}{:>14}{:>14}",
            "level", "bytes", "ratio", "compress", "decompress"
        )
    })?;

    let levels = [
        ("fast", Options::fast()),
        ("no-repeats", Options::default().repeats(false)),
        ("default", Options::default()),
        ("long", Options::default().long(true)),
        ("-6", Options::level(6)),
        ("best", Options::best()),
        ("plain", Options::plain()),
    ];
    let (mut compressed, mut restored) = (Vec::new(), Vec::new());
    for (level, options) in levels {
        let packing = best_time(|| {
            compressed.clear();
            hufz::compress_into(&original, &mut compressed, &options);
            Ok(())
        })?;
        let unpacking = best_time(|| {
            restored.clear();
            hufz::decompress_into(&compressed, &mut restored).map_err(|error| input.error(&error))
        })?;
        ensure!(restored == original, "{}: the round trip changed the data", input.name);
        let [packing, unpacking] = [packing, unpacking]
            .map(|time| original.len() as f64 / time.as_secs_f64().max(1e-9) / 1e6);
        let ratio = percent(compressed.len() as u64, original.len() as u64);
        print(|out| {
            writeln!(
                out,
                "  {level:10}{:12}{ratio:>9}{packing:9.0} MB/s{unpacking:9.0} MB/s",
                compressed.len()
            )
        })?;
    }
    Ok(())
}

fn best_time(mut work: impl FnMut() -> Result<()>) -> Result<Duration> {
    let (start, mut best) = (Instant::now(), Duration::MAX);
    while best == Duration::MAX || start.elapsed() < TIME_EACH {
        let lap = Instant::now();
        work()?;
        best = best.min(lap.elapsed());
    }
    Ok(best)
}
