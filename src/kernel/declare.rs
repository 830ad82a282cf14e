//! The one way to declare a kernel.

/// Implements [`super::Loops`] for a token, and gives the module a `detect` that makes the token
/// and a `vectorised` that compiles any loop for it. One list of features gives both the run-time
/// check and the instructions that the loops are compiled with, so the two cannot drift apart.
macro_rules! declare_kernel {
    (
        name: $name:literal,
        instructions: $instructions:ident,
        features: $features:tt,
        count: $count:path,
        count_unseen: $count_unseen:path,
        encode_rounds: $encode:path,
        decode_rounds: $decode:path,
        accumulate: $accumulate:path,
        sift: $sift:path,
        spread: $spread:path,
        add_distances: $add_distances:path,
        widen: $widen:path,
        read_pictures: $read_pictures:path,
        print_pictures: $print_pictures:path,
        spell_decimals: $spell_decimals:path,
    ) => {
        use $crate::code::table::{Histogram, Table};
        use $crate::kernel::commands::{Batch, SIDE_PLANES, Sides};
        use $crate::kernel::decimals::{Four, Point, Slot};
        use $crate::kernel::lanes::{Lanes, Refills};
        use $crate::kernel::pictures::{Gallery, Picture};
        use $crate::kernel::text::Span;

        /// Proof that the CPU has the features: it is private, and only `detect` makes one.
        #[derive(Clone, Copy)]
        pub struct Detected(());

        $crate::kernel::declare_kernel!(@detect $features);

        impl $crate::kernel::Loops for Detected {
            fn name(&self) -> &'static str {
                $name
            }

            fn instructions(&self) -> $crate::kernel::Instructions {
                $crate::kernel::declare_kernel!(@instructions $instructions, *self)
            }

            $crate::kernel::declare_kernel!(@methods $features
                $count => count(bytes: &[u8]) -> Histogram;
                $count_unseen => count_unseen(bytes: &[u8], seen: &Histogram) -> Histogram;
                $encode => encode_rounds(
                    table: &Table, symbols: &[u8], lanes: &mut Lanes, output: &mut Vec<u8>
                ) -> ();
                $decode => decode_rounds(
                    table: &Table,
                    rounds: usize,
                    lanes: &mut Lanes,
                    refills: &mut Refills<'_>,
                    output: &mut $crate::kernel::Filler<'_>
                ) -> ();
                $accumulate => accumulate(width: usize, last: &mut [u8], column: &mut [u8]) -> ();
                $sift => sift(
                    bytes: &[u8], common: u8, bitmap: &mut [u8], others: &mut Vec<u8>
                ) -> ();
                $spread => spread(bitmap: &[u8], common: u8, others: &[u8], bytes: &mut [u8]) -> ();
                $add_distances => add_distances(strip: &[u8], sums: &mut [u32]) -> ();
                $widen => widen(
                    commands: &[u8], sides: &Sides<'_>, batch: &mut Batch
                ) -> [usize; SIDE_PLANES];
                $read_pictures => read_pictures(
                    gallery: &mut Gallery, text: &[u8], values: &[Span], read: (&mut [u8], &mut [u64])
                ) -> ();
                $print_pictures => print_pictures(
                    pictures: &[Picture], read: (&[u8], &[u64]), room: &mut [u8], values: &mut [Span]
                ) -> ();
                $spell_decimals => spell_decimals(
                    numbers: &[Four], point: Point, slots: &mut [[Slot; 4]], zeros: &mut [[u16; 4]]
                ) -> ();
            );
        }
    };
    (@instructions Baseline, $token:expr) => { $crate::kernel::Instructions::Baseline };
    (@instructions $set:ident, $token:expr) => { $crate::kernel::Instructions::$set($token) };
    (@has "neon") => { std::arch::is_aarch64_feature_detected!("neon") };
    (@has $feature:tt) => { std::arch::is_x86_feature_detected!($feature) };
    (@detect []) => {};
    (@detect [$($feature:tt),*]) => {
        pub fn detect() -> Option<$crate::kernel::Kernel> {
            let found: &[bool] = &[$($crate::kernel::declare_kernel!(@has $feature)),*];
            (!found.contains(&false)).then_some(&Detected(()))
        }

        impl Detected {
            /// Runs `loops`, which must be marked `#[inline(always)]`, with this CPU's features.
            #[inline(always)]
            #[allow(dead_code, reason = "some kernels add no vector instructions")]
            pub fn vectorised<T>(self, loops: impl FnOnce() -> T) -> T {
                $(#[target_feature(enable = $feature)])*
                fn with_features<T>(loops: impl FnOnce() -> T) -> T {
                    loops()
                }
                // SAFETY: the one precondition is the features, and `self` exists only because
                // `detect` found them.
                unsafe { with_features(loops) }
            }
        }
    };
    (@methods $features:tt $($loop:path => $method:ident $arguments:tt -> $result:ty;)+) => {
        $($crate::kernel::declare_kernel!(@method $features $loop => $method $arguments -> $result);)+
    };
    (@method [$($feature:tt),*] $loop:path => $method:ident($($argument:ident: $type:ty),+) -> $result:ty) => {
        #[allow(unused_unsafe, reason = "the portable kernel has no features")]
        fn $method(&self, $($argument: $type),+) -> $result {
            $(#[target_feature(enable = $feature)])*
            fn with_features($($argument: $type),+) -> $result {
                $loop($($argument),+)
            }
            // SAFETY: as in `vectorised`.
            unsafe { with_features($($argument),+) }
        }
    };
}
pub(super) use declare_kernel;
