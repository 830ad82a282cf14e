//! What a person at a terminal sees.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::FromRawFd;
use std::process::Stdio;
use std::ptr::{null, null_mut};

use crate::sandbox::{HUFZ, Sandbox};

/// A new pseudo-terminal: the side that is read, and the side that a program is given.
fn terminal(columns: u16) -> (File, File) {
    let size = libc::winsize { ws_row: 24, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 };
    let (mut screen, mut device) = (0, 0);
    // SAFETY: the pointers are valid or null, and the two descriptors are new and owned by nobody.
    let files = unsafe {
        assert_eq!(
            libc::openpty(&raw mut screen, &raw mut device, null_mut(), null(), &raw const size),
            0
        );
        [screen, device].map(|descriptor| File::from_raw_fd(descriptor))
    };
    // Unlike the originals, copies are not inherited by the children of other tests.
    files.map(|file| file.try_clone().unwrap()).into()
}

/// Runs a script with all three streams on a terminal. Returns its status and all that it showed.
fn on_terminal(sandbox: &Sandbox, script: &str) -> (Option<i32>, String) {
    let (mut screen, device) = terminal(100);
    let stream = || Stdio::from(device.try_clone().unwrap());
    let mut child = sandbox
        .command("bash")
        .args(["-c", script])
        .env("TERM", "xterm")
        .stdin(stream())
        .stdout(stream())
        .stderr(stream())
        .spawn()
        .unwrap();
    drop(device);
    let mut shown = Vec::new();
    // Linux reports the end of a terminal as an error.
    screen.read_to_end(&mut shown).unwrap_err();
    (child.wait().unwrap().code(), String::from_utf8_lossy(&shown).into())
}

#[test]
fn bare_hufz_prints_help() {
    let (status, shown) = on_terminal(&Sandbox::new(), "unset NO_COLOR; hufz");
    assert!(status == Some(0) && shown.contains("Examples:") && shown.contains('\x1b'), "{shown}");
    let (_, plain) = on_terminal(&Sandbox::new(), "NO_COLOR=1 hufz --help");
    assert!(plain.contains("Examples:") && !plain.contains('\x1b'));
}

#[test]
fn compressed_bytes_need_force_and_decompressed_ones_do_not() {
    let sandbox = Sandbox::new();
    for refused in [
        "hufz -c f",
        "echo hi | hufz",
        "hufz compress",
        "hufz -d",
        "hufz test",
        "hufz list",
        "hufz code",
        "hufz inspect",
    ] {
        let (status, shown) = on_terminal(&sandbox, refused);
        assert!(status == Some(1) && shown.contains("is a terminal"), "{refused}: {shown}");
    }
    assert!(
        matches!(on_terminal(&sandbox, "echo hi | hufz -f"), (Some(0), shown) if shown.contains("HUF"))
    );
    assert_eq!(on_terminal(&sandbox, "echo hi | hufz | hufz -d"), (Some(0), "hi\r\n".into()));
}

#[test]
fn work_that_lasts_gets_a_spinner_that_fits_the_terminal() {
    let sandbox = Sandbox::new();
    for columns in [30, 100] {
        let (mut screen, device) = terminal(columns);
        let mut child = sandbox
            .command(HUFZ)
            .args(["-f", "-", "out"])
            .stdin(Stdio::piped())
            .stderr(device)
            .spawn()
            .unwrap();
        child.stdin.as_mut().unwrap().write_all(&sandbox.original).unwrap();
        let mut shown = Vec::new();
        while !String::from_utf8_lossy(&shown).contains("2.38 MiB") {
            let mut more = [0; 200];
            let count = screen.read(&mut more).unwrap();
            shown.extend(&more[..count]);
        }
        assert!(child.wait().unwrap().success());
        assert!(!shown.contains(&b'\n'), "the line wrapped");
    }
}

#[test]
fn progress_is_forced_by_its_flag_and_silenced_by_quiet() {
    let sandbox = Sandbox::new();
    let forced = sandbox.hufz("compress --progress f out").stderr();
    assert!(
        ["2.38 MiB/2.38 MiB", "/s", "ratio 3", "left"].iter().all(|part| forced.contains(part)),
        "{forced}"
    );
    assert_eq!(
        on_terminal(&sandbox, "(sleep 0.7; cat f) | hufz -q - quiet"),
        (Some(0), String::new())
    );
    sandbox.shell("(sleep 0.7; cat f) | hufz - piped").ok();
}
