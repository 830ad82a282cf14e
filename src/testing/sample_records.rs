//! The same taxi rides as a table, as JSON and as a log, from a seed.

use fastrand::Rng;

pub const HEADER: &str = "pickup,fare,payment,riders,host\n";

/// The fields of [`HEADER`], for so many rides.
pub fn rides(count: usize, seed: u64) -> impl Iterator<Item = [String; 5]> {
    let (mut rng, mut time) = (Rng::with_seed(seed), 0);
    (0..count).map(move |_| {
        time += rng.u32(..4);
        let (day, hour, minute) = (1 + time / 86_400, time / 3600 % 24, time / 60 % 60);
        [
            format!("2031-03-{day:02} {hour:02}:{minute:02}:{:02}", time % 60),
            format!("{}.{}", rng.u8(5..13), rng.u8(..10)),
            if rng.bool() { "cash" } else { "card" }.into(),
            rng.u8(1..33).to_string(),
            format!("10.200.{}.{}", rng.u8(1..5), rng.u8(10..26)),
        ]
    })
}

/// With no header.
pub fn table(count: usize, seed: u64) -> String {
    rides(count, seed).map(|ride| ride.join(",") + "\n").collect()
}

pub fn json(count: usize, seed: u64) -> String {
    let line = |[pickup, fare, payment, riders, _]: [String; 5]| {
        format!(
            r#"{{"pickup": "{pickup}", "fare": {fare}, "payment": "{payment}", "seats": [{riders}, 4]}}"#
        )
    };
    rides(count, seed).map(|ride| line(ride) + "\n").collect()
}

pub fn log(count: usize, seed: u64) -> String {
    let line = |[pickup, fare, payment, riders, host]: [String; 5]| match payment.as_str() {
        "cash" => format!("{} the meter stopped at fare={fare}\n", &pickup[11..]),
        _ => format!(
            "{} a terminal took riders={riders} and then went back to {host}\n",
            &pickup[11..]
        ),
    };
    rides(count, seed).map(line).collect()
}
