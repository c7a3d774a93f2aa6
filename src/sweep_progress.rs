//! Shows how far a sweep has got.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use forew_coordinator::Progress;
use indicatif::{ProgressDrawTarget, ProgressStyle};

use crate::log::BAR;

/// Plain lines come ever more rarely, so that a sweep of days leaves a short log.
const FIRST_LINE_AFTER: Duration = Duration::from_secs(2);
const LONGEST_GAP: Duration = Duration::from_secs(60);

/// A duration in its two largest units, such as `3 h 20 min`.
pub fn rounded(seconds: f64) -> String {
    match seconds.ceil() as u64 {
        seconds @ ..120 => format!("{seconds} s"),
        seconds @ ..3600 => format!("{} min {} s", seconds / 60, seconds % 60),
        seconds @ ..172_800 => format!("{} h {} min", seconds / 3600, seconds / 60 % 60),
        seconds => format!("{} days {} h", seconds / 86_400, seconds / 3600 % 24),
    }
}

/// Such as ` (12 ok, 3 timeout)`, or nothing before the first result.
pub fn counts(progress: &Progress) -> String {
    let counts: Vec<_> = progress
        .counts
        .iter()
        .map(|(status, count)| format!("{count} {}", status.name()))
        .collect();
    if counts.is_empty() { String::new() } else { format!(" ({})", counts.join(", ")) }
}

/// A bar on a terminal, and plain lines elsewhere.
pub struct Display {
    has_bar: bool,
    last_line: Instant,
    gap: Duration,
}

impl Display {
    pub fn new() -> Self {
        let target = ProgressDrawTarget::stderr();
        let has_bar = std::io::stderr().is_terminal() && !target.is_hidden();
        if has_bar && let Ok(style) = ProgressStyle::with_template("{bar:20.cyan/blue} {wide_msg}")
        {
            BAR.set_style(style);
            BAR.set_draw_target(target);
        }
        Display { has_bar, last_line: Instant::now(), gap: FIRST_LINE_AFTER }
    }

    pub fn show(&mut self, progress: &Progress) {
        let rest = match (progress.workers.len(), progress.seconds_left) {
            _ if progress.remaining() == 0 => String::new(),
            (0, _) => ", waiting for workers".into(),
            (workers, Some(seconds)) => {
                format!(", about {} left, workers: {workers}", rounded(seconds))
            }
            (workers, None) => format!(", workers: {workers}"),
        };
        let line = format!("{}/{} runs{}{rest}", progress.done, progress.planned, counts(progress));
        if self.has_bar {
            BAR.update(|state| {
                state.set_len(progress.planned);
                state.set_pos(progress.done);
            });
            BAR.set_message(line);
        } else if self.last_line.elapsed() >= self.gap || progress.remaining() == 0 {
            (self.last_line, self.gap) = (Instant::now(), LONGEST_GAP.min(self.gap.mul_f32(1.3)));
            tracing::info!("{line}");
        }
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        BAR.finish_and_clear();
    }
}
