//! What was run, when and where, and whether the verdicts agree.

use std::collections::BTreeSet;

use forew_store::{Hardware, Run, Status};
use forew_words::{counted, grouped};

use crate::data::{Case, Dataset, Family, Part, Study, mixed_machines};
use crate::format::{Unit, joined};

/// A heading with its text.
type Fact = (&'static str, String);

/// What was run.
pub fn extent(study: &Study, data: &Dataset) -> Vec<Fact> {
    let runs = &study.runs;
    let status = |&status: &Status| {
        let count = having(runs, status);
        (count > 0).then(|| format!("{} {}", grouped(count), status.name()))
    };
    let statuses: Vec<_> = Status::ALL.iter().filter_map(status).collect();
    let families: Vec<_> = data.families.iter().map(|family| family.name).collect();
    let facts = [
        ("Instances", format!("{} of {}", grouped(data.cases().count()), families.join(", "))),
        ("Procedures", data.procedures.join(", ")),
        ("Runs", format!("{}: {}", grouped(runs.len()), statuses.join(", "))),
        ("Repetitions", runs.iter().map(|run| run.repetition).max().unwrap_or(0).to_string()),
    ];
    facts.into_iter().filter(|_| !runs.is_empty()).collect()
}

/// When, with what and where one sweep was run, as far as its folder says.
pub fn circumstances(study: &Study, part: &Part) -> Vec<Fact> {
    let (runs, manifest) = (&study.runs[part.runs.clone()], &part.manifest);
    let limits =
        distinct(runs.iter().map(|it| (it.time_limit_seconds.to_bits(), it.memory_limit_bytes)))
            .map(|(time, memory)| {
                let time = Unit::Seconds.show(f64::from_bits(time));
                format!("{time} and {}", Unit::Bytes.show(memory as f64))
            });
    let machines = || runs.iter().filter_map(|run| run.machine.as_deref());
    let dates = distinct([&manifest.date, &manifest.last_date].into_iter().flatten().cloned());
    let mut facts = vec![
        ("Date", dates.collect::<Vec<_>>().join(", resumed ")),
        ("forew", manifest.version.clone().unwrap_or_default()),
        ("Commit", manifest.commit.clone().unwrap_or_default()),
        ("Builds", Vec::from_iter(distinct(machines().map(|it| &*it.build))).join(", ")),
        ("Limits", limits.collect::<Vec<_>>().join("; ")),
    ];
    facts.extend(manifest.hardware.iter().map(|hardware| ("Machine", describe(hardware))));
    let is_described = |model: &&str| manifest.hardware.iter().any(|it| it.cpu_model == *model);
    let others = distinct(machines().map(|it| &*it.cpu_model)).filter(|it| !is_described(it));
    facts.extend(others.map(|model| ("Machine", model.to_owned())));
    let tools = part.tools.iter();
    facts.extend(tools.map(|tool| ("Tool", format!("{}: {}", tool.name, tool.command.join(" ")))));
    facts.retain(|(_, text)| !text.is_empty());
    facts
}

fn describe(hardware: &Hardware) -> String {
    let Hardware { host, cpu_model, os, cores, memory_bytes, .. } = hardware;
    let cores = (*cores > 0).then(|| counted(*cores as usize, "core", "cores"));
    let memory = (*memory_bytes > 0).then(|| Unit::Bytes.show(*memory_bytes as f64));
    let parts =
        joined(&[cpu_model, &cores.unwrap_or_default(), &memory.unwrap_or_default(), os], ", ");
    joined(&[host, &parts], ": ")
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let mut kept = BTreeSet::new();
    kept.extend(items);
    kept.into_iter()
}

fn having(runs: &[Run], status: Status) -> usize {
    runs.iter().filter(|run| run.status == status).count()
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
                "CONTRADICTION: on {instances} a verdict differs from another or the known one, \
                 or failed its check: {first}{more}."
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

pub fn warnings(study: &Study, data: &Dataset) -> Vec<String> {
    let mut warnings = Vec::new();
    if !study.is_finished() {
        let (done, planned) =
            (grouped(study.runs.len()), counted(study.planned as usize, "run", "runs"));
        warnings.push(format!("The sweep is unfinished: this report covers {done} of {planned}."));
    }
    if let crashes @ 1.. = having(&study.runs, Status::Crash) {
        warnings.push(format!(
            "{} crashed; the column `message` says why.",
            counted(crashes, "run", "runs")
        ));
    }
    let processors = study
        .parts
        .iter()
        .filter_map(|part| study.runs[part.runs.clone()].iter().find(|run| run.machine.is_some()));
    warnings.extend(mixed_machines(processors, false).map(|mixture| {
        format!("A difference in time between sweeps may be the machines': the report {mixture}.")
    }));
    // Where there are curves, each has a warning of its own.
    let without_curves = data.families.iter().filter(|family| family.swept().is_empty());
    let mixture = study.mixture(&without_curves.flat_map(Family::trials).collect::<Vec<_>>());
    warnings
        .extend(mixture.map(|mixture| format!("Times are not comparable: the sweep {mixture}.")));
    warnings
}
