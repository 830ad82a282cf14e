//! The portable kernel, compiled again with BMI2 for its cheaper variable shifts.

use super::{declare_kernel, portable};

declare_kernel! {
    name: "portable",
    instructions: Baseline,
    features: ["bmi1", "bmi2"],
    count: portable::count,
    count_unseen: portable::count_unseen,
    encode_rounds: portable::encode_rounds,
    decode_rounds: portable::decode_rounds,
    accumulate: portable::accumulate,
    sift: portable::sift,
    spread: portable::spread,
    add_distances: portable::add_distances,
    widen: portable::widen,
    read_pictures: portable::read_pictures,
    print_pictures: portable::print_pictures,
    spell_decimals: portable::spell_decimals,
}
