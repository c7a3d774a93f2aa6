//! What can be wrong with a request for an OMQ.

/// A name or a value that no family takes.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No family has this name.
    #[error("there is no family `{name}`; {remedy}")]
    UnknownFamily {
        /// As it was typed.
        name: String,
        /// What to type instead.
        remedy: String,
    },
    /// The family has no parameter of this name.
    #[error("`{family}` has no parameter `{name}`; {remedy}")]
    UnknownParameter {
        /// The family's name.
        family: &'static str,
        /// As it was typed.
        name: String,
        /// What to type instead.
        remedy: String,
    },
    /// The value is of the wrong kind, or out of range.
    #[error("`{parameter}` cannot be `{value}`; {remedy}")]
    BadValue {
        /// The parameter's name.
        parameter: &'static str,
        /// As it was typed.
        value: String,
        /// What the parameter takes.
        remedy: String,
    },
    /// A parameter has two values.
    #[error("`{parameter}` is given twice; keep one")]
    Repeated {
        /// The parameter's name.
        parameter: &'static str,
    },
}
