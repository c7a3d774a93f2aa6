//! The paper's own automata.

/// The size that the paper's construction would have, as base-2 logarithms.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PaperSize {
    pub alphabet_log2: f64,
    /// The states of H_Q, for `cost`.
    pub cost_states_log2: f64,
    /// The states of M_Q, for `2ata` and `2ata-full`.
    pub two_ata_states_log2: f64,
}

/// Counts the paper's construction on a program from [`crate::Reasoner::reduce`].
pub fn paper_size(_reduced: &forew_logic::Omq) -> PaperSize {
    todo!()
}
