//! The most that the readers take. Past one of these they refuse at once.

/// Expressions within one another, in one axiom.
pub const NESTING: usize = 128;

/// XML elements within one another. A list that is spelt out takes two for each member.
pub const XML_NESTING: usize = 2_000;

/// XML entities that are defined by one another.
pub const ENTITY_NESTING: usize = 16;

/// Bytes in the value of one XML entity, and of all together.
pub const ENTITY_BYTES: usize = 1 << 20;

/// How many times larger a file may become through its entities, or through blank nodes that
/// several expressions share. A small file counts as one of 64 KiB, or of that many triples.
pub const EXPANSION: usize = 32;

/// Files that are read for imports.
pub const IMPORTS: usize = 1_000;

/// Words and signs in one SPARQL query.
pub const QUERY_TOKENS: usize = 20_000;

/// Brackets within one another, in a SPARQL query.
pub const QUERY_NESTING: usize = 32;

/// Triple patterns in a SPARQL query, once its unions are multiplied out.
pub const QUERY_PATTERNS: usize = 100_000;

/// What an input of `size` may expand to.
pub(crate) fn expanded(size: usize) -> usize {
    size.max(1 << 16).saturating_mul(EXPANSION)
}
