//! Replacing a file whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;
/// A sync cannot be interrupted, so a large file is synced this many bytes at a time.
const SYNC_BYTES: usize = 4 << 20;

/// Writes a file under a temporary name, syncs it and renames it, so that an error, a kill or a
/// full disk leaves the old file whole. `write` gets a buffered writer.
///
/// A replaced file keeps its permissions and, as far as the system allows, its owner and group. A
/// read-only one is refused, and symbolic links are followed. A device, a FIFO or `/dev/stdout` cannot be replaced, and is written directly.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("note.txt");
/// nerode::format::write_atomically(&path, |out| out.write_all(b"whole"))?;
/// assert_eq!(std::fs::read(&path)?, b"whole");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
///
/// Those of `write`, and of the file system.
pub fn write_atomically<E: From<io::Error>>(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let path = path.as_ref();
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        metadata => Some(metadata?),
    };
    let is_regular = old.as_ref().is_none_or(fs::Metadata::is_file);
    let target = match follow_links(path)? {
        Target::Named(target) if is_regular => target,
        // These may be sockets, or files that only the parent process had the right to open.
        Target::Stdout => return fill(io::stdout().lock(), write),
        Target::Stderr => return fill(io::stderr().lock(), write),
        // Appending respects a shell's `>>` behind a descriptor.
        _ => return fill(&OpenOptions::new().append(true).open(path)?, write),
    };
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only").into());
    }
    let folder = target.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    // Opened here so that the umask applies, and so that errors do not name the temporary file.
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    if old.is_some() {
        // Nobody else may open it before it has the old file's permissions.
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let create = |path: &Path| options.open(path);
    let temporary = tempfile::Builder::new().prefix(".nerode-").make_in(folder, create)?;
    if let Some(old) = old {
        #[cfg(unix)]
        keep_owner(temporary.as_file(), &old);
        temporary.as_file().set_permissions(old.permissions())?;
    }
    fill(Synced { file: temporary.as_file(), unsynced: 0 }, write)?;
    temporary.as_file().sync_all()?;
    temporary.persist(&target).map_err(|error| error.error)?;
    // The new file is in place; not every system can also sync a folder.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Only root may give a file away, but anyone may give it one of their own groups.
#[cfg(unix)]
fn keep_owner(new: &File, old: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};

    let _ = fchown(new, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(new, None, Some(old.gid())));
}

fn fill<E: From<io::Error>>(
    file: impl Write,
    write: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    write(&mut out)?;
    Ok(out.flush()?)
}

struct Synced<'a> {
    file: &'a File,
    unsynced: usize,
}

impl Write for Synced<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unsynced >= SYNC_BYTES {
            self.file.sync_data()?;
            self.unsynced = 0;
        }
        let written = self.file.write(&bytes[..bytes.len().min(SYNC_BYTES)])?;
        self.unsynced += written;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Where a path's links end.
enum Target {
    /// A name in a folder, whether or not a file is there.
    Named(PathBuf),
    Stdout,
    Stderr,
    /// Any other open descriptor, or a file of the kernel's.
    System,
}

fn follow_links(path: &Path) -> io::Result<Target> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = path.parent().unwrap_or(Path::new(""));
        let is_system = |real: &PathBuf| real.starts_with("/proc") || real.starts_with("/dev/fd");
        if let Some(real) = folder.canonicalize().ok().filter(is_system) {
            let is_ours = Path::new("/dev/fd").canonicalize().is_ok_and(|ours| ours == real);
            return Ok(match path.file_name().and_then(|name| name.to_str()) {
                Some("1") if is_ours => Target::Stdout,
                Some("2") if is_ours => Target::Stderr,
                _ => Target::System,
            });
        }
        if !path.is_symlink() {
            return Ok(Target::Named(path));
        }
        path = folder.join(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
