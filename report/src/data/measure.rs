//! What a measure says about a run that was stopped.

use forew_store::{Measure as Recorded, Run, Status, Unit as RecordedUnit};

use crate::format::Unit;
use crate::stats::{Bounds, Precision};

#[derive(Clone, Copy)]
pub struct Measure {
    /// The column's name.
    pub name: &'static str,
    /// The name on an axis.
    pub label: &'static str,
    pub unit: Unit,
    recorded: Recorded,
}

impl PartialEq for Measure {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Measure {
    pub const SECONDS: Self = Self::of(Recorded::SECONDS);
    pub const PREPARE: Self = Self::of(Recorded::PREPARE_SECONDS);
    pub const SOLVE: Self = Self::of(Recorded::SOLVE_SECONDS);
    pub const MEMORY: Self = Self::of(Recorded::PEAK_BYTES);
    pub const STEPS: Self = Self::of(Recorded::STEPS);
    pub const SOLVE_STEPS: Self = Self::of(Recorded::SOLVE_STEPS);
    pub const STATES: Self = Self::of(Recorded::STATES);
    pub const PAPER_STATES: Self = Self::of(Recorded::PAPER_STATES_LOG2);
    pub const PAPER_ALPHABET: Self = Self::of(Recorded::PAPER_ALPHABET_LOG2);
    pub const YARDSTICK: Self = Self::of(Recorded::YARDSTICK_SECONDS);

    /// What a run costs. Their medians also get a lower bound and an interval.
    pub const COSTS: [Self; 5] =
        [Self::SECONDS, Self::STATES, Self::STEPS, Self::MEMORY, Self::SOLVE_STEPS];

    /// These get no curve unless one is asked for.
    const DETAILS: [Recorded; 8] = [
        Recorded::PREPARE_SECONDS,
        Recorded::SOLVE_SECONDS,
        Recorded::CPU_SECONDS,
        Recorded::GOALS,
        Recorded::PRODUCTIONS,
        Recorded::BEHAVIOURS,
        Recorded::TRANSITIONS,
        Recorded::YARDSTICK_SECONDS,
    ];

    pub const fn of(recorded: Recorded) -> Self {
        let unit = match recorded.unit {
            RecordedUnit::Seconds => Unit::Seconds,
            RecordedUnit::Bytes => Unit::Bytes,
            RecordedUnit::Count => Unit::Count,
            RecordedUnit::Logarithm => Unit::Logarithm,
            _ => Unit::Number,
        };
        Measure { name: recorded.name, label: recorded.label, unit, recorded }
    }

    /// Whether it is the size of a result, or a tool's own.
    pub fn is_output(self) -> bool {
        self.unit != Unit::Logarithm
            && !Self::COSTS.contains(&self)
            && !Self::DETAILS.contains(&self.recorded)
    }

    pub fn precision(self) -> Precision {
        match self.unit {
            Unit::Seconds => Precision::TIME,
            Unit::Bytes | Unit::Number => Precision::MEMORY,
            _ => Precision::COUNT,
        }
    }

    /// As recorded.
    pub fn value(self, run: &Run) -> Option<f64> {
        run.value(self.recorded)
    }

    /// The limit on this measure that the run had.
    pub fn limit(self, run: &Run) -> Option<f64> {
        match self {
            _ if self == Self::SECONDS => Some(run.time_limit_seconds),
            _ if self == Self::MEMORY => Some(run.memory_limit_bytes as f64),
            _ => None,
        }
    }

    /// The status of a run that reached that limit.
    pub fn limit_status(self) -> Status {
        if self.unit == Unit::Bytes { Status::Memout } else { Status::Timeout }
    }

    /// What the run would have measured, had it been left to end. `None` where the measure does
    /// not apply to it.
    pub fn bounds(self, run: &Run) -> Option<Bounds> {
        let value = self.value(run).filter(|value| value.is_finite());
        let is_final = run.status == Status::Ok
            || self.unit == Unit::Logarithm
            || self == Self::YARDSTICK
            || (self == Self::PREPARE && run.measures.solve_seconds.is_some());
        if is_final {
            return value.map(Bounds::exact);
        }
        let limit = self.limit(run).filter(|_| run.status == self.limit_status());
        // Nothing says that a tool's own measure only grows while it runs.
        let would_have_grown =
            matches!(run.status, Status::Timeout | Status::Memout) && self.unit != Unit::Number;
        Some(Bounds::at_least(limit.or(value.filter(|_| would_have_grown)).unwrap_or(0.0)))
    }
}
