//! Notices a first name that was meant as a command, and a command that was meant as a name.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::commands::batch;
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

/// Programs that come with other compressors, as in `zgrep`, or are used on what they restore.
const READERS: [&str; 11] =
    ["cat", "cmp", "diff", "egrep", "fgrep", "grep", "head", "less", "more", "tail", "wc"];

/// Refuses a first name that is no file, and is like one of `commands` or means the same.
pub fn refuse_mistyped_command<'a>(
    names: &[PathBuf],
    commands: impl Iterator<Item = &'a str>,
) -> Result<(), Usage> {
    let Some(first) = names.first().filter(|first| first.symlink_metadata().is_err()) else {
        return Ok(());
    };
    let first = first.to_string_lossy();
    let meant = SYNONYMS.iter().filter(|(_, words)| names.len() > 1 && words.contains(&&*first));
    // One letter in four may be wrong.
    let near = commands
        .map(|command| (strsim::osa_distance(command, &first), command))
        .filter(|(distance, command)| *distance <= command.len() / 4);
    match meant.map(|&(command, _)| (0, command)).chain(near).min() {
        Some((_, command)) => Err(Usage(format!(
            "{first}: no such file; for the command, start with 'hufz {command}'"
        ))),
        None => Ok(()),
    }
}

/// Refuses a first word that is no file, if it was more likely meant as a command that hufz lacks:
/// it is a well-known one, or what follows it is compressed already.
pub fn refuse_unknown_command(files: &batch::Args, is_compressing: bool) -> Result<(), Usage> {
    let [first, rest @ ..] = &files.names[..] else { return Ok(()) };
    let word = first.to_string_lossy();
    let is_word = word.starts_with(char::is_alphabetic) && !word.contains(['.', '/', '\\']);
    if !is_word || rest.is_empty() || files.multiple || first.symlink_metadata().is_ok() {
        return Ok(());
    }
    let is_compressed = |name: &PathBuf| holds_hufz_data(name) == Some(true);
    // Two names may be an input that has gone, and its output of an earlier run.
    if READERS.contains(&word.strip_prefix('z').unwrap_or(&word))
        || is_compressing && rest.len() > 1 && rest.iter().any(is_compressed)
    {
        return Err(Usage(format!(
            "{word}: no such file or command; see --help, or use 'hufz -dc FILE | PROGRAM'"
        )));
    }
    Ok(())
}

/// Scripts from before there was a `list` command compress a file of that name with `hufz list`.
/// They still do, unless the arguments ask for help, or name something to list and nothing to do.
pub fn spell_out_a_file_named_list(arguments: &mut [OsString]) {
    let [_, first, rest @ ..] = arguments else { return };
    if first != "list" || !Path::new(first).is_file() {
        return;
    }
    let is_listable = |name: &OsString| {
        Path::new(name).is_dir() || holds_hufz_data(Path::new(name)) == Some(true)
    };
    let is_flag_of_compress = |word: &OsString| {
        word.as_encoded_bytes().starts_with(b"-") && !["-r", "-q", "-v"].iter().any(|it| word == it)
    };
    let means_command = rest.iter().any(|word| word == "--help" || word == "-h")
        || rest.iter().any(is_listable) && !rest.iter().any(is_flag_of_compress);
    if !means_command {
        *first = Path::new(".").join("list").into();
    }
}
