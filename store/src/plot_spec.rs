//! The `plots:` block of a sweep. Its types need a self-describing format, such as YAML or JSON.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The columns that a plot can show as a value.
pub const MEASURE_COLUMNS: &[&str] = &[
    "seconds",
    "prepare_seconds",
    "solve_seconds",
    "cpu_seconds",
    "peak_bytes",
    "steps",
    "goals",
    "productions",
    "behaviours",
    "states",
    "transitions",
    "paper_states_log2",
    "paper_alphabet_log2",
];

/// The columns other than parameters that tell instances apart.
const NUMERIC_TRAITS: &[&str] = &["omq_arity", "omq_rules", "omq_query_size"];
const TEXT_TRAITS: &[&str] = &["family", "procedure", "omq_class", "verdict", "expected"];

/// One plot that the config asks for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PlotSpec {
    /// The name of its files: letters, digits, `-` and `_`.
    pub name: Option<String>,
    pub title: Option<String>,
    pub kind: PlotKind,
    /// A parameter or `omq_*` column. For `scatter`, a procedure.
    pub x: Option<String>,
    /// For `curve`, a measure (default `seconds`). For `heatmap`, a parameter. For `scatter`, a procedure.
    pub y: Option<String>,
    /// The measure of a `heatmap`, `scatter` or `cactus` (default `seconds`).
    pub value: Option<String>,
    /// The columns that tell the lines of a panel apart (default `procedure`).
    pub series: OneOrMany<String>,
    /// The columns that tell panels apart.
    pub facets: OneOrMany<String>,
    /// Keeps the runs whose columns have these values.
    pub filters: BTreeMap<String, PlotFilter>,
    pub scales: PlotScales,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PlotKind {
    /// The median of a measure against a parameter.
    #[default]
    Curve,
    /// The explored states beside those of the paper's construction.
    PaperSize,
    /// The time for preparation and for solving against a parameter.
    Phases,
    /// The share of rewritable instances against a parameter.
    Share,
    /// The number of instances solved within a time.
    Cactus,
    /// One procedure against another, a point per instance.
    Scatter,
    /// A measure over two parameters.
    Heatmap,
}

/// An axis that is left out gets the scale that suits its values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "a scale for each axis, such as {x: linear, y: log}"
)]
#[non_exhaustive]
pub struct PlotScales {
    pub x: Option<PlotScale>,
    pub y: Option<PlotScale>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum PlotScale {
    Linear,
    Log,
    /// The logarithm of the logarithm, on which doubly exponential growth is a line.
    DoubleLog,
}

/// One value, or a list of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a name or a list of names")]
pub enum OneOrMany<T> {
    Many(Vec<T>),
    One(T),
}

impl<T> Default for OneOrMany<T> {
    fn default() -> Self {
        OneOrMany::Many(Vec::new())
    }
}

impl<T> OneOrMany<T> {
    pub fn as_slice(&self) -> &[T] {
        match self {
            OneOrMany::Many(values) => values,
            OneOrMany::One(value) => std::slice::from_ref(value),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected a value, a list of values, or {from: …, to: …}"
)]
pub enum PlotFilter {
    Values(OneOrMany<FilterValue>),
    /// Both ends are included.
    Range {
        from: Option<f64>,
        to: Option<f64>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum FilterValue {
    Bool(bool),
    Number(f64),
    Text(String),
}

/// The names that a sweep gives meaning to.
#[derive(Clone, Copy, Debug)]
pub struct SweepNames<'a> {
    /// With `file` for a sweep over files.
    pub families: &'a [&'a str],
    /// Every parameter of those families, swept or not.
    pub parameters: &'a [&'a str],
    pub procedures: &'a [&'a str],
}

/// A mistake in one plot.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct PlotSpecError {
    /// The key of the plot that holds the mistake; `kind` where a key is missing.
    pub key: &'static str,
    /// The cause and the remedy.
    pub message: String,
}

impl PlotSpec {
    /// Checks that the plot has the keys that its kind needs, and that each names something in the sweep.
    pub fn validate(&self, sweep: &SweepNames) -> Result<(), PlotSpecError> {
        let is_safe = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
        if self
            .name
            .as_ref()
            .is_some_and(|name| !(1..=80).contains(&name.len()) || !name.chars().all(is_safe))
        {
            return fail(
                "name",
                "a plot's name becomes a file name: use 1 to 80 letters, digits, `-` and `_`"
                    .into(),
            );
        }
        let axes = [sweep.parameters, NUMERIC_TRAITS].concat();
        let (axis, measure) =
            (Some(("a parameter", &axes[..], true)), Some(("a measure", MEASURE_COLUMNS, false)));
        let procedure = Some(("a procedure", sweep.procedures, true));
        let takes = match self.kind {
            PlotKind::Curve => [axis, measure, None],
            PlotKind::PaperSize | PlotKind::Phases | PlotKind::Share => [axis, None, None],
            PlotKind::Cactus => [None, None, measure],
            PlotKind::Scatter => [procedure, procedure, measure],
            PlotKind::Heatmap => [axis, axis, measure],
        };
        for ((key, given), takes) in
            [("x", &self.x), ("y", &self.y), ("value", &self.value)].into_iter().zip(takes)
        {
            match (given, takes) {
                (Some(name), Some((what, known, _))) => one_of(key, name, what, known)?,
                (Some(_), None) => {
                    return fail(key, format!("this kind of plot takes no `{key}`: remove it"));
                }
                (None, Some((what, known, true))) => {
                    return fail(
                        "kind",
                        format!("this kind of plot needs `{key}`, {what}: {}", known.join(", ")),
                    );
                }
                (None, _) => {}
            }
        }
        if self.x.is_some() && self.x == self.y {
            return fail("y", "`x` and `y` are the same: change one of them".into());
        }
        if self.kind == PlotKind::Heatmap && !self.series.as_slice().is_empty() {
            return fail("series", "a heat map has no lines: use `facets`".into());
        }
        let columns = [&axes[..], TEXT_TRAITS].concat();
        for (key, names) in [("series", &self.series), ("facets", &self.facets)] {
            names
                .as_slice()
                .iter()
                .try_for_each(|name| one_of(key, name, "a column to group by", &columns))?;
        }
        self.filters.iter().try_for_each(|(column, filter)| {
            one_of("filters", column, "a column to filter by", &columns)?;
            filter.validate(column, sweep)
        })
    }
}

impl PlotFilter {
    fn validate(&self, column: &str, sweep: &SweepNames) -> Result<(), PlotSpecError> {
        let (what, known): (_, &[&str]) = match column {
            "family" => ("a family of this sweep", sweep.families),
            "procedure" => ("a procedure of this sweep", sweep.procedures),
            "verdict" | "expected" => ("a verdict", &["rewritable", "not-rewritable"]),
            _ => ("", &[]),
        };
        let is_empty = match self {
            PlotFilter::Values(values) => values.as_slice().is_empty(),
            PlotFilter::Range { from, to } => from.zip(*to).is_some_and(|(from, to)| from > to),
        };
        if is_empty {
            return fail(
                "filters",
                format!("the filter on `{column}` keeps nothing: give it a value"),
            );
        }
        let PlotFilter::Values(values) = self else { return Ok(()) };
        values.as_slice().iter().try_for_each(|value| match value {
            FilterValue::Text(name) if !known.is_empty() => one_of("filters", name, what, known),
            _ => Ok(()),
        })
    }
}

fn fail(key: &'static str, message: String) -> Result<(), PlotSpecError> {
    Err(PlotSpecError { key, message })
}

fn one_of(key: &'static str, name: &str, what: &str, known: &[&str]) -> Result<(), PlotSpecError> {
    if known.contains(&name) {
        return Ok(());
    }
    let meant = if name == "time" {
        "seconds"
    } else if name == "memory" {
        "peak_bytes"
    } else {
        name
    };
    fail(key, format!("`{name}` is not {what}: {}", forew_words::suggest(meant, known)))
}
