//! What compress and decompress share: from names on the command line to finished files.

mod glob;
mod groups;
mod inputs;
mod jobs;
mod run;

use std::path::PathBuf;

use crate::cli::files::{Policy, Source};
use crate::cli::options::Work;
pub use groups::Crew;
pub use inputs::{Folders, for_each_input};
pub use run::run;

const EXTENSION: &str = "hufz";

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The input, then the output; or with -m or -r, all inputs. With no output named, .hufz is added
    /// or stripped; - or no name is a pipe
    #[arg(value_name = "FILE")]
    pub names: Vec<PathBuf>,
    /// Write to OUT
    #[arg(short, long, value_name = "OUT", conflicts_with = "stdout")]
    pub output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout")]
    pub stdout: bool,
    /// Replace an existing output, and allow compressed bytes on a terminal; with -dc, copy input
    /// that is not hufz data
    #[arg(short, long)]
    pub force: bool,
    /// Keep the input (the default)
    #[arg(short, long, overrides_with = "rm")]
    pub keep: bool,
    /// Remove the input once the output is safely on disk
    #[arg(long)]
    pub rm: bool,
    /// Take every name as an input
    #[arg(short, long)]
    pub multiple: bool,
    #[command(flatten)]
    pub folders: Folders,
    /// Write long runs of zeros out, rather than leave holes in the file
    #[arg(long)]
    no_sparse: bool,
    /// Accepted for gzip's sake: hufz never stores a name or a time
    #[arg(short, long, hide = true)]
    no_name: bool,
    #[command(flatten)]
    pub work: Work,
    /// Two names were given with no command, so the second may have been meant as an input.
    #[arg(skip)]
    is_second_name_in_doubt: bool,
    /// The doubt is so strong that even `-f` must not destroy that file.
    #[arg(skip)]
    keeps_second_file: bool,
}

impl Args {
    /// Whether any output is named after its input.
    pub fn derives_output_names(&self) -> bool {
        (self.takes_only_inputs() || self.names.len() == 1)
            && !self.stdout
            && self.output.is_none()
            && self.names.iter().any(|name| name.as_os_str() != "-")
    }

    /// Whether `source`, if it turns out not to be hufz data, is copied rather than refused.
    pub fn may_pass_through(&self, source: &Source) -> bool {
        let is_filter = self.output.is_none() && self.names.iter().all(|it| it.as_os_str() == "-");
        self.force
            && (self.stdout || is_filter)
            && !source.path().is_some_and(inputs::has_extension)
    }

    fn takes_only_inputs(&self) -> bool {
        self.multiple || self.folders.recursive
    }

    fn policy(&self, direction: Direction) -> Policy {
        Policy {
            force: self.force,
            removes_input: self.rm,
            sparse: direction == Direction::Decompress && !self.no_sparse,
            may_be_an_input: self.is_second_name_in_doubt,
            keeps_old_file: self.keeps_second_file,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Compress,
    Decompress,
}
