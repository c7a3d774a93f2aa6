//! The names of the procedures.

/// What a user asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Procedure {
    Auto,
    TwoAta,
    Cost,
    TwoAtaFull,
    TwoAtaLazy,
}

impl Procedure {
    pub const ALL: &[Procedure] = &[
        Procedure::Auto,
        Procedure::TwoAta,
        Procedure::Cost,
        Procedure::TwoAtaFull,
        Procedure::TwoAtaLazy,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Procedure::Auto => "auto",
            Procedure::TwoAta => "2ata",
            Procedure::Cost => "cost",
            Procedure::TwoAtaFull => "2ata-full",
            Procedure::TwoAtaLazy => "2ata-lazy",
        }
    }

    pub fn from_name(name: &str) -> Option<Procedure> {
        Procedure::ALL.iter().copied().find(|procedure| procedure.name() == name)
    }
}

/// What gave a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// A procedure; [`Procedure::Auto`] only where it reached no verdict.
    Procedure(Procedure),
    /// The rules that the query depends on, or their reduction to Datalog, are not recursive.
    NoRecursion,
    /// All their recursion is by linear rules.
    Linear,
    /// Piece rewriting ended.
    Rewriting,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Method::Procedure(procedure) => procedure.name(),
            Method::NoRecursion => "no-recursion",
            Method::Linear => "linear",
            Method::Rewriting => "rewriting",
        }
    }
}
