//! How a command ends, and what it says on standard error.

use std::error::Error;
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

/// What every command's `run` returns.
pub type Outcome = Result<Status, Failure>;

/// Any error, or a plain message. Its `Display` must tell the whole story.
pub type Failure = Box<dyn Error + Send + Sync>;

/// The exit status of a command that ran to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Done, matched or equal.
    Yes = 0,
    /// No match, or different.
    No = 1,
    /// An error that has been reported already.
    Error = 2,
}

/// Prints `nerode: message` on standard error. Unlike `eprintln!`, it survives a closed pipe.
pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "nerode: {message}");
}

/// Reports a failure, unless it only means that the reader has seen enough.
pub fn exit_code(outcome: Outcome) -> ExitCode {
    let status = match outcome {
        Ok(status) => status,
        Err(failure) if is_closed_pipe(&*failure) => Status::Yes,
        Err(failure) => {
            note(failure);
            Status::Error
        }
    };
    ExitCode::from(status as u8)
}

pub fn is_closed_pipe(error: &(dyn Error + 'static)) -> bool {
    std::iter::successors(Some(error), |&error| error.source())
        .filter_map(|error| error.downcast_ref::<io::Error>())
        .any(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
