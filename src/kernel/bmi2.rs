//! The portable kernel, compiled again with BMI2 for its cheaper variable shifts.

use super::{portable, x86_kernel};

x86_kernel! {
    name: "portable",
    features: ["bmi1", "bmi2"],
    count: portable::count,
    encode_rounds: portable::encode_rounds,
    decode_rounds: portable::decode_rounds,
    accumulate: planes::accumulate,
}
