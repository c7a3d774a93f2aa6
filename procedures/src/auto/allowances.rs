//! Every number by which `auto` divides its effort. All are in steps, and none affects a verdict.
//!
//! The shares follow from a promise: `auto` takes at most three times as long as the best single
//! procedure. They give the winner at least 5 in 12 of all steps, and the rest of the factor
//! allows for steps that differ in length. `scripts/benchmarks/auto.py` measures how that is kept.
//!
//! The allowances are round numbers, and not the result of a fit. They were checked by counting the
//! steps of `decide --atomic` on large ontologies, which `scripts/benchmarks/ontologies.py` times.

use crate::program::Program;

// The shares of the contenders. The first takes turns with the last two, and then the next two do.

/// The reduction, the grammar and the evaluation, which both procedures need.
pub(super) const PREPARATION_SHARE: u64 = 4;
pub(super) const GAME_SHARE: u64 = 5;
pub(super) const LAZY_SHARE: u64 = 5;
pub(super) const REWRITING_SHARE: u64 = 1;
pub(super) const LASSO_SHARE: u64 = 1;
/// Once the query is known to be rewritable, piece rewriting is as likely to list its CQs first.
pub(super) const LISTING_SHARE: u64 = 1;

/// Piece rewriting that ends mostly ends early, so it has these steps before the others start.
pub(super) const HEAD_START: u64 = 16_000;
/// A turn, per share, is long enough for the change of contender not to show.
pub(super) const SHORTEST_TURN: u64 = 2048;
/// Later turns, per share, are the steps so far divided by this.
pub(super) const TURNS_PER_DOUBLING: u64 = 256;
/// Work that cannot pause starts again with this many times the steps. Its failed tries then take
/// at most 8/7 of the steps of the last one.
pub(super) const RESTART_GROWTH: u64 = 8;
/// The first allowance of such work, beyond [`setting_up`].
pub(super) const FIRST_TRY: u64 = 200_000;

/// The test whether a rule's body presupposes a ground atom is given up after these steps.
pub(super) const STEPS_PER_PRESUPPOSITION: u64 = 5000;

/// The first allowance of a search for lassos, beyond [`setting_up`].
pub(super) const FIRST_LASSO_SEARCH: u64 = 30_000;
/// The game on one lasso is given up after these steps.
pub(super) const STEPS_PER_LASSO: u64 = 2_000_000;
/// A search lengthens this many spines whose holes have the same predicate.
pub(super) const VISITS_PER_HOLE: usize = 3;

/// An unfolding is given up when a branch has come back to one predicate more often than this.
pub(super) const REPEATS_IN_A_STUMP: usize = 2;

/// The reduction that a survey starts with may take this long per query.
pub(super) const SURVEY_REDUCTION: u64 = 1_000_000;
/// In each round of a survey, the steps of each open query for each of its tries, and towards the
/// game that they share.
pub(super) const SURVEY_ROUNDS: [u64; 3] = [30_000, 250_000, 2_000_000];
/// The few queries that outlast the rounds are hard because the ontology is large. So they share
/// one more game, towards which each has these steps for every query of the survey. If that does
/// not end, they divide as many steps for a last unfolding and a last probe.
pub(super) const LAST_SURVEY_GAME: u64 = 250_000;
/// A survey's game gets at most these steps. Its grounding takes some ten bytes a step.
pub(super) const LONGEST_SURVEY_GAME: u64 = 100_000_000;

/// No procedure applies to rules that are not frontier-guarded. Piece rewriting gets these steps to
/// end on them.
pub(super) const STEPS_BEFORE_REFUSAL: u64 = 5_000_000;

/// The steps that go to indexing `program`, however little of it is then used.
pub(super) fn setting_up(program: &Program) -> u64 {
    4 * program.rules.len() as u64
}
