//! Readers and writers that stall or panic, and calls in any order.

use std::io::{self, BufRead, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};

use fastrand::Rng;

use super::*;
use crate::block::MAX_BLOCK;
use crate::inspect::Blocks;
use crate::testing::{far, samples, specimens};
use crate::{Error, Options};

/// Stalls at `share` calls in a hundred, and otherwise moves anything from one byte to a million.
struct Stalling<T> {
    inner: T,
    rng: Rng,
    share: u8,
}

impl<T> Stalling<T> {
    fn new(inner: T, share: u8) -> Self {
        Self { inner, rng: Rng::with_seed(18), share }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        if self.rng.u8(..100) < self.share {
            return Err([ErrorKind::WouldBlock, ErrorKind::TimedOut][self.rng.usize(..2)].into());
        }
        Ok(wanted.min(if self.rng.bool() { 1 << self.rng.u32(..21) } else { 2 }))
    }
}

impl<T: Read> Read for Stalling<T> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let allowed = self.allowance(bytes.len())?;
        self.inner.read(&mut bytes[..allowed])
    }
}

impl<T: Seek> Seek for Stalling<T> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.allowance(0)?;
        self.inner.seek(to)
    }
}

impl<T: Write> Write for Stalling<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let allowed = self.allowance(bytes.len())?;
        self.inner.write(&bytes[..allowed])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0).map(drop)
    }
}

fn patiently<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let is_stall =
        |error: &io::Error| matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut);
    let mut outcomes = (0..100_000).map(|_| call());
    outcomes.find(|outcome| !outcome.as_ref().is_err_and(is_stall)).expect("it never got on")
}

/// The original of several streams, with empty blocks, padding and far copies, and their file.
fn streams() -> (Vec<u8>, Vec<u8>) {
    let (long, short) = (samples::text(100_003).repeat(35), samples::noise(700));
    let small_blocks = specimens::blocks(&[&short[..300], &short[300..], b""]).concat();
    let mut rng = Rng::with_seed(19);
    let versions = far::versions(1_500_000, 30_000, &mut || rng.u8(..));
    let chunks: Vec<_> = versions.chunks(50_000).collect();
    let far = far::stream_of(crate::kernel::selected(), &chunks, &Options::default().long(true));
    let file = [compress(&long), vec![0; 9], compress(b""), far, STREAM_START.into(), small_blocks];
    ([long, versions, short].concat(), file.concat())
}

#[test]
fn rewinding_after_a_skip_to_the_end_reads_everything() {
    let (original, file) = streams();
    let (mut decoder, mut read) = (Decoder::new(Cursor::new(file)), Vec::new());
    decoder.read_exact(&mut [0]).unwrap();
    assert_eq!(decoder.skip(u64::MAX).unwrap(), original.len() as u64);
    decoder.rewind().unwrap();
    decoder.read_to_end(&mut read).unwrap();
    assert!(read == original);
}

#[test]
fn any_sequence_of_calls_does_what_it_does_on_a_cursor_even_with_stalls() {
    let (original, file) = streams();
    let length = original.len() as u64;
    for seed in 0..90 {
        let mut decoder = Decoder::new(Stalling::new(Cursor::new(&file), seed as u8 % 2 * 50))
            .threads(if seed < 60 { 1 } else { 2 });
        let (mut model, mut rng) = (Cursor::new(&original), Rng::with_seed(seed));
        for step in 0..40 {
            let distance = match rng.u8(..4) {
                0 => rng.u64(..3),
                1 => rng.u64(..1000),
                2 => rng.u64(..4) << 20,
                _ => rng.u64(..length),
            };
            let signed = distance as i64 * rng.i64(-1..=1);
            match rng.usize(..8) {
                kind @ 0..3 => {
                    let to = [
                        SeekFrom::Start(distance),
                        SeekFrom::Current(signed),
                        SeekFrom::End(signed),
                    ];
                    let reached = patiently(|| decoder.seek(to[kind]));
                    assert_eq!(reached.ok(), model.seek(to[kind]).ok(), "{seed}, {step}");
                }
                3 => {
                    let count = if rng.u8(..4) == 0 { u64::MAX } else { distance };
                    model.set_position(model.position().saturating_add(count));
                    let reached = patiently(|| decoder.skip(count)).unwrap();
                    assert_eq!(reached, model.position().min(length), "{seed}, {step}");
                }
                4 => {
                    let shown = patiently(|| decoder.fill_buf().map(<[u8]>::to_vec)).unwrap();
                    let rest = model.fill_buf().unwrap();
                    assert!(rest.starts_with(&shown) && rest.is_empty() == shown.is_empty());
                    let count = shown.len().min(distance as usize);
                    decoder.consume(count);
                    model.consume(count);
                }
                // A seek that stalls, and is given up, has moved nothing.
                5 if decoder.seek(SeekFrom::End(0)).is_ok() => model.set_position(length),
                _ => {
                    let (mut read, mut expected) = (Vec::new(), Vec::new());
                    let mut part = (&mut decoder).take(distance);
                    patiently(|| part.read_to_end(&mut read)).unwrap();
                    (&mut model).take(distance).read_to_end(&mut expected).unwrap();
                    assert!(read == expected, "{seed}, {step}");
                }
            }
            assert_eq!(decoder.stream_position().unwrap(), model.position());
        }
    }
}

#[test]
fn a_seek_away_from_damage_that_stalls_moves_only_once() {
    let (original, mut file) = streams();
    file[1000] ^= 1;
    let mut decoder = Decoder::new(Stalling::new(Cursor::new(&file), 90));
    assert_eq!(patiently(|| decoder.read(&mut [0])).unwrap_err().kind(), ErrorKind::InvalidData);
    let distance = MAX_BLOCK as i64;
    assert_eq!(patiently(|| decoder.seek(SeekFrom::Current(distance))).unwrap(), distance as u64);
    assert_eq!(
        patiently(|| decoder.fill_buf().map(|bytes| bytes[0])).unwrap(),
        original[MAX_BLOCK]
    );
}

#[test]
fn a_stall_that_cannot_be_resumed_does_not_invite_a_retry() {
    let encoder = Encoder::new(Stalling::new(io::sink(), 100), &Options::fast());
    assert_eq!(encoder.finish().err().map(|error| error.kind()), Some(ErrorKind::Other));
}

#[test]
fn listing_blocks_resumes_after_stalls() {
    let (original, file) = streams();
    let blocks = Blocks::new(Stalling::new(&file[..], 50)).filter_map(Result::ok);
    assert_eq!(blocks.map(|block| block.original_bytes).sum::<usize>(), original.len());
}

#[test]
fn an_encoder_resumes_after_stalls_with_the_same_bytes() {
    let original = streams().0;
    let mut encoder = Encoder::new(Stalling::new(Vec::new(), 50), &Options::default());
    let mut rest = &original[..];
    while !rest.is_empty() {
        rest = &rest[patiently(|| encoder.write(rest)).unwrap()..];
    }
    patiently(|| encoder.try_finish()).unwrap();
    patiently(|| encoder.try_finish()).unwrap();
    assert_eq!(encoder.write(b"late").unwrap_err().kind(), ErrorKind::Other);
    assert!(encoder.into_inner().inner == compress(&original));
}

#[test]
fn an_encoder_takes_two_blocks_at_most_for_a_writer_that_takes_nothing() {
    let mut encoder = Encoder::new(Stalling::new(Vec::new(), 100), &Options::fast());
    let mut taken = 0;
    for call in 0..100 {
        taken += encoder.write(&[7; 300_000]).unwrap_or(0);
        assert!(call % 9 < 8 || encoder.flush().is_err());
    }
    assert_eq!(taken, 2 * MAX_BLOCK);
    encoder.get_mut().share = 0;
    encoder.try_finish().unwrap();
    assert!(decompress(&encoder.get_ref().inner).unwrap() == vec![7; taken]);
}

#[test]
fn a_single_stream_leaves_what_follows_unread() {
    for original in [Vec::new(), samples::text(MAX_BLOCK + 9)] {
        for rest in [Vec::new(), vec![0; 3], compress(b"next"), b"junk".into()] {
            let input = [&compress(&original)[..], &rest].concat();
            assert!(decompress_single_stream(&input).unwrap() == (original.clone(), &rest[..]));
            let (mut decoder, mut read) =
                (Decoder::single_stream(Stalling::new(&input[..], 50)), Vec::new());
            patiently(|| decoder.read_to_end(&mut read)).unwrap();
            assert!(read == original && decoder.into_inner().inner == rest);
        }
    }
}

#[test]
fn the_original_size_comes_from_the_headers_alone() {
    let (original, mut file) = streams();
    file[1000] ^= 1;
    assert_eq!(original_size(&file).unwrap(), original.len() as u64);
    assert!(matches!(original_size(&file[..file.len() - 1]), Err(Error::Cut { .. })));
}

/// Reads its bytes, says that it waits, and waits like an idle pipe until it is woken.
struct IdlePipe<'a>(&'a [u8], mpsc::Sender<()>, mpsc::Receiver<()>);

impl Read for IdlePipe<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.0.is_empty() {
            self.1.send(()).unwrap();
            self.2.recv_timeout(std::time::Duration::from_secs(120)).expect("nothing woke it");
            return Err(ErrorKind::ConnectionAborted.into());
        }
        self.0.read(bytes)
    }
}

/// Panics once the reader is waiting.
struct PanickingWriter(mpsc::Receiver<()>);

impl Write for PanickingWriter {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        self.0.recv().unwrap();
        panic!("the writer's own panic")
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_panic_in_the_writer_wakes_the_reader_through_on_failure() {
    let ((waits, waiting), (wake, woken)) = (mpsc::channel(), mpsc::channel());
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let pipeline = Pipeline::new(2).on_failure(move || {
        counter.fetch_add(1, Ordering::Relaxed);
        wake.send(()).unwrap();
    });
    let input = vec![1; MAX_BLOCK + 2];
    let (reader, writer) = (IdlePipe(&input, waits, woken), PanickingWriter(waiting));
    let run = AssertUnwindSafe(|| pipeline.compress(reader, writer, &Options::fast()));
    assert!(catch_unwind(run).is_err());
    assert_eq!(calls.load(Ordering::Relaxed), 1);
}
