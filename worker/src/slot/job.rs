//! Inside a job's process: time the procedure, and then do all that is not timed.

use std::time::Duration;

use forew_limits::heap;
use forew_logic::{Budget, Omq, dlgp};
use forew_procedures::{Evidence, Procedure, Reasoner, Undecided, Verdict, automata};
use forew_proto::v2::Outcome;
use forew_proto::{Job, Status};
use forew_store::{CheckLevel, Measure, Task};

use super::check::check;
use super::findings::send;
use super::limits::{self, PAPER_TIME, STOPWATCH, status_of, time_limit};
use super::omq::{Assignment, describe};
use super::stopwatch::{Stopwatch, cpu_time};

/// A run is repeated this often, or until all its timings add up to [`SHORT_RUN`].
const WARM_REPEATS: usize = 3;
const SHORT_RUN: Duration = Duration::from_millis(50);
/// For the reduction on which the paper's construction is counted.
const PAPER_STEPS: u64 = 20_000_000;
/// The witness of the task `explain` takes its cycle as often as that of the command does.
const WITNESS_TURNS: usize = 3;

#[derive(Clone, Copy)]
pub(super) enum Part {
    Whole,
    /// What is still to do after a backstop has ended the whole.
    PaperSize,
}

/// Sends its findings to the slot stage by stage.
pub(super) fn run(assignment: &Assignment, part: Part) {
    let (job, task) = (assignment.base, &assignment.job.task);
    let (Some(procedure), Some(task)) =
        (Procedure::from_name(&job.procedure), Task::from_name(task))
    else {
        return send(Outcome::declined(format!("it cannot {task} with {}", job.procedure)));
    };
    let omq = match assignment.load() {
        Ok(omq) => omq,
        Err(outcome) => return send(*outcome),
    };
    if let Part::Whole = part {
        send(describe(&omq));
        let mut outcome = fastest(|| perform(job, &omq, procedure, task));
        let to_check = outcome.rewritable.filter(|_| job.check);
        outcome.check = to_check.map(|_| CheckLevel::Unfinished.name().into());
        send(outcome);
        if let Some(rewritable) = to_check {
            send(check(job, &omq, procedure, rewritable));
        }
    }
    send(paper_size(&omq, procedure).unwrap_or_default());
    // The process ends next, which frees it faster.
    std::mem::forget(omq);
}

/// In a new process, page faults take far longer than a short run does. So that is repeated, and
/// the fastest counts.
fn fastest(run: impl Fn() -> Outcome) -> Outcome {
    let started = cpu_time();
    let rank = |outcome: &Outcome| {
        (outcome.status() != Status::Ok, outcome.measures.get(Measure::SECONDS.name).copied())
    };
    let mut best = run();
    for _ in (0..WARM_REPEATS).take_while(|_| cpu_time() - started < SHORT_RUN) {
        let again = run();
        if rank(&again) < rank(&best) {
            best = again;
        }
    }
    best
}

fn perform(job: &Job, omq: &Omq, procedure: Procedure, task: Task) -> Outcome {
    let query = &omq.query;
    match task {
        Task::Rewrite => timed(
            job,
            omq,
            |reasoner, budget| reasoner.rewrite(query, procedure, budget),
            |evidence, outcome| {
                let Evidence::Found(cqs) = evidence else { return Verdict::NotRewritable };
                let largest = cqs.iter().map(|cq| cq.body.len()).max().unwrap_or(0);
                outcome.set(Measure::CQS.name, Some(cqs.len() as f64));
                outcome.set(Measure::LARGEST_CQ.name, Some(largest as f64));
                Verdict::Rewritable
            },
        ),
        Task::Explain => timed(
            job,
            omq,
            |reasoner, budget| reasoner.explain(query, procedure, &[WITNESS_TURNS], budget),
            |evidence, outcome| {
                let Evidence::Found(witnesses) = evidence else { return Verdict::Rewritable };
                let facts = witnesses.first().map(|witness| witness.database.body.len() as f64);
                outcome.set(Measure::WITNESS_FACTS.name, facts);
                Verdict::NotRewritable
            },
        ),
        _ => timed(job, omq, |it, budget| it.decide(query, procedure, budget), |found, _| found),
    }
}

/// Times `work`, which starts from the OMQ alone. `verdict` reads its result, and adds its sizes.
fn timed<T>(
    job: &Job,
    omq: &Omq,
    work: impl FnOnce(&Reasoner, &mut Budget) -> forew_procedures::Outcome<T>,
    verdict: impl FnOnce(T, &mut Outcome) -> Verdict,
) -> Outcome {
    let bytes_before = heap::in_use();
    let mut budget = limits::stage(time_limit(job));
    let reasoner = Reasoner::new(omq.ontology.clone());
    let done = work(&reasoner, &mut budget);
    let (wall, cpu) = STOPWATCH.with_borrow_mut(Stopwatch::read);
    let (peak, exceeded) = (heap::peak().saturating_sub(bytes_before), limits::exceeded());
    let mut outcome = Outcome { needed_bytes: Some(limits::note_peak()), ..Outcome::default() };

    let own_time = |wall| STOPWATCH.with_borrow(|stopwatch| stopwatch.own_time(wall));
    let prepare = own_time(done.prepare);
    let solve = done.solve.map(|solve| own_time(done.prepare + solve).saturating_sub(prepare));
    for (measure, time) in [
        (Measure::SECONDS, Some(own_time(wall))),
        (Measure::PREPARE_SECONDS, Some(prepare)),
        (Measure::SOLVE_SECONDS, solve),
        (Measure::CPU_SECONDS, Some(cpu)),
    ] {
        outcome.set(measure.name, time.map(|time| time.as_secs_f64()));
    }
    for (measure, count) in [
        (Measure::PEAK_BYTES, Some(peak)),
        (Measure::STEPS, Some(budget.steps())),
        (Measure::SOLVE_STEPS, done.solve_steps),
        (Measure::GOALS, done.sizes.goals),
        (Measure::PRODUCTIONS, done.sizes.productions),
        (Measure::BEHAVIOURS, done.sizes.behaviours),
        (Measure::STATES, done.sizes.states),
        (Measure::TRANSITIONS, done.sizes.transitions),
    ] {
        outcome.set(measure.name, count.map(|count| count as f64));
    }

    // A verdict does not count if a limit was passed since the budget last looked.
    let status = match (done.result, exceeded) {
        (Err(Undecided::Limit(stop)), _) | (Ok(_), Some(stop)) => status_of(stop),
        (Ok(found), None) => {
            outcome.rewritable = Some(verdict(found, &mut outcome) == Verdict::Rewritable);
            Status::Ok
        }
        (Err(why), _) => {
            outcome.message = Some(refusal(omq, why));
            Status::Refused
        }
    };
    outcome.set_status(status);
    outcome
}

fn refusal(omq: &Omq, why: Undecided) -> String {
    match why {
        Undecided::NotFrontierGuarded { rule } => {
            dlgp::not_frontier_guarded(&omq.ontology.rules()[rule], &omq.query).to_string()
        }
        _ => why.to_string(),
    }
}

fn paper_size(omq: &Omq, procedure: Procedure) -> Option<Outcome> {
    let states_log2: fn(&automata::PaperSize) -> f64 = match procedure {
        Procedure::Cost => |size| size.cost_states_log2,
        Procedure::TwoAta | Procedure::TwoAtaLazy | Procedure::TwoAtaFull => {
            |size| size.two_ata_states_log2
        }
        _ => return None,
    };
    let mut budget = limits::stage(PAPER_TIME).with_steps(PAPER_STEPS);
    let reduced = Reasoner::new(omq.ontology.clone()).reduce(&omq.query, &mut budget).ok()?;
    let (size, mut outcome) = (automata::paper_size(&reduced.omq), Outcome::default());
    outcome.set(Measure::PAPER_STATES_LOG2.name, Some(states_log2(&size)));
    outcome.set(Measure::PAPER_ALPHABET_LOG2.name, Some(size.alphabet_log2));
    Some(outcome)
}
