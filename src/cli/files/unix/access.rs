//! Who may do what: permissions checked ahead of the work, and passed from input to output.

use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use anyhow::{Context, Error, anyhow};
use rustix::fs::{Access, AtFlags, CWD};
use rustix::io::Errno;

use crate::cli::files::folder_of;

/// In a folder with this bit, such as `/tmp`, only its owner may remove or replace a file.
const STICKY: u32 = 0o1000;
/// These are never copied: they could let a file from someone else run with our rights.
const SPECIAL_BITS: [(u32, &str); 3] = [(0o4000, "setuid"), (0o2000, "setgid"), (STICKY, "sticky")];

/// Fails only for a plain no. Where the system cannot say, the real call will.
fn check(path: &Path, wanted: Access) -> io::Result<()> {
    match rustix::fs::accessat(CWD, path, wanted, AtFlags::EACCESS) {
        Err(no @ (Errno::ACCESS | Errno::ROFS | Errno::NOENT | Errno::NOTDIR)) => Err(no.into()),
        _ => Ok(()),
    }
}

pub fn check_readable(path: &Path) -> io::Result<()> {
    check(path, Access::READ_OK)
}

/// Fails if the name `path` can be seen not to be ours to create, replace or remove.
pub fn check_replaceable(path: &Path) -> io::Result<()> {
    check(folder_of(path), Access::WRITE_OK | Access::EXEC_OK)?;
    let Ok(file) = path.symlink_metadata() else { return Ok(()) };
    let (folder, user) = (folder_of(path).metadata()?, rustix::process::geteuid().as_raw());
    if folder.mode() & STICKY != 0
        && ![file.uid(), folder.uid()].contains(&user)
        && !counts_as_any_owner()
    {
        return Err(Errno::PERM.into());
    }
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{StatxAttributes as Is, StatxFlags, statx};
        let status = statx(CWD, path, AtFlags::SYMLINK_NOFOLLOW, StatxFlags::empty());
        let attributes = status.map_or(Is::empty(), |status| status.stx_attributes);
        if attributes.intersects(Is::IMMUTABLE | Is::APPEND) {
            return Err(Errno::PERM.into());
        } else if attributes.contains(Is::MOUNT_ROOT) {
            return Err(io::Error::other("it is a mount point; use -c, and redirect"));
        }
    }
    Ok(())
}

fn counts_as_any_owner() -> bool {
    #[cfg(target_os = "linux")]
    {
        use rustix::thread::{CapabilitySet, capabilities};
        capabilities(None).map_or(true, |ours| ours.effective.contains(CapabilitySet::FOWNER))
    }
    #[cfg(not(target_os = "linux"))]
    rustix::process::geteuid().is_root()
}

/// Options for a file that only its owner can read if `private`, and else for one that is no more
/// open than the umask or any of `models` allows.
pub fn no_more_open_than(private: bool, models: [Option<&Metadata>; 2]) -> OpenOptions {
    let most = if private { 0o600 } else { 0o666 };
    let mut options = File::options();
    options.mode(models.iter().flatten().fold(most, |mode, model| mode & (model.mode() | 0o600)));
    options
}

/// Gives `file` the owner and permissions of `source`, as far as that opens it to nobody new.
/// Returns each way in which it fell short.
pub fn copy_access(source: &File, file: &File, removes_source: bool) -> Vec<Error> {
    let owner = match source.metadata().context("stays private: cannot read the input's mode") {
        Ok(owner) => owner,
        Err(error) => return vec![error],
    };
    // Only root may give a file away. Others hear of that only if the true owner is being lost.
    let owner_matters = removes_source || rustix::process::geteuid().is_root();
    let wanted = owner.mode() & 0o777;
    let has_group = fchown(file, None, Some(owner.gid())).is_ok()
        || file.metadata().is_ok_and(|now| now.gid() == owner.gid());
    // If the group is another, it and the others get only what both had.
    let shared = wanted >> 3 & wanted & 0o7;
    let (mode, shortfall) = match copy_access_list(source, file, has_group) {
        Err(cause) => (
            wanted & 0o700,
            Some(anyhow!(cause).context("stays private: cannot copy the access control list")),
        ),
        Ok(()) if !has_group && wanted & 0o77 != shared * 0o11 => (
            wanted & 0o700 | (shared * 0o11),
            Some(anyhow!("cannot take the input's group, so its permissions are narrower")),
        ),
        Ok(()) => (
            wanted,
            (!has_group && owner_matters).then(|| anyhow!("cannot take the input's group")),
        ),
    };
    let changed = file.set_permissions(Permissions::from_mode(mode));
    let given = fchown(file, Some(owner.uid()), None);
    let has_owner = || file.metadata().is_ok_and(|now| now.uid() == owner.uid());
    let special = SPECIAL_BITS.iter().filter(|(bit, _)| owner.mode() & bit != 0);
    let special: Vec<&str> = special.map(|&(_, name)| name).collect();
    let shortfalls = [
        shortfall,
        changed.context("cannot take the input's permissions").err(),
        given
            .context("cannot take the input's owner")
            .err()
            .filter(|_| owner_matters && !has_owner()),
        (!special.is_empty()).then(|| {
            let (bits, old) = (special.join(" or "), owner.mode() & 0o7777);
            anyhow!("does not take the {bits} bit of the input's permissions, {old:o}")
        }),
    ];
    shortfalls.into_iter().flatten().collect()
}

/// With an access control list, the mode's group bits mean something else. So the mode may be
/// copied only once `file` has the same list as `source`, or like it has none.
#[cfg(target_os = "linux")]
fn copy_access_list(source: &File, file: &File, has_group: bool) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr};
    const NAME: &std::ffi::CStr = c"system.posix_acl_access";
    /// The longest attribute that Linux allows.
    const LONGEST: usize = 64 << 10;
    let means_none = |error| matches!(error, Errno::NODATA | Errno::OPNOTSUPP);

    // Asking for the length alone spares the usual file, which has no list, the large buffer.
    match fgetxattr(source, NAME, &mut [0u8; 0]) {
        Ok(_) if !has_group => Err(Errno::PERM),
        Ok(_) => {
            let mut list = vec![0; LONGEST];
            let length = fgetxattr(source, NAME, &mut list[..])?;
            fsetxattr(file, NAME, &list[..length], XattrFlags::empty())
        }
        // The folder may have handed one down.
        Err(error) if means_none(error) => {
            fremovexattr(file, NAME).or_else(|error| means_none(error).then_some(()).ok_or(error))
        }
        Err(error) => Err(error),
    }
    .map_err(Into::into)
}

#[cfg(not(target_os = "linux"))]
fn copy_access_list(_source: &File, _file: &File, _has_group: bool) -> io::Result<()> {
    Ok(())
}
