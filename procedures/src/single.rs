//! One procedure by itself, with no shortcut that would hide its growth.

use forew_logic::{Budget, Cq, Stop};

use crate::evidence::Growth;
use crate::preparation::{Record, Trees, prepare};
use crate::program::Program;
use crate::two_ata::Search;
use crate::{Evidence, Procedure, Verdict, Witness, cost, evidence};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Solver {
    Game,
    WholeAutomaton,
    LazyAutomaton,
}

/// What each procedure runs, and on which trees.
fn recipe(procedure: Procedure) -> (Solver, Trees<'static>) {
    const PROOFS: Trees = Trees::Proofs(&|_| true);
    match procedure {
        Procedure::Cost => (Solver::Game, PROOFS),
        Procedure::TwoAta => (Solver::WholeAutomaton, PROOFS),
        Procedure::TwoAtaLazy => (Solver::LazyAutomaton, PROOFS),
        Procedure::TwoAtaFull => (Solver::WholeAutomaton, Trees::All),
        Procedure::Auto => unreachable!("`auto` is no single procedure"),
    }
}

pub(crate) fn decide(
    program: &Program,
    procedure: Procedure,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<Verdict, Stop> {
    let (solver, trees) = recipe(procedure);
    let (grammar, mut evaluation) = prepare(program, trees, record, budget)?;
    let (evaluation, sizes) = (&mut evaluation, &mut record.sizes);
    match solver {
        Solver::Game => cost::decide(&grammar, evaluation, sizes, budget),
        Solver::WholeAutomaton => Search::whole(&grammar).decide(evaluation, sizes, budget),
        Solver::LazyAutomaton => Search::lazy(&grammar).decide(evaluation, sizes, budget),
    }
}

/// The rewriting, read off B_Q. The game gives none, but says whether a search for one will end.
pub(crate) fn rewrite(
    program: &Program,
    procedure: Procedure,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<Evidence<Vec<Cq>>, Stop> {
    let (solver, trees) = recipe(procedure);
    let (grammar, mut evaluation) = prepare(program, trees, record, budget)?;
    let (mut search, sizes) = (Search::lazy(&grammar), &mut record.sizes);
    let verdict = match solver {
        Solver::Game => cost::decide(&grammar, &mut evaluation, sizes, budget)?,
        _ => search.decide(&mut evaluation, sizes, budget)?,
    };
    Ok(Evidence::Found(match (verdict, solver) {
        (Verdict::NotRewritable, _) => return Ok(Evidence::OtherVerdict),
        (_, Solver::Game) => {
            evidence::RewritingSearch::new(program, &grammar, evaluation).finish(sizes, budget)?
        }
        _ => evidence::read_rewriting(program, search, budget)?,
    }))
}

/// The witnesses of [`growth`].
pub(crate) fn explain(
    program: &Program,
    procedure: Procedure,
    turns: &[usize],
    record: &mut Record,
    budget: &mut Budget,
) -> Result<Evidence<Vec<Witness>>, Stop> {
    evidence::witnesses(growth(program, procedure, record, budget)?, turns, budget)
}

/// A cycle of B_Q, unless the OMQ is rewritable. The game gives none, but can say on which trees to
/// look.
pub(crate) fn growth(
    program: &Program,
    procedure: Procedure,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<Option<Growth>, Stop> {
    let (solver, trees) = recipe(procedure);
    let (grammar, mut evaluation) = prepare(program, trees, record, budget)?;
    let sizes = &mut record.sizes;
    let cycle = if solver != Solver::Game {
        let mut search = Search::lazy(&grammar);
        search.decide(&mut evaluation, sizes, budget)?;
        search.cycle(&evaluation, budget)?
    } else if cost::decide(&grammar, &mut evaluation, sizes, budget)? == Verdict::NotRewritable {
        evidence::search_cycle(program, &grammar, evaluation, sizes, budget)?
    } else {
        None
    };
    Ok(cycle.map(|cycle| Growth { program: program.clone(), cycle }))
}
