//! Folders of small files, which are worked on several at once.

use std::fs;
use std::os::unix::process::ExitStatusExt;

use crate::faults::faulty;
use crate::samples;
use crate::sandbox::{HUFZ, Sandbox, run, wait_until};

fn content(index: usize) -> Vec<u8> {
    // Sizes vary, so that files are finished out of order.
    format!("file {index}, ").repeat(1 + index * 7919 % 3000).into_bytes()
}

/// A sandbox whose folder `d` holds the files `000`, `001` and so on.
fn with_files(count: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("d")).unwrap();
    (0..count).for_each(|index| sandbox.write(&format!("d/{index:03}"), content(index)));
    sandbox
}

fn names_in_folder(sandbox: &Sandbox) -> Vec<String> {
    let entries = fs::read_dir(sandbox.path("d")).unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// The calls that `faults.c` logs for `line`, of those that wait for the disk or remove an input.
fn disk_calls(sandbox: &Sandbox, faults: &str, line: &str) -> (Vec<String>, String) {
    let log = sandbox.path("log");
    let ran = run(faulty(sandbox, line).env("CALL_LOG", &log).env("FAULT", faults), b"");
    let calls = fs::read_to_string(&log).unwrap();
    let calls = calls.split(' ').filter(|call| call.starts_with("sync") || *call == "unlink");
    (calls.map(String::from).collect(), ran.stderr())
}

#[test]
fn any_number_of_threads_and_descriptors_gives_the_same_files_and_messages_in_order() {
    for (threads, descriptors) in [(1, 1024), (7, 1024), (256, 1024), (256, 20)] {
        let sandbox = with_files(600);
        sandbox.write("d/300", samples::text(9 << 20));
        let limit = format!("ulimit -n {descriptors}; hufz -T{threads} -rv");
        for (flags, suffix) in [("--rm", ""), ("-t", ".hufz"), ("-d --rm", ".hufz")] {
            let said = sandbox.shell(&format!("{limit} {flags} d")).stderr();
            let named: Vec<&str> =
                said.lines().map(|line| line.split(": ").nth(1).unwrap()).collect();
            let expected = (0..600).map(|index| format!("d/{index:03}{suffix}"));
            assert!(
                named
                    .iter()
                    .map(|it| it.to_string())
                    .eq(expected.chain(["total of 600 files".into()])),
                "{said}"
            );
            if flags == "--rm" {
                assert_eq!(sandbox.read("d/599.hufz"), hufz::compress(&content(599)));
            }
        }
        assert_eq!(names_in_folder(&sandbox).len(), 600);
        for index in (0..600).filter(|&index| index != 300) {
            assert!(sandbox.read(&format!("d/{index:03}")) == content(index));
        }
    }
}

#[test]
fn failures_are_reported_in_order_and_cost_only_their_own_files() {
    let sandbox = with_files(40);
    sandbox.hufz("-r --rm d").ok();
    for name in ["d/007.hufz", "d/008.hufz", "d/031.hufz"] {
        let bytes = sandbox.read(name);
        sandbox.write(name, &bytes[..bytes.len() - 1]);
    }
    let ran = sandbox.hufz("-dr -T4 --rm d");
    let said = ran.stderr();
    let named: Vec<_> = said.lines().map(|line| line.split(": ").nth(1).unwrap()).collect();
    assert_eq!(
        (ran.0.status.code(), named),
        (Some(1), vec!["d/007.hufz", "d/008.hufz", "d/031.hufz"])
    );
    let expected =
        |index| format!("{index:03}{}", if [7, 8, 31].contains(&index) { ".hufz" } else { "" });
    assert_eq!(names_in_folder(&sandbox), (0..40).map(expected).collect::<Vec<_>>());
}

#[test]
fn a_group_waits_for_the_disk_once_and_only_then_loses_its_inputs() {
    let (calls, _) = disk_calls(&with_files(100), "", "-r --rm d");
    assert_eq!(calls, [vec!["sync-all"], vec!["unlink"; 100]].concat());

    let (calls, _) = disk_calls(&with_files(2), "", "-r --rm d");
    assert_eq!(calls, [vec!["sync-folder"; 3], vec!["unlink"; 2]].concat());

    // Where the whole cannot be synced, each file is, and their folder once. `faults.c` calls it a
    // folder's sync whenever the name is not a temporary one.
    let (calls, _) = disk_calls(&with_files(20), "fuse", "-r --rm d");
    assert_eq!(calls, [vec!["sync-folder"; 21], vec!["unlink"; 20]].concat());
}

#[test]
fn no_input_goes_if_its_output_may_not_be_on_the_disk() {
    let of_many = ["written", "sync-all sync-folder", "fuse sync-folder", "overlay sync-folder"];
    for (count, faults) in of_many.map(|it| (20, it)).into_iter().chain([(3, "sync-folder")]) {
        let sandbox = with_files(count);
        let before = names_in_folder(&sandbox);
        let (calls, said) = disk_calls(&sandbox, faults, "-r --rm d");
        assert_eq!(names_in_folder(&sandbox), before, "{faults}: {calls:?}");
        assert_eq!(said.matches(".hufz: cannot write: Input/output").count(), count, "{said}");
    }
}

#[test]
fn in_a_group_an_old_output_goes_only_once_the_new_one_is_safe() {
    let sandbox = with_files(3);
    sandbox.write("d/001.hufz", "old");
    let (_, said) = disk_calls(&sandbox, "sync", "-rf --rm d");
    assert!(said.starts_with("hufz: d/001.hufz: cannot write"), "{said}");
    assert_eq!(names_in_folder(&sandbox), ["000.hufz", "001", "001.hufz", "002.hufz"]);
    assert_eq!(sandbox.read("d/001.hufz"), b"old");
}

#[test]
fn files_that_lack_room_as_a_group_are_done_alone() {
    let sandbox = with_files(100);
    let inherit = "for n in $(seq 10 55); do eval \"exec $n<f\"; done";
    sandbox.write("script", format!("ulimit -n 64; {inherit}; hufz -r --rm -T16 d"));
    sandbox.shell("bash script").ok();
    let expected: Vec<_> = (0..100).map(|index| format!("{index:03}.hufz")).collect();
    assert_eq!(names_in_folder(&sandbox), expected);
}

#[test]
fn no_name_is_claimed_for_a_temporary_file_that_has_gone() {
    let sandbox = with_files(2);
    // If hufz went on to try a hard link, `faults.c` would create the file that APPEAR names.
    let mut command = faulty(&sandbox, "-r d");
    let said = run(command.env("FAULT", "vanish").env("APPEAR", "d/went-on"), b"").stderr();
    assert_eq!(said.matches("cannot create").count(), 2, "{said}");
    assert_eq!(names_in_folder(&sandbox), ["000", "001"]);
}

#[test]
fn hard_links_to_one_file_are_all_removed() {
    let sandbox = with_files(3);
    fs::hard_link(sandbox.path("d/001"), sandbox.path("d/003")).unwrap();
    sandbox.hufz("-rq --rm d").ok();
    assert_eq!(names_in_folder(&sandbox), ["000.hufz", "001.hufz", "002.hufz", "003.hufz"]);
}

#[test]
fn a_signal_leaves_no_temporary_file_of_any_thread() {
    for _ in 0..10 {
        let sandbox = with_files(1000);
        let mut child = sandbox.command(HUFZ).args(["-r9", "-T8", "d"]).spawn().unwrap();
        wait_until(|| sandbox.path("d/010.hufz").exists());
        sandbox.shell(&format!("kill -TERM {}", child.id())).ok();
        let status = child.wait().unwrap();
        assert!(status.signal() == Some(libc::SIGTERM) || status.success(), "{status}");
        for name in names_in_folder(&sandbox).iter().filter(|name| name.contains("hufz")) {
            let index =
                name.strip_suffix(".hufz").and_then(|index| index.parse().ok()).expect(name);
            assert!(
                hufz::decompress(&sandbox.read(&format!("d/{name}"))).unwrap() == content(index)
            );
        }
    }
}

#[test]
fn one_bar_covers_all_the_files() {
    let sandbox = with_files(0);
    (0..4).for_each(|index| sandbox.write(&format!("d/{index}"), samples::text(256 << 10)));
    let shown = sandbox.hufz("-r --progress d").stderr();
    assert!(shown.contains("1.00 MiB/1.00 MiB") && !shown.contains("/256.00 KiB"), "{shown}");
}
