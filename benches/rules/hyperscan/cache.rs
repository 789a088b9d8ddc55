//! Keeps what Hyperscan made of some rules, because compiling them can take minutes.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};

/// The bytes that are kept for this key, which are made if there are none.
pub fn get_or_make(key: impl Hash, extension: &str, make: impl FnOnce() -> Vec<u8>) -> Vec<u8> {
    let folder = std::env::var_os("NERODE_BENCH_CACHE").map_or_else(
        || Path::new(env!("CARGO_TARGET_TMPDIR")).join("hyperscan-cache"),
        PathBuf::from,
    );
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    let path = folder.join(format!("{:016x}.{extension}", hasher.finish()));
    std::fs::read(&path).unwrap_or_else(|_| {
        let bytes = make();
        // A run that is interrupted must not leave half a file.
        std::fs::create_dir_all(&folder).unwrap();
        let mut file = tempfile::NamedTempFile::new_in(&folder).unwrap();
        file.write_all(&bytes).unwrap();
        file.persist(&path).unwrap();
        bytes
    })
}
