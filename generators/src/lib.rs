//! Families of OMQs whose verdict is known, and random OMQs, as DLGP text. Nothing in this crate
//! does I/O.
//!
//! ```
//! let text = forew_generators::generate("shuffle", &[("arity", "3"), ("bounded", "true")])?;
//! assert!(text.contains("t(X2,X3,X1) :- t(X1,X2,X3)."));
//! # Ok::<(), forew_generators::Error>(())
//! ```

mod draft;
mod error;
mod families;
mod family;
mod parameter;

pub use error::Error;
pub use families::FAMILIES;
pub use family::{Family, Member};
pub use parameter::{Kind, Parameter, Value};

/// The DLGP text of one member of a family. A parameter that is left out has its default.
pub fn generate(family: &str, arguments: &[(&str, &str)]) -> Result<String, Error> {
    Ok(Family::named(family)?.member(arguments)?.text())
}

/// The remedy for a name that is not among `known`: the nearest name if one is close, and else all
/// of them.
pub fn suggest(typed: &str, known: &[&str]) -> String {
    forew_words::suggest(typed, known)
}
