//! The results folder: its rows, manifest and journal.

mod error;
mod folder;
mod give_up;
mod journal;
mod lines;
mod manifest;
mod outline;
mod plot_spec;
mod results;
mod row;
mod shape;

pub use error::Error;
pub use folder::{Folder, is_live};
pub use give_up::{Decision, Gate, GiveUpRule};
pub use journal::{Journal, Record};
pub use manifest::{FORMAT_VERSION, Host, Manifest};
pub use outline::{Limits, Outline};
pub use plot_spec::*;
pub use results::{Results, open};
pub use row::{Instance, Machine, Measures, Row, Status, Value, Verdict};
pub use shape::{Place, Shape};
