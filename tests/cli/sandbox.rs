//! A temporary folder to run hufz in, and checks on how a run ended.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Duration;

use tempfile::TempDir;

use crate::samples;

/// `.ci/platform` names a script that starts hufz under an emulator.
pub const HUFZ: &str = match option_env!("HUFZ_LAUNCHER") {
    Some(launcher) => launcher,
    None => env!("CARGO_BIN_EXE_hufz"),
};
pub const MIB: usize = 1 << 20;
/// Only a hang takes this long.
pub const HANG: Duration = Duration::from_secs(120);

/// It starts with `f`, three blocks of text, and `z`, its compressed form.
pub struct Sandbox {
    folder: TempDir,
    pub original: Vec<u8>,
    pub compressed: Vec<u8>,
}

impl Sandbox {
    pub fn new() -> Self {
        let original = samples::text(2_500_075);
        let sandbox = Self {
            folder: TempDir::new().unwrap(),
            compressed: hufz::compress(&original),
            original,
        };
        sandbox.write("f", &sandbox.original);
        sandbox.write("z", &sandbox.compressed);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names in the folder, hidden ones too, in order and with spaces between.
    pub fn listing(&self) -> String {
        let entries = fs::read_dir(self.folder.path()).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names.join(" ")
    }

    /// `program`, in the folder and with `hufz` on its path.
    pub fn command(&self, program: &str) -> Command {
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let own = Path::new(HUFZ).parent().unwrap().to_owned();
        let path = std::env::join_paths([own].into_iter().chain(std::env::split_paths(&inherited)))
            .unwrap();
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).env("PATH", path).env("LC_ALL", "C");
        command
    }

    /// Runs hufz with the words of `line`.
    pub fn hufz(&self, line: &str) -> Ran {
        self.hufz_with(&line.split_whitespace().collect::<Vec<_>>(), b"")
    }

    pub fn hufz_with(&self, arguments: &[&str], stdin: &[u8]) -> Ran {
        run(self.command(HUFZ).args(arguments), stdin)
    }

    #[cfg(target_os = "linux")]
    pub fn shell(&self, script: &str) -> Ran {
        run(self.command("bash").args(["-o", "pipefail", "-c", script]), b"")
    }
}

pub fn run(command: &mut Command, stdin: &[u8]) -> Ran {
    let command = std::mem::replace(command, Command::new(""));
    Ran(assert_cmd::Command::from_std(command).write_stdin(stdin).timeout(HANG).output().unwrap())
}

pub struct Ran(pub Output);

impl Ran {
    pub fn stderr(&self) -> String {
        String::from_utf8_lossy(&self.0.stderr).into()
    }

    /// Asserts success in silence, and returns standard output.
    #[track_caller]
    pub fn ok(self) -> Vec<u8> {
        assert_eq!((self.0.status.code(), self.stderr()), (Some(0), String::new()));
        self.0.stdout
    }

    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.ok()).unwrap()
    }

    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_slice(&self.ok()).unwrap()
    }

    /// Asserts the status, and one line on standard error that has `words`.
    #[track_caller]
    pub fn says(self, status: i32, words: &str) -> Vec<u8> {
        let message = self.stderr();
        assert_eq!(self.0.status.code(), Some(status), "{message}");
        assert!(
            message.starts_with("hufz: ")
                && message.contains(words)
                && message.lines().count() == 1,
            "{message}"
        );
        self.0.stdout
    }

    #[track_caller]
    pub fn fails(self, words: &str) -> Vec<u8> {
        self.says(1, words)
    }
}

/// Returns once `condition` holds.
#[cfg(target_os = "linux")]
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = std::time::Instant::now();
    while !condition() {
        assert!(start.elapsed() < HANG, "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// Written directly, since the test harness would swallow `eprintln!`.
#[cfg(target_os = "linux")]
pub fn not_tested(reason: &str) {
    std::io::Write::write_all(&mut std::io::stderr(), format!("NOT TESTED: {reason}\n").as_bytes())
        .unwrap();
}
