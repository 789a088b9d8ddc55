//! The buffers that scanning one block needs.

/// The most bytes that an engine steps through between two deliveries of hits.
pub(crate) const BLOCK: usize = 4096;

/// An offset at which an engine may report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Hit {
    pub(crate) offset: u32,
    /// Tells the engine that made the hit which rules to report.
    pub(crate) tag: u32,
}

/// The hits of one block, in order.
pub(crate) struct Hits {
    slots: Box<[Hit; BLOCK]>,
    pub(crate) len: usize,
}

impl Default for Hits {
    fn default() -> Self {
        Self { slots: Box::new([Hit::default(); BLOCK]), len: 0 }
    }
}

impl Hits {
    #[inline]
    pub(crate) fn as_slice(&self) -> &[Hit] {
        &self.slots[..self.len]
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    /// Lends the buffer to a loop, which can then keep the length in a register.
    #[inline]
    pub(crate) fn writer(&mut self) -> HitWriter<'_> {
        HitWriter { slots: &mut self.slots, len: self.len, total: &mut self.len }
    }
}

pub(crate) struct HitWriter<'a> {
    slots: &'a mut [Hit; BLOCK],
    len: usize,
    total: &'a mut usize,
}

impl HitWriter<'_> {
    /// A block has at most [`BLOCK`] hits.
    #[inline]
    pub(crate) fn push(&mut self, offset: usize, tag: u32) {
        self.slots[self.len] = Hit { offset: offset as u32, tag };
        self.len += 1;
    }
}

impl Drop for HitWriter<'_> {
    #[inline]
    fn drop(&mut self) {
        *self.total = self.len;
    }
}

/// The state before each byte of a block, for each width of state id.
pub(crate) struct Trace {
    pub(crate) narrow: [u8; BLOCK],
    pub(crate) medium: [u16; BLOCK],
    pub(crate) wide: [u32; BLOCK],
}

impl Default for Trace {
    fn default() -> Self {
        Self { narrow: [0; BLOCK], medium: [0; BLOCK], wide: [0; BLOCK] }
    }
}

/// Which fast loops have lately not paid. Hints change speed and never a result.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints {
    pub(crate) lanes: Backoff,
    pub(crate) skipping: Backoff,
    pub(crate) skimming: Backoff,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Backoff {
    blocks_to_wait: u8,
}

impl Backoff {
    /// Whether to try the loop on this block.
    #[inline]
    pub(crate) fn is_due(&mut self) -> bool {
        let wait = self.blocks_to_wait;
        self.blocks_to_wait = wait.saturating_sub(1);
        wait == 0
    }

    #[inline]
    pub(crate) fn wait(&mut self, blocks: u8) {
        self.blocks_to_wait = blocks;
    }
}
