//! What an input may cost, across all its layers and members.

use crate::{Error, ErrorKind, Limits, Result};
use alloc::{format, sync::Arc};
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// How much work may be done for each byte of the budget, beside unpacking what is handed out.
const EFFORT_PER_BYTE: u64 = 4;

/// The steps that a small input may cause, at up to a microsecond each. A step is a use of a value or a byte of
/// bytecode. Real data has about one in four bytes, but a hostile file can have one in each.
const STEPS_ANYWAY: u64 = 3 << 20;

/// What everything that comes out of one input shares.
#[derive(Debug)]
struct Pool {
    total: u64,
    /// The steps for all items together.
    steps: u64,
    /// The bytes that may still be handed out.
    bytes: AtomicU64,
    /// The work that may still be done for nothing, in bytes: starting decoders, and unpacking what is then refused.
    /// It is counted apart so that one bomb does not take the other members' share.
    effort: AtomicU64,
    /// Bytes are paid for when their number is known. So that many threads cannot each fill the whole budget before
    /// that, large outputs take turns.
    turn: Mutex<()>,
}

/// One item's view of the budget.
#[derive(Clone, Debug)]
pub(super) struct Budget {
    pool: Arc<Pool>,
    /// What `max_decompressed` and `max_memory`, if they are set, leave after the layers around this item.
    own: u64,
    layers: usize,
    pub(super) limits: Limits,
}

fn take(counter: &AtomicU64, amount: u64) -> bool {
    counter.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(amount)).is_ok()
}

impl Budget {
    pub(super) fn new(input_length: usize, limits: &Limits) -> Self {
        let chosen = limits.chosen_decompressed().map(|bytes| bytes as u64);
        let total = Limits::envelope_budget(input_length).max(chosen.unwrap_or(0));
        let (bytes, effort) = (total.into(), total.saturating_mul(EFFORT_PER_BYTE).into());
        // Only the part of the budget that any input has must be sparse, and only until the user sets a larger one.
        let steps = match total - Limits::envelope_budget(0) {
            _ if chosen == Some(total) => u64::MAX,
            for_its_size => STEPS_ANYWAY + for_its_size,
        };
        let pool = Arc::new(Pool { total, steps, bytes, effort, turn: Mutex::new(()) });
        let own = chosen.unwrap_or(u64::MAX).min(limits.input_within_memory() as u64);
        Self { pool, own, layers: 0, limits: *limits }
    }

    /// The budget of what lies one layer further in.
    pub(super) fn deeper(&self) -> Result<Self> {
        if self.layers >= Limits::ENVELOPE_LAYERS {
            let limit = Limits::ENVELOPE_LAYERS;
            let message = format!("wrappers and archives nest over {limit} deep, the limit on nesting");
            return Err(Error::new(ErrorKind::LimitExceeded, message));
        }
        Ok(Self { layers: self.layers + 1, ..self.clone() })
    }

    /// The most bytes that the next layer may have.
    pub(super) fn room(&self) -> usize {
        self.own.min(self.pool.bytes.load(Relaxed)).min(self.limits.input as u64) as usize
    }

    /// Whether nothing has come out of the input, so that it is read as it stands.
    pub(super) fn is_untouched(&self) -> bool {
        self.pool.bytes.load(Relaxed) == self.pool.total
    }

    /// The steps that an item may take: its share by length of all that has come out of the input.
    pub(super) fn steps_for(&self, length: usize) -> u64 {
        let unpacked = self.pool.total - self.pool.bytes.load(Relaxed);
        let share = u128::from(self.pool.steps) * length as u128 / u128::from(unpacked.max(length as u64).max(1));
        share as u64
    }

    #[cold]
    pub(super) fn too_dense(&self) -> Error {
        let message = "the input unpacks to more values than the default of the limit max-decompressed allows";
        let size = self.pool.total.div_ceil(1 << 20);
        Error::new(ErrorKind::LimitExceeded, message).with_remedy(
            &format!("If you trust the input, set `Limits::max_decompressed` to {size} MiB or more"),
            &format!("If you trust the input, give --max-decompressed {size}M"),
        )
    }

    /// Pays for the bytes of a layer. `what` names it in the error.
    pub(super) fn pay(&mut self, bytes: u64, what: &str) -> Result<()> {
        self.pay_own(bytes, what)?;
        self.pay_shared(bytes, what)
    }

    /// The half of [`pay`](Self::pay) that concerns this item alone.
    pub(super) fn pay_own(&mut self, bytes: u64, what: &str) -> Result<()> {
        if bytes > self.own || bytes > self.limits.input as u64 {
            return Err(self.refusal(bytes, what));
        }
        self.own -= bytes;
        Ok(())
    }

    /// The half of [`pay`](Self::pay) that concerns the input as a whole.
    pub(super) fn pay_shared(&self, bytes: u64, what: &str) -> Result<()> {
        if take(&self.pool.bytes, bytes) { Ok(()) } else { Err(self.over_total(what)) }
    }

    /// Pays for work that is about to be done, and tells whether it may be.
    pub(super) fn afford(&self, effort: u64) -> bool {
        take(&self.pool.effort, effort)
    }

    /// Pays for work that was done in vain.
    pub(super) fn waste(&self, effort: u64) {
        if !self.afford(effort) {
            self.pool.effort.store(0, Relaxed);
        }
    }

    pub(super) fn wait_for_turn(&self) -> MutexGuard<'_, ()> {
        self.pool.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The error for a layer of at least this many bytes, which names the bound that it passes.
    pub(super) fn refusal(&self, bytes: u64, what: &str) -> Error {
        let (limits, fits_total) = (&self.limits, bytes <= self.pool.bytes.load(Relaxed));
        match limits.chosen_decompressed().filter(|&chosen| chosen <= limits.input_within_memory()) {
            Some(chosen) if bytes > self.own => over(what, chosen as u64),
            _ if bytes > self.own.min(limits.input as u64) && fits_total => limits.input_refusal(),
            _ => self.over_total(what),
        }
    }

    pub(super) fn over_total(&self, what: &str) -> Error {
        over(what, self.pool.total)
    }
}

#[cold]
fn over(what: &str, limit: u64) -> Error {
    let message = format!("with {what}, the input unpacks to over {limit} bytes, the limit max-decompressed");
    Error::new(ErrorKind::LimitExceeded, message).with_remedy(
        "If you trust the input, raise `Limits::max_decompressed`",
        "If you trust the input, raise --max-decompressed",
    )
}
