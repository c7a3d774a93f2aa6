//! What a reader must know of how a figure's times and sizes were taken.

use forew_store::Run;

use super::position_or_push;
use crate::format::Unit;

/// The sentences for a table or plot that shows a measure with this unit for these runs.
pub fn how_measured<'a>(runs: impl Iterator<Item = &'a Run>, unit: Unit) -> Option<&'static str> {
    let (mut ours, mut tools) = (false, false);
    runs.for_each(|run| *(if run.by_tool { &mut tools } else { &mut ours }) = true);
    Some(match (unit, ours, tools) {
        (Unit::Seconds, true, false) => {
            "Wall time of the procedure alone; a run under 50 ms is the best of four, or of as \
             many as fit in that time."
        }
        (Unit::Seconds, true, true) => {
            "A tool's time includes its start-up and reading. forew's is the wall time of the \
             procedure alone, and under 50 ms the best of four, or of as many as fit in that time."
        }
        (Unit::Seconds, false, true) => "Wall time of each tool, including its start-up.",
        (Unit::Bytes, true, true) => {
            "A tool's memory is that of its processes, including their start-up. forew's is the \
             heap of the procedure alone."
        }
        _ => return None,
    })
}

/// Part of a sentence, if the runs' times come from different CPU models, or from different builds
/// where that matters.
pub fn mixed_machines<'a>(
    runs: impl Iterator<Item = &'a Run>,
    builds_matter: bool,
) -> Option<String> {
    let (mut models, mut builds) = (Vec::new(), Vec::new());
    let mut last = std::ptr::null();
    for machine in runs.filter_map(|run| run.machine.as_deref()) {
        if std::ptr::eq(std::mem::replace(&mut last, machine), machine) {
            continue;
        }
        position_or_push(&mut models, &machine.cpu_model);
        if builds_matter {
            position_or_push(&mut builds, &machine.build);
        }
    }
    let kinds = [("CPU models", models), ("builds", builds)];
    let mixed = kinds.into_iter().filter(|(_, names)| names.len() > 1);
    let parts: Vec<_> =
        mixed.map(|(what, names)| format!("{what} ({})", names.join("; "))).collect();
    (!parts.is_empty()).then(|| format!("mixes {}", parts.join(" and ")))
}
