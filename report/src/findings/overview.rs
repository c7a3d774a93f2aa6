//! What was run, whether the verdicts agree, and the short table.

use std::collections::BTreeSet;

use forew_store::{Results, Row, Status};
use forew_words::{counted, grouped};

use super::Duel;
use crate::data::{Case, Dataset, par2};
use crate::format::Unit;
use crate::tables::Table;

/// What was run, as headings with their text.
pub fn extent(results: &Results, data: &Dataset) -> Vec<(&'static str, String)> {
    let rows = &results.rows;
    let by_status = Status::ALL
        .iter()
        .map(|&status| (status.name(), having(rows, status)))
        .filter(|(_, count)| *count > 0);
    let statuses: Vec<_> =
        by_status.map(|(name, count)| format!("{} {name}", grouped(count))).collect();
    let families: Vec<_> = data.families.iter().map(|family| family.name).collect();
    let limits: BTreeSet<_> =
        rows.iter().map(|run| (run.time_limit_seconds.to_bits(), run.memory_limit_bytes)).collect();
    let limit = |&(time, memory): &(u64, u64)| {
        format!(
            "{} and {}",
            Unit::Seconds.show(f64::from_bits(time)),
            Unit::Bytes.show(memory as f64)
        )
    };
    let machines = rows.iter().filter_map(|run| run.machine.as_deref());
    let machines: BTreeSet<_> =
        machines.map(|machine| (&machine.cpu_model, &machine.build)).collect();
    let facts = [
        ("Instances", format!("{} of {}", grouped(data.cases().count()), families.join(", "))),
        ("Procedures", data.procedures.join(", ")),
        ("Runs", format!("{}: {}", grouped(rows.len()), statuses.join(", "))),
        ("Repetitions", rows.iter().map(|run| run.repetition).max().unwrap_or(0).to_string()),
        ("Limits", limits.iter().map(limit).collect::<Vec<_>>().join("; ")),
        (
            "Machines",
            machines
                .iter()
                .map(|(model, build)| format!("{model}, build {build}"))
                .collect::<Vec<_>>()
                .join("; "),
        ),
    ];
    facts.into_iter().filter(|_| !rows.is_empty()).collect()
}

fn having(rows: &[Row], status: Status) -> usize {
    rows.iter().filter(|run| run.status == status).count()
}

/// A sentence, and whether it is good news.
pub fn agreement(data: &Dataset) -> (String, bool) {
    let deciders = |case: &Case| {
        case.trials().filter(|trial| trial.runs.iter().any(|run| run.verdict.is_some())).count()
    };
    let count = |wanted: &dyn Fn(&Case) -> bool| data.cases().filter(|case| wanted(case)).count();
    let contradictory: Vec<_> = data
        .cases()
        .filter(|case| case.is_contradictory())
        .map(|case| &*case.instance.id)
        .collect();
    if !contradictory.is_empty() {
        let (first, more) = (
            contradictory[..contradictory.len().min(5)].join(", "),
            if contradictory.len() > 5 { ", …" } else { "" },
        );
        let instances = counted(contradictory.len(), "instance", "instances");
        return (
            format!(
                "CONTRADICTION: on {instances} a verdict differs from another or the known one, or failed its check: {first}{more}."
            ),
            false,
        );
    }
    let sentence = format!(
        "No contradiction: {} of {} decided, {} by several procedures, {} with a known verdict.",
        grouped(count(&|case| deciders(case) > 0)),
        counted(count(&|_| true), "instance", "instances"),
        grouped(count(&|case| deciders(case) > 1)),
        grouped(count(&|case| deciders(case) > 0 && case.instance.expected.is_some())),
    );
    (sentence, true)
}

pub fn warnings(results: &Results, data: &Dataset) -> Vec<String> {
    let mut warnings = Vec::new();
    if (results.rows.len() as u64) < results.planned {
        let (done, planned) =
            (grouped(results.rows.len()), counted(results.planned as usize, "run", "runs"));
        warnings.push(format!("The sweep is unfinished: this report covers {done} of {planned}."));
    }
    if let crashes @ 1.. = having(&results.rows, Status::Crash) {
        warnings.push(format!(
            "{} crashed; the column `message` says why.",
            counted(crashes, "run", "runs")
        ));
    }
    // Where there are curves, each has a warning of its own.
    let without_curves = data.families.iter().filter(|family| family.swept().is_empty());
    let mixture = crate::data::mixed_machines(
        without_curves.flat_map(|family| family.cases()).flat_map(Case::runs),
        true,
    );
    warnings
        .extend(mixture.map(|mixture| format!("Times are not comparable: the sweep {mixture}.")));
    warnings
}

pub fn table(data: &Dataset, duels: &[Duel]) -> Table {
    let mut headings = vec!["family".to_owned(), ">instances".into()];
    headings.extend(
        data.procedures.iter().flat_map(|name| [format!(">{name} solved"), ">PAR-2".into()]),
    );
    headings.extend((data.procedures.len() > 1).then(|| "best".into()));
    let caption = "PAR-2 is the mean time, with twice the limit for each run without a verdict.";
    let mut table = Table::new("overview", caption, &headings);
    let mut add = |family: &str, cases: Vec<&Case>| {
        let mut row =
            vec![if family.is_empty() { "all" } else { family }.to_owned(), grouped(cases.len())];
        for procedure in 0..data.procedures.len() {
            let trials: Vec<_> = cases.iter().filter_map(|case| case.trial(procedure)).collect();
            let solved = grouped(trials.iter().filter(|trial| trial.is_solved()).count());
            row.push(if trials.len() < cases.len() {
                format!("{solved} of {}", grouped(trials.len()))
            } else {
                solved
            });
            row.push(if trials.is_empty() {
                "–".into()
            } else {
                Unit::Seconds.show(par2(&trials))
            });
        }
        let here = || {
            duels
                .iter()
                .filter(|duel| duel.scope.family == family && duel.scope.parameter.is_empty())
        };
        let unbeaten: Vec<_> = data
            .procedures
            .iter()
            .copied()
            .filter(|name| here().all(|duel| duel.loser() != Some(name)))
            .collect();
        row.extend((data.procedures.len() > 1).then(|| match unbeaten.len() {
            count if count == 0 || count == data.procedures.len() => "no clear winner".into(),
            _ => unbeaten.join(" or "),
        }));
        table.rows.push(row);
    };
    data.families.iter().for_each(|family| add(family.name, family.cases().collect()));
    if data.families.len() > 1 {
        add("", data.cases().collect());
    }
    table
}
