//! `--long`, and every command that reads what it writes.

use crate::samples;
use crate::sandbox::{MIB, Sandbox};

/// Writes `twice`, whose second half is its first with a change in every KiB, and `long`, its compressed form.
fn with_versions() -> (Sandbox, Vec<u8>) {
    let (sandbox, first) = (Sandbox::new(), samples::noise(2 * MIB));
    let mut second = first.clone();
    second.iter_mut().step_by(1024).for_each(|byte| *byte ^= 1);
    let original = [first, second].concat();
    sandbox.write("twice", &original);
    sandbox.hufz("--long twice long").ok();
    (sandbox, original)
}

#[test]
fn long_goes_with_levels_from_2_and_takes_a_window() {
    let (sandbox, original) = with_versions();
    let long = sandbox.read("long");
    assert!(long.len() < original.len() * 51 / 100);
    assert!(sandbox.hufz_with(&["--long", "-T1"], &original).ok() == long);
    assert!(sandbox.hufz("compress --long=10 --long=27 -c twice").ok() == long);
    assert!(sandbox.hufz("--long=31 -c twice").says(0, "at most 128 MiB") == long);
    assert!(sandbox.hufz("-2 --long -c twice").ok().len() < original.len() * 51 / 100);
    assert!(sandbox.hufz("--long=20 -c twice").ok().len() > original.len());
    let fast = sandbox.hufz("-1 --long -c twice").says(0, "goes with -2 and up");
    assert!(fast == sandbox.hufz("-1 -c twice").ok());
    sandbox.hufz("--long=far -c twice").says(2, "--long");
}

#[test]
fn reading_needs_no_flag_and_accepts_it() {
    let (sandbox, original) = with_versions();
    for line in ["-dc long", "--long -dc long", "decompress --long=31 -c long"] {
        assert!(sandbox.hufz(line).ok() == original, "{line}");
    }
    for line in ["test long", "test --long long", "-t --long long"] {
        sandbox.hufz(line).ok();
    }
    let both = [sandbox.read("z"), sandbox.read("long")].concat();
    sandbox.write("both", &both);
    let start = sandbox.original.len() + 3 * MIB - 5;
    for (name, stdin) in [("both", &[][..]), ("-", &both)] {
        let range = sandbox.hufz_with(&["-dc", "--range", &format!("{start}:9"), name], stdin);
        assert_eq!(range.ok(), original[3 * MIB - 5..][..9]);
        let size = sandbox.original.len() + original.len();
        assert!(sandbox.hufz_with(&["-l", name], stdin).text().contains(&format!(" {size} ")));
    }
}

#[test]
fn inspect_says_how_much_is_far_copies_and_from_how_far() {
    let (sandbox, _) = with_versions();
    let text = sandbox.hufz("inspect long").text();
    assert!(
        text.contains("format version 4") && text.contains("far copies: 50.0% of the input"),
        "{text}"
    );
    assert!(text.replace("\n ", "").contains("2.00 MiB back"), "{text}");
    assert!(sandbox.hufz("inspect --block 2 long").text().contains("2.1 "));
    let json = sandbox.hufz("inspect --json long").json();
    assert_eq!(json["far_copies"]["copied_bytes"], 2 * MIB - 2048);
    assert_eq!(json["far_copies"]["greatest_distance"], 2 * MIB);
    assert_eq!(json["blocks"][3]["far"]["parts"][0]["original_bytes"], 1024);
}

#[test]
fn recover_reports_a_thousand_lost_stretches_in_a_few_lines() {
    let (sandbox, mut expected) = with_versions();
    let mut damaged = sandbox.read("long");
    damaged[5000] ^= 1;
    sandbox.write("bad", damaged);
    expected[..MIB].fill(0);
    expected[2 * MIB..3 * MIB].chunks_mut(1024).for_each(|piece| piece[1..].fill(0));

    let ran = sandbox.hufz("recover bad saved");
    assert!(ran.0.status.code() == Some(1) && sandbox.read("saved") == expected);
    let report = ran.stderr();
    assert!(report.lines().count() == 4 && report.contains("lost 1022 more stretches"), "{report}");
    assert_eq!(sandbox.hufz("recover -v bad -").stderr().matches("lost bytes").count(), 1025);
}

#[cfg(target_os = "linux")]
#[test]
fn a_window_that_cannot_be_had_is_an_error() {
    if option_env!("HUFZ_LAUNCHER").is_some() {
        return crate::sandbox::not_tested("an emulator needs more memory than the limit");
    }
    let sandbox = Sandbox::new();
    sandbox.write("noise", samples::noise(6 * MIB));
    sandbox.hufz("--long noise long").ok();
    let limited = |line: &str| sandbox.shell(&format!("ulimit -v 120000; hufz -T1 {line}"));
    limited("--long noise out").fails("out of memory");
    limited("-d long out").fails("out of memory");
    limited("--long f small && hufz -T1 -t small").ok();
    assert_eq!(limited("-dc --range 5M: long").ok().len(), MIB);
}
