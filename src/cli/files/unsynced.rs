//! Gets a group of finished outputs onto the disk, with one wait where the file system allows.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::{folder_of, platform};

/// Up to this many outputs are synced one by one. Syncing their whole file system is one wait, but
/// it is also for whatever other programs have written.
const FEW_FILES: usize = 16;

/// An output that has its final name, but may not yet outlast a power cut.
pub struct Unsynced {
    /// For messages.
    pub(super) name: String,
    pub(super) file: File,
    pub(super) path: PathBuf,
    /// Whether only its name is still in doubt.
    pub(super) has_safe_bytes: bool,
}

impl Unsynced {
    /// Says for each output whether it is safe. One whose bytes may be lost is removed.
    pub fn sync_all(outputs: Vec<Self>) -> Vec<Result<()>> {
        let (mut is_system_synced, mut synced_folders) = (HashMap::new(), HashSet::new());
        let are_many = outputs.len() > FEW_FILES;
        let sync = |output: &Self| {
            // If syncing the whole file system fails, syncing each file shows which were hit.
            let is_on_disk = are_many
                && platform::local_file_system(&output.file).is_some_and(|system| {
                    *is_system_synced
                        .entry(system)
                        .or_insert_with(|| platform::sync_whole_of(&output.file).is_ok())
                });
            output.sync(is_on_disk, &mut synced_folders)
        };
        outputs.iter().map(sync).collect()
    }

    fn sync(&self, is_system_synced: bool, synced_folders: &mut HashSet<PathBuf>) -> Result<()> {
        let Self { name, file, path, has_safe_bytes } = self;
        if !has_safe_bytes {
            let written = if is_system_synced {
                platform::was_written(file)
            } else {
                platform::sync_file(file)
            };
            // The failure to write is the one to report.
            let written = written.inspect_err(|_| drop(platform::remove(path)));
            written.with_context(|| format!("{name}: cannot write"))?;
        }
        let folder = folder_of(path);
        if !is_system_synced && !synced_folders.contains(folder) {
            platform::sync_folder(folder, file)
                .with_context(|| format!("{name}: cannot sync its folder"))?;
            synced_folders.insert(folder.into());
        }
        Ok(())
    }
}
