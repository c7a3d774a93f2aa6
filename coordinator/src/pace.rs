//! What this coordinator has achieved with the slots that it has had.

use std::time::Instant;

use crate::Progress;
use crate::times::Times;

pub(crate) struct Pace {
    pub started: Instant,
    last_tick: Instant,
    slot_seconds: f64,
    runs: u64,
    times: Times,
}

impl Pace {
    pub(crate) fn new() -> Self {
        let now = Instant::now();
        Pace { started: now, last_tick: now, slot_seconds: 0.0, runs: 0, times: Times::new() }
    }

    pub(crate) fn count(&mut self, seconds: Option<f64>) {
        self.runs += 1;
        seconds.into_iter().for_each(|seconds| self.times.add(seconds));
    }

    /// Fills in the times, given the workers of `progress` and the `limit` of a run in seconds.
    pub(crate) fn estimate(&mut self, progress: &mut Progress, limit: f64) {
        let slots = progress.workers.iter().map(|worker| f64::from(worker.slots)).sum::<f64>();
        let busy = progress.workers.iter().map(|worker| f64::from(worker.running)).sum::<f64>();
        let since = std::mem::replace(&mut self.last_tick, Instant::now()).elapsed();
        self.slot_seconds += busy * since.as_secs_f64();
        let rounds = (slots > 0.0).then(|| (progress.remaining() as f64 / slots).ceil());
        let each = (self.runs > 0).then(|| self.slot_seconds / self.runs as f64);
        progress.seconds_left = rounds.zip(each).map(|(rounds, each)| rounds * each.min(limit));
        progress.seconds_left_at_most = rounds.map(|rounds| rounds * limit);
        progress.run_seconds = self.times.quantiles();
    }
}
