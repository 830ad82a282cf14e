//! The kernel for any CPU: plain scalar code.

mod accumulate;
mod count;
mod decimals;
mod decode;
mod distance;
mod encode;
mod pictures;
mod sparse;
mod widen;

pub use accumulate::accumulate;
#[allow(unused_imports, reason = "only vector kernels need these, and some CPUs have none")]
pub use count::{Counter, count_unseen_in};
pub use count::{count, count_unseen};
pub use decimals::spell_decimals;
pub use decode::decode_rounds;
pub use distance::add_distances;
pub use encode::encode_rounds;
pub use pictures::{print_pictures, read_pictures};
pub use sparse::{sift, spread};
pub use widen::widen;

super::declare_kernel! {
    name: "portable",
    instructions: Baseline,
    features: [],
    count: count,
    count_unseen: count_unseen,
    encode_rounds: encode_rounds,
    decode_rounds: decode_rounds,
    accumulate: accumulate,
    sift: sift,
    spread: spread,
    add_distances: add_distances,
    widen: widen,
    read_pictures: read_pictures,
    print_pictures: print_pictures,
    spell_decimals: spell_decimals,
}

/// This kernel, which needs no detecting.
pub const KERNEL: super::Kernel = &Detected(());

/// Lets a closure carry an attribute. Unless a closure is inlined, it is compiled without BMI2.
fn inlined<F>(closure: F) -> F {
    closure
}
