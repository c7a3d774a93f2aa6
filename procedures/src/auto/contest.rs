//! The contest over one query.
//!
//! ```text
//! reduction ─▶ shortest proofs ─▶ grammar ─▶ evaluation ─▶ cost game and lazy 2ATA
//!                                            the search for lassos ──────────────▶
//! piece rewriting ───────────────────────────────────────────────────────────────▶
//! ```
//!
//! The contenders that stand above one another take turns, and the first to end gives the verdict.
//! Each is exact when it ends, so the schedule decides only how long the answer takes.

use forew_logic::reasoning::Rewriting;
use forew_logic::{Budget, Cq, Stop};

use super::allowances::{
    FIRST_LASSO_SEARCH, FIRST_TRY, GAME_SHARE, HEAD_START, LASSO_SHARE, LAZY_SHARE, LISTING_SHARE,
    PREPARATION_SHARE, REWRITING_SHARE, setting_up,
};
use super::lassos::Lassos;
use super::recursion::Recursions;
use super::schedule::{Restarts, Schedule, Turn};
use super::shortest::{Analysis, Shortest};
use crate::cost::Game;
use crate::evaluation::Evaluation;
use crate::evaluation::grounding::Grounder;
use crate::evidence::RewritingSearch;
use crate::grammar::Grammar;
use crate::pausable::{Pausable, Pause};
use crate::preparation::{Record, Trees, trees};
use crate::program::{Predicate, Program, QUERY, RuleId};
use crate::reduce::Treeification;
use crate::two_ata::{Cycle, Search};
use crate::{Method, Procedure, Verdict};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Contender {
    Preparation,
    Game,
    Lazy,
    Rewriting,
    Lassos,
    /// The automata's search for the rewriting, once it is known that there is one.
    Listing,
}

impl Contender {
    pub const ALL: &[Self] =
        &[Self::Preparation, Self::Game, Self::Lazy, Self::Rewriting, Self::Lassos, Self::Listing];

    fn share(self) -> u64 {
        match self {
            Self::Preparation => PREPARATION_SHARE,
            Self::Game => GAME_SHARE,
            Self::Lazy => LAZY_SHARE,
            Self::Rewriting => REWRITING_SHARE,
            Self::Lassos => LASSO_SHARE,
            Self::Listing => LISTING_SHARE,
        }
    }
}

/// Why the top line of the contest was cut short.
pub(super) enum Cut {
    Limit(Stop),
    /// Piece rewriting has ended, so the query is rewritable.
    ByRewriting,
}

impl From<Stop> for Cut {
    fn from(stop: Stop) -> Self {
        Cut::Limit(stop)
    }
}

/// Proof trees on which the game has found the query unbounded.
pub(super) struct Unbounded {
    pub grammar: Grammar,
    pub evaluation: Evaluation,
}

/// A verdict, with what its evidence can be read from.
pub(super) enum Finding {
    Rewritable,
    Unbounded(Box<Unbounded>),
    /// The proof trees of one lasso are unbounded.
    Lasso(Grammar),
    Cycle(Cycle),
}

pub(super) struct Contest<'a> {
    line_up: &'a [Contender],
    schedule: Schedule<Contender>,
    rewriting: &'a mut Rewriting,
    pub record: &'a mut Record,
    pub budget: &'a mut Budget,
}

impl<'a> Contest<'a> {
    /// Gives piece rewriting its head start. Only the contenders in `line_up` take part.
    pub fn start(
        line_up: &'a [Contender],
        rewriting: &'a mut Rewriting,
        record: &'a mut Record,
        budget: &'a mut Budget,
    ) -> Result<Self, Cut> {
        let mut contest = Contest { line_up, schedule: Schedule::new(), rewriting, record, budget };
        contest.enter(Contender::Rewriting);
        if contest.schedule.has(Contender::Rewriting) {
            contest.let_rewriting_work(HEAD_START)?;
        }
        Ok(contest)
    }

    pub fn reduce(&mut self, treeification: Treeification) -> Result<Program, Cut> {
        let saturation = self.prepare(treeification)?;
        self.prepare(saturation)
    }

    pub fn decide(&mut self, program: &Program) -> Result<Finding, Cut> {
        self.budget.charge(setting_up(program) as usize)?;
        let recursions = Recursions::of_program(program);
        if self.is_tame(&recursions) {
            return Ok(Finding::Rewritable);
        }
        let shortest = self.prepare(Analysis::new(program, recursions))?;
        if self.is_tame(&shortest.recursions) {
            return Ok(Finding::Rewritable);
        }
        self.enter(Contender::Lassos);
        let finding = self.run_automata(&shortest);
        self.schedule.leave(Contender::Lassos);
        finding
    }

    /// Runs work that cannot pause, in turns with piece rewriting.
    pub fn run_by_restarts<T>(
        &mut self,
        program: &Program,
        mut work: impl FnMut(&mut Record, &mut Budget) -> Result<T, Stop>,
    ) -> Result<T, Cut> {
        let mut restarts = Restarts::new(FIRST_TRY + 8 * setting_up(program));
        self.take_turns(&[Contender::Preparation], |contender, _, record, budget| {
            // The search for lassos saves its credit until it is set up.
            if contender == Contender::Lassos {
                return Ok(Turn::Paused);
            }
            Ok(restarts.on_credit(|budget| work(record, budget), budget)?.into())
        })
    }

    /// The minimal rewriting of a program that is known to be rewritable.
    pub fn list(&mut self, program: &Program, grammar: &Grammar) -> Result<Vec<Cq>, Cut> {
        let evaluation =
            self.run_by_restarts(program, |_, budget| Evaluation::new(program, grammar, budget))?;
        let mut search = RewritingSearch::new(program, grammar, evaluation);
        self.take_turns(&[Contender::Listing], |_, pause, record, budget| {
            Ok(search.resume(pause, &mut record.sizes, budget)?.into())
        })
    }

    fn is_tame(&mut self, recursions: &Recursions<Predicate>) -> bool {
        recursions.below([QUERY]).shortcut().map(|method| self.record.method = method).is_some()
    }

    fn run_automata(&mut self, shortest: &Shortest) -> Result<Finding, Cut> {
        let program = shortest.program;
        let needed = shortest.needed_rules(|_| true);
        let is_needed = |rule: RuleId| needed[rule];
        let grammar = self.run_by_restarts(program, |record, budget| {
            trees(program, Trees::Proofs(&is_needed), record, budget)
        })?;
        let mut lassos = LassoSearch::new(shortest);
        let mut grounder = Grounder::new(program, &grammar, self.budget)?;
        let early =
            self.take_turns(&[Contender::Preparation], |contender, pause, record, budget| {
                Ok(match contender {
                    Contender::Lassos => lassos.take_turn(pause, record, budget)?.map(Some),
                    _ => Turn::from(grounder.resume(pause, budget)?.then_some(None)),
                })
            })?;
        if let Some(finding) = early {
            return Ok(finding);
        }
        let mut evaluation =
            Evaluation::of(grounder.conclude(self.budget)?, &grammar, self.budget)?;
        self.record.prepared(self.budget);
        let finding = self.solve(&grammar, &mut evaluation, &mut lassos)?;
        Ok(finding
            .unwrap_or_else(|| Finding::Unbounded(Box::new(Unbounded { grammar, evaluation }))))
    }

    /// The two procedures share the evaluation, so each finds the other's steps computed. `None`
    /// says that the game has found the trees of `grammar` unbounded.
    fn solve(
        &mut self,
        grammar: &Grammar,
        evaluation: &mut Evaluation,
        lassos: &mut LassoSearch,
    ) -> Result<Option<Finding>, Cut> {
        let (mut game, mut lazy) = (Game::new(grammar), Search::lazy(grammar));
        self.take_turns(&[Contender::Lazy, Contender::Game], |contender, pause, record, budget| {
            let sizes = &mut record.sizes;
            let (procedure, verdict) = match contender {
                Contender::Game => {
                    (Procedure::Cost, game.resume(pause, evaluation, sizes, budget)?)
                }
                Contender::Lazy => {
                    (Procedure::TwoAtaLazy, lazy.resume(pause, evaluation, sizes, budget)?)
                }
                _ => return Ok(lassos.take_turn(pause, record, budget)?.map(Some)),
            };
            record.method = Method::Procedure(procedure);
            Ok(match verdict {
                None => Turn::Paused,
                Some(Verdict::Rewritable) => Turn::Ended(Some(Finding::Rewritable)),
                Some(Verdict::NotRewritable) => {
                    Turn::Ended(lazy.cycle(evaluation, budget)?.map(Finding::Cycle))
                }
            })
        })
    }

    fn prepare<W: Pausable>(&mut self, mut work: W) -> Result<W::Output, Cut> {
        self.take_turns(&[Contender::Preparation], |_, pause, _, budget| {
            Ok(work.resume(pause, budget)?.then_some(()).into())
        })?;
        Ok(work.conclude(self.budget)?)
    }

    /// One stage of the top line, for which `entrants` join the schedule. It lasts until `work`,
    /// which has every turn but those of piece rewriting, has a result.
    fn take_turns<T>(
        &mut self,
        entrants: &[Contender],
        mut work: impl FnMut(Contender, Pause, &mut Record, &mut Budget) -> Result<Turn<T>, Stop>,
    ) -> Result<T, Cut> {
        entrants.iter().for_each(|&contender| self.enter(contender));
        loop {
            let next = self.schedule.next_turn(self.budget);
            let (contender, pause) = next.expect("each stage has an entrant that never gives up");
            if contender == Contender::Rewriting {
                self.let_rewriting_work(pause - self.budget.steps())?;
                continue;
            }
            match work(contender, pause, self.record, self.budget)? {
                Turn::Paused => {}
                Turn::GaveUp => self.schedule.leave(contender),
                Turn::Ended(result) => {
                    entrants.iter().for_each(|&contender| self.schedule.leave(contender));
                    return Ok(result);
                }
            }
        }
    }

    fn let_rewriting_work(&mut self, steps: u64) -> Result<(), Cut> {
        let is_finite = self.rewriting.resume_until_finite(steps, self.budget)?;
        if is_finite { Err(Cut::ByRewriting) } else { Ok(()) }
    }

    fn enter(&mut self, contender: Contender) {
        if self.line_up.contains(&contender) {
            self.schedule.enter(contender, contender.share());
        }
    }
}

/// The search for lassos as a contender. Small inputs are decided before it has saved up to start.
struct LassoSearch<'a> {
    shortest: &'a Shortest<'a>,
    lassos: Option<Lassos<'a>>,
    restarts: Restarts,
}

impl<'a> LassoSearch<'a> {
    fn new(shortest: &'a Shortest<'a>) -> Self {
        let restarts = Restarts::new(FIRST_LASSO_SEARCH + setting_up(shortest.program));
        LassoSearch { shortest, lassos: None, restarts }
    }

    fn take_turn(
        &mut self,
        pause: Pause,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Turn<Finding>, Stop> {
        let search = |budget: &mut Budget| {
            let lassos = self.lassos.get_or_insert_with(|| Lassos::new(self.shortest));
            lassos.search(|_| true, Pause::MAX, &mut record.sizes, budget)
        };
        Ok(match self.restarts.with_savings(pause, search, budget)? {
            None => Turn::Paused,
            Some(None) => Turn::GaveUp,
            Some(Some(grammar)) => {
                record.method = Method::Procedure(Procedure::Cost);
                Turn::Ended(Finding::Lasso(grammar))
            }
        })
    }
}
