//! `hufz completions` and `hufz man`, both made from the definition of the arguments.

use std::io::Write;

use anyhow::Result;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::cli::files::print;
use crate::cli::help;

const RECIPES: &str = r#"To search compressed files:
  for f in *.hufz; do hufz -dc "$f" | grep -H --label="$f" PATTERN; done

To teach file(1) the format, put this line in ~/.magic:
  0 string \x89HUF hufz compressed data"#;

pub fn completions(mut definition: clap::Command, shell: Shell) -> Result<()> {
    // The generator would panic at a failed write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut definition, "hufz", &mut script);
    print(|out| out.write_all(&script))
}

/// One page with a section for each command, since nothing installs a page for each.
pub fn man_page(definition: clap::Command) -> Result<()> {
    let mut definition = definition.disable_help_subcommand(true);
    definition.build();
    print(|out| {
        let page = Man::new(definition.clone());
        page.render_title(out)?;
        page.render_name_section(out)?;
        page.render_synopsis_section(out)?;
        page.render_options_section(out)?;
        write_verbatim(help::NOTES, ".SH NOTES", out)?;
        write_notes(&definition, ".PP", out)?;
        write_verbatim(RECIPES, ".SH RECIPES", out)?;
        for command in definition.get_subcommands() {
            let about = command.get_about().unwrap_or_default();
            writeln!(out, ".SH \"HUFZ {}\"\n{about}.", command.get_name().to_uppercase())?;
            let (page, mut sections) = (Man::new(command.clone()), Vec::new());
            page.render_synopsis_section(&mut sections)?;
            page.render_options_section(&mut sections)?;
            out.write_all(
                String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").as_bytes(),
            )?;
            write_notes(command, ".PP", out)?;
        }
        Ok(())
    })
}

/// The text that follows the options in `--help`, with its lines kept.
fn write_notes(
    command: &clap::Command,
    heading: &str,
    out: &mut impl Write,
) -> std::io::Result<()> {
    let Some(notes) = command.get_after_help() else { return Ok(()) };
    write_verbatim(&notes.to_string(), heading, out)
}

fn write_verbatim(text: &str, heading: &str, out: &mut impl Write) -> std::io::Result<()> {
    let escaped = text.replace('\\', r"\e").replace('-', r"\-").replace('\'', r"\(aq");
    writeln!(out, "{heading}\n.nf\n{escaped}\n.fi")
}
