//! The columns that tell runs apart, and grouping by them.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use forew_store::{Instance, Measures, Value, Verdict};
use rustc_hash::FxHashMap;

use super::{DRAW, TASK, Trial};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column<'a> {
    Family,
    Procedure,
    Verdict,
    Expected,
    /// One of the `omq_*` columns.
    Omq(&'a str),
    Parameter(&'a str),
}

impl<'a> Column<'a> {
    pub fn named(name: &'a str) -> Self {
        match name {
            "family" => Column::Family,
            "procedure" => Column::Procedure,
            "verdict" => Column::Verdict,
            "expected" => Column::Expected,
            "omq_class" | "omq_arity" | "omq_rules" | "omq_query_size" => Column::Omq(name),
            _ => Column::Parameter(name),
        }
    }

    pub fn name(self) -> &'a str {
        match self {
            Column::Family => "family",
            Column::Procedure => "procedure",
            Column::Verdict => "verdict",
            Column::Expected => "expected",
            Column::Omq(name) | Column::Parameter(name) => name,
        }
    }

    /// The name on an axis.
    pub fn label(self) -> String {
        match self.name().strip_prefix("omq_") {
            Some(name) => format!("{} of the OMQ", name.replace('_', " ")),
            None => self.name().replace('_', " "),
        }
    }

    /// Whether the trials of one setting and procedure all have the same value.
    fn is_of_setting(self) -> bool {
        matches!(self, Column::Family | Column::Procedure)
            || matches!(self, Column::Parameter(name) if name != DRAW)
    }

    pub fn key(self, trial: Trial<'a>) -> Key<'a> {
        let instance = if self.is_of_setting() { trial.case.setting } else { trial.case.instance };
        match self {
            Column::Family => Key::Text(&instance.family),
            Column::Procedure => Key::Text(trial.procedure()),
            Column::Verdict => Key::Text(trial.case.verdict().map_or("undecided", Verdict::name)),
            Column::Expected => {
                instance.expected.map_or(Key::Missing, |verdict| Key::Text(verdict.name()))
            }
            Column::Omq(name) => trial
                .case
                .runs()
                .find_map(|run| omq_key(name, &run.measures))
                .unwrap_or(Key::Missing),
            Column::Parameter(TASK) => Key::Text(trial.runs[0].task.name()),
            Column::Parameter(name) => Key::parameter(instance, name),
        }
    }
}

fn omq_key<'a>(name: &str, measures: &'a Measures) -> Option<Key<'a>> {
    let size = match name {
        "omq_arity" => measures.omq_arity,
        "omq_rules" => measures.omq_rules,
        "omq_query_size" => measures.omq_query_size,
        _ => return measures.omq_class.as_deref().map(Key::Text),
    };
    size.map(|size| Key::Integer(size as i64))
}

/// The value of a column. Numbers are never NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key<'a> {
    Missing,
    Bool(bool),
    Integer(i64),
    Real(f64),
    Text(&'a str),
}

impl<'a> Key<'a> {
    pub fn parameter(instance: &'a Instance, name: &str) -> Self {
        instance
            .parameters
            .iter()
            .find(|(known, _)| &**known == name)
            .map_or(Key::Missing, |(_, value)| value.into())
    }

    pub fn number(self) -> Option<f64> {
        match self {
            Key::Integer(value) => Some(value as f64),
            Key::Real(value) => Some(value),
            _ => None,
        }
    }

    fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Key::Bool(a), Key::Bool(b)) => b.cmp(a),
            (Key::Text(a), Key::Text(b)) => a.cmp(b),
            _ => {
                let number = |key: &Self| key.number().unwrap_or(f64::INFINITY);
                let kind = |key: &Self| (matches!(key, Key::Text(_)), matches!(key, Key::Bool(_)));
                number(self).total_cmp(&number(other)).then(kind(self).cmp(&kind(other)))
            }
        }
    }
}

impl<'a> From<&'a Value> for Key<'a> {
    fn from(value: &'a Value) -> Self {
        match value {
            Value::Bool(value) => Key::Bool(*value),
            Value::Integer(value) => Key::Integer(*value),
            // Adding zero turns -0 into 0, so that equal keys have equal bits.
            Value::Real(value) => Key::Real(*value + 0.0),
            Value::Text(value) => Key::Text(value),
        }
    }
}

impl Eq for Key<'_> {}

impl Hash for Key<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Key::Missing => {}
            Key::Bool(value) => value.hash(state),
            Key::Integer(value) => value.hash(state),
            Key::Real(value) => value.to_bits().hash(state),
            Key::Text(value) => value.hash(state),
        }
    }
}

impl fmt::Display for Key<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Key::Missing => Ok(()),
            Key::Bool(value) => value.fmt(formatter),
            Key::Integer(value) => value.fmt(formatter),
            Key::Real(value) => value.fmt(formatter),
            Key::Text(value) => value.fmt(formatter),
        }
    }
}

/// What was found for each procedure on the latest setting. The draws of a setting are neighbours.
#[derive(Default)]
struct Recent<'a>(Vec<(Trial<'a>, usize)>);

impl<'a> Recent<'a> {
    fn get_or(&mut self, trial: Trial<'a>, find: impl FnOnce() -> usize) -> usize {
        if self
            .0
            .first()
            .is_some_and(|(known, _)| !std::ptr::eq(known.case.setting, trial.case.setting))
        {
            self.0.clear();
        }
        let known = self.0.iter().find(|(known, _)| std::ptr::eq(known.procedure, trial.procedure));
        known.map(|&(_, place)| place).unwrap_or_else(|| {
            let place = find();
            self.0.push((trial, place));
            place
        })
    }
}

/// The trials by their values in the columns, in the order of those values. Each group keeps the
/// trials' order.
pub fn group_by<'a>(
    trials: &[Trial<'a>],
    columns: &[Column<'a>],
) -> Vec<(Vec<Key<'a>>, Vec<Trial<'a>>)> {
    let mut places = FxHashMap::<Vec<Key>, usize>::default();
    let mut groups: Vec<(Vec<Key>, Vec<Trial>)> = Vec::new();
    let mut keys = Vec::new();
    let (is_by_setting, mut recent) =
        (columns.iter().all(|column| column.is_of_setting()), Recent::default());
    for &trial in trials {
        let mut find = || {
            keys.clear();
            keys.extend(columns.iter().map(|column| column.key(trial)));
            places.get(&keys).copied().unwrap_or_else(|| {
                places.insert(keys.clone(), groups.len());
                groups.push((keys.clone(), Vec::new()));
                groups.len() - 1
            })
        };
        let place = if is_by_setting { recent.get_or(trial, find) } else { find() };
        groups[place].1.push(trial);
    }
    groups.sort_by(|(a, _), (b, _)| {
        a.iter()
            .zip(b)
            .map(|(a, b)| a.order(b))
            .find(|order| order.is_ne())
            .unwrap_or(Ordering::Equal)
    });
    groups
}

/// Such as `wheel, arity=2, bounded=true`.
pub fn describe<'a>(values: impl IntoIterator<Item = (Column<'a>, Key<'a>)>) -> String {
    let present = values.into_iter().filter(|(_, key)| *key != Key::Missing);
    let parts = present.map(|(column, key)| match column {
        Column::Family | Column::Procedure | Column::Verdict => key.to_string(),
        _ => format!("{}={key}", column.name()),
    });
    parts.collect::<Vec<_>>().join(", ")
}
