//! What a run measures, and what that says about a run that was stopped.

use forew_store::{Measures, Row, Status};

use crate::format::Unit;
use crate::stats::Bounds;

#[derive(Clone, Copy)]
pub struct Measure {
    /// The column's name.
    pub name: &'static str,
    /// The name on an axis.
    pub label: &'static str,
    pub unit: Unit,
    read: fn(&Measures) -> Option<f64>,
}

macro_rules! measure {
    ($name:ident, $label:literal, $unit:ident) => {
        Measure {
            name: stringify!($name),
            label: $label,
            unit: Unit::$unit,
            read: |measures| measures.$name.map(|value| value as f64),
        }
    };
}

impl PartialEq for Measure {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Measure {
    pub const SECONDS: Self = measure!(seconds, "time", Seconds);
    pub const PREPARE: Self = measure!(prepare_seconds, "preparation", Seconds);
    pub const SOLVE: Self = measure!(solve_seconds, "solving", Seconds);
    pub const MEMORY: Self = measure!(peak_bytes, "memory", Bytes);
    pub const STEPS: Self = measure!(steps, "steps", Count);
    pub const STATES: Self = measure!(states, "states", Count);
    pub const PAPER_STATES: Self =
        measure!(paper_states_log2, "log₂ of the paper's states", Logarithm);
    pub const PAPER_ALPHABET: Self =
        measure!(paper_alphabet_log2, "log₂ of the paper's alphabet", Logarithm);

    /// In the order of the columns.
    pub const ALL: [Self; 13] = [
        Self::SECONDS,
        Self::PREPARE,
        Self::SOLVE,
        measure!(cpu_seconds, "CPU time", Seconds),
        Self::MEMORY,
        Self::STEPS,
        measure!(goals, "goals", Count),
        measure!(productions, "productions", Count),
        measure!(behaviours, "behaviours", Count),
        Self::STATES,
        measure!(transitions, "transitions", Count),
        Self::PAPER_STATES,
        Self::PAPER_ALPHABET,
    ];

    /// Those that get a curve and a fit for each swept parameter.
    pub const SCALING: [Self; 4] = [Self::SECONDS, Self::STATES, Self::STEPS, Self::MEMORY];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|measure| measure.name == name)
    }

    /// As recorded.
    pub fn value(self, run: &Row) -> Option<f64> {
        (self.read)(&run.measures)
    }

    /// The limit on this measure that the run had.
    pub fn limit(self, run: &Row) -> Option<f64> {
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

    /// What the run would have measured, had it been left to end. `None` where the measure does not apply to it.
    pub fn bounds(self, run: &Row) -> Option<Bounds> {
        let value = self.value(run).filter(|value| value.is_finite());
        let is_final = run.status == Status::Ok
            || self.unit == Unit::Logarithm
            || (self == Self::PREPARE && run.measures.solve_seconds.is_some());
        if is_final {
            return value.map(Bounds::exact);
        }
        let limit = self.limit(run).filter(|_| run.status == self.limit_status());
        let was_stopped = matches!(run.status, Status::Timeout | Status::Memout);
        Some(Bounds::at_least(limit.or(value.filter(|_| was_stopped)).unwrap_or(0.0)))
    }
}
