//! Wall time, less the time in which the process had no core because the machine was crowded or
//! frozen.
//!
//! The procedures time their phases by the wall clock, which is far cheaper to read than that of
//! CPU time. Readings of both clocks along the way tell how much of each phase was the procedure's
//! own.

use std::time::{Duration, Instant};

use nix::time::ClockId;

/// Readings are this far apart, or a hundredth of the time so far.
const SHORTEST_GAP: Duration = Duration::from_micros(500);
/// Enough for a run of months, and reserved beforehand so that a reading never allocates.
const MOST_READINGS: usize = 2048;

pub(super) fn cpu_time() -> Duration {
    ClockId::CLOCK_THREAD_CPUTIME_ID.now().map_or(Duration::ZERO, Duration::from)
}

/// Seconds since the start.
#[derive(Clone, Copy, Default)]
struct Reading {
    wall: f64,
    cpu: f64,
}

pub(super) struct Stopwatch {
    started: Instant,
    cpu_at_start: Duration,
    /// The wall time before which no reading is due.
    due: Duration,
    readings: Vec<Reading>,
}

impl Stopwatch {
    pub(super) fn new() -> Self {
        let readings = Vec::with_capacity(MOST_READINGS);
        Stopwatch {
            started: Instant::now(),
            cpu_at_start: cpu_time(),
            due: Duration::ZERO,
            readings,
        }
    }

    pub(super) fn restart(&mut self, limit: Duration) {
        self.readings.clear();
        self.due = SHORTEST_GAP.min(limit);
        self.cpu_at_start = cpu_time();
        self.started = Instant::now();
    }

    /// Has the CPU time reached `limit`? Call it often: it takes the readings.
    pub(super) fn has_reached(&mut self, limit: Duration) -> bool {
        if self.started.elapsed() < self.due {
            return false;
        }
        let (wall, cpu) = self.read();
        // CPU time passes no faster than wall time.
        self.due = wall + SHORTEST_GAP.max(cpu / 100).min(limit.saturating_sub(cpu));
        cpu >= limit
    }

    /// The wall time and the CPU time so far.
    pub(super) fn read(&mut self) -> (Duration, Duration) {
        let (wall, cpu) = (self.started.elapsed(), cpu_time() - self.cpu_at_start);
        self.readings.truncate(MOST_READINGS - 1);
        self.readings.push(Reading { wall: wall.as_secs_f64(), cpu: cpu.as_secs_f64() });
        (wall, cpu)
    }

    /// The time on a core within the first `wall` of the time up to the last reading.
    pub(super) fn own_time(&self, wall: Duration) -> Duration {
        let wall = wall.as_secs_f64();
        let (earlier, later) =
            self.readings.split_at(self.readings.partition_point(|reading| reading.wall < wall));
        let before = earlier.last().copied().unwrap_or_default();
        let share =
            later.first().map_or(1.0, |after| (wall - before.wall) / (after.wall - before.wall));
        let gained = later.first().map_or(0.0, |after| after.cpu - before.cpu);
        // `min` passes over the NaN of two equal readings.
        Duration::from_secs_f64((before.cpu + share * gained).min(wall))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pause_is_taken_from_the_phase_that_it_fell_in() {
        let readings = [(1.0, 1.0), (2.0, 2.0), (62.0, 3.0), (64.0, 5.0)]
            .map(|(wall, cpu)| Reading { wall, cpu });
        let stopwatch = Stopwatch { readings: readings.into(), ..Stopwatch::new() };
        let own = [0.0, 0.5, 2.0, 32.0, 63.0, 64.0]
            .map(|wall| stopwatch.own_time(Duration::from_secs_f64(wall)).as_secs_f64());
        assert_eq!(own, [0.0, 0.5, 2.0, 2.5, 4.0, 5.0]);
    }
}
