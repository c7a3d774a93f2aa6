//! Whether a plot makes sense for a sweep.

use super::{FilterValue, MEASURE_COLUMNS, Markup, PlotFilter, PlotKind, PlotSpec, formula};

/// The columns other than parameters that tell instances apart.
const NUMERIC_TRAITS: &[&str] = &["omq_arity", "omq_rules", "omq_query_size"];
const TEXT_TRAITS: &[&str] = &["family", "procedure", "task", "omq_class", "verdict", "expected"];

type Checked = Result<(), PlotSpecError>;

/// The names that a sweep gives meaning to.
#[derive(Clone, Copy, Debug)]
pub struct SweepNames<'a> {
    /// With `file` for a sweep over files.
    pub families: &'a [&'a str],
    /// Every parameter of those families, swept or not.
    pub parameters: &'a [&'a str],
    /// The procedures and tools.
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
    /// Checks that the plot has the keys that its kind needs, and that each names something in the
    /// sweep.
    pub fn validate(&self, sweep: &SweepNames) -> Result<(), PlotSpecError> {
        self.validate_with(sweep, MEASURE_COLUMNS)
    }

    /// [`PlotSpec::validate`] for a sweep with these measures, among which are its tools' own.
    pub fn validate_with(
        &self,
        sweep: &SweepNames,
        measures: &[&str],
    ) -> Result<(), PlotSpecError> {
        let axes = [sweep.parameters, NUMERIC_TRAITS].concat();
        self.check_name()?;
        self.check_axes(&axes, sweep.procedures, measures)?;
        self.check_decorations()?;
        if self.kind == PlotKind::Heatmap && !self.series.as_slice().is_empty() {
            return fail("series", "a heat map has no lines: use `facets`".into());
        }
        let columns = [&axes[..], TEXT_TRAITS].concat();
        for (key, names) in [("series", &self.series), ("facets", &self.facets)] {
            for name in names.as_slice() {
                one_of(key, name, "a column to group by", &columns)?;
            }
        }
        self.filters.iter().try_for_each(|(column, filter)| {
            one_of("filters", column, "a column to filter by", &columns)?;
            filter.validate(column, sweep)
        })
    }

    fn check_name(&self) -> Checked {
        let is_safe = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
        match &self.name {
            Some(name) if !(1..=80).contains(&name.len()) || !name.chars().all(is_safe) => fail(
                "name",
                "a plot's name becomes a file name: use 1 to 80 letters, digits, `-` and `_`"
                    .into(),
            ),
            _ => Ok(()),
        }
    }

    fn check_axes(&self, axes: &[&str], procedures: &[&str], measures: &[&str]) -> Checked {
        // What a key names, the names that it takes, and whether it is required.
        let axis = Some(("a parameter", axes, true));
        let measure = Some(("a measure", measures, false));
        let procedure = Some(("a procedure", procedures, true));
        let takes = match self.kind {
            PlotKind::Curve => [axis, measure, None],
            PlotKind::PaperSize | PlotKind::Phases | PlotKind::Share => [axis, None, None],
            PlotKind::Cactus => [None, None, measure],
            PlotKind::Scatter => [procedure, procedure, measure],
            PlotKind::Heatmap => [axis, axis, measure],
        };
        let keys = [("x", &self.x), ("y", &self.y), ("value", &self.value)];
        for ((key, given), takes) in keys.into_iter().zip(takes) {
            match (given, takes) {
                (Some(name), Some((what, known, _))) => one_of(key, name, what, known)?,
                (Some(_), None) => return takes_no(key),
                (None, Some((what, known, true))) => {
                    let known = known.join(", ");
                    return fail(
                        "kind",
                        format!("this kind of plot needs `{key}`, {what}: {known}"),
                    );
                }
                (None, _) => {}
            }
        }
        if self.x.is_some() && self.x == self.y {
            return fail("y", "`x` and `y` are the same: change one of them".into());
        }
        Ok(())
    }

    fn check_decorations(&self) -> Checked {
        for (key, label) in [("x_label", &self.x_label), ("y_label", &self.y_label)] {
            if let Some(Err(cause)) = label.as_deref().map(Markup::of_label) {
                return fail(key, format!("this label cannot be set: {cause}"));
            }
        }
        for (key, is_given) in [("fit", self.fit), ("reference", self.reference.is_some())] {
            if is_given && self.kind != PlotKind::Curve {
                return takes_no(key);
            }
        }
        match self.reference.as_deref().map(|formula| formula::evaluate(formula, 1.0)) {
            Some(Err(cause)) => fail(
                "reference",
                format!("this is no formula: {cause}; write one in `x`, such as \"2 * 3^x\""),
            ),
            _ => Ok(()),
        }
    }
}

impl PlotFilter {
    fn validate(&self, column: &str, sweep: &SweepNames) -> Checked {
        let (what, known): (_, &[&str]) = match column {
            "family" => ("a family of this sweep", sweep.families),
            "procedure" => ("a procedure of this sweep", sweep.procedures),
            "task" => ("a task", &["decide", "rewrite", "explain"]),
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

fn takes_no(key: &'static str) -> Checked {
    fail(key, format!("this kind of plot takes no `{key}`: remove it"))
}

fn fail(key: &'static str, message: String) -> Checked {
    Err(PlotSpecError { key, message })
}

fn one_of(key: &'static str, name: &str, what: &str, known: &[&str]) -> Checked {
    if known.contains(&name) {
        return Ok(());
    }
    let meant = match name {
        "time" => "seconds",
        "memory" => "peak_bytes",
        _ => name,
    };
    fail(key, format!("`{name}` is not {what}: {}", forew_words::suggest(meant, known)))
}
