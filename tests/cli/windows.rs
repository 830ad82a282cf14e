//! What Windows leaves to the program, or does its own way.

use std::fs::{self, File};
use std::os::windows::process::CommandExt;
use std::process::Stdio;

use crate::sandbox::{HUFZ, Ran, Sandbox, run};

#[test]
fn wildcards_are_expanded_unless_quoted() {
    let sandbox = Sandbox::new();
    ["a.log", "b.log"].iter().for_each(|name| sandbox.write(name, name));
    run(sandbox.command(HUFZ).raw_arg(r#"-m "*.log""#), b"").fails("*.log");
    run(sandbox.command(HUFZ).raw_arg("-m *.log"), b"").ok();
    assert_eq!(sandbox.listing(), "a.log a.log.hufz b.log b.log.hufz f z");
}

#[test]
fn an_input_is_refused_as_the_output_by_any_name_or_redirection() {
    let sandbox = Sandbox::new();
    let read = || Stdio::from(File::open(sandbox.path("f")).unwrap());
    let append = || Stdio::from(File::options().append(true).open(sandbox.path("f")).unwrap());
    fs::hard_link(sandbox.path("f"), sandbox.path("link")).unwrap();
    for (line, stdin, stdout) in [
        ("-c f", Stdio::null(), append()),
        ("-c", read(), append()),
        ("compress -f - f", read(), Stdio::null()),
        ("compress -f f link", Stdio::null(), Stdio::null()),
        ("compress -f f F", Stdio::null(), Stdio::null()),
    ] {
        let ran = sandbox.command(HUFZ).args(line.split(' ')).stdin(stdin).stdout(stdout).output();
        Ran(ran.unwrap()).fails("is the same file as the input");
        assert!(sandbox.read("f") == sandbox.original, "{line}");
    }
}

#[test]
fn read_only_files_stay_so_and_can_be_replaced_and_removed() {
    let sandbox = Sandbox::new();
    let permissions = |name: &str| sandbox.path(name).metadata().unwrap().permissions();
    let mut read_only = permissions("f");
    read_only.set_readonly(true);
    fs::set_permissions(sandbox.path("f"), read_only).unwrap();
    for (line, output, listing) in [
        ("f", "f.hufz", "f f.hufz z"),
        ("-f --rm f", "f.hufz", "f.hufz z"),
        ("-d --rm f.hufz", "f", "f z"),
    ] {
        sandbox.hufz(line).ok();
        assert!(permissions(output).readonly(), "{line}");
        assert_eq!(sandbox.listing(), listing);
    }
    assert!(sandbox.read("f") == sandbox.original);
    sandbox.hufz("-d z writable").ok();
    assert!(!permissions("writable").readonly());
}

#[test]
fn nul_swallows_the_output_and_keeps_the_input() {
    let sandbox = Sandbox::new();
    sandbox.hufz("compress f NUL").ok();
    sandbox.hufz("compress -q --rm f nul");
    assert_eq!(sandbox.listing(), "f z");
}
