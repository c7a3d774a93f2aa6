//! The columns that tell runs apart.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use forew_store::{Instance, Measures, Value, Verdict};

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
    pub(super) fn is_of_setting(self) -> bool {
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

    pub(super) fn order(&self, other: &Self) -> Ordering {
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

/// Such as `wheel, arity=2, bounded=true`.
pub fn describe<'a>(values: impl IntoIterator<Item = (Column<'a>, Key<'a>)>) -> String {
    let present = values.into_iter().filter(|(_, key)| *key != Key::Missing);
    let parts = present.map(|(column, key)| match column {
        Column::Family | Column::Procedure | Column::Verdict => key.to_string(),
        _ => format!("{}={key}", column.name()),
    });
    parts.collect::<Vec<_>>().join(", ")
}
