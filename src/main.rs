//! The `forew` command line.

mod commands;
mod exit;
#[cfg(feature = "harness")]
mod log;
mod omq;
mod output;
#[cfg(feature = "harness")]
mod sweep_progress;

use std::process::ExitCode;

use clap::Parser;
use forew_limits::heap::CountingAllocator;

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

/// Decides first-order rewritability of ontology-mediated queries, and compares the procedures that
/// do.
#[derive(Parser)]
#[command(name = "forew", version)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    #[cfg(feature = "harness")]
    forew_worker::slot::serve_if_asked();
    // Wrapping would break paths and names in two.
    let _ = miette::set_hook(Box::new(|_| {
        Box::new(miette::MietteHandlerOpts::new().wrap_lines(false).build())
    }));
    match Cli::parse().command.run() {
        Ok(exit) => exit.into(),
        Err(report) => {
            output::error(&report);
            if report.is::<omq::ReadingStopped>() {
                exit::Exit::Undecided
            } else {
                exit::Exit::BadInput
            }
            .into()
        }
    }
}
