//! Names, flags, statuses and messages work as in other compressors.

use crate::sandbox::{HUFZ, Sandbox, run};

#[test]
fn one_name_adds_or_strips_the_suffix_and_keeps_the_input() {
    let sandbox = Sandbox::new();
    sandbox.hufz("compress f").ok();
    assert!(sandbox.read("f.hufz") == sandbox.compressed);
    sandbox.write("g.tar.hufz", &sandbox.compressed);
    sandbox.hufz("decompress g.tar.hufz").ok();
    assert!(sandbox.read("g.tar") == sandbox.original);
    sandbox.hufz("decompress z").fails("z: does not end in .hufz; give an output name");
    assert_eq!(sandbox.listing(), "f f.hufz g.tar g.tar.hufz z");
}

#[test]
fn short_flags_bundle_and_the_last_level_wins() {
    let sandbox = Sandbox::new();
    let at_level = |options| {
        let mut output = Vec::new();
        hufz::compress_into(&sandbox.original, &mut output, &options);
        output
    };
    assert!(sandbox.hufz("-dckqT1 z").ok() == sandbox.original);
    assert!(sandbox.hufz("-9 -1c f").ok() == at_level(hufz::Options::fast()));
    assert!(sandbox.hufz("compress --fast --best -c f").ok() == at_level(hufz::Options::best()));
    assert!(sandbox.hufz("compress --plain f -").ok() == at_level(hufz::Options::plain()));
    assert!(sandbox.hufz("-1 -3 -c -c -T 3 --algorithm heap f").ok() == sandbox.compressed);
    assert!(sandbox.hufz_with(&[], &sandbox.original).ok() == sandbox.compressed);
    let sizes = format!("f: {} -> {} bytes (", sandbox.original.len(), sandbox.compressed.len());
    sandbox.hufz("-v f").says(0, &sizes);
}

#[test]
fn many_inputs_need_a_flag_and_one_failure_does_not_stop_the_rest() {
    let sandbox = Sandbox::new();
    sandbox.hufz("compress f z other").says(2, "use -m for many inputs, or -r for folders");
    sandbox.hufz("compress -c f z").says(2, "use -m");
    sandbox.hufz("compress -m f missing z").fails("missing: cannot open");
    assert_eq!(sandbox.listing(), "f f.hufz z z.hufz");
    assert!(sandbox.hufz("-dcm z f.hufz").ok() == sandbox.original.repeat(2));
    sandbox.hufz("test z f z.hufz").fails("f: not a hufz file");
    sandbox.hufz("-t z z.hufz").ok();
}

#[test]
fn folders_are_gone_through_once_in_each_direction() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a", "one");
    sandbox.write("d/deep/b", "two");
    sandbox.hufz("compress -r --rm d").ok();
    sandbox.hufz("compress -r d").ok();
    sandbox.write("d/stray", "not compressed");
    sandbox.hufz("test -r d").ok();
    sandbox.hufz("decompress -r --rm d").ok();
    assert_eq!((sandbox.read("d/a"), sandbox.read("d/deep/b")), (b"one".into(), b"two".into()));
    assert!(!sandbox.path("d/a.hufz").exists() && !sandbox.path("d/a.hufz.hufz").exists());
}

#[test]
fn wrong_usage_is_one_line_and_status_2() {
    let sandbox = Sandbox::new();
    sandbox.hufz("compress --nonsense").says(2, "unexpected argument '--nonsense'");
    sandbox.hufz("compres f").says(2, "hufz compress");
    sandbox.hufz("uncompress z").says(2, "'hufz decompress'");
    sandbox.hufz("-f decompress z").says(2, "hufz decompress");
    sandbox.hufz("-d --range 5 z").says(2, "START:LENGTH");
    sandbox.hufz("-d --rm --range 0:5 z out").says(2, "cannot be used with");
    sandbox.hufz("-df --range 0:5 f.hufz").says(2, "give an output name");
    sandbox.hufz("--range 0:5 z").says(2, "add -d");
    sandbox.hufz("recover z").says(2, "<OUT>");
}

#[test]
fn a_command_that_hufz_lacks_is_wrong_usage_and_writes_nothing() {
    let sandbox = Sandbox::new();
    for line in [
        "grep 5 z",
        "grep -r 5 .",
        "zcat z",
        "diff f f",
        "-d less z",
        "peek 5 z",
        "-f search -c 5 z",
    ] {
        assert!(sandbox.hufz(line).says(2, "no such file or command").is_empty(), "{line}");
    }
    assert_eq!(sandbox.listing(), "f z");

    // A name that is merely missing still fails alone.
    for line in
        ["gone out", "gone z", "-f gone z", "-t gone z", "-cm gone z", "-c gone.txt z", "gone f f"]
    {
        sandbox.hufz(line).fails("cannot open");
    }
    assert_eq!(sandbox.listing(), "f f.hufz z");
}

#[test]
fn other_formats_are_named() {
    let sandbox = Sandbox::new();
    sandbox.hufz("decompress").fails("standard input: the input is empty");
    let starts: [(&[u8], &str); 6] = [
        (b"\x1f\x8b\x08", "gzip"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
        (b"\xfd7zXZ\0", "xz"),
        (b"BZh9", "bzip2"),
        (b"\x04\x22\x4d\x18", "lz4"),
        (b"PK\x03\x04", "zip"),
    ];
    for (start, name) in starts {
        sandbox.hufz_with(&["-d"], start).fails(&format!("not a hufz file: it looks like {name}"));
        sandbox.write("a.gz", start);
        sandbox.hufz("-d a.gz").fails(&format!("a.gz: not a hufz file: it looks like {name}; try"));
    }
}

#[test]
fn control_codes_in_names_and_files_come_out_escaped() {
    let sandbox = Sandbox::new();
    sandbox.hufz_with(&["compress", "a\x1b[2J\nb"], b"").fails(r"a\x1b[2J\x0ab: cannot open");
    assert!(
        !sandbox
            .hufz_with(&["compress", "--\x07\u{9b}"], b"")
            .stderr()
            .contains(['\x07', '\u{9b}'])
    );
    let table = "\"\x1b[2J\u{9b}\u{202e}\x7f\",1\n\"\"\"];<b>&\\\",2\n";
    for command in ["code", "inspect"] {
        for style in ["--all", "--tree", "--dot", "--json"] {
            let shown = sandbox.hufz_with(&[command, style], table.as_bytes()).text();
            assert!(!shown.contains(['\x1b', '\u{9b}', '\u{202e}', '\x7f']), "{shown}");
        }
    }
    assert!(
        sandbox
            .hufz_with(&["code", "--dot"], table.as_bytes())
            .text()
            .contains(r#"label="\"];&lt;b&gt;&amp;\\\n"#)
    );
}

#[test]
fn the_kernel_can_be_forced_and_the_version_names_it() {
    let sandbox = Sandbox::new();
    let with_kernel = |kernel: &str, arguments: &[&str]| {
        run(sandbox.command(HUFZ).args(arguments).env("HUFZ_KERNEL", kernel), b"")
    };
    for kernel in hufz::available_kernels() {
        assert!(
            with_kernel(kernel, &["--version"]).text().ends_with(&format!("(kernel: {kernel})\n"))
        );
        assert!(with_kernel(kernel, &["-c", "f"]).ok() == sandbox.compressed);
    }
    with_kernel("mmx", &["-c", "f"])
        .says(2, "HUFZ_KERNEL=mmx is not a kernel that this CPU can run");
}

#[test]
fn completions_the_manual_and_bench_cover_what_they_should() {
    let sandbox = Sandbox::new();
    for line in ["completions bash", "completions zsh", "completions fish", "man"] {
        let text = sandbox.hufz(line).text().replace(r"\-", "-");
        assert!(
            ["recover", "max-output", "weight-column"].iter().all(|word| text.contains(word)),
            "{line}"
        );
    }
    let table = sandbox.hufz("bench f").text();
    let default = table.lines().find(|line| line.trim_start().starts_with("default")).unwrap();
    assert!(
        default.contains(&sandbox.compressed.len().to_string())
            && table.matches("MB/s").count() == 14,
        "{table}"
    );
}

#[test]
fn the_output_can_be_named_with_o_in_every_command() {
    let sandbox = Sandbox::new();
    for (line, output) in
        [("f -o a", "a"), ("compress -o b f", "b"), ("-zn f -o c", "c"), ("-dz f -o d", "d")]
    {
        sandbox.hufz(line).ok();
        assert!(sandbox.read(output) == sandbox.compressed, "{line}");
    }
    for (line, output) in [("-zd z -o g", "g"), ("decompress z -o h", "h"), ("recover z -o i", "i")]
    {
        sandbox.hufz(line).ok();
        assert!(sandbox.read(output) == sandbox.original, "{line}");
    }
    sandbox.hufz_with(&["-o", "piped"], &sandbox.original).ok();
    assert!(sandbox.read("piped") == sandbox.compressed);
    sandbox.hufz("f z -o both").says(2, "-o names the output of one input");
}

#[test]
fn list_gives_sizes_from_the_headers_and_a_total() {
    let sandbox = Sandbox::new();
    let mut damaged = sandbox.compressed.repeat(2);
    damaged[5000] ^= 1;
    sandbox.write("twice", &damaged);
    let (packed, whole) = (sandbox.compressed.len(), sandbox.original.len());
    let ratio = format!("{:.1}%", 100.0 * packed as f64 / whole as f64);
    let line =
        |times: usize, name: &str| format!("{} {} {ratio} {name}", times * packed, times * whole);
    let words = |text: String| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let expected = [
        "compressed original ratio name".into(),
        line(1, "z"),
        line(2, "twice"),
        line(3, "total of 2 files"),
    ];
    for command in ["-l z twice", "list z twice"] {
        assert_eq!(words(sandbox.hufz(command).text()), expected.join(" "));
    }
    assert!(
        words(sandbox.hufz_with(&["-l"], &damaged).text()).ends_with(&line(2, "standard input"))
    );
    sandbox.hufz("list f z").fails("f: not a hufz file");

    sandbox.write("list", "a file with the command's name");
    sandbox.hufz("list").ok();
    assert!(sandbox.hufz("list list.hufz").text().contains(" 30 "));
}

#[test]
fn verbose_ends_with_a_total_for_many_files() {
    let sandbox = Sandbox::new();
    sandbox.write("g", &sandbox.original);
    let (packed, whole) = (2 * sandbox.compressed.len(), 2 * sandbox.original.len());
    for (line, from, to) in [
        ("-vm f g", whole, packed),
        ("-vt f.hufz g.hufz", packed, whole),
        ("-vdc z z", packed, whole),
    ] {
        let messages = sandbox.hufz(line).stderr();
        let total = format!("hufz: total of 2 files: {from} -> {to} bytes");
        assert!(messages.lines().last().unwrap().starts_with(&total), "{messages}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn surprises_get_a_warning_that_quiet_silences() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkdir d; ln -s ../f d/link; cp z z.hufz; cp f a; cp f b; ln a a2; ln b b2").ok();
    sandbox.hufz("-r d").says(0, "d: skipped 1 symlink, such as d/link; use --follow");
    sandbox.hufz("z.hufz").says(0, "z.hufz: is compressed again");
    sandbox
        .hufz("--rm a")
        .says(0, "a: removed, but its old bytes stay on the disk under 1 other hard link");
    for quiet in ["-qr d", "-qf z.hufz", "-q --rm b"] {
        sandbox.hufz(quiet).ok();
    }
    sandbox.hufz("d").fails("tar -I hufz");
    sandbox.hufz("compress -r d backup.hufz").says(2, "tar -I hufz");

    sandbox
        .shell("mkdir d/sub; cp f d/sub/g; ln -s sub d/again; ln -s sub/g d/to-g; ln -s to-g d/via")
        .ok();
    sandbox.hufz("-r --follow --rm d").ok();
    assert!(
        ["d/link.hufz", "d/to-g.hufz", "d/sub/g.hufz"]
            .iter()
            .all(|it| sandbox.read(it) == sandbox.compressed)
    );
    assert!(sandbox.read("f") == sandbox.original);
}

#[test]
fn levels_of_two_digits_are_the_best() {
    let sandbox = Sandbox::new();
    let best = sandbox.hufz("-c --best f").ok();
    assert!(best != sandbox.hufz("-c --fast f").ok());
    for flags in ["-c -10", "-c -11", "-21c", "-c22k", "-c11T10", "compress -c -11"] {
        assert!(sandbox.hufz(&format!("{flags} f")).ok() == best, "{flags}");
    }
    sandbox.hufz("-11o10 f").ok();
    sandbox.hufz("-11 -- f -11").ok();
    assert!(sandbox.read("10") == best && sandbox.read("-11") == best);
}

#[test]
fn no_repeats_goes_with_any_level_and_2_is_the_default_with_it() {
    use hufz::Options;
    let (sandbox, log) = (Sandbox::new(), crate::samples::log(50_000));
    for (flags, options) in [
        (&["-2"][..], Options::default().repeats(false)),
        (&["--no-repeats"], Options::default().repeats(false)),
        (&["--no-repeats", "-9"], Options::best().repeats(false)),
        (&["-1", "--no-repeats"], Options::fast()),
        (&["-2", "-3"], Options::default()),
    ] {
        let mut expected = Vec::new();
        hufz::compress_into(&log, &mut expected, &options);
        assert!(sandbox.hufz_with(flags, &log).ok() == expected, "{flags:?}");
    }
}
