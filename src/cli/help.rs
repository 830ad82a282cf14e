//! The layout of hufz's own help. A terminal shows the last 24 lines, so the commands go there.

pub const EXAMPLES: &str = "\
Examples:
  hufz compress model.bin                   writes model.bin.hufz
  hufz inspect model.bin.hufz               says why it is this size
  hufz decompress model.bin.hufz copy.bin
  hufz code --text abracadabra --steps      shows Huffman's algorithm at work";

pub const NOTES: &str = "\
With no command, hufz takes gzip's common flags: it compresses, or decompresses with -d.
Two names are input and output, unless they look like a glob; -m and -o settle it.
A second file that may have been an input outlasts even -f, as NAME.~1~.
Under the name hufzcat it is hufz -dcf, and under unhufz it is hufz -d.
It works with tar: tar -I hufz -cf scans.tar.hufz scans/
Exit status: 0 success, 1 failure, 2 wrong usage.";

/// For `-h`, and for no arguments. It fits one screen.
pub const SHORT: &str = "\
{usage-heading} hufz COMMAND [OPTIONS], or hufz [-d] [FILE]... with gzip's flags

Commands:
{subcommands}{after-help}

'hufz --help' and 'hufz COMMAND --help' list the flags.";

/// For `--help`.
pub fn long() -> String {
    format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n\n{NOTES}\n\n\
        Arguments:\n{{positionals}}\n\nOptions:\n{{options}}\n\n\
        Commands:\n{{subcommands}}{{after-help}}"
    )
}
