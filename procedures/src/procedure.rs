//! The names of the procedures.

/// What a user asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Procedure {
    /// The quickest exact way to a verdict. It alone goes beyond frontier-guarded rules.
    Auto,
    /// The paper's procedure by two-way alternating tree automata, on proof trees.
    TwoAta,
    /// The paper's procedure by cost automata.
    Cost,
    /// [`TwoAta`](Self::TwoAta) on all trees, as the paper has it.
    TwoAtaFull,
    /// [`TwoAta`](Self::TwoAta), stopped at the first growing cycle that leads to acceptance.
    TwoAtaLazy,
}

impl Procedure {
    /// Every procedure.
    pub const ALL: &[Procedure] = &[
        Procedure::Auto,
        Procedure::TwoAta,
        Procedure::Cost,
        Procedure::TwoAtaFull,
        Procedure::TwoAtaLazy,
    ];

    /// Its name on the command line, in sweep files and in results.
    pub fn name(self) -> &'static str {
        match self {
            Procedure::Auto => "auto",
            Procedure::TwoAta => "2ata",
            Procedure::Cost => "cost",
            Procedure::TwoAtaFull => "2ata-full",
            Procedure::TwoAtaLazy => "2ata-lazy",
        }
    }

    /// The procedure whose [`name`](Self::name) this is.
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
    /// The query's shortest proofs use no recursion that could make them tall.
    ShortProofs,
    /// Unfolding made the rules frontier-guarded, and `auto` decided the result.
    Unfolding,
    /// Compiling transitivity or chains made the rules frontier-guarded, and `auto` decided the
    /// result.
    Chains,
    /// A search found a certificate that the query is not rewritable.
    Certificate,
}

impl Method {
    /// Its name under the JSON key `procedure`.
    pub fn name(self) -> &'static str {
        match self {
            Method::Procedure(procedure) => procedure.name(),
            Method::NoRecursion => "no-recursion",
            Method::Linear => "linear",
            Method::Rewriting => "rewriting",
            Method::ShortProofs => "short-proofs",
            Method::Unfolding => "unfolding",
            Method::Chains => "chains",
            Method::Certificate => "certificate",
        }
    }
}
