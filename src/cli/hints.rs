//! Notices a first name that was meant as a command, and a command that was meant as a name.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::files::holds_hufz_data;
use super::messages::Usage;

/// What other tools call our commands.
const SYNONYMS: [(&str, &[&str]); 6] = [
    (
        "decompress",
        &[
            "uncompress",
            "unzip",
            "gunzip",
            "unpack",
            "extract",
            "expand",
            "decode",
            "inflate",
            "cat",
            "x",
            "d",
        ],
    ),
    ("compress", &["zip", "gzip", "pack", "encode", "deflate", "create", "c"]),
    ("test", &["check", "verify", "t"]),
    ("list", &["ls", "l"]),
    ("inspect", &["info", "show", "stat", "analyze", "analyse"]),
    ("recover", &["repair", "fix", "salvage"]),
];

/// Refuses a first name that is no file, and is like one of `commands` or means the same.
pub fn refuse_mistyped_command<'a>(
    names: &[PathBuf],
    commands: impl Iterator<Item = &'a str>,
) -> Result<(), Usage> {
    let Some(first) = names.first().filter(|first| first.symlink_metadata().is_err()) else {
        return Ok(());
    };
    let first = first.to_string_lossy();
    let synonyms = SYNONYMS
        .iter()
        .flat_map(|&(command, words)| words.iter().map(move |&word| (word, command)));
    // One letter in four may be wrong.
    let near =
        commands.map(|command| (command, command)).chain(synonyms).filter_map(|(word, command)| {
            let distance = strsim::osa_distance(word, &first);
            (distance <= word.len() / 4).then_some((distance, command))
        });
    match near.min_by_key(|&(distance, _)| distance) {
        Some((_, command)) => Err(Usage(format!(
            "{first}: no such file; for the command, start with 'hufz {command}'"
        ))),
        None => Ok(()),
    }
}

/// Scripts from before there was a `list` command compress a file of that name with `hufz list`.
/// They still do, unless the arguments go on to name something that could be listed.
pub fn spell_out_a_file_named_list(arguments: &mut [OsString]) {
    let [_, first, rest @ ..] = arguments else { return };
    let is_listable = |name: &OsString| {
        Path::new(name).is_dir() || holds_hufz_data(Path::new(name)) == Some(true)
    };
    if first == "list" && Path::new(first).is_file() && !rest.iter().any(is_listable) {
        *first = Path::new(".").join("list").into();
    }
}
