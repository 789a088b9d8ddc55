//! What stands for `fork.rs` where no process forks: off Unix, and in loom's models.

use std::io;
use std::sync::Arc;

use super::thread;

pub(crate) trait Resume: Send + Sync {
    #[expect(dead_code, reason = "there is no child process to call it")]
    fn resume(self: Arc<Self>);
}

#[must_use]
pub(crate) struct Delay;

pub(crate) fn delay() -> Delay {
    resume_if_forked();
    Delay
}

#[inline]
pub(crate) fn resume_if_forked() {}

pub(crate) fn register(_: &Arc<impl Resume + 'static>) {}

pub(crate) fn spawn(
    builder: thread::Builder,
    run: impl FnOnce() + Send + 'static,
) -> io::Result<()> {
    builder.spawn(run).map(drop)
}
