//! Reading one input a chunk at a time.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::time::Duration;

const CHUNK: usize = 128 << 10;

pub fn name(path: &Path) -> &Path {
    if path == "-" { Path::new("(standard input)") } else { path }
}

/// An error ends the input and is kept, so that the other inputs are still scanned.
pub struct Input<'a> {
    reader: io::Result<Box<dyn Read>>,
    /// The bytes kept from earlier chunks, then the last chunk, then room.
    buffer: &'a mut Vec<u8>,
    filled: usize,
    bytes: u64,
}

impl<'a> Input<'a> {
    pub fn open(path: &Path, pace: Option<Duration>, buffer: &'a mut Vec<u8>) -> Self {
        let reader: io::Result<Box<dyn Read>> = match path == "-" {
            true => Ok(Box::new(io::stdin())),
            false => File::open(path).map(|file| Box::new(file) as _),
        };
        let reader = reader.map(|reader| match pace {
            Some(pace) => Box::new(Paced(BufReader::new(reader), pace)),
            None => reader,
        });
        Self { reader, buffer, filled: 0, bytes: 0 }
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub fn error(&self) -> Option<&io::Error> {
        self.reader.as_ref().err()
    }

    pub fn fail(&mut self, cause: String) {
        self.reader = Err(io::Error::other(cause));
    }

    /// The last `kept` bytes so far, followed by the next chunk. At the end there is no chunk.
    pub fn next(&mut self, kept: usize) -> &[u8] {
        if kept < self.filled {
            self.buffer.copy_within(self.filled - kept..self.filled, 0);
        }
        self.filled = kept;
        if self.buffer.len() < kept + CHUNK {
            self.buffer.resize(kept + CHUNK, 0);
        }
        while let Ok(reader) = &mut self.reader {
            match reader.read(&mut self.buffer[kept..kept + CHUNK]) {
                Ok(len) => {
                    self.filled += len;
                    self.bytes += len as u64;
                    break;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => self.reader = Err(error),
            }
        }
        &self.buffer[..self.filled]
    }
}

/// Gives a line at a time, each after a pause.
struct Paced<R>(BufReader<R>, Duration);

impl<R: Read> Read for Paced<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        std::thread::sleep(self.1);
        let ahead = self.0.fill_buf()?;
        let line =
            memchr::memchr(b'\n', ahead).map_or(ahead.len(), |end| end + 1).min(buffer.len());
        self.0.read(&mut buffer[..line])
    }
}
