//! Where a result goes: a file that is replaced whole, or standard output.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use nerode::format::{WriteError, write_atomically};

use crate::outcome::Failure;
use crate::progress::Progress;

#[derive(Clone, Copy)]
pub struct Destination<'a>(Option<&'a Path>);

impl<'a> Destination<'a> {
    pub const STDOUT: Self = Self(None);

    /// No path, or `-`, is standard output.
    pub fn new(path: Option<&'a Path>) -> Self {
        Self(path.filter(|&path| path != "-"))
    }

    pub fn path(self) -> Option<&'a Path> {
        self.0
    }

    /// Whether the file's name asks for a picture. Only SVG can be made.
    pub fn wants_svg(self) -> Result<bool, Failure> {
        let extension = self.0.and_then(Path::extension).unwrap_or_default();
        match &*extension.to_string_lossy().to_lowercase() {
            other @ ("png" | "pdf" | "jpg" | "jpeg" | "gif") => {
                Err(format!("cannot write .{other} files; write an .svg and convert it").into())
            }
            extension => Ok(extension == "svg"),
        }
    }

    pub fn write<E: Into<WriteError>>(
        self,
        write: impl FnOnce(&mut dyn Write) -> Result<(), E>,
    ) -> Result<(), Failure> {
        let write = |out: &mut dyn Write| write(out).map_err(Into::into);
        let written = match self.0 {
            Some(path) => {
                let _progress = Progress::spinner(format!("writing {}", path.display()));
                write_atomically(path, write)
            }
            None => {
                let mut out = BufWriter::new(io::stdout().lock());
                write(&mut out).and_then(|()| Ok(out.flush()?))
            }
        };
        let name = self.0.unwrap_or(Path::new("standard output")).display();
        match written {
            // The kind is kept, since a closed pipe is no error.
            Err(WriteError::Io(e)) => Err(io::Error::new(e.kind(), format!("{name}: {e}")).into()),
            other => Ok(other?),
        }
    }

    pub fn write_text(self, text: &str) -> Result<(), Failure> {
        self.write(|out| out.write_all(text.as_bytes()))
    }
}
