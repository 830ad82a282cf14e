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
pub mod lanes;
pub mod planes;
mod portable;
#[cfg(any(test, fuzzing))]
pub mod reference;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use crate::code::table::{Histogram, Table};
use lanes::{Lanes, Refills};
use planes::Layout;

/// A set of inner loops that this CPU can run.
pub type Kernel = &'static dyn Loops;

/// Each implementation is a token that only its CPU check can make, so its methods are safe.
pub trait Loops: Sync {
    /// The name that `HUFZ_KERNEL` takes.
    fn name(&self) -> &'static str;

    /// Counts up to 2^32 − 1 bytes.
    fn count(&self, bytes: &[u8]) -> Histogram;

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
        output: &mut Vec<u8>,
    );

    /// Takes the layout's step on whole `frames`, and writes their planes one after another.
    fn split(&self, layout: Layout, frames: &[u8], planes: &mut [u8]);

    /// The reverse of [`Self::split`]: appends the frames.
    fn merge(&self, layout: Layout, planes: &[&[u8]], output: &mut Vec<u8>);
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
        Some(&portable::Portable),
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

/// Implements [`Loops`] for a CPU token. One list of features gives both the run-time check and
/// the instructions that the loops are compiled with, so the two cannot drift apart.
#[cfg(target_arch = "x86_64")]
macro_rules! x86_kernel {
    (
        name: $name:literal,
        features: [$($feature:tt),+],
        count: $count:path,
        encode_rounds: $encode:path,
        decode_rounds: $decode:path,
        accumulate: $accumulate:path,
    ) => {
        use $crate::code::table::{Histogram, Table};
        use $crate::kernel::lanes::{Lanes, Refills};
        use $crate::kernel::planes::{self, Layout};

        /// Proof that the CPU has the features: it is private, and only `detect` makes one.
        struct Detected;

        pub fn detect() -> Option<$crate::kernel::Kernel> {
            ($(std::arch::is_x86_feature_detected!($feature))&&+).then_some(&Detected)
        }

        impl $crate::kernel::Loops for Detected {
            fn name(&self) -> &'static str {
                $name
            }

            x86_kernel!(@method [$($feature),+] count(bytes: &[u8]) -> Histogram { $count(bytes) });
            x86_kernel!(@method [$($feature),+]
                encode_rounds(table: &Table, symbols: &[u8], lanes: &mut Lanes, output: &mut Vec<u8>) -> () {
                    $encode(table, symbols, lanes, output)
                });
            x86_kernel!(@method [$($feature),+]
                decode_rounds(table: &Table, rounds: usize, lanes: &mut Lanes, refills: &mut Refills<'_>, output: &mut Vec<u8>) -> () {
                    $decode(table, rounds, lanes, refills, output)
                });
            x86_kernel!(@method [$($feature),+]
                split(layout: Layout, frames: &[u8], planes: &mut [u8]) -> () {
                    planes::split(layout, frames, planes)
                });
            x86_kernel!(@method [$($feature),+]
                merge(layout: Layout, planes: &[&[u8]], output: &mut Vec<u8>) -> () {
                    planes::merge(layout, planes, output, |frames, start| $accumulate(layout, frames, start))
                });
        }
    };
    (@method [$($feature:tt),+] $method:ident($($argument:ident: $type:ty),+) -> $result:ty $body:block) => {
        fn $method(&self, $($argument: $type),+) -> $result {
            $(#[target_feature(enable = $feature)])+
            fn with_features($($argument: $type),+) -> $result $body
            // SAFETY: the one precondition is the features, and `self` exists only because
            // `detect` found them.
            unsafe { with_features($($argument),+) }
        }
    };
}
#[cfg(target_arch = "x86_64")]
use x86_kernel;
