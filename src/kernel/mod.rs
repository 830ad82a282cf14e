//! The inner loops, once for each instruction set, behind one safe interface.
//!
//! Every kernel gives the same bytes. All of the library's `unsafe` is in this folder.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
pub mod bit_string;
#[cfg(target_arch = "x86_64")]
mod bmi2;
pub mod commands;
mod copy;
pub mod decimals;
mod declare;
mod filler;
pub mod holes;
pub mod lanes;
#[cfg(all(test, target_os = "linux"))]
mod memory_tests;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
pub mod pictures;
mod portable;
mod prefix;
#[cfg(any(test, fuzzing))]
pub mod reference;
mod rounding;
#[cfg(test)]
mod tests;
pub mod text;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
mod vector;

use std::sync::OnceLock;

use crate::code::table::{Histogram, Table};
use commands::{Batch, SIDE_PLANES, Sides};
pub use copy::Copier;
use decimals::{Four, Point, Slot};
use declare::declare_kernel;
pub use filler::Filler;
use lanes::{Lanes, Refills};
use pictures::{Gallery, Picture};
pub use prefix::{Lookahead, STRIDE, equal_in_two, equal_prefix, prefetch};
pub use rounding::with_usual_rounding;
use text::Span;

/// The longest lag, in bytes, that [`Loops::accumulate`] takes: one short vector.
pub const MAX_STRIDE: usize = 16;
/// The bytes that [`Loops::add_distances`] compares. Fewer would take longer to add up than to compare.
pub const PROBE: usize = 128;

/// NEON can store two to four vectors interleaved, in one instruction. The compiler uses that for a
/// loop that stores an element's bytes one by one. Elsewhere, building whole elements is faster.
pub const INTERLEAVES_AS_IT_STORES: bool = cfg!(target_arch = "aarch64");

/// A set of inner loops that this CPU can run.
pub type Kernel = &'static dyn Loops;

/// Each implementation is a token that only its CPU check can make, so its methods are safe.
pub trait Loops: Sync {
    /// The name that `HUFZ_KERNEL` takes.
    fn name(&self) -> &'static str;

    /// What [`vectorised`] may use.
    fn instructions(&self) -> Instructions;

    /// Counts up to 2^32 − 1 bytes.
    fn count(&self, bytes: &[u8]) -> Histogram;

    /// Counts only the bytes that have no count in `seen`. It is quick if they are few.
    fn count_unseen(&self, bytes: &[u8], seen: &Histogram) -> Histogram;

    /// Encodes whole rounds of `symbols`, the last round first, and appends the bytes that the
    /// lanes emit. The table has no code over [`lanes::MAX_LANE_LENGTH`]. A symbol that it lacks
    /// gives wrong bytes, but no more of them than its longest code would.
    fn encode_rounds(&self, table: &Table, symbols: &[u8], lanes: &mut Lanes, output: &mut Vec<u8>);

    /// Decodes `rounds` rounds and appends their symbols. The table is as for encoding.
    fn decode_rounds(
        &self,
        table: &Table,
        rounds: usize,
        lanes: &mut Lanes,
        refills: &mut Refills<'_>,
        output: &mut Filler<'_>,
    );

    /// Adds to each element of `column` the one that is `last.len()` bytes before it, first to
    /// last. `last` holds the elements before the column, and is left holding the last ones. They
    /// are little-endian, and 1, 2, 4 or 8 bytes wide.
    fn accumulate(&self, width: usize, last: &mut [u8], column: &mut [u8]);

    /// Appends the bytes that are not `common` to `others`, and marks their places in `bitmap`,
    /// which has a bit for each byte, lowest first.
    fn sift(&self, bytes: &[u8], common: u8, bitmap: &mut [u8], others: &mut Vec<u8>);

    /// The reverse of [`Self::sift`]. The bitmap marks as many places of `bytes` as there are
    /// `others`, and nothing past them.
    fn spread(&self, bitmap: &[u8], common: u8, others: &[u8], bytes: &mut [u8]);

    /// Adds to `sums[i]` the absolute differences between the last [`PROBE`] bytes of `strip` and
    /// those `i` bytes before them. The strip reaches back far enough for every sum.
    fn add_distances(&self, strip: &[u8], sums: &mut [u32]);

    /// Fills the start of `batch` from up to [`commands::BATCH`] commands. Returns how many bytes
    /// they took from each side plane.
    fn widen(&self, commands: &[u8], sides: &Sides<'_>, batch: &mut Batch) -> [usize; SIDE_PLANES];

    /// Gives the form and the number of each of the `values` of `text`. New pictures are added to the
    /// gallery. A value that fits no picture is odd, and has the number 0.
    fn read_pictures(
        &self,
        gallery: &mut Gallery,
        text: &[u8],
        values: &[Span],
        read: (&mut [u8], &mut [u64]),
    );

    /// The reverse of [`Self::read_pictures`], for forms that are not odd. The values are printed one
    /// after another. `room` has [`pictures::MAX_PICTURE`] bytes for each.
    fn print_pictures(
        &self,
        pictures: &[Picture],
        read: (&[u8], &[u64]),
        room: &mut [u8],
        values: &mut [Span],
    );

    /// Spells out each of `numbers` in its slot. `zeros` gets a bit for each digit that is 0, the first
    /// lowest.
    fn spell_decimals(
        &self,
        numbers: &[Four],
        point: Point,
        slots: &mut [[Slot; 4]],
        zeros: &mut [[u16; 4]],
    );
}

/// The vector instructions that a kernel has, with the proof that the CPU has them too.
pub enum Instructions {
    /// Those that every CPU of this architecture has. On 64-bit ARM that includes NEON.
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Detected),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Detected),
}

/// Runs plain loops that the compiler can vectorise, compiled for the kernel's instructions. Mark
/// the closure `#[inline(always)]`, or it is compiled only once, for the oldest CPU.
#[inline(always)]
pub fn vectorised<T>(kernel: Kernel, loops: impl FnOnce() -> T) -> T {
    match kernel.instructions() {
        Instructions::Baseline => loops(),
        #[cfg(target_arch = "x86_64")]
        Instructions::Avx2(cpu) => cpu.vectorised(loops),
        #[cfg(target_arch = "x86_64")]
        Instructions::Avx512(cpu) => cpu.vectorised(loops),
    }
}

/// The kernels that this CPU can run, fastest first. The last is the plain portable one.
pub fn available() -> Vec<Kernel> {
    let detected: &[Option<Kernel>] = &[
        #[cfg(target_arch = "x86_64")]
        avx512::detect(),
        #[cfg(target_arch = "x86_64")]
        avx2::detect(),
        #[cfg(target_arch = "x86_64")]
        bmi2::detect(),
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        neon::detect(),
        Some(portable::KERNEL),
    ];
    detected.iter().copied().flatten().collect()
}

/// The kernel that `HUFZ_KERNEL` names if it can run here, or else the fastest.
pub fn selected() -> Kernel {
    static SELECTED: OnceLock<Kernel> = OnceLock::new();
    *SELECTED.get_or_init(|| {
        let kernels = available();
        let wanted = std::env::var("HUFZ_KERNEL").unwrap_or_default();
        *kernels.iter().find(|kernel| kernel.name() == wanted).unwrap_or(&kernels[0])
    })
}

/// Repeats `body` for each value. The compiler will not unroll loops as large as a round's, yet
/// only with constant indices do vectors stay in registers and shuffle controls fold away.
macro_rules! unrolled {
    ([$($value:expr),+], |$name:ident| $body:expr) => {
        $({
            let $name: usize = $value;
            $body
        })+
    };
}
use unrolled;

/// Runs `$body` with `$element` as the least unsigned integer type that holds `$width` bytes, and
/// `$bytes` as its size.
macro_rules! for_width {
    ($width:expr, $element:ident, $bytes:ident => $body:expr) => {
        match $width {
            1 => $crate::kernel::for_width!(@one u8, $element, $bytes => $body),
            2 => $crate::kernel::for_width!(@one u16, $element, $bytes => $body),
            3 | 4 => $crate::kernel::for_width!(@one u32, $element, $bytes => $body),
            _ => $crate::kernel::for_width!(@one u64, $element, $bytes => $body),
        }
    };
    (@one $type:ty, $element:ident, $bytes:ident => $body:expr) => {{
        type $element = $type;
        const $bytes: usize = size_of::<$element>();
        $body
    }};
}
pub(crate) use for_width;
