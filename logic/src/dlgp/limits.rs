//! The most that the reader takes. Past one of these it refuses at once.

/// Bytes in one file.
pub const FILE_BYTES: usize = 1 << 30;

/// Terms in one atom, or in the answer of a query.
pub const ARITY: usize = 1_000;

/// Atoms in one body or one head.
pub const ATOMS: usize = 100_000;

/// Bytes in the name of a predicate or a constant, with its prefix expanded.
pub const NAME_BYTES: usize = 8_192;
