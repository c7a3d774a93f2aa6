//! A comparison for the terminal and for LaTeX.

use std::fmt;

use forew_words::{counted, grouped};

use super::{Change, Comparison};
use crate::format::{joined, number};
use crate::stats::Speedup;
use crate::tables::Table;

/// Of each kind of change; the JSON has them all.
const MOST_CHANGES: usize = 10;

fn flag(is_regression: bool) -> String {
    if is_regression { "REGRESSION" } else { "" }.into()
}

impl Comparison {
    /// The table of speed-ups as a LaTeX file.
    pub fn latex(&self) -> String {
        self.table().latex()
    }

    fn table(&self) -> Table {
        let is_corrected = self.groups.iter().any(|group| group.corrected_speedup.is_some());
        let mut headings =
            vec!["family", "procedure", ">instances", ">solved A", ">solved B", ">speed-up of B"];
        headings.extend(is_corrected.then_some(">corrected"));
        headings.extend([">steps B/A", ">states B/A", ""]);
        let noise = format!("{:.0}% of", 100.0 * self.drift);
        let allowance = match self.machine_speedup.map(number) {
            Some(factor) => format!(
                "The machine was {factor}× as fast in B as in A. The 95% intervals allow for \
                 that, and for {noise} other noise between the sweeps."
            ),
            None => format!("The 95% intervals allow for {noise} noise between the sweeps."),
        };
        let correction = "A corrected speed-up is that on an equally fast machine.";
        let sentences = [
            "Geometric means over the instances solved in both sweeps.",
            &allowance,
            if is_corrected { correction } else { "" },
            self.method,
        ];
        let caption = joined(&sentences, " ");
        let mut table = Table::new("compare", &caption, &headings);
        for group in &self.groups {
            let mut row = vec![group.name.clone(), group.procedure.clone()];
            row.extend([group.instances, group.solved_a, group.solved_b].map(grouped));
            let cell = |speedup: Option<Speedup>| speedup.map_or("–".into(), |it| it.to_string());
            row.push(cell(group.speedup));
            row.extend(is_corrected.then(|| cell(group.corrected_speedup)));
            row.extend(
                [group.steps_ratio, group.states_ratio]
                    .map(|ratio| ratio.map_or("–".into(), number)),
            );
            row.push(flag(group.regression));
            table.push(row);
        }
        table
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [shared, only_in_a, only_in_b] =
            [self.shared, self.only_in_a, self.only_in_b].map(grouped);
        writeln!(
            formatter,
            "Pairs of instance and procedure: {shared} in both sweeps, {only_in_a} only in A, \
             {only_in_b} only in B.\n"
        )?;
        let table = self.table();
        writeln!(formatter, "{table}{}\n", table.caption.replace(". ", ".\n"))?;
        for (what, plural) in [
            ("verdict", "verdicts"),
            ("status", "statuses"),
            ("steps", "steps"),
            ("states", "states"),
        ] {
            let changes: Vec<&Change> =
                self.changes.iter().filter(|change| change.what == what).collect();
            if changes.is_empty() {
                writeln!(formatter, "Changed {plural}: none.")?;
                continue;
            }
            let shown =
                if what == "verdict" { changes.len() } else { changes.len().min(MOST_CHANGES) };
            let rest = if shown < changes.len() {
                format!(", of which the first {shown} (--json lists all)")
            } else {
                String::new()
            };
            let mut table = Table::new("changes", "", &["instance", "procedure", ">A", ">B", ""]);
            let rows = changes[..shown].iter().map(|change| {
                let [a, b] = [&change.a, &change.b]
                    .map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned));
                vec![
                    change.description.clone(),
                    change.procedure.clone(),
                    a,
                    b,
                    flag(change.regression),
                ]
            });
            table.fill(rows, shown);
            writeln!(formatter, "Changed {plural}: {}{rest}.\n{table}", grouped(changes.len()))?;
        }
        match self.regressions {
            0 => writeln!(formatter, "No regression."),
            count => writeln!(formatter, "{}.", counted(count, "regression", "regressions")),
        }
    }
}
