//! The library under an allocator that fences every buffer with a guard page, and can run out.
//!
//! A kernel that loads or stores even one byte outside a buffer kills this process.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use super::Filler;
use crate::repeats::PLANES;
use crate::stream::{compress_with, decompress_with};
use crate::testing::{commands, records, samples, stored};
use crate::{Error, Options, repeats};

/// A multiple of every page size.
const GUARD: usize = 64 << 10;
/// With 32 bits there are too few addresses to keep freed buffers fenced. Where they are kept, no
/// gaps may be left between them, or the mappings would pass the system's limit on their number.
const UNMAPS: bool = cfg!(target_pointer_width = "32");

thread_local! {
    /// Set only around code that frees all that it allocates, and nothing else.
    static IS_FENCING: Cell<bool> = const { Cell::new(false) };
    /// Whether buffers start right after a guard page, rather than end right before one.
    static AT_START: Cell<bool> = const { Cell::new(false) };
    static LARGEST: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// Only byte buffers are fenced: they are all that the kernels are given.
struct Fenced;

#[global_allocator]
static ALLOCATOR: Fenced = Fenced;

// SAFETY: each buffer lies in a mapping of its own, which `dealloc` finds from its address and
// size.
unsafe impl GlobalAlloc for Fenced {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > LARGEST.get() {
            return std::ptr::null_mut();
        }
        let usable = layout.size().next_multiple_of(GUARD);
        // SAFETY: the calls concern only the new mapping, and the caller vouches for the layout.
        unsafe {
            if layout.align() > 1 || !IS_FENCING.get() {
                return System.alloc(layout);
            }
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
            let mapping =
                libc::mmap(std::ptr::null_mut(), usable + 3 * GUARD, libc::PROT_NONE, flags, -1, 0);
            if mapping == libc::MAP_FAILED {
                return std::ptr::null_mut();
            }
            // Aligned, so that rounding a buffer's address down gives this again.
            let start = mapping.byte_add(GUARD + mapping.addr().wrapping_neg() % GUARD);
            if UNMAPS {
                let (first, end) = (start.byte_sub(GUARD), start.byte_add(usable + GUARD));
                libc::munmap(mapping, first.addr() - mapping.addr());
                libc::munmap(end, mapping.addr() + usable + 3 * GUARD - end.addr());
            }
            libc::mprotect(start, usable, libc::PROT_READ | libc::PROT_WRITE);
            start.cast::<u8>().add(if AT_START.get() { 0 } else { usable - layout.size() })
        }
    }

    unsafe fn dealloc(&self, buffer: *mut u8, layout: Layout) {
        // SAFETY: `alloc` made this buffer with this layout. Its pages become part of the guard.
        unsafe {
            if layout.align() > 1 || !IS_FENCING.get() {
                return System.dealloc(buffer, layout);
            }
            let (start, flags) = (
                buffer.sub(buffer.addr() % GUARD),
                libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED,
            );
            if UNMAPS {
                libc::munmap(
                    start.sub(GUARD).cast(),
                    layout.size().next_multiple_of(GUARD) + 2 * GUARD,
                );
                return;
            }
            libc::mmap(
                start.cast(),
                layout.size().next_multiple_of(GUARD),
                libc::PROT_NONE,
                flags,
                -1,
                0,
            );
        }
    }
}

#[test]
fn no_kernel_touches_a_byte_outside_its_buffers() {
    let mut rng = fastrand::Rng::with_seed(16);
    let arrays = stored::all(140_000, 7).into_iter().map(|array| (array.name, array.bytes));
    let texts: Vec<_> = (0..60).map(|_| records::arbitrary(140_000, &mut || rng.u8(..))).collect();
    let texts = texts.into_iter().filter(|it| it.len() > 40_000).take(12).map(|it| ("records", it));
    for (_, sample) in samples::all(140_000).into_iter().chain(arrays).chain(texts) {
        for case in 0..24 {
            let length = if case < 8 { 4096 << (case / 2) } else { rng.usize(..sample.len()) };
            let options = Options::level([1, 3, 3, 1, 3, 6][case % 6]);
            AT_START.set(case % 2 == 1);
            IS_FENCING.set(true);
            for kernel in super::available() {
                let (input, mut compressed) = (sample[..length].to_vec(), Vec::new());
                compress_with(kernel, &input, &mut compressed, &options);
                let (mut compressed, mut restored) =
                    (compressed.to_vec(), Vec::with_capacity(length));
                decompress_with(kernel, &compressed, &mut restored, u64::MAX).unwrap();
                assert!(restored == input);

                // Changed words make the lanes ask for more bytes, or fewer, than there are.
                compressed
                    .iter_mut()
                    .rev()
                    .take(600)
                    .step_by(7)
                    .for_each(|byte| *byte ^= rng.u8(1..));
                assert!(decompress_with(kernel, &compressed, &mut Vec::new(), u64::MAX).is_err());
            }
            IS_FENCING.set(false);
        }
    }
}

#[test]
fn no_copy_touches_a_byte_outside_its_buffers() {
    let (mut rng, mut was_forged) = (fastrand::Rng::with_seed(17), [false; PLANES]);
    for case in 0..300 {
        AT_START.set(case % 2 == 1);
        IS_FENCING.set(true);
        {
            let plane = 1 + case % (PLANES - 1);
            // Only a long block has distances of three bytes.
            let length = if plane < PLANES - 3 { rng.usize(..3000) } else { 90_000 };
            let (original, mut commands) = commands::arbitrary(length, &mut || rng.u8(..));
            for is_forged in [false, true] {
                for kernel in super::available() {
                    // Each plane ends at a guard, as it never does in a file.
                    let planes = commands.planes.clone();
                    let (planes, mut output) =
                        (planes.each_ref().map(Vec::as_slice), vec![0; original.len()]);
                    let outcome = repeats::expand(kernel, &planes, &mut Filler::over(&mut output));
                    let is_right = outcome.is_ok() && output == original;
                    assert!(is_forged || is_right);
                    was_forged[plane] |= !is_right;
                }
                commands.planes[plane]
                    .iter_mut()
                    .skip(rng.usize(..20))
                    .step_by(9)
                    .for_each(|byte| *byte = rng.u8(..));
            }
        }
        IS_FENCING.set(false);
    }
    assert!(!was_forged[1..].contains(&false), "{was_forged:?}");
}

#[test]
fn running_out_of_memory_is_an_error() {
    let bomb = crate::compress(&vec![0; 1 << 20]).repeat(100);
    LARGEST.set(20 << 20);
    let outcome = crate::decompress(&bomb);
    LARGEST.set(usize::MAX);
    assert!(matches!(outcome, Err(Error::OutOfMemory)));
}
