//! `hufz explain`

mod codebook;
mod given;
mod notation;
mod readings;

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, anyhow};
use hufz::code::Error;

use crate::cli::files::Input;
use crate::cli::messages;
use crate::cli::options::Style;
use crate::cli::text::shell_word;
use crate::cli::weights::codewords::{self, CodewordTable};
use crate::cli::weights::encoding_by_name;

pub const EXAMPLES: &str = r"Examples:
  hufz explain 'a=0, b=10, c=11' --decode 01011
  hufz explain 'A=0 B=00' --decode 000 --tree
  hufz explain codewords.csv --encode SHORE
  hufz explain '0,1,3,3,2;ETAOINSHR' --encode SHORE
  hufz explain '1,2;\x00\\a' --decode '0 10 11'";

const WHAT_TO_GIVE: &str = "give a code such as 'a=0, b=10, c=11' or '1,2;abc', \
    or type lines like 'a,0' after 'hufz explain -' and end with Ctrl-D";

#[derive(clap::Args)]
pub struct Args {
    /// Codewords, as in 'a=0, b=10, c=11', or a file with a table of them; - or none is standard
    /// input. Or how many codewords each length has, from 1 bit up; then, if you like, ';' and the
    /// symbols
    #[arg(allow_hyphen_values = true)]
    code: Option<String>,
    /// The rest of a list that was typed without quotes
    #[arg(hide = true)]
    rest: Vec<String>,
    /// Print the bits of TEXT, in which \xNN and \\ are escapes
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    encode: Option<OsString>,
    /// Print the symbols of BITS, and how they are found
    #[arg(long, value_name = "BITS")]
    decode: Option<String>,
    #[command(flatten)]
    style: Style,
    /// The text encoding of a table, such as utf-8, utf-16le or windows-1250
    #[arg(long, value_name = "NAME", value_parser = encoding_by_name)]
    encoding: Option<&'static encoding_rs::Encoding>,
}

pub fn run(args: &Args) -> Result<()> {
    let words: Vec<&str> = args.code.iter().chain(&args.rest).map(String::as_str).collect();
    if matches!(words[..], [] | ["-"]) {
        return given::run(args, &read_table(args)?);
    }
    let typed = &words.join(" ");
    let error = match typed.parse() {
        Ok(code) => {
            // Nobody writes a count as 01.
            let mut counts = typed.split(',').map(str::trim);
            if counts.clone().all(codewords::is_bits)
                && counts.any(|count| count.len() > 1 && count.starts_with('0'))
            {
                messages::say(&format!("these are taken as counts{}", advice_on_braces(typed)));
            }
            return notation::run(args, &code);
        }
        Err(error) => error,
    };
    if matches!(error, Error::BadCount { .. }) && args.rest.is_empty() && Path::new(typed).exists()
    {
        return given::run(args, &read_table(args)?);
    }
    // Without a sign, it may as well be mistyped counts, a message or a file's name.
    let has_sign = typed.contains(['=', ':']);
    let has_spaced_bits = typed.contains(char::is_whitespace) && typed.contains(['0', '1']);
    match codewords::parse(typed) {
        _ if !matches!(error, Error::BadCount { length: 1, .. }) => Err(refusal(typed, &error)),
        Ok(table) if has_sign || table.entries.len() > 1 => given::run(args, &table),
        Err(fault) if typed.contains('\n') => Err(anyhow!("the list: {fault}")),
        Err(fault) if has_sign || has_spaced_bits => Err(anyhow!("{}", fault.problem)),
        _ => Err(refusal(typed, &error)),
    }
}

fn read_table(args: &Args) -> Result<CodewordTable> {
    let input = Input::open_or_advise(args.code.as_deref().map(Path::new), WHAT_TO_GIVE)?;
    codewords::read(&input, args.encoding).map_err(|fault| {
        let message = format!("{}: {fault}", input.name);
        // One command to try instead is enough.
        match args.code.as_deref().filter(|&name| name != "-" && !message.contains("'hufz ")) {
            Some(name) => anyhow!(
                "{message}; for the code of that file, use: hufz inspect {}",
                shell_word(name)
            ),
            None => anyhow!(message),
        }
    })
}

/// Numbers between commas are always counts, even if they would do as codewords.
fn advice_on_braces(notation: &str) -> String {
    format!("; if they are codewords, use: hufz explain {}", shell_word(&format!("{{{notation}}}")))
}

/// Someone who gives a message or wide characters wants another command.
fn refusal(notation: &str, error: &Error) -> anyhow::Error {
    let (word, symbols) = (shell_word(notation), notation.split_once(';').unwrap_or_default().1);
    let advice = match error {
        Error::BadCount { length: 1, .. } => format!(
            ", and no file has that name; to build the code of a message, use: \
            hufz code --text {word}"
        ),
        Error::WrongSymbolCount { .. } | Error::RepeatedSymbol { .. } if !symbols.is_ascii() => {
            format!(
                "; its symbols are single bytes, so for other characters use: hufz code --text {}",
                shell_word(symbols)
            )
        }
        _ if codewords::parse(notation).is_ok() => advice_on_braces(notation),
        _ => String::new(),
    };
    anyhow!("the notation is not valid: {error}{advice}")
}
