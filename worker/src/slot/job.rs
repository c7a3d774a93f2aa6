//! Inside a job's process: read the OMQ, time the procedure, and then do all that is not timed.

use std::borrow::Cow;
use std::time::Duration;

use forew_logic::reasoning::check::{self, Level};
use forew_logic::{Omq, Stop, dlgp, text};
use forew_procedures::{Evidence, Procedure, Reasoner, Undecided, Verdict, automata};
use forew_proto::{Job, Outcome, Status};

use super::limits::{self, CHECK_TIME, LOAD_TIME, PAPER_TIME, STOPWATCH};
use super::process::send;
use super::stopwatch::{Stopwatch, cpu_time};
use crate::memory;

/// A run is repeated this often, or until all its timings add up to [`SHORT_RUN`].
const WARM_REPEATS: usize = 3;
const SHORT_RUN: Duration = Duration::from_millis(50);
/// For the reduction on which the paper's construction is counted.
const PAPER_STEPS: u64 = 20_000_000;
const CHECKED_TURNS: [usize; 3] = [1, 2, 3];

#[derive(Clone, Copy)]
pub(super) enum Part {
    Whole,
    /// What is still to do after a backstop has ended the whole.
    PaperSize,
}

fn time_limit(job: &Job) -> Duration {
    Duration::try_from_secs_f64(job.time_limit_seconds).unwrap_or(Duration::MAX)
}

fn ended(status: Status, message: impl ToString) -> Outcome {
    Outcome { status: status.into(), message: Some(message.to_string()), ..Outcome::default() }
}

fn status_of(stop: Stop) -> Status {
    if stop == Stop::Memory { Status::Memout } else { Status::Timeout }
}

/// Sends its findings to the slot stage by stage.
pub(super) fn run(job: &Job, paths: &[String], part: Part) {
    let Some(procedure) = Procedure::from_name(&job.procedure) else {
        return send(ended(
            Status::Crash,
            format!("this worker has no procedure {}", job.procedure),
        ));
    };
    let omq = match load(job, paths) {
        Ok(omq) => omq,
        Err(outcome) => return send(*outcome),
    };
    if let Part::Whole = part {
        send(describe(&omq));
        let mut outcome = decide_warm(job, &omq, procedure);
        let to_check = outcome.rewritable.filter(|_| job.check);
        outcome.check = to_check.map(|_| Level::Unfinished.name().into());
        send(outcome);
        if let Some(rewritable) = to_check {
            send(check(job, &omq, procedure, rewritable));
        }
    }
    send(paper_size(&omq, procedure).unwrap_or_default());
    // The process ends next, which frees it faster.
    std::mem::forget(omq);
}

fn load(job: &Job, paths: &[String]) -> Result<Omq, Box<Outcome>> {
    let bytes_at_start = memory::in_use();
    let unreadable = |cause: String| ended(Status::Crash, format!("cannot read the OMQ: {cause}"));
    let mut fetched = paths.iter().map(std::fs::read);
    let contents = job.texts.iter().map(|text| match &text.content {
        Some(content) => Ok(Cow::from(content)),
        None => fetched.next().unwrap_or(Err(std::io::ErrorKind::NotFound.into())).map(Cow::from),
    });
    let contents: Vec<_> =
        contents.collect::<Result<_, _>>().map_err(|error| unreadable(error.to_string()))?;
    let decoded: Result<Vec<_>, _> = contents.iter().map(|content| text::decode(content)).collect();
    let decoded = decoded.map_err(|error| unreadable(error.to_string()))?;
    let sources = job
        .texts
        .iter()
        .zip(&decoded)
        .map(|(file, read)| dlgp::Source { name: &file.name, text: &read.text });
    let sources: Vec<_> = sources.collect();

    let mut options = dlgp::Options::default();
    (options.labels, options.atomic, options.data) =
        (Vec::from_iter(job.label.clone()), job.atomic, job.data.clone());
    // The limit covers the OMQ as it is held for the procedure, and not its text.
    limits::limit_memory(memory::in_use(), job.memory_limit_bytes);
    let loaded = dlgp::load(&sources, &options, &mut limits::stage(time_limit(job).max(LOAD_TIME)));
    let loaded = loaded.map_err(|error| match error {
        dlgp::Error::Limit(stop) => ended(status_of(stop), error),
        _ => ended(Status::Refused, error),
    })?;
    drop(decoded);
    drop(contents);
    limits::limit_memory(bytes_at_start, job.memory_limit_bytes);
    let mut queries = loaded.queries;
    // The name of a predicate also selects the queries of its other arities.
    queries.retain(|query| job.label.as_ref().is_none_or(|label| *label == query.label));
    match <[_; 1]>::try_from(queries) {
        Ok([query]) => Ok(Omq { ontology: loaded.ontology, query }),
        Err(queries) => Err(unreadable(format!("it has {} queries", queries.len())).into()),
    }
}

fn describe(omq: &Omq) -> Outcome {
    let (rules, cqs) = (omq.ontology.rules(), &omq.query.cqs);
    let in_rules = rules.iter().flat_map(|rule| rule.body.iter().chain(&rule.head));
    let atoms = in_rules.chain(cqs.iter().flat_map(|cq| &cq.body));
    Outcome {
        omq_class: Some(omq.ontology.class().name().into()),
        omq_arity: Some(atoms.map(|atom| atom.terms.len()).max().unwrap_or(0) as u64),
        omq_rules: Some(rules.len() as u64),
        omq_query_size: Some(cqs.iter().map(|cq| cq.body.len()).max().unwrap_or(0) as u64),
        ..Outcome::default()
    }
}

/// In a new process, page faults take far longer than a short run does. So that is repeated, and the fastest counts.
fn decide_warm(job: &Job, omq: &Omq, procedure: Procedure) -> Outcome {
    let started = cpu_time();
    let rank = |outcome: &Outcome| (outcome.status() != Status::Ok, outcome.seconds);
    let mut best = decide(job, omq, procedure);
    for _ in (0..WARM_REPEATS).take_while(|_| cpu_time() - started < SHORT_RUN) {
        let again = decide(job, omq, procedure);
        if rank(&again) < rank(&best) {
            best = again;
        }
    }
    best
}

/// The timed part, which starts from the OMQ alone.
fn decide(job: &Job, omq: &Omq, procedure: Procedure) -> Outcome {
    let bytes_before = memory::in_use();
    let mut budget = limits::stage(time_limit(job));
    let reasoner = Reasoner::new(omq.ontology.clone());
    let decided = reasoner.decide(&omq.query, procedure, &mut budget);
    let (wall, cpu) = STOPWATCH.with_borrow_mut(Stopwatch::read);
    let own_time = |wall| STOPWATCH.with_borrow(|stopwatch| stopwatch.own_time(wall));
    let prepare = own_time(decided.prepare);

    let mut outcome = Outcome {
        seconds: Some(own_time(wall).as_secs_f64()),
        prepare_seconds: Some(prepare.as_secs_f64()),
        solve_seconds: decided
            .solve
            .map(|solve| own_time(decided.prepare + solve).saturating_sub(prepare).as_secs_f64()),
        cpu_seconds: Some(cpu.as_secs_f64()),
        peak_bytes: Some(memory::peak().saturating_sub(bytes_before)),
        steps: Some(budget.steps()),
        goals: decided.sizes.goals,
        productions: decided.sizes.productions,
        behaviours: decided.sizes.behaviours,
        states: decided.sizes.states,
        transitions: decided.sizes.transitions,
        ..Outcome::default()
    };
    // A verdict does not count if a limit was passed since the budget last looked.
    let status = match (decided.result, limits::exceeded()) {
        (Err(Undecided::Limit(stop)), _) | (Ok(_), Some(stop)) => status_of(stop),
        (Ok(verdict), None) => {
            outcome.rewritable = Some(verdict == Verdict::Rewritable);
            Status::Ok
        }
        (Err(why), _) => {
            outcome.message = Some(match why {
                Undecided::NotFrontierGuarded { rule } => {
                    dlgp::not_frontier_guarded(&omq.ontology.rules()[rule], &omq.query).to_string()
                }
                _ => why.to_string(),
            });
            Status::Refused
        }
    };
    outcome.set_status(status);
    outcome
}

fn check(job: &Job, omq: &Omq, procedure: Procedure, rewritable: bool) -> Outcome {
    fn found<T>(evidence: Evidence<T>) -> Option<T> {
        if let Evidence::Found(found) = evidence { Some(found) } else { None }
    }
    let mut budget = limits::stage(time_limit(job).max(CHECK_TIME));
    let reasoner = Reasoner::new(omq.ontology.clone());
    let report = if rewritable {
        let cqs = reasoner.rewrite(&omq.query, procedure, &mut budget).result.map(found);
        cqs.map(|cqs| cqs.map(|cqs| check::check_rewriting(omq, &cqs, &mut budget)))
    } else {
        let witnesses =
            reasoner.explain(&omq.query, procedure, &CHECKED_TURNS, &mut budget).result.map(found);
        witnesses.map(|witnesses| {
            let databases: Vec<_> =
                witnesses?.into_iter().map(|witness| witness.database).collect();
            Some(check::check_witnesses(omq, &databases, &mut budget))
        })
    };
    let (level, message) = match report {
        Ok(Some(report)) => {
            (report.level, (report.level == Level::Failed).then(|| report.sentences.join(" ")))
        }
        Ok(None) => {
            (Level::Failed, Some("the search for evidence reached the other verdict".into()))
        }
        Err(_) => (Level::Unfinished, None),
    };
    Outcome { check: Some(level.name().into()), message, ..Outcome::default() }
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
    let size = automata::paper_size(
        &Reasoner::new(omq.ontology.clone()).reduce(&omq.query, &mut budget).ok()?.omq,
    );
    Some(Outcome {
        paper_states_log2: Some(states_log2(&size)).filter(|log| log.is_finite()),
        paper_alphabet_log2: Some(size.alphabet_log2).filter(|log| log.is_finite()),
        ..Outcome::default()
    })
}
