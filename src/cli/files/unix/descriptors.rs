//! The descriptors that hufz was started with: the standard streams, and names like `/dev/fd/3`.
//!
//! On Linux, opening such a name makes a new position in the file, so that two programs would
//! write over each other, and fails for a socket. So hufz uses the descriptor itself.

use std::fs::File;
use std::io;
use std::os::fd::{BorrowedFd, IntoRawFd, RawFd};
use std::path::{Path, PathBuf};

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_getfd};

use crate::cli::files::{folder_of, link_chain};

/// Before `main`, Rust puts `/dev/null` in the place of a closed standard stream, and output would
/// vanish with a success status. This runs earlier still, and opens it the wrong way round.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static KEEP_CLOSED_STREAMS_UNUSABLE: extern "C" fn() = {
    extern "C" fn run() {
        for (number, mode) in [(0, OFlags::WRONLY), (1, OFlags::RDONLY), (2, OFlags::RDONLY)] {
            if fcntl_getfd(borrow(number)).is_err() {
                // A new descriptor gets the lowest free number, which is this one.
                let _ =
                    rustix::fs::open(c"/dev/null", mode, Mode::empty()).map(IntoRawFd::into_raw_fd);
            }
        }
    }
    run
};

fn borrow(number: RawFd) -> BorrowedFd<'static> {
    // SAFETY: the number is not negative. It is only asked for its flags until those have shown it
    // to be inherited, and nothing closes an inherited descriptor.
    unsafe { BorrowedFd::borrow_raw(number) }
}

/// What hufz opens itself is all close-on-exec, and nothing inherited can be.
fn is_inherited(number: RawFd) -> bool {
    fcntl_getfd(borrow(number)).is_ok_and(|flags| !flags.contains(FdFlags::CLOEXEC))
}

/// A copy of an inherited descriptor, unless it is open only in the way `unwanted`.
fn inherited(number: RawFd, unwanted: OFlags) -> io::Result<File> {
    let descriptor = borrow(number);
    if !is_inherited(number) || rustix::fs::fcntl_getfl(descriptor)? & OFlags::RWMODE == unwanted {
        return Err(io::Error::other("it is closed, or open only the other way"));
    }
    descriptor.try_clone_to_owned().map(File::from)
}

pub fn stdin() -> io::Result<Option<File>> {
    inherited(0, OFlags::WRONLY).map(Some)
}

/// Rust's own standard output would search every byte for line ends.
pub fn stdout() -> io::Result<Option<File>> {
    inherited(1, OFlags::RDONLY).map(Some)
}

pub fn stderr() -> Option<File> {
    inherited(2, OFlags::RDONLY).ok()
}

/// The descriptor of ours that `path` stands for, if it is such a name.
pub fn readable_descriptor(path: &Path) -> io::Result<Option<File>> {
    own_number(path).map(|number| inherited(number, OFlags::WRONLY)).transpose()
}

pub fn writable_descriptor(path: &Path) -> io::Result<Option<File>> {
    own_number(path).map(|number| inherited(number, OFlags::RDONLY)).transpose()
}

/// Whether `path` stands for a file that this process or another has open.
pub fn names_a_descriptor(path: &Path) -> bool {
    resolve(path).is_some()
}

fn own_number(path: &Path) -> Option<RawFd> {
    let (folder, number) = resolve(path)?;
    let is_ours = ["/dev/fd", "/proc/self"].into_iter().map(Path::new).any(|ours| {
        folder.starts_with(ours) || ours.canonicalize().is_ok_and(|ours| folder.starts_with(ours))
    });
    // A shell's `/proc/$$/fd/1` is the very descriptor that it has passed on.
    let is_passed_on = || {
        let ours = Path::new("/proc/self/fd").join(number.to_string()).metadata();
        let is_same = |ours| path.metadata().is_ok_and(|named| super::share_storage(&named, &ours));
        ours.is_ok_and(is_same) && is_inherited(number)
    };
    (is_ours || is_passed_on()).then_some(number)
}

/// Follows symlinks as far as an entry in a folder of descriptors. Returns the folder and the entry.
fn resolve(path: &Path) -> Option<(PathBuf, RawFd)> {
    let as_entry = |link: PathBuf| {
        let mut standard = ["/dev/stdin", "/dev/stdout", "/dev/stderr"].into_iter().zip(0..);
        if let Some((_, number)) = standard.find(|(name, _)| link == Path::new(name)) {
            return Some(("/dev/fd".into(), number));
        }
        let number = link.file_name()?.to_str()?.parse().ok().filter(|&number| number >= 0)?;
        // The usual spellings work even where `/proc` is not mounted.
        let folder = folder_of(&link).canonicalize().unwrap_or_else(|_| folder_of(&link).into());
        let is_of_a_process = folder.starts_with("/proc") && folder.ends_with("fd");
        (is_of_a_process || folder == Path::new("/dev/fd")).then_some((folder, number))
    };
    link_chain(path).find_map(as_entry)
}

/// Lets a pipe hold more, so that its two ends wait for each other less often. All of a user's pipes
/// share 64 MiB, and past that their new ones get only 8 KiB, so this asks for little.
pub fn widen_pipe(file: &File) {
    #[cfg(target_os = "linux")]
    {
        use rustix::pipe::{fcntl_getpipe_size, fcntl_setpipe_size};
        const WIDE: usize = 256 << 10;
        if fcntl_getpipe_size(file).is_ok_and(|size| size < WIDE) {
            let _ = fcntl_setpipe_size(file, WIDE);
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = file;
}

/// Returns false if a tenth of a second passes first.
pub fn wait_until_readable(file: &File) -> bool {
    poll(file, PollFlags::IN)
}

pub fn wait_until_writable(file: &File) {
    poll(file, PollFlags::OUT);
}

/// An error counts as ready: the read or write that follows will name it.
fn poll(file: &File, events: PollFlags) -> bool {
    let patience = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };
    rustix::event::poll(&mut [PollFd::new(file, events)], Some(&patience)) != Ok(0)
}
