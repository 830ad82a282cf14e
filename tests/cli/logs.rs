//! Reading a mix of plain and compressed logs: `-dcf`, `hufzcat` and `unhufz`.

use crate::sandbox::Sandbox;

#[test]
fn what_is_not_hufz_data_passes_through() {
    let sandbox = Sandbox::new();
    let original = &sandbox.original[..];
    assert!(sandbox.hufz("-dcf f z f").ok() == original.repeat(3));
    assert!(sandbox.hufz("decompress -cf f").ok() == original);
    let like_a_header = [&b"plain\xb1\x0c\x0e"[..], &[7; 300]].concat();
    let plain: [&[u8]; 5] =
        [b"", b"a", b"\xb1\x0c\x04\0\0\0\0", &like_a_header, &like_a_header[..9]];
    for bytes in plain {
        sandbox.write("log", bytes);
        assert_eq!(sandbox.hufz("-dcf log").ok(), bytes);
        assert_eq!(sandbox.hufz_with(&["-df"], bytes).ok(), bytes);
    }
}

#[test]
fn another_compressors_file_passes_with_a_warning() {
    let (sandbox, gzip) = (Sandbox::new(), b"\x1f\x8b gzip");
    sandbox.write("log.gz", gzip);
    assert_eq!(sandbox.hufz("-dcf log.gz").says(0, "log.gz: looks like gzip"), gzip);
    assert_eq!(sandbox.hufz("-dcfq log.gz").ok(), gzip);
}

#[test]
fn nothing_passes_without_force_or_to_a_file_or_past_the_limit() {
    let sandbox = Sandbox::new();
    for line in ["-dc f", "-df f -o out", "decompress -f f out", "-tf f", "-dcf --range 0:1 f"] {
        assert_eq!(sandbox.hufz(line).fails("not a hufz file"), b"");
    }
    assert!(sandbox.hufz("-dcf --max-output 1K f").fails("--max-output").len() <= 1024);
    assert_eq!(sandbox.listing(), "f z");
}

#[test]
fn damage_never_passes() {
    let sandbox = Sandbox::new();
    let good = hufz::compress(b"one line of a log\n");
    let mut cases: Vec<Vec<u8>> = (1..good.len()).map(|end| good[..end].to_vec()).collect();
    cases.extend((1..=5).map(|lost| good[lost..].to_vec()));
    for (whole, places) in [(&good, good.len()), (&sandbox.compressed, 6)] {
        for at in 0..places {
            cases.push(whole.clone());
            cases.last_mut().unwrap()[at] ^= 0x40;
        }
    }
    for damaged in cases {
        sandbox.write("log", &damaged);
        assert_eq!(sandbox.hufz("-dcf log").fails("log: "), b"");
    }
    assert_eq!(sandbox.hufz_with(&["-dcf"], &good[1..]).fails("not a hufz file"), b"");
    for (bytes, words) in [("plain text", "not a hufz file"), ("", "empty")] {
        sandbox.write("log.hufz", bytes);
        assert!(sandbox.hufz("-dcf log.hufz f").fails(words) == sandbox.original);
    }
}

#[test]
fn the_programs_name_stands_for_flags() {
    if option_env!("HUFZ_LAUNCHER").is_some() {
        // A launcher starts hufz under its own name.
        return;
    }
    let sandbox = Sandbox::new();
    let run_as = |name: &str, arguments: &[&str]| {
        let (hufz, link) = (crate::sandbox::HUFZ, sandbox.path(name));
        #[cfg(unix)]
        std::os::unix::fs::symlink(hufz, &link).unwrap();
        #[cfg(windows)]
        std::fs::copy(hufz, &link).unwrap();
        crate::sandbox::run(sandbox.command(link.to_str().unwrap()).args(arguments), b"").ok()
    };
    // A file may be named like a command.
    sandbox.write("test", &sandbox.original);
    for (cat, un) in [("hufzcat", "unhufz"), ("HUFZCAT.EXE", "unhufz.exe")]
        .into_iter()
        .skip(cfg!(windows).into())
    {
        assert!(run_as(cat, &["test", "z"]) == sandbox.original.repeat(2));
        sandbox.write("log.hufz", &sandbox.compressed);
        assert_eq!(run_as(un, &["log.hufz"]), b"");
        assert!(sandbox.read("log") == sandbox.original);
        std::fs::remove_file(sandbox.path("log")).unwrap();
    }
}
