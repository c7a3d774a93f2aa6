//! The table of measures: the numbers of a run that have a column and can be plotted.
//!
//! A new measure is one line in [`measures!`], and one where the worker takes it. The wire, the
//! journal, the tables, the plots and the checks of sweep files all go by this table.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Measures;

/// What the numbers of a measure stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// A time.
    Seconds,
    /// A whole number of bytes.
    Bytes,
    /// A whole number of things.
    Count,
    /// The binary logarithm of a number that is too large to write.
    Logarithm,
    /// Any number. A tool's own measures have this unit.
    Number,
}

/// A column of numbers. Two measures are equal if their names are.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Measure {
    /// The column's name.
    pub name: &'static str,
    /// The name on an axis.
    pub label: &'static str,
    /// What its numbers stand for.
    pub unit: Unit,
    /// Where [`Measures`] has it. That type is closed, so all others are kept in [`Further`].
    field: Option<Field>,
}

#[derive(Clone, Copy, Debug)]
struct Field {
    get: fn(&Measures) -> Option<f64>,
    set: fn(&mut Measures, f64),
}

macro_rules! measures {
    ($($constant:ident: $name:ident, $label:literal, $unit:ident $(, $place:ident)?;)*) => {
        impl Measure {
            $(
                #[doc = concat!("The column `", stringify!($name), "`: ", $label, ".")]
                pub const $constant: Measure = Measure {
                    name: stringify!($name),
                    label: $label,
                    unit: Unit::$unit,
                    field: measures!(@ $name $($place)?),
                };
            )*
            /// All that forew itself takes, in the order of the columns.
            pub const ALL: &[Measure] = &[$(Measure::$constant),*];
            /// The names of [`Measure::ALL`].
            pub const NAMES: &[&str] = &[$(stringify!($name)),*];
        }
    };
    (@ $name:ident) => { None };
    (@ $name:ident field) => {
        Some(Field {
            get: |measures| measures.$name.map(|value| value as f64),
            set: |measures, value| measures.$name = Some(value as _),
        })
    };
}

measures! {
    SECONDS: seconds, "time", Seconds, field;
    PREPARE_SECONDS: prepare_seconds, "preparation", Seconds, field;
    SOLVE_SECONDS: solve_seconds, "solving", Seconds, field;
    CPU_SECONDS: cpu_seconds, "CPU time", Seconds, field;
    PEAK_BYTES: peak_bytes, "memory", Bytes, field;
    STEPS: steps, "steps", Count, field;
    GOALS: goals, "goals", Count, field;
    PRODUCTIONS: productions, "productions", Count, field;
    BEHAVIOURS: behaviours, "behaviours", Count, field;
    STATES: states, "states", Count, field;
    TRANSITIONS: transitions, "transitions", Count, field;
    PAPER_STATES_LOG2: paper_states_log2, "log₂ of the paper's states", Logarithm, field;
    PAPER_ALPHABET_LOG2: paper_alphabet_log2, "log₂ of the paper's alphabet", Logarithm, field;
    SOLVE_STEPS: solve_steps, "steps of solving", Count;
    CQS: cqs, "CQs in the rewriting", Count;
    LARGEST_CQ: largest_cq, "atoms in the largest CQ", Count;
    WITNESS_FACTS: witness_facts, "facts in the witness", Count;
    YARDSTICK_SECONDS: yardstick_seconds, "time of the yardstick", Seconds;
}

impl PartialEq for Measure {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Measure {
    /// The one of [`Measure::ALL`] with this name.
    pub fn known(name: &str) -> Option<Measure> {
        Measure::ALL.iter().copied().find(|measure| measure.name == name)
    }

    /// The known measure with this name, or else a tool's own. Each such name is kept for the life
    /// of the process, so that a measure can be copied.
    pub fn named(name: &str) -> Measure {
        static OWN_NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
        Measure::known(name).unwrap_or_else(|| {
            let mut names = OWN_NAMES.lock().unwrap_or_else(PoisonError::into_inner);
            let name = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
            names.insert(name);
            Measure { name, label: name, unit: Unit::Number, field: None }
        })
    }

    pub(crate) fn read(self, measures: &Measures, further: &Further) -> Option<f64> {
        match self.field {
            Some(field) => (field.get)(measures),
            None => further.0.iter().find(|(name, _)| **name == *self.name).map(|pair| pair.1),
        }
    }
}

/// The values of a run for which [`Measures`] has no field, by name.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Further(pub Vec<(Arc<str>, f64)>);

impl Further {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Puts a value where it belongs. One that is not finite is dropped, since JSON has none.
    pub fn set(&mut self, measures: &mut Measures, name: &str, value: f64) {
        if !value.is_finite() {
            return;
        }
        match Measure::known(name).and_then(|measure| measure.field) {
            Some(field) => (field.set)(measures, value),
            None => match self.0.binary_search_by(|(known, _)| (**known).cmp(name)) {
                Ok(index) => self.0[index].1 = value,
                Err(index) => self.0.insert(index, (name.into(), value)),
            },
        }
    }
}

impl Serialize for Further {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl<'de> Deserialize<'de> for Further {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut values = Vec::from_iter(BTreeMap::<Arc<str>, f64>::deserialize(deserializer)?);
        values.shrink_to_fit();
        Ok(Further(values))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_measure_has_a_place_of_its_own_that_survives_the_journal() {
        let all = [Measure::ALL, &[Measure::named("nodes")]].concat();
        let (mut measures, mut further) = (Measures::default(), Further::default());
        for (measure, value) in all.iter().zip(1..) {
            assert_eq!(measure.read(&measures, &further), None);
            further.set(&mut measures, measure.name, value.into());
            further.set(&mut measures, measure.name, f64::NAN);
        }
        let json = serde_json::to_string(&(measures, further)).unwrap();
        let (measures, further) = serde_json::from_str(&json).unwrap();
        for (measure, value) in all.iter().zip(1..) {
            assert_eq!(measure.read(&measures, &further), Some(value.into()), "{json}");
        }
    }
}
