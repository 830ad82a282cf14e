//! The descriptors that hufz is started with: named, closed, or non-blocking.

use std::io::{Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::Stdio;

use crate::sandbox::{HUFZ, MIB, Sandbox, wait_until};

#[test]
fn a_name_for_a_descriptor_shares_its_position() {
    let sandbox = Sandbox::new();
    sandbox.shell("ln -s /proc/self/fd/1 link; (echo skip; cat z) >late").ok();
    for name in [
        "/dev/stdout",
        "/dev/fd/1",
        "/proc/self/fd/1",
        "/proc/thread-self/fd/1",
        "/proc/$$/fd/1",
        "link",
    ] {
        sandbox.shell(&format!("{{ echo HEAD; hufz -df z {name}; echo TAIL; }} >o")).ok();
        assert!(
            sandbox.read("o") == [b"HEAD\n", &sandbox.original[..], b"TAIL\n"].concat(),
            "{name}"
        );
    }
    assert!(sandbox.path("link").is_symlink());
    assert!(sandbox.shell("{ read line; hufz -dc /dev/stdin; } <late").ok() == sandbox.original);
    sandbox.shell("echo -n kept >o; hufz decompress z /dev/fd/3 3>>o").ok();
    assert!(sandbox.read("o") == [b"kept", &sandbox.original[..]].concat());
}

#[test]
fn a_name_for_a_descriptor_may_be_a_socket() {
    let sandbox = Sandbox::new();
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    let ends = [theirs.try_clone().unwrap(), theirs].map(|end| Stdio::from(OwnedFd::from(end)));
    let [stdin, stdout] = ends;
    let mut child = sandbox
        .command(HUFZ)
        .args(["/dev/stdin", "/dev/stdout"])
        .stdin(stdin)
        .stdout(stdout)
        .spawn()
        .unwrap();
    ours.write_all(b"over a socket").unwrap();
    ours.shutdown(std::net::Shutdown::Write).unwrap();
    let mut received = Vec::new();
    ours.read_to_end(&mut received).unwrap();
    assert!(child.wait().unwrap().success() && received == hufz::compress(b"over a socket"));
}

#[test]
fn a_name_for_a_descriptor_is_never_removed_or_replaced() {
    let sandbox = Sandbox::new();
    sandbox.shell("ln -s /proc/self/fd/0 in; hufz compress --rm in out <f").says(0, "in: kept");
    sandbox
        .shell("ln -s /proc/self/fd/3 three; hufz -f f three 3>&-")
        .fails("three: cannot write: it is closed");
    sandbox.shell("hufz /proc/self/fd/0 <f").fails("use -o or -c");
    assert!(sandbox.path("three").is_symlink());
    assert_eq!(sandbox.listing(), "f in out three z");
}

#[test]
fn a_closed_standard_stream_is_a_failure_only_if_it_is_needed() {
    let sandbox = Sandbox::new();
    for line in [
        "-c f",
        "-dc z",
        "f /dev/stdout",
        "inspect f",
        "list z",
        "--help",
        "--version",
        "- out <&-",
    ] {
        sandbox.shell(&format!("hufz {line} >&-")).fails("it is closed");
    }
    sandbox.shell("hufz -v f out <&- >&- 2>&-").ok();
    assert!(sandbox.read("out") == sandbox.compressed);
}

#[test]
fn every_command_waits_at_a_full_pipe_that_is_non_blocking() {
    let sandbox = Sandbox::new();
    sandbox.shell("seq 20000 >weights").ok();
    for line in ["code --json weights", "-dc z", "inspect f", "list z", "man", "--help", "missing"]
    {
        let (mut reader, mut writer) = std::io::pipe().unwrap();
        // SAFETY: the descriptor is open, and the call takes no pointer.
        unsafe { libc::fcntl(writer.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) };
        let filler: usize = std::iter::from_fn(|| writer.write(&[0; 4096]).ok()).sum();
        let mut child = sandbox
            .command(HUFZ)
            .args(line.split(' '))
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn()
            .unwrap();
        // It sleeps only once it has met the full pipe, and is a zombie if it gave up there.
        let state = || std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        wait_until(|| state().contains(") S") || state().contains(") Z"));
        let mut received = Vec::new();
        reader.read_to_end(&mut received).unwrap();
        let expected = sandbox.hufz(line).0;
        assert_eq!(child.wait().unwrap(), expected.status, "{line}");
        assert!(received[filler..] == [expected.stdout, expected.stderr].concat(), "{line}");
    }
}

#[test]
fn only_a_pipe_that_carries_much_output_is_widened_and_only_a_little() {
    let sandbox = Sandbox::new();
    // SAFETY: the descriptor is open, and the call takes no pointer.
    let size = |pipe: &dyn AsRawFd| unsafe { libc::fcntl(pipe.as_raw_fd(), libc::F_GETPIPE_SZ) };
    let usual = size(&std::io::pipe().unwrap().0);
    for (length, most) in [(3 * MIB, usual), (20 * MIB, usual.max(256 << 10))] {
        let mut child = sandbox
            .command(HUFZ)
            .arg("-d")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (stdin, stdout) = (child.stdin.as_mut().unwrap(), child.stdout.as_mut().unwrap());
        stdin.write_all(&hufz::compress(&vec![0; length])).unwrap();
        stdout.read_exact(&mut vec![0; length]).unwrap();
        assert!(size(stdin) == usual && size(stdout) <= most);
        assert!(child.wait().unwrap().success());
    }
}
