//! The bound on what Python may spend on hashing and comparing keys.
//!
//! Python hashes a tuple anew each time, by recursion, and compares a new key with all others of the same hash. So a
//! few bytes can stand for a key that takes years or overflows the stack.

use crate::objects::Object;
use hashbrown::HashMap;
use pyo3::prelude::*;

/// A step is about the work on one item of a tuple. This many take a few tenths of a second.
pub const DEFAULT_STEPS: u64 = 1 << 25;
const STEPS_PER_INPUT_BYTE: u64 = 16;
/// As deep as `marshal` lets values nest.
pub const DEEPEST_KEY: u16 = 2_000;
/// In a container of up to this many keys, equal hashes do no harm.
const FEW_KEYS: usize = 8;

/// What it takes to hash a value, or to compare it with an equal one.
#[derive(Clone, Copy)]
pub struct Cost {
    steps: u32,
    pub depth: u16,
    /// Whether many different values of this type can be given one hash. Those of strings are salted.
    can_collide: bool,
}

impl Cost {
    pub const SMALL: Self = Self { steps: 1, depth: 1, can_collide: false };
    pub const COMPOUND: Self = Self { can_collide: true, ..Self::SMALL };

    pub fn of_string(bytes: usize) -> Self {
        const BYTES_PER_STEP: usize = 128;
        Self { steps: u32::try_from(1 + bytes / BYTES_PER_STEP).unwrap_or(u32::MAX), ..Self::SMALL }
    }

    pub fn of_big_int(bits: u64) -> Self {
        const BITS_PER_STEP: u64 = 64;
        Self { steps: u32::try_from(1 + bits / BITS_PER_STEP).unwrap_or(u32::MAX), ..Self::COMPOUND }
    }

    /// The cost of this container with one more item.
    #[inline]
    pub fn holding(self, item: Self) -> Self {
        let depth = self.depth.max(item.depth.saturating_add(1));
        Self { steps: self.steps.saturating_add(item.steps), depth, ..self }
    }
}

/// The steps that are left for one input.
pub struct Budget(u64);

impl Budget {
    pub fn new(max_hashing: u64, input_length: usize) -> Self {
        Self(max_hashing.saturating_add(STEPS_PER_INPUT_BYTE * input_length as u64))
    }

    #[inline]
    fn spend(&mut self, cost: Cost, times: u64) -> bool {
        // A cost that has reached the top of its type stands for any larger one.
        let left = self.0.checked_sub(u64::from(cost.steps) * times).filter(|_| cost.steps < u32::MAX);
        self.0 = left.unwrap_or(self.0);
        left.is_some()
    }
}

/// The keys of one set or dict.
pub struct Keys {
    /// How many keys had each hash, if the container is large enough for that to matter.
    counts: Option<HashMap<isize, u32>>,
}

impl Keys {
    #[inline]
    pub fn new(count: usize) -> Self {
        Self { counts: (count > FEW_KEYS).then(HashMap::new) }
    }

    /// Pays for adding a key, and tells whether the budget allows that.
    #[inline]
    pub fn admit(&mut self, key: &Object<'_>, cost: Cost, budget: &mut Budget) -> PyResult<bool> {
        if !budget.spend(cost, 1) {
            return Ok(false);
        }
        let Some(counts) = self.counts.as_mut().filter(|_| cost.can_collide) else { return Ok(true) };
        let count = counts.entry(key.hash()?).or_default();
        let earlier = std::mem::replace(count, *count + 1);
        Ok(budget.spend(cost, earlier.into()))
    }
}
