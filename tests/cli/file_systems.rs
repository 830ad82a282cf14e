//! File systems that can do less, users who may do less, and holes.

use std::fs;
use std::os::unix::fs::MetadataExt;

use crate::faults::{faulty, with_faults};
use crate::samples;
use crate::sandbox::{HUFZ, MIB, Ran, Sandbox, not_tested, run};

/// Runs `prepare`, and then `script` as someone whom permissions bind, with hufz as `$H`.
fn as_ordinary_user(sandbox: &Sandbox, prepare: &str, script: &str) -> Ran {
    // The copy is run through a descriptor, since no path to it need be open to that user.
    let ran = sandbox.shell(&format!(
        "cp '{HUFZ}' program; exec 9<program; rm program; export H=/proc/self/fd/9
         if [ $UID = 0 ]; then chown -R 65534:65534 .; as='setpriv --reuid 65534 --regid 65534 --clear-groups'; fi
         {prepare}; $as sh -c '{script}'"
    ));
    sandbox.shell("chmod -R u+rwX .").ok();
    ran
}

#[test]
fn files_are_created_without_links_or_a_rename_that_replaces_nothing() {
    for fault in ["rename-new", "rename-new link"] {
        let sandbox = Sandbox::new();
        with_faults(&sandbox, ("FAULT", fault), "f").ok();
        assert!(sandbox.read("f.hufz") == sandbox.compressed);
        let settings = [("FAULT", fault), ("APPEAR", "out")];
        run(faulty(&sandbox, "compress f out").envs(settings), b"").fails("out: already exists");
        assert_eq!(
            (&*sandbox.listing(), sandbox.read("out")),
            ("f f.hufz out z", b"came first".into())
        );
    }
}

#[test]
fn rm_syncs_the_whole_file_system_where_it_can_sync_no_less() {
    let cases =
        [("no-folder-sync", "sync close sync-all"), ("no-sync", "sync-all close sync-folder")];
    for (fault, calls) in cases {
        let sandbox = Sandbox::new();
        let settings = [("FAULT", fault), ("CALL_LOG", "log")];
        run(faulty(&sandbox, "--rm f").envs(settings), b"").ok();
        assert_eq!(
            String::from_utf8(sandbox.read("log")).unwrap(),
            format!("was-private {calls} unlink ")
        );
        with_faults(&sandbox, ("FAULT", &format!("{fault} sync-all")), "--rm z")
            .fails("Input/output error");
        assert!(sandbox.read("z") == sandbox.compressed);
    }
}

#[test]
fn rm_works_into_a_folder_that_cannot_be_listed() {
    let sandbox = Sandbox::new();
    as_ordinary_user(&sandbox, "mkdir -m 333 drop", "$H --rm f drop/out").ok();
    assert!(sandbox.read("drop/out") == sandbox.compressed && !sandbox.path("f").exists());
}

#[test]
fn relative_names_work_below_a_folder_that_cannot_be_searched() {
    let sandbox = Sandbox::new();
    let prepare = "mkdir -p closed/open; mv f closed/open; cd closed/open; chmod 777 .; chmod 0 ..";
    as_ordinary_user(&sandbox, prepare, "$H --rm f && $H -dr . && $H -f f").ok();
    assert!(sandbox.read("closed/open/f.hufz") == sandbox.compressed);
}

#[test]
fn rm_is_refused_at_once_if_the_input_could_not_be_removed() {
    let sandbox = Sandbox::new();
    as_ordinary_user(&sandbox, "mkdir d; mv f d; chmod 555 d", "$H --rm d/f out")
        .fails("d/f: cannot remove");
    assert_eq!(sandbox.listing(), "d z");
}

#[test]
fn an_output_stays_private_with_a_warning_if_its_access_cannot_be_copied() {
    for (fault, warning) in
        [("read-acl", "stays private"), ("remove-acl", "stays private"), ("chmod", "permissions")]
    {
        let sandbox = Sandbox::new();
        sandbox.shell("chmod 664 f; [ $UID != 0 ] || chown 4321 f").ok();
        with_faults(&sandbox, ("FAULT", fault), "f").says(0, warning);
        with_faults(&sandbox, ("FAULT", fault), "-qf f").ok();
        let [input, output] = ["f", "f.hufz"].map(|name| fs::metadata(sandbox.path(name)).unwrap());
        assert_eq!((output.mode() & 0o777, output.uid()), (0o600, input.uid()));
    }
}

#[test]
fn an_owner_or_group_that_rm_loses_gets_a_warning() {
    for (owner, lost) in [("4321", "owner"), (":4321", "group")] {
        let sandbox = Sandbox::new();
        if !sandbox.shell("chown 4321 z").0.status.success() {
            return not_tested("files cannot be given away here");
        }
        let prepare = format!("chmod 644 f; chown {owner} f");
        as_ordinary_user(&sandbox, &prepare, "$H f copy && $H --rm f")
            .says(0, &format!("f.hufz: cannot take the input's {lost}"));
    }
}

#[test]
fn long_runs_of_zeros_become_holes_only_in_a_new_file() {
    let sandbox = Sandbox::new();
    let on_disk = |name| 512 * fs::metadata(sandbox.path(name)).unwrap().blocks() as usize;
    let data = samples::noise(2 * MIB + 77);
    let original = [
        &vec![0; MIB + 5][..],
        &data,
        &vec![0; 9 * MIB],
        b"x",
        &[0; 9000],
        &data,
        &vec![0; 5 * MIB + 1],
    ]
    .concat();
    sandbox.write("sparse", hufz::compress(&original));
    sandbox.shell("hufz -d sparse a; hufz recover sparse b; hufz -d --no-sparse sparse c").ok();
    sandbox.shell("cat f f f f f >d; hufz -dc sparse 1<>d; truncate -s 1M probe").ok();
    assert!(["a", "b", "c", "d"].iter().all(|name| sandbox.read(name) == original));
    if on_disk("probe") > 0 {
        return not_tested("this file system has no holes");
    }
    assert!(on_disk("a").max(on_disk("b")) < 2 * data.len() + MIB / 8, "{}", on_disk("a"));
}
