//! The binary, end to end. Each test works in a temporary folder of its own.

mod codes;
mod columns;
mod damage;
#[cfg(target_os = "linux")]
mod descriptors;
#[cfg(target_os = "linux")]
mod faults;
#[cfg(target_os = "linux")]
mod file_systems;
mod frozen;
mod globs;
mod habits;
mod homework;
mod inspect;
mod logs;
mod long;
mod manual;
#[cfg(target_os = "linux")]
mod many_files;
#[cfg(target_os = "linux")]
mod nothing_is_lost;
#[path = "../../src/testing/sample_records.rs"]
mod sample_records;
#[path = "../../src/testing/samples.rs"]
mod samples;
mod sandbox;
#[cfg(target_os = "linux")]
mod streams;
#[cfg(target_os = "linux")]
mod terminal;
#[cfg(windows)]
mod windows;
