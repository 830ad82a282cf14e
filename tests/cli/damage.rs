//! Damage is named and never passed on; ranges and recovery get round it.

use crate::sandbox::{MIB, Sandbox};

/// Writes `bad`, in which the middle one of the three blocks is damaged.
fn with_damage() -> Sandbox {
    let sandbox = Sandbox::new();
    let mut damaged = sandbox.compressed.clone();
    damaged[sandbox.compressed.len() * 6 / 10] ^= 16;
    sandbox.write("bad", damaged);
    sandbox
}

#[test]
fn a_pipe_gets_the_checked_blocks_and_nothing_more() {
    let sandbox = with_damage();
    let position = &sandbox.hufz("inspect --json z").json()["blocks"][1]["position"];
    let written =
        sandbox.hufz("-dc bad").fails(&format!("bad: block 1 at offset {position} is damaged: "));
    assert!(written == sandbox.original[..MIB]);
    sandbox.hufz("test bad").fails("block 1");
    sandbox.hufz("inspect bad").fails("block 1");
}

#[test]
fn a_range_needs_only_its_own_blocks_from_a_file_or_a_pipe() {
    let sandbox = with_damage();
    let (original, length) = (sandbox.original.repeat(2), sandbox.original.len());
    let both = [sandbox.read("bad"), sandbox.read("z")].concat();
    sandbox.write("both", &both);
    for (name, stdin) in [("both", &[][..]), ("-", &both)] {
        let range =
            |range: &str| sandbox.hufz_with(&["decompress", "--range", range, name, "-"], stdin);
        assert_eq!(range("2M:1K").ok(), original[2 * MIB..][..1024]);
        assert!(range(":1M").ok() == original[..MIB]);
        assert!(range(&format!("{}:", length - 5)).ok() == original[length - 5..]);
        assert_eq!(range(&format!("{}:100", 2 * length - 5)).ok(), original[2 * length - 5..]);
        assert_eq!(range(&format!("{}:1", 2 * length)).ok(), b"");
        range("9M:1")
            .fails(&format!("starts at byte 9437184, but the original has only {}", 2 * length));
        range("1M:1").fails("block 1");
    }
    sandbox.hufz("-d --range 2M:2K --max-output 1K both out").fails("limit of 1024 bytes");
    assert_eq!(sandbox.hufz("-dc --range 2M:1K --max-output 1K both").ok().len(), 1024);
}

#[test]
fn recover_saves_the_rest_and_lists_what_is_lost() {
    let sandbox = with_damage();
    let mut expected = sandbox.original.clone();
    expected[MIB..2 * MIB].fill(0);
    sandbox.hufz("recover bad out").fails("bad: lost bytes 1048576..2097152");
    assert!(sandbox.read("out") == expected);
    assert!(
        sandbox.hufz_with(&["recover", "-", "-"], &sandbox.read("bad")).fails("lost bytes")
            == expected
    );
    assert!(sandbox.hufz("recover z -").ok() == sandbox.original);
    sandbox.hufz("recover f nothing").fails("not a hufz file");
    assert_eq!(sandbox.listing(), "bad f out z");
}

#[test]
#[cfg(target_os = "linux")]
fn recover_says_how_to_read_a_damaged_tar() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkdir d; split -b 5000 f d/").ok();
    let recover = |original: &[u8], damage_percent: usize| {
        let mut damaged = hufz::compress(original);
        let place = damaged.len() * damage_percent / 100;
        damaged[place] ^= 16;
        let ran = sandbox.hufz_with(&["recover", "-f", "-", "saved"], &damaged);
        assert_eq!(ran.0.status.code(), Some(1));
        ran.stderr()
    };
    for (format, damage_percent) in [("gnu", 60), ("pax", 10), ("v7", 60)] {
        let archive = sandbox.shell(&format!("tar -c --sort=name --format={format} d")).ok();
        assert!(recover(&archive, damage_percent).contains("read it with 'tar -i'"), "{format}");
        let lists_the_last = |flags: &str| {
            sandbox.shell(&format!("tar {flags} saved")).0.stdout.ends_with(b"d/tg\n")
        };
        assert!(lists_the_last("-itf") && !lists_the_last("-tf"), "{format}");

        assert!(
            sandbox.hufz_with(&["recover", "-", "-"], &hufz::compress(&archive)).ok() == archive
        );
        let disk_image = [&[1; 512], &archive[..]].concat();
        assert!(!recover(&disk_image, 60).contains("tar"));
    }
}
