//! Runs hufz with `faults.c` preloaded.

use std::process::Command;
use std::sync::LazyLock;

use crate::sandbox::{HUFZ, Ran, Sandbox, run};

/// hufz with the words of `line`, ready for the settings that steer `faults.c`.
pub fn faulty(sandbox: &Sandbox, line: &str) -> Command {
    static LIBRARY: LazyLock<String> = LazyLock::new(|| {
        let library = format!("{}/faults-{}.so", env!("CARGO_TARGET_TMPDIR"), std::process::id());
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/faults.c");
        run(Command::new("cc").args(["-shared", "-fPIC", "-o", &library, source, "-ldl"]), b"")
            .ok();
        library
    });
    let mut command = sandbox.command(HUFZ);
    command.args(line.split(' ')).env("LD_PRELOAD", &*LIBRARY);
    command
}

pub fn with_faults(sandbox: &Sandbox, setting: (&str, &str), line: &str) -> Ran {
    run(faulty(sandbox, line).envs([setting]), b"")
}
