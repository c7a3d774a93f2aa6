//! The results folder: its rows, manifest and journal.

mod error;
mod folder;
mod give_up;
mod journal;
mod lease;
mod lines;
mod manifest;
mod measure;
mod outline;
mod plot_spec;
mod results;
mod reuse;
mod row;
mod run;
mod shape;
mod sources;

pub use error::Error;
pub use folder::{Folder, is_live};
pub use give_up::{Decision, Gate, GiveUpRule};
pub use journal::{Entry, Journal, Record};
pub use manifest::{FORMAT_VERSION, Hardware, Host, Manifest};
pub use measure::{Measure, Unit};
pub use outline::{Agenda, Limits, Outline, Tool};
pub use plot_spec::*;
pub use results::{Results, Sweep, open};
pub use row::{Instance, Machine, Measures, Row, Status, Value, Verdict};
pub use run::{CheckLevel, FIXED_COLUMNS, Run, Task};
pub use shape::{Place, Shape};
pub use sources::{Role, SourceFile, Sources};
