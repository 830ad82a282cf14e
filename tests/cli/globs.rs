//! What several names mean when no command is named.

use crate::sandbox::Sandbox;

fn logs() -> Sandbox {
    let sandbox = Sandbox::new();
    ["a.log", "b.log", "c.log"].iter().for_each(|name| sandbox.write(name, name));
    sandbox
}

#[test]
fn three_names_or_two_with_c_are_all_inputs() {
    let sandbox = logs();
    let joined = sandbox.hufz("-c a.log f").ok();
    assert!(joined == [hufz::compress(b"a.log"), sandbox.compressed.clone()].concat());
    sandbox.hufz("-f --rm a.log b.log c.log").ok();
    assert_eq!(sandbox.listing(), "a.log.hufz b.log.hufz c.log.hufz f z");
    sandbox.hufz("-d --rm a.log.hufz b.log.hufz c.log.hufz").ok();
    assert_eq!(sandbox.read("c.log"), b"c.log");
}

#[test]
fn two_names_that_look_like_a_glob_are_both_inputs() {
    let sandbox = logs();
    sandbox.hufz("--rm a.log b.log").ok();
    assert_eq!(sandbox.listing(), "a.log.hufz b.log.hufz c.log f z");
    sandbox.hufz("-d a.log.hufz b.log.hufz").ok();
    assert_eq!([sandbox.read("a.log"), sandbox.read("b.log")], [b"a.log", b"b.log"]);
}

#[test]
fn a_glob_whose_second_name_could_be_replaced_is_refused() {
    let sandbox = logs();
    sandbox.write("empty.log", "");
    ["x.hufz", "y.hufz"].iter().for_each(|name| sandbox.write(name, &sandbox.compressed));
    let before = sandbox.listing();
    sandbox
        .hufz("-f a.log b.log")
        .fails("use -m to compress both files, or 'hufz compress -f IN OUT'");
    sandbox.hufz("a.log empty.log").fails("use -m to compress both files");
    sandbox.hufz("-df x.hufz y.hufz").fails("use -m to decompress both files, or 'hufz decompress");
    assert_eq!((sandbox.listing(), sandbox.read("b.log")), (before, b"b.log".into()));
    assert!(sandbox.read("empty.log").is_empty() && sandbox.read("y.hufz") == sandbox.compressed);
}

#[test]
fn any_other_two_names_are_input_and_output() {
    let sandbox = logs();
    sandbox.hufz("a.log f").fails("f: already exists; use -m if both names are inputs, or -f");
    sandbox.hufz("a.log new.log").ok();
    sandbox.hufz("-f b.log new.log").ok();
    sandbox.hufz("-df new.log c.log").ok();
    assert_eq!(sandbox.read("c.log"), b"b.log");
    assert_eq!(sandbox.listing(), "a.log b.log c.log f new.log z");
    sandbox.hufz("compress -f a.log b.log").ok();
    assert_eq!(sandbox.read("b.log"), hufz::compress(b"a.log"));
}

#[test]
fn the_only_two_matches_of_a_pattern_look_like_a_glob() {
    for [first, second] in [["xaa", "xab"], ["syslog", "syslog.1"], ["app.log.1", "app.log.2"]] {
        let sandbox = Sandbox::new();
        [first, second].iter().for_each(|name| sandbox.write(name, name));
        sandbox.hufz(&format!("-f {first} {second}")).fails("use -m to compress both files");
        sandbox.hufz(&format!("{first} {second}")).ok();
        assert_eq!(sandbox.read(&format!("{second}.hufz")), hufz::compress(second.as_bytes()));

        sandbox.hufz(&format!("-f {first} {second}")).fails("use -m to compress both files");

        // The pattern would now have given a third file too.
        sandbox.write(&format!("{first}z"), "");
        sandbox.hufz(&format!("-f {first} {second}")).says(0, "is kept as");
        assert_eq!(sandbox.read(second), hufz::compress(first.as_bytes()));
        assert_eq!(sandbox.read(&format!("{second}.~1~")), second.as_bytes());
    }
    let sandbox = Sandbox::new();
    sandbox.write("data", "data");
    sandbox.write("data.out", "");
    sandbox.hufz("data data.out").ok();
    assert_eq!(sandbox.read("data.out"), hufz::compress(b"data"));
}

#[test]
fn compressing_keeps_a_second_file_that_is_not_compressed() {
    let sandbox = Sandbox::new();
    sandbox.write("kern.log", "a third match for *log");
    for (flags, first, second, kept) in [
        ("-f", "syslog", "auth.log", "auth.log.~1~"),
        ("-f --rm", "kern", "auth.log", "auth.log.~2~"),
        ("-f", "a/one", "b/two", "b/two.~1~"),
    ] {
        sandbox.write(first, first);
        sandbox.write(second, kept);
        let warning = format!("kept as {kept}; use -m if both names are inputs, or -o");
        sandbox.hufz(&format!("{flags} {first} {second}")).says(0, &warning);
        assert_eq!(sandbox.read(second), hufz::compress(first.as_bytes()));
        assert_eq!(sandbox.read(kept), kept.as_bytes());
    }
    assert_eq!(sandbox.read("auth.log.~1~"), b"auth.log.~1~");

    let before = sandbox.listing();
    for line in ["-f a/one auth.log", "-f a/one -o syslog", "compress -f a/one f"] {
        sandbox.hufz(line).ok();
    }
    assert_eq!(sandbox.listing(), before);
}

#[test]
fn decompressing_keeps_a_second_file_that_a_pattern_may_have_given() {
    for (first, second) in [("d/a.hufz", "d/notes.txt"), ("one/a.hufz", "two/notes.txt")] {
        let sandbox = Sandbox::new();
        sandbox.write(first, hufz::compress(b"fresh"));
        sandbox.write(second, "notes");
        sandbox
            .hufz(&format!("-d {first} {second}"))
            .fails("use -m if both names are inputs, or -f");
        sandbox.hufz(&format!("-df {first} {second}")).says(0, "notes.txt.~1~; use -m");
        assert_eq!(
            [sandbox.read(second), sandbox.read(&format!("{second}.~1~"))],
            [b"fresh", b"notes"]
        );
    }
}

#[test]
fn decompressing_keeps_a_second_file_that_is_compressed() {
    let sandbox = Sandbox::new();
    sandbox.write("packed", hufz::compress(b"text"));
    sandbox.hufz("-df packed z").says(0, "is kept as z.~1~");
    assert!(sandbox.read("z") == b"text" && sandbox.read("z.~1~") == sandbox.compressed);
}

#[test]
fn decompressing_again_leaves_nothing_behind() {
    for (second, old) in [("d/a", "stale"), ("d/out", "fresh"), ("d/out", "")] {
        let sandbox = Sandbox::new();
        sandbox.write("d/a.hufz", hufz::compress(b"fresh"));
        sandbox.write(second, old);
        sandbox.hufz(&format!("-df d/a.hufz {second}")).ok();
        assert_eq!(sandbox.read(second), b"fresh");
        assert_eq!(sandbox.path("d").read_dir().unwrap().count(), 2);
    }
}
