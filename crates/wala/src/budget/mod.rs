//! The time and memory that one analysis may take.

mod free_memory;
mod size;

use std::time::{Duration, Instant};

pub use size::MemorySize;
use wala_callgraph::{Gap, GapKind};
use wala_ir::Role;

use crate::{Cancellation, Config};

pub(crate) const CANCELLED: &str = "the analysis was cancelled";

/// The solver stops this far short of the limit, to leave room for the graph and for writing it:
/// a share for tables that double, some bytes for each method, and what a busy machine may add
/// between two checks.
const RESERVED_SHARE: u64 = 8;
/// Chains of assignments and mod/ref index every context.
const RESERVED_SHARE_FOR_QUERIES: u64 = 3;
const RESERVED_PER_METHOD: u64 = 2 << 10;
const RESERVED_FOR_DELAY: u64 = 32 << 20;

#[derive(Clone)]
pub(crate) struct Budget {
    started: Instant,
    /// Before it was started.
    spent: Duration,
    time: Option<Duration>,
    memory: Option<MemorySize>,
    reserved_share: u64,
    cancellation: Cancellation,
}

fn resident_bytes() -> Option<u64> {
    memory_stats::memory_stats().map(|stats| stats.physical_mem as u64)
}

impl Budget {
    pub fn start(config: &Config, cancellation: Cancellation, keeps_variables: bool) -> Self {
        let most_of_what_is_free = || {
            let bytes = resident_bytes()? + free_memory::free_bytes()? / 10 * 9;
            Some(MemorySize::from_bytes(bytes >> 20 << 20))
        };
        let memory = config.max_memory.or_else(most_of_what_is_free);
        let reserved_share =
            if keeps_variables { RESERVED_SHARE_FOR_QUERIES } else { RESERVED_SHARE };
        let (started, spent) = (Instant::now(), Duration::ZERO);
        Self { started, spent, time: config.timeout, memory, reserved_share, cancellation }
    }

    /// With the time that has not been used.
    pub fn rest(self) -> Self {
        Self { spent: self.elapsed(), ..self }
    }

    /// Starts the clock of a [rest](Self::rest) again.
    pub fn resumed(&self) -> Self {
        Self { started: Instant::now(), reserved_share: RESERVED_SHARE, ..self.clone() }
    }

    fn elapsed(&self) -> Duration {
        self.spent + self.started.elapsed()
    }

    /// The gap to report if the solver must stop now, having reached this many methods.
    pub fn exhausted(&self, methods: u32) -> Option<Gap> {
        let reason = if self.cancellation.is_cancelled() {
            CANCELLED.to_owned()
        } else if let Some(time) = self.time.filter(|time| self.elapsed() >= *time) {
            format!("the time-out of {} s ran out", time.as_secs_f64())
        } else {
            let memory = self.memory?;
            let reserved = memory.bytes() / self.reserved_share
                + u64::from(methods) * RESERVED_PER_METHOD
                + RESERVED_FOR_DELAY;
            (resident_bytes()? + reserved >= memory.bytes())
                .then(|| format!("the memory budget of {memory} ran out"))?
        };
        Some(Gap {
            kind: GapKind::Budget,
            subject: "the result is incomplete".to_owned(),
            cause: reason,
            role: Role::Application,
            distance: None,
            places: Vec::new(),
        })
    }
}

/// A time-out for `serde`, as a number of seconds.
pub(crate) mod seconds {
    use std::time::Duration;

    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    pub fn serialize<S: Serializer>(
        time: &Option<Duration>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        time.map(|time| time.as_secs_f64()).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<Duration>, D::Error> {
        let seconds = Option::<f64>::deserialize(deserializer)?;
        seconds.map(Duration::try_from_secs_f64).transpose().map_err(de::Error::custom)
    }
}
