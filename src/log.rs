//! What long commands say on standard error: a bar on a terminal, and plain lines elsewhere.

use std::sync::LazyLock;

use indicatif::ProgressBar;
use tracing::field::Field;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::output;

/// Hidden until a command gives it a place to draw. Log lines go above it.
pub static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

struct Lines;

impl<S: Subscriber> Layer<S> for Lines {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut line = String::from(match *event.metadata().level() {
            Level::ERROR => "ERROR: ",
            Level::WARN => "warning: ",
            _ => "",
        });
        event.record(&mut |_: &Field, value: &dyn std::fmt::Debug| line += &format!("{value:?}"));
        BAR.suspend(|| output::note(&line));
    }
}

/// Shows the log of our own crates down to `level`. That of others could hold a request's token.
pub fn start(level: Level) {
    let subscriber =
        tracing_subscriber::registry().with(Lines).with(Targets::new().with_target("forew", level));
    let _ = tracing::subscriber::set_global_default(subscriber);
}
