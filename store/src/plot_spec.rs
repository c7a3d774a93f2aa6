//! The `plots:` block of a sweep. Its types need a self-describing format, such as YAML or JSON.

mod check;
mod formula;
mod markup;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use check::{PlotSpecError, SweepNames};
pub use markup::Markup;

/// The columns that a plot of any sweep can show as a value.
pub const MEASURE_COLUMNS: &[&str] = crate::Measure::NAMES;

/// One plot that the config asks for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PlotSpec {
    /// The name of its files: letters, digits, `-` and `_`.
    pub name: Option<String>,
    /// Replaces the usual title. An empty one leaves the title out.
    pub title: Option<String>,
    /// What it shows.
    pub kind: PlotKind,
    /// A parameter or `omq_*` column. For `scatter`, a procedure.
    pub x: Option<String>,
    /// For `curve`, a measure (default `seconds`). For `heatmap`, a parameter. For `scatter`, a
    /// procedure.
    pub y: Option<String>,
    /// The measure of a `heatmap`, `scatter` or `cactus` (default `seconds`).
    pub value: Option<String>,
    /// The columns that tell the lines of a panel apart (default `procedure`).
    pub series: OneOrMany<String>,
    /// The columns that tell panels apart.
    pub facets: OneOrMany<String>,
    /// Keeps the runs whose columns have these values.
    pub filters: BTreeMap<String, PlotFilter>,
    /// The scale of each axis.
    pub scales: PlotScales,
    // The keys that follow are written only where they are used, so that release 0.1.0 can read
    // the plan of a sweep without them.
    /// How wide it is in a paper.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<PlotWidth>,
    /// Replaces the label of the horizontal axis. Maths stands between two `$`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_label: Option<String>,
    /// Replaces the label of the vertical axis. Maths stands between two `$`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_label: Option<String>,
    /// For `curve`: draws the closest model of growth over each line.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub fit: bool,
    /// For `curve`: a formula in `x` to draw beside the lines, such as `2^x`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
}

impl PlotSpec {
    /// The value of the reference curve at `x`, if there is a sound one.
    pub fn reference_at(&self, x: f64) -> Option<f64> {
        formula::evaluate(self.reference.as_ref()?, x).ok()
    }
}

/// The room that a plot has in a paper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PlotWidth {
    /// The width of the text.
    #[default]
    Page,
    /// One column of two.
    Column,
}

/// What a plot shows.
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
    /// Of the horizontal axis.
    pub x: Option<PlotScale>,
    /// Of the vertical axis.
    pub y: Option<PlotScale>,
}

/// How values are spaced along an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum PlotScale {
    /// Evenly.
    Linear,
    /// By their logarithm, on which exponential growth is a line.
    Log,
    /// The logarithm of the logarithm, on which doubly exponential growth is a line.
    DoubleLog,
}

/// One value, or a list of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a name or a list of names")]
pub enum OneOrMany<T> {
    /// A list.
    Many(Vec<T>),
    /// A value on its own.
    One(T),
}

impl<T> Default for OneOrMany<T> {
    fn default() -> Self {
        OneOrMany::Many(Vec::new())
    }
}

impl<T> OneOrMany<T> {
    /// The values, however they were written.
    pub fn as_slice(&self) -> &[T] {
        match self {
            OneOrMany::Many(values) => values,
            OneOrMany::One(value) => std::slice::from_ref(value),
        }
    }
}

/// The values of one column that a plot keeps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected a value, a list of values, or {from: …, to: …}"
)]
pub enum PlotFilter {
    /// Just these.
    Values(OneOrMany<FilterValue>),
    /// Both ends are included.
    Range {
        /// The least.
        from: Option<f64>,
        /// The greatest.
        to: Option<f64>,
    },
}

/// A value of a column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum FilterValue {
    /// Of a flag.
    Bool(bool),
    /// Of a size or a share.
    Number(f64),
    /// Of any other column.
    Text(String),
}
