//! Which results of the journal count for a plan.
//!
//! The invariant: a result counts only if making the run under the plan would give the same row,
//! timings aside. So the table of a resumed folder is that of a fresh one, whatever configs the
//! folder has seen. A run that ended within the plan's limits ends the same way under them. A run
//! that hit a limit has the sizes that this very limit allowed, so it counts under no other.

use crate::{Agenda, CheckLevel, Entry, Outline, Status};

impl Agenda {
    /// The entry as this plan would have made it, if it can tell.
    pub(crate) fn reuse(&self, mut entry: Entry) -> Option<Entry> {
        let outline = &self.outline;
        let tool = self.tool(&entry.record.procedure).map(|tool| &*tool.fingerprint);
        let build = &entry.record.machine.build;
        if tool != entry.tool.as_deref()
            || outline.only_build.as_ref().is_some_and(|it| it != build)
        {
            return None;
        }
        if !self.as_if_fresh {
            return stands_with_its_own_limits(outline, &entry).then_some(entry);
        }
        if !ends_the_same_way(outline, &entry) || !is_checked_alike(outline, &entry) {
            return None;
        }
        entry.record.limits = outline.limits;
        // A failed check is never hidden.
        if !outline.check && entry.check_level() != Some(CheckLevel::Failed) {
            entry.record.check = None;
        }
        Some(entry)
    }
}

fn ends_the_same_way(outline: &Outline, entry: &Entry) -> bool {
    let record = &entry.record;
    let (then, now, measures) = (record.limits, outline.limits, &record.measures);
    let seconds = measures.cpu_seconds.into_iter().chain(measures.seconds).reduce(f64::max);
    let within_time =
        then.time_seconds <= now.time_seconds || seconds.is_some_and(|it| it < now.time_seconds);
    let bytes = entry.needed_bytes.or(measures.peak_bytes);
    let within_memory =
        then.memory_bytes <= now.memory_bytes || bytes.is_some_and(|it| it <= now.memory_bytes);
    match record.status {
        Status::Timeout => then.time_seconds == now.time_seconds && within_memory,
        Status::Memout => then.memory_bytes == now.memory_bytes && within_time,
        Status::Ok | Status::Crash | Status::Refused | Status::Skipped => {
            within_time && within_memory
        }
    }
}

fn is_checked_alike(outline: &Outline, entry: &Entry) -> bool {
    // A tool gives no evidence.
    if !outline.check || entry.record.status != Status::Ok || entry.tool.is_some() {
        return true;
    }
    match entry.check_level() {
        None => false,
        Some(CheckLevel::Unfinished) => entry.record.limits == outline.limits,
        Some(_) => true,
    }
}

/// The rule by which release 0.1.0 made its tables, which its plans keep.
fn stands_with_its_own_limits(outline: &Outline, Entry { record, .. }: &Entry) -> bool {
    let (limits, measures) = (outline.limits, &record.measures);
    match record.status {
        Status::Timeout => record.limits.time_seconds >= limits.time_seconds,
        Status::Memout => record.limits.memory_bytes >= limits.memory_bytes,
        Status::Ok => {
            measures.cpu_seconds.is_none_or(|seconds| seconds <= limits.time_seconds)
                && measures.peak_bytes.is_none_or(|bytes| bytes <= limits.memory_bytes)
                && (!outline.check || record.check.is_some())
        }
        Status::Crash | Status::Refused | Status::Skipped => true,
    }
}
