//! Finding a rewriting in the form in which it is to be printed.
//!
//! The factored form is best made from the minimal UCQ, since it then holds nothing to spare. Where
//! that is too large, piece rewriting gives a factored form without listing it.

use forew_logic::reasoning::{Factored, Rewriter};
use forew_logic::{Cq, Query, Stop};
use forew_procedures::{Evidence, Method, Outcome, Procedure, Undecided, Verdict};

use crate::omq::{Answer, Task};

/// A minimal UCQ with more CQs than this is not listed only to be factored.
const MAX_LISTED: usize = 100_000;
/// Most minimal UCQs are complete within this many steps, and need no look at their size.
const QUICK_STEPS: u64 = 2_000_000;
/// The steps for work that may be in vain: piece rewriting that is not known to end, and counting.
const TRIAL_STEPS: u64 = 20_000_000;

pub enum Rewriting {
    /// The minimal UCQ, under the query's label.
    Flat(Query),
    Factored {
        form: Factored,
        cqs: Option<usize>,
    },
}

impl Rewriting {
    /// The size of the minimal UCQ, where that is known.
    pub fn cqs(&self) -> Option<usize> {
        match self {
            Rewriting::Flat(query) => Some(query.cqs.len()),
            Rewriting::Factored { cqs, .. } => *cqs,
        }
    }
}

/// The measures of a search, and what it found unless it was refused or reached a limit.
pub type Searched = (Answer, Option<Evidence<Rewriting>>);

type Listing = Outcome<Evidence<Vec<Cq>>>;

pub fn flat(task: &mut Task) -> Searched {
    let listing = list(task);
    finish(task, listing, |task, cqs| {
        Ok(Rewriting::Flat(Query::new(&task.query.label, task.query.arity, cqs)))
    })
}

pub fn factored(task: &mut Task, rewriter: &Rewriter) -> Searched {
    search_factored(task, rewriter).unwrap_or_else(|stop| stopped(task, stop))
}

fn search_factored(task: &mut Task, rewriter: &Rewriter) -> Result<Searched, Stop> {
    let mut listing = None;
    // Whoever names a procedure wants the rewriting that it finds.
    if task.session.procedure == Procedure::Auto {
        listing = list_quickly(task)?;
        if listing.is_none()
            && let Some(searched) = without_listing(task, rewriter)?
        {
            return Ok(searched);
        }
    }
    let listing = listing.unwrap_or_else(|| list(task));
    Ok(finish(task, listing, |task, cqs| {
        let form = Factored::new(task.query.arity, &cqs, &mut task.budget)?;
        Ok(Rewriting::Factored { form, cqs: Some(cqs.len()) })
    }))
}

fn list(task: &mut Task) -> Listing {
    task.reasoner.rewrite(task.query, task.session.procedure, &mut task.budget)
}

fn list_quickly(task: &mut Task) -> Result<Option<Listing>, Stop> {
    let (reasoner, query) = (task.reasoner, task.query);
    task.budget.within(QUICK_STEPS, |budget| {
        let listing = reasoner.rewrite(query, Procedure::Auto, budget);
        // A lack of steps can also end in a refusal, so it is the budget that is asked.
        budget.charge(0)?;
        match listing.result {
            Err(Undecided::Limit(Stop::Steps)) => Err(Stop::Steps),
            _ => Ok(listing),
        }
    })
}

/// `None` where the minimal UCQ is small enough after all, or is the only way.
fn without_listing(task: &mut Task, rewriter: &Rewriter) -> Result<Option<Searched>, Stop> {
    let query = task.query;
    let decided = task.reasoner.decide(query, Procedure::Auto, &mut task.budget);
    if decided.result != Ok(Verdict::Rewritable) {
        let evidence = decided.result.ok().map(|_| Evidence::OtherVerdict);
        return Ok(Some((task.measured(&decided, |&verdict| verdict), evidence)));
    }
    let steps = match decided.method {
        Method::NoRecursion | Method::Linear | Method::Rewriting => u64::MAX,
        _ => TRIAL_STEPS,
    };
    let form = task.budget.within(steps, |budget| rewriter.factor(query, budget))?;
    let Some(form) = form.filter(|form| form.unfolded_len() > MAX_LISTED) else { return Ok(None) };

    // The form is right without the count, so no limit on the count takes it away.
    let counted = task.budget.within(TRIAL_STEPS, |budget| rewriter.start(query).count(budget));
    let cqs = counted.ok().flatten().flatten();
    if cqs.is_some_and(|cqs| cqs <= MAX_LISTED) {
        return Ok(None);
    }
    let answer = task.measured(&decided, |&verdict| verdict);
    Ok(Some((answer, Some(Evidence::Found(Rewriting::Factored { form, cqs })))))
}

/// Takes the minimal UCQ out of `listing`, if it has one, and lets `shape` give it its form.
fn finish(
    task: &mut Task,
    mut listing: Listing,
    shape: impl FnOnce(&mut Task, Vec<Cq>) -> Result<Rewriting, Stop>,
) -> Searched {
    let evidence = match &mut listing.result {
        Ok(Evidence::Found(cqs)) => match shape(task, std::mem::take(cqs)) {
            Ok(rewriting) => Some(Evidence::Found(rewriting)),
            Err(stop) => return stopped(task, stop),
        },
        Ok(Evidence::OtherVerdict) => Some(Evidence::OtherVerdict),
        Err(_) => None,
    };
    let answer = task.measured(&listing, |evidence| match evidence {
        Evidence::Found(_) => Verdict::Rewritable,
        Evidence::OtherVerdict => Verdict::NotRewritable,
    });
    (answer, evidence)
}

fn stopped(task: &Task, stop: Stop) -> Searched {
    (task.answer::<()>(&Err(stop.into())), None)
}
