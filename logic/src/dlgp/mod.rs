//! DLGP in and out.
//!
//! Reading takes linear time and never recurses. What it hands on has neither equality nor `@top`,
//! and the variables of each rule and CQ are numbered from 0 in the order of the text.
//!
//! ```
//! use forew_logic::dlgp::{parse_omq, write_omq};
//!
//! let omq = parse_omq("a(X) :- r(X,Y), a(Z), Y = Z.  [q] ?(X) :- a(X).")?;
//! assert!(write_omq(&omq).contains("a(X) :- r(X,Y), a(Y)."));
//! # Ok::<(), forew_logic::dlgp::Error>(())
//! ```

mod document;
mod equality;
mod escapes;
mod foreign;
mod lexer;
pub mod limits;
mod load;
mod message;
mod mistakes;
mod names;
mod numbering;
mod omitted;
mod parser;
mod queries;
mod remarks;
mod schema;
mod top;
mod write;

pub use foreign::Format;
pub use load::{Loaded, Loader, Options, Refused, Role, Source, load, parse_omq};
pub use message::{Error, Message, Places, Severity};
pub use remarks::not_frontier_guarded;
pub use write::{Writer, write_omq, write_query, write_schema};
