//! Pipes, concatenation, tar, and limits that the system sets.

use std::io::{Read, Write};
use std::process::Stdio;

use crate::sandbox::{HUFZ, Sandbox};

#[test]
fn streams_concatenate_and_may_be_padded_with_zeros() {
    let sandbox = Sandbox::new();
    assert!(sandbox.shell("cat z z | hufz decompress").ok() == sandbox.original.repeat(2));
    assert!(sandbox.shell("(cat z; head -c 10240 /dev/zero) | hufz -d").ok() == sandbox.original);
    let offset = sandbox.compressed.len() + 2;
    sandbox
        .shell(r"(cat z; printf '\0\0junk') | hufz -d")
        .fails(&format!("trailing bytes at offset {offset}"));
}

#[test]
fn a_reader_that_leaves_ends_every_command_silently() {
    let sandbox = Sandbox::new();
    sandbox.shell("seq 100000 >weights").ok();
    for line in [
        "decompress z -",
        "compress f -",
        "recover z -",
        "-dc --range 1: z",
        "code weights",
        "code --json weights",
        "explain 0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,60000",
    ] {
        let ran = sandbox.shell(&format!("hufz {line} | head -c1"));
        assert_eq!(
            (ran.0.status.code(), ran.stderr(), ran.0.stdout.len()),
            (Some(141), String::new(), 1),
            "{line}"
        );
    }
}

#[test]
fn output_does_not_wait_for_the_input_to_close() {
    let sandbox = Sandbox::new();
    for original in [&b"short"[..], &sandbox.original] {
        let mut child = sandbox
            .command("timeout")
            .args(["120", HUFZ, "-d"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut stdin, mut received) = (child.stdin.take().unwrap(), vec![0; original.len()]);
        std::thread::scope(|scope| {
            scope.spawn(|| stdin.write_all(&hufz::compress(original)).unwrap());
            child.stdout.as_mut().unwrap().read_exact(&mut received).unwrap();
        });
        assert!(received == original);
        drop(stdin);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn tar_can_drive_it() {
    let sandbox = Sandbox::new();
    sandbox.shell("tar -I hufz -cf a.hufz f && mkdir out && tar -I 'hufz -9' -xf a.hufz -C out && hufz -t a.hufz").ok();
    assert!(sandbox.read("out/f") == sandbox.original);
}

#[test]
fn hostile_sizes_are_refused_or_streamed_in_little_memory() {
    let sandbox = Sandbox::new();
    let limited = |line: &str| sandbox.shell(&format!("ulimit -v 300000; {line}"));
    sandbox.write("bomb", hufz::compress(&vec![0; 1 << 20]).repeat(1000));
    assert_eq!(limited("hufz -dc -T2 bomb | wc -c").ok(), b"1048576000\n");
    limited("hufz -d --max-output 10M bomb out").fails("limit of 10485760 bytes");
    sandbox.write("empties", hufz::compress(b"").repeat(200_000));
    assert_eq!(limited("hufz -dc empties; hufz recover empties -").ok(), b"");
    limited("hufz code < <(yes 1)").fails("more than the limit of 10000000 lines");
    limited("hufz code /dev/zero").fails("line 1 is longer than the limit");
    limited("hufz -T 257 f").says(2, "256");
    let exhausted = "ulimit -v 60000; hufz code < <(yes 1 | head -9000000)";
    sandbox.shell(exhausted).fails("out of memory");
    assert_eq!(sandbox.listing(), "bomb empties f z");
}

#[test]
#[ignore = "slow: it pipes 5 GiB through hufz twice"]
fn five_gib_round_trip_and_inspect_knows_their_size() {
    let sandbox = Sandbox::new();
    let source = "data() { for i in $(seq 2147); do cat f; done; head -c 1048095 f; }";
    let whole_copies = 2147 * sandbox.original.len() as u64;
    assert_eq!(whole_copies + 1_048_095, 5 << 30);
    sandbox.shell(&format!("{source}; data | hufz >big && hufz -dc big | cmp - <(data)")).ok();
    assert_eq!(sandbox.hufz("inspect --json big").json()["original_bytes"], 5u64 << 30);
    assert_eq!(
        sandbox.hufz(&format!("-dc --range {whole_copies}:9 big")).ok(),
        sandbox.original[..9]
    );
}
