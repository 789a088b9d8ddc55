//! A long text that does not repeat: the source of the crates that Cargo has downloaded.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

const BYTES: usize = 32 << 20;
/// Larger files are mostly generated tables, and so are the bindings to Windows.
const LARGEST_FILE: u64 = 200_000;

/// Only the rows that scan it pay for reading it.
pub static SOURCE_CODE: LazyLock<Vec<u8>> = LazyLock::new(collect);

fn add_files(folder: &Path, files: &mut Vec<PathBuf>) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let (path, size) = (entry.path(), entry.metadata().map_or(u64::MAX, |data| data.len()));
        if path.is_dir() && !entry.file_name().to_string_lossy().starts_with("win") {
            add_files(&path, files);
        } else if path.extension().is_some_and(|kind| kind == "rs") && size <= LARGEST_FILE {
            files.push(path);
        }
    }
}

fn collect() -> Vec<u8> {
    let home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
    // Under a profiler the benchmark runs without Cargo, which would have set the variable.
    let home = home.or_else(|| Some(std::env::home_dir()?.join(".cargo"))).expect("set CARGO_HOME");
    let (mut files, mut seen, mut text) = (Vec::new(), HashSet::new(), Vec::new());
    add_files(&home.join("registry/src"), &mut files);
    files.sort();
    for file in files.iter().map(|path| std::fs::read(path).unwrap()) {
        if text.len() < BYTES && seen.insert(file.clone()) {
            text.extend(file);
        }
    }
    assert!(text.len() >= BYTES, "there is too little source code; run `cargo fetch` first");
    text
}
