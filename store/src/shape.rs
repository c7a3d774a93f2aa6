//! How the runs of a plan are numbered.

use serde::{Deserialize, Serialize};

/// Runs are numbered by instance, then repetition, then procedure, so that drift falls on all procedures alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shape {
    pub instances: u32,
    pub repetitions: u32,
    pub procedures: u32,
}

/// A run's position in its plan. All three count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub instance: u32,
    pub repetition: u32,
    pub procedure: u32,
}

impl Shape {
    pub fn runs(self) -> u32 {
        self.instances * self.repetitions * self.procedures
    }

    pub fn run(self, place: Place) -> u32 {
        (place.instance * self.repetitions + place.repetition) * self.procedures + place.procedure
    }

    pub fn place(self, run: u32) -> Place {
        let rest = run / self.procedures;
        Place {
            instance: rest / self.repetitions,
            repetition: rest % self.repetitions,
            procedure: run % self.procedures,
        }
    }
}
