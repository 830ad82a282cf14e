//! zstd's levels of two digits, which clap would take for two levels of one.

use std::ffi::OsString;

/// The short flags that take the rest of their argument as their value.
const WITH_VALUES: [char; 2] = ['o', 'T'];

/// Rewrites each level from 10 up as `9`, also inside a bundle such as `-19k`.
pub fn shorten(arguments: &mut [OsString]) {
    for argument in arguments.iter_mut().take_while(|argument| *argument != "--") {
        let Some(bundle) = argument.to_str().filter(|it| it.starts_with('-')) else { continue };
        if !bundle.starts_with("--") {
            let (flags, value) = bundle.split_at(bundle.find(WITH_VALUES).unwrap_or(bundle.len()));
            let runs = flags.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
            let runs = runs.map(|run| if matches!(run, [b'1'..=b'9', _, ..]) { b"9" } else { run });
            *argument = (runs.map(String::from_utf8_lossy).collect::<String>() + value).into();
        }
    }
}
