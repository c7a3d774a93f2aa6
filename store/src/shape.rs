//! How the runs of a plan are numbered.

use serde::{Deserialize, Serialize};

/// Runs are numbered by instance, then repetition, then procedure, so that drift falls on all
/// procedures alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shape {
    /// The number of instances.
    pub instances: u32,
    /// How often each procedure runs on each.
    pub repetitions: u32,
    /// The number of procedures and tools.
    pub procedures: u32,
}

/// A run's position in its plan. All three count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// Which instance.
    pub instance: u32,
    /// Which repetition.
    pub repetition: u32,
    /// Which procedure.
    pub procedure: u32,
}

impl Shape {
    /// The number of runs.
    pub fn runs(self) -> u32 {
        self.instances * self.repetitions * self.procedures
    }

    /// The number of the run at a place.
    pub fn run(self, place: Place) -> u32 {
        (place.instance * self.repetitions + place.repetition) * self.procedures + place.procedure
    }

    /// The inverse of [`Shape::run`].
    pub fn place(self, run: u32) -> Place {
        let rest = run / self.procedures;
        Place {
            instance: rest / self.repetitions,
            repetition: rest % self.repetitions,
            procedure: run % self.procedures,
        }
    }
}
