//! One procedure by itself, with no shortcut that would hide its growth.

use forew_logic::{Budget, Cq, Stop};

use crate::evidence::Growth;
use crate::preparation::{Record, Trees, prepare};
use crate::program::Program;
use crate::two_ata::{Automaton, Cycle, Extent, Lasso, find_lasso};
use crate::{Evidence, Procedure, Verdict, Witness, cost, evidence};

pub(crate) fn decide(
    program: &Program,
    procedure: Procedure,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<Verdict, Stop> {
    if procedure != Procedure::Cost {
        let extent =
            if procedure == Procedure::TwoAtaLazy { Extent::UntilLasso } else { Extent::Whole };
        return with_automaton(program, procedure, extent, record, budget, |_, lasso, _| {
            Ok(if lasso.is_some() { Verdict::NotRewritable } else { Verdict::Rewritable })
        });
    }
    let (grammar, mut evaluation) = prepare(program, Trees::Proofs(&|_| true), record, budget)?;
    cost::decide(&grammar, &mut evaluation, &mut record.sizes, budget)
}

/// The rewriting, read off the 2ATA. The cost game gives none, but says whether a search for one will end.
pub(crate) fn rewrite(
    program: &Program,
    procedure: Procedure,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<Evidence<Vec<Cq>>, Stop> {
    if procedure == Procedure::Cost {
        let (grammar, mut evaluation) = prepare(program, Trees::Proofs(&|_| true), record, budget)?;
        return Ok(match cost::decide(&grammar, &mut evaluation, &mut record.sizes, budget)? {
            Verdict::NotRewritable => Evidence::OtherVerdict,
            Verdict::Rewritable => Evidence::Found(evidence::search_rewriting(
                program,
                &grammar,
                &mut record.sizes,
                budget,
            )?),
        });
    }
    with_automaton(
        program,
        procedure,
        Extent::UntilLasso,
        record,
        budget,
        |automaton, lasso, budget| match lasso {
            Some(_) => Ok(Evidence::OtherVerdict),
            None => evidence::rewriting(program, automaton, budget).map(Evidence::Found),
        },
    )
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

/// A cycle of the 2ATA, unless the OMQ is rewritable. The cost game gives none, but can say on
/// which trees to look.
pub(crate) fn growth(
    program: &Program,
    procedure: Procedure,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<Option<Growth>, Stop> {
    let cycle = if procedure == Procedure::Cost {
        let (grammar, mut evaluation) = prepare(program, Trees::Proofs(&|_| true), record, budget)?;
        match cost::decide(&grammar, &mut evaluation, &mut record.sizes, budget)? {
            Verdict::Rewritable => None,
            Verdict::NotRewritable => {
                evidence::search_cycle(program, &grammar, evaluation, &mut record.sizes, budget)?
            }
        }
    } else {
        let (grammar, mut evaluation) = prepare(program, trees_of(procedure), record, budget)?;
        let mut automaton = Automaton::new(&grammar);
        let lasso = find_lasso(
            &mut automaton,
            Extent::UntilLasso,
            &mut evaluation,
            &mut record.sizes,
            budget,
        )?;
        lasso.map(|lasso| Cycle::new(&automaton, &lasso, &evaluation, budget)).transpose()?
    };
    Ok(cycle.map(|cycle| Growth { program: program.clone(), cycle }))
}

fn with_automaton<T>(
    program: &Program,
    procedure: Procedure,
    extent: Extent,
    record: &mut Record,
    budget: &mut Budget,
    read: impl FnOnce(&Automaton, Option<Lasso>, &mut Budget) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let (grammar, mut evaluation) = prepare(program, trees_of(procedure), record, budget)?;
    let mut automaton = Automaton::new(&grammar);
    let lasso = find_lasso(&mut automaton, extent, &mut evaluation, &mut record.sizes, budget)?;
    read(&automaton, lasso, budget)
}

fn trees_of(procedure: Procedure) -> Trees<'static> {
    if procedure == Procedure::TwoAtaFull { Trees::All } else { Trees::Proofs(&|_| true) }
}
