//! No run of hufz, however it ends, destroys data or leaves a partial file.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{FileTypeExt, MetadataExt, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};

use crate::faults::with_faults;
use crate::sandbox::{HUFZ, Ran, Sandbox, not_tested, wait_until};

/// Starts `hufz compress - out`, and returns when it has its temporary file and waits for input.
fn stalled(sandbox: &Sandbox, ignored_signal: Option<i32>) -> Child {
    let mut command = sandbox.command(HUFZ);
    command.args(["compress", "-", "out"]).stdin(Stdio::piped()).stderr(Stdio::piped());
    let set_signals = move || {
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
            let action = if ignored_signal == Some(signal) { libc::SIG_IGN } else { libc::SIG_DFL };
            // SAFETY: neither action runs any code.
            unsafe { libc::signal(signal, action) };
        }
        Ok(())
    };
    // SAFETY: `signal` is async-signal-safe.
    let mut child = unsafe { command.pre_exec(set_signals) }.spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(&sandbox.original).unwrap();
    wait_until(|| sandbox.listing().starts_with(".hufz-"));
    child
}

fn kill(child: &Child, signal: i32) {
    // SAFETY: it takes no pointer, and the process is this test's own child.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

#[test]
fn an_existing_output_is_refused_unless_it_is_empty_or_forced() {
    let sandbox = Sandbox::new();
    sandbox.write("out", "precious");
    for command in ["compress f out", "decompress z out", "recover z out"] {
        sandbox.hufz(command).fails("out: already exists; use -f");
    }
    assert_eq!(sandbox.read("out"), b"precious");
    sandbox.hufz("compress -f f out").ok();
    sandbox.write("empty", "");
    sandbox.hufz("decompress out empty").ok();
    assert!(sandbox.read("empty") == sandbox.original);
}

#[test]
fn an_output_that_appears_during_the_work_is_not_replaced() {
    let sandbox = Sandbox::new();
    let child = stalled(&sandbox, None);
    sandbox.write("out", "came first");
    Ran(child.wait_with_output().unwrap()).fails("out: already exists");
    assert_eq!(
        (sandbox.listing().as_str(), &sandbox.read("out")[..]),
        ("f out z", &b"came first"[..])
    );
}

#[test]
fn a_symlink_as_output_never_leads_to_another_file_being_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("victim", "precious");
    for (link, target) in [("link", "victim"), ("dangling", "nowhere")] {
        symlink(target, sandbox.path(link)).unwrap();
        sandbox.hufz(&format!("compress f {link}")).fails("already exists");
        sandbox.hufz(&format!("compress -f f {link}")).ok();
        assert!(sandbox.read(link) == sandbox.compressed);
    }
    assert_eq!(
        (sandbox.listing().as_str(), &sandbox.read("victim")[..]),
        ("dangling f link victim z", &b"precious"[..])
    );
}

#[test]
fn the_input_is_never_its_own_output() {
    let sandbox = Sandbox::new();
    sandbox.shell("ln f hard; ln -s f soft").ok();
    for line in [
        "compress -f f f",
        "compress -f f hard",
        "compress -f f soft",
        "compress -f soft f",
        "compress -f - f <f",
        "compress f - >>f",
        "compress <f >>f",
        "recover -f f ./f",
    ] {
        sandbox.shell(&format!("hufz {line}")).fails("is the same file as the input");
        assert!(sandbox.read("f") == sandbox.original);
    }
}

#[test]
fn a_forced_decompression_of_bad_input_leaves_the_old_output() {
    let sandbox = Sandbox::new();
    let mut damaged = sandbox.compressed.clone();
    damaged[sandbox.compressed.len() * 9 / 10] ^= 4;
    sandbox.write("damaged", damaged);
    sandbox.write("cut", &sandbox.compressed[..sandbox.compressed.len() - 1]);
    for (input, cause) in
        [("missing", "No such file"), ("cut", "cut short"), ("damaged", "is damaged")]
    {
        sandbox.hufz(&format!("decompress -f {input} f")).fails(cause);
        assert!(sandbox.read("f") == sandbox.original);
    }
    assert_eq!(sandbox.listing(), "cut damaged f z");
}

#[test]
fn a_folder_is_refused_at_either_end() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("d")).unwrap();
    sandbox.hufz("compress -f f d").fails("d: is a folder");
    sandbox.hufz("compress d").fails("d: is a folder");
    sandbox.hufz("compress f missing/out").fails("missing/out: cannot create: No such file");
    assert_eq!(sandbox.listing(), "d f z");
}

#[test]
fn a_failed_read_write_or_close_leaves_no_output() {
    let sandbox = Sandbox::new();
    with_faults(&sandbox, ("FAULT", "write"), "compress f out")
        .fails("out: cannot write: No space left");
    with_faults(&sandbox, ("FAULT", "close"), "decompress z out")
        .fails("out: cannot write: Input/output error");
    // The limit is in KiB, so the first of these fails on the very last bytes.
    for limit in [sandbox.original.len() / 1024, 1] {
        sandbox
            .shell(&format!("ulimit -f {limit}; hufz decompress z out"))
            .fails("out: cannot write: File too large");
    }
    sandbox
        .hufz("compress /proc/self/mem out")
        .fails("/proc/self/mem: cannot read: Input/output error");
    assert_eq!(sandbox.listing(), "f z");
}

#[test]
fn a_failure_does_not_wait_for_a_stalled_input() {
    let sandbox = Sandbox::new();
    let mut damaged = sandbox.compressed.clone();
    let last = damaged.len() - 1;
    damaged[last] ^= 1;
    let mut child = sandbox
        .command(HUFZ)
        .args(["-d", "-T4", "-", "out"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(&damaged).unwrap();
    wait_until(|| child.try_wait().unwrap().is_some());
    Ran(child.wait_with_output().unwrap()).fails("block 2");
}

#[test]
fn a_signal_leaves_nothing_behind_and_is_the_cause_of_death() {
    let sandbox = Sandbox::new();
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGKILL] {
        let mut child = stalled(&sandbox, None);
        let _still_open = child.stdin.take();
        kill(&child, signal);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert!(
            sandbox.listing() == "f z" || signal == libc::SIGKILL && !sandbox.path("out").exists()
        );
    }
}

#[test]
fn a_signal_that_nohup_ignores_stays_ignored() {
    let sandbox = Sandbox::new();
    let child = stalled(&sandbox, Some(libc::SIGHUP));
    kill(&child, libc::SIGHUP);
    Ran(child.wait_with_output().unwrap()).ok();
    assert!(sandbox.read("out") == sandbox.compressed);
}

#[test]
fn rm_comes_only_after_the_output_and_its_folder_are_synced() {
    let sandbox = Sandbox::new();
    for (fault, listing) in
        [("sync", "f z"), ("close", "f z"), ("sync-folder", "f f.hufz z"), ("unlink", "f f.hufz z")]
    {
        with_faults(&sandbox, ("FAULT", fault), "compress -f --rm f").fails("f");
        assert_eq!(sandbox.listing(), listing);
    }
    with_faults(&sandbox, ("CALL_LOG", "log"), "compress -f --rm f").ok();
    assert_eq!(sandbox.read("log"), b"was-private sync close sync-folder unlink ");
    assert_eq!(sandbox.listing(), "f.hufz log z");
}

#[test]
fn rm_spares_an_input_that_changed_or_has_no_file_to_stand_for_it() {
    let sandbox = Sandbox::new();
    sandbox.hufz("compress --rm -c f").says(0, "f: kept");
    sandbox
        .shell("mkfifo pipe; cat pipe >got & hufz compress --rm f pipe; wait")
        .says(0, "f: kept");
    sandbox.hufz("compress --rm -k f kept").ok();
    with_faults(&sandbox, ("GROW", "f"), "compress --rm f").fails("f: changed while it was read");
    assert!(sandbox.read("f").ends_with(b"more"));
}

#[test]
fn the_output_has_the_inputs_mode_and_time_and_is_private_until_then() {
    let sandbox = Sandbox::new();
    sandbox.shell("chmod 640 f; touch -d '2001-02-03 04:05:06.123456789' f; umask 0; hufz f; hufz -d f.hufz back; hufz - piped <f").ok();
    let attributes = |name| {
        fs::metadata(sandbox.path(name))
            .map(|it| (it.mode() & 0o7777, it.mtime(), it.mtime_nsec()))
            .unwrap()
    };
    assert_eq!((attributes("f").0, attributes("f").2), (0o640, 123_456_789));
    assert_eq!(["f.hufz", "back", "piped"].map(attributes), [attributes("f"); 3]);

    sandbox.shell("umask 022; cat f | hufz - public; : >private; chmod 600 private; cat f | hufz - private").ok();
    assert_eq!(["public", "private"].map(|name| attributes(name).0), [0o644, 0o600]);
}

#[test]
fn special_permission_bits_are_dropped_with_a_warning() {
    let sandbox = Sandbox::new();
    for (script, output, bits) in [
        ("chmod 4755 f; hufz --rm f", "f.hufz", "setuid"),
        ("chmod 6755 f.hufz; hufz -d --rm f.hufz", "f", "setuid or setgid"),
        ("chmod 1755 z; hufz recover z saved", "saved", "sticky"),
    ] {
        sandbox.shell(script).says(0, &format!("{output}: does not take the {bits} bit"));
        assert_eq!(fs::metadata(sandbox.path(output)).unwrap().mode() & 0o7777, 0o755);
    }
}

#[test]
fn an_access_control_list_goes_with_the_file() {
    let sandbox = Sandbox::new();
    let path = |name| std::ffi::CString::new(sandbox.path(name).to_str().unwrap()).unwrap();
    // The owner, one other user and nobody else, as tag, permissions and id. The mode shows as 640.
    let entries = [
        (1u16, 6u16, u32::MAX),
        (2, 4, 4321),
        (4, 0, u32::MAX),
        (16, 4, u32::MAX),
        (32, 0, u32::MAX),
    ];
    let entries = entries.map(|(tag, bits, id)| {
        [&tag.to_le_bytes()[..], &bits.to_le_bytes(), &id.to_le_bytes()].concat()
    });
    let (name, list, mut copy) =
        (c"system.posix_acl_access", [vec![2, 0, 0, 0], entries.concat()].concat(), [0u8; 44]);
    // SAFETY: the strings end in zeros, and the length is the list's.
    if unsafe {
        libc::setxattr(path("f").as_ptr(), name.as_ptr(), list.as_ptr().cast(), list.len(), 0)
    } != 0
    {
        return not_tested("there are no access control lists here");
    }
    sandbox.hufz("compress f out").ok();
    // SAFETY: as above.
    unsafe {
        libc::getxattr(path("out").as_ptr(), name.as_ptr(), copy.as_mut_ptr().cast(), copy.len())
    };
    assert_eq!(copy[..], list);
}

#[test]
fn a_fifo_or_device_is_written_in_place_and_left_as_it_was() {
    let sandbox = Sandbox::new();
    let kind_and_mode = |name| {
        fs::metadata(sandbox.path(name)).map(|it| (it.file_type(), it.mode() & 0o777)).unwrap()
    };
    sandbox
        .shell("chmod 600 f; mkfifo -m 666 pipe; cat pipe >got & hufz compress f pipe; wait")
        .ok();
    assert!(sandbox.read("got") == sandbox.compressed);
    assert!(matches!(kind_and_mode("pipe"), (kind, 0o666) if kind.is_fifo()));

    let made =
        sandbox.shell("mknod -m 666 null c 1 3 && mknod -m 666 full c 1 7").0.status.success();
    if !made || File::create(sandbox.path("null")).is_err() {
        return not_tested("device nodes cannot be made here");
    }
    sandbox.hufz("compress f null").ok();
    sandbox.hufz("compress -f f full").fails("full: cannot write: No space left");
    for line in ["inspect f", "explain 2", "man", "completions bash", "--help", "-dc z"] {
        sandbox.shell(&format!("hufz {line} >full")).fails("No space left");
    }
    assert!(
        ["null", "full"]
            .map(kind_and_mode)
            .iter()
            .all(|(kind, mode)| kind.is_char_device() && *mode == 0o666)
    );
}

#[test]
fn a_signal_ends_hufz_even_as_process_1() {
    let sandbox = Sandbox::new();
    if !sandbox.shell("unshare -rpf true").0.status.success() {
        return not_tested("there are no process namespaces here");
    }
    let mut command = sandbox.command("unshare");
    let mut parent =
        command.args(["-rpf", HUFZ, "-", "out"]).stdin(Stdio::piped()).spawn().unwrap();
    let _still_open = parent.stdin.take();
    wait_until(|| sandbox.listing().starts_with(".hufz-"));
    let id = parent.id();
    sandbox.shell(&format!("kill $(grep -ls '^PPid:.{id}$' /proc/*/status | cut -d/ -f3)")).ok();
    assert_eq!((parent.wait().unwrap().code(), &*sandbox.listing()), (Some(143), "f z"));
}

#[test]
fn a_signal_while_the_handlers_are_set_up_is_not_lost() {
    let sandbox = Sandbox::new();
    let ran = with_faults(&sandbox, ("EARLY_SIGNAL", "1"), "compress f out");
    assert_eq!((ran.0.status.signal(), &*sandbox.listing()), (Some(libc::SIGTERM), "f z"));
}

#[test]
fn every_refusal_comes_before_the_first_byte_is_written() {
    let sandbox = Sandbox::new();
    let long = "n".repeat(255);
    sandbox.write(&long, "text");
    // Nobody writes to the FIFO, so any work at all would hang.
    sandbox.shell("mkfifo pipe").ok();
    sandbox.hufz(&format!("compress pipe {long}x")).fails("File name too long");
    sandbox.hufz("compress pipe z").fails("z: already exists");
    sandbox.hufz("compress pipe new/").fails("new/: is a folder's name");
    sandbox.hufz("compress pipe z/out").fails("z/out: cannot create: Not a directory");

    let messages = sandbox.hufz(&format!("-v f {long} missing")).stderr();
    let lines: Vec<&str> = messages.lines().collect();
    assert!(
        lines[0].contains("too long") && lines[1].contains("missing") && lines[2].contains("f: 25"),
        "{messages}"
    );

    sandbox.shell("hufz -c f z >>z").fails("is the same file as the input, z");
    assert!(sandbox.read("z") == sandbox.compressed);
    sandbox.write("f.hufz", "an input too");
    sandbox.hufz("-qmf f f.hufz").fails("f.hufz: is one of the inputs");
    sandbox.shell("ln -s f.hufz link; hufz -mf f link").fails("f.hufz: is one of the inputs");
    assert_eq!(sandbox.read("f.hufz"), b"an input too");
}

#[test]
fn any_input_is_read_to_its_end_whatever_size_it_claims() {
    let sandbox = Sandbox::new();
    for script in [
        "mkfifo pipe; cat f >pipe & hufz -c pipe",
        "hufz -c <(cat f)",
        "ln -s f link; hufz -c link",
    ] {
        assert!(sandbox.shell(script).ok() == sandbox.compressed, "{script}");
    }
    assert_eq!(
        sandbox.shell("hufz -c /proc/version | hufz -d").ok(),
        fs::read("/proc/version").unwrap()
    );

    // The FIFO holds hufz up after it has opened the log, and before it has read it.
    sandbox.shell("mkfifo out; echo early >log; hufz log out & until [[ $(ls -l /proc/$!/fd) == */log* ]]; do sleep 0.01; done 2>noise; echo late >>log; hufz -d <out >grown").ok();
    assert_eq!(sandbox.read("grown"), b"early\nlate\n");
}

#[test]
fn a_second_file_stays_where_it_is_if_the_run_fails() {
    let (sandbox, long) = (Sandbox::new(), "n".repeat(255));
    sandbox.write(&long, "precious");
    sandbox.hufz(&format!("-f --rm f {long}")).fails("cannot be renamed: File name too long");
    with_faults(&sandbox, ("FAULT", "write"), "-f z f").fails("No space left");
    assert_eq!(
        (sandbox.listing(), sandbox.read(&long)),
        (format!("f {long} z"), b"precious".into())
    );
    assert!(sandbox.read("f") == sandbox.original);
}
