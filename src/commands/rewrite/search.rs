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
/// The steps for work that may be in vain: a first turn of piece rewriting, and counting.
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
    let is_too_large = matches!(
        (&listing.result, listing.method),
        (Err(Undecided::Limit(_)), Method::NoRecursion | Method::Linear | Method::Rewriting)
    );
    let (mut answer, evidence) = finish(task, listing, |task, cqs| {
        Ok(Rewriting::Flat(Query::new(&task.query.label, task.query.arity, cqs)))
    });
    answer.notes.extend(is_too_large.then(|| {
        format!(
            "note: {} is rewritable, and its factored form may be far smaller than this one; use \
             `--format datalog`, `sql` or `sparql`, without `--flat`",
            task.title()
        )
    }));
    (answer, evidence)
}

pub fn factored(task: &mut Task, rewriter: &Rewriter) -> Searched {
    match search_factored(task, rewriter) {
        Ok(Found::Unlisted(searched)) => *searched,
        Ok(Found::Listing(listing)) => finish(task, *listing, |task, cqs| {
            let form = Factored::new(task.query.arity, &cqs, &mut task.budget)?;
            Ok(Rewriting::Factored { form, cqs: Some(cqs.len()) })
        }),
        Err(stop) => stopped(task, stop),
    }
}

enum Found {
    /// It is still to be factored.
    Listing(Box<Listing>),
    Unlisted(Box<Searched>),
}

fn search_factored(task: &mut Task, rewriter: &Rewriter) -> Result<Found, Stop> {
    // Whoever names a procedure wants the rewriting that it finds.
    if task.session.procedure != Procedure::Auto {
        return Ok(Found::Listing(list(task).into()));
    }
    if let Some(listing) = list_within(QUICK_STEPS, task)? {
        return Ok(Found::Listing(listing.into()));
    }
    let query = task.query;
    let decided = task.reasoner.decide(query, Procedure::Auto, &mut task.budget);
    let unlisted = |task: &Task, evidence| {
        Ok(Found::Unlisted((task.measured(&decided, |&verdict| verdict), evidence).into()))
    };
    if decided.result != Ok(Verdict::Rewritable) {
        return unlisted(task, decided.result.ok().map(|_| Evidence::OtherVerdict));
    }
    // Piece rewriting need not end on a rewritable query, so it takes turns with listing.
    let mut steps = TRIAL_STEPS;
    let form = loop {
        if let Some(form) = task.budget.within(steps, |budget| rewriter.factor(query, budget))? {
            break form;
        }
        steps = steps.saturating_mul(4);
        if let Some(listing) = list_within(steps, task)? {
            return Ok(Found::Listing(listing.into()));
        }
    };
    if form.unfolded_len() > MAX_LISTED {
        // The form is right without the count, so no limit on the count takes it away.
        let count = task.budget.within(TRIAL_STEPS, |budget| rewriter.start(query).count(budget));
        let cqs = count.ok().flatten().flatten();
        if cqs.is_none_or(|cqs| cqs > MAX_LISTED) {
            return unlisted(task, Some(Evidence::Found(Rewriting::Factored { form, cqs })));
        }
    }
    Ok(Found::Listing(list(task).into()))
}

fn list(task: &mut Task) -> Listing {
    task.reasoner.rewrite(task.query, task.session.procedure, &mut task.budget)
}

/// `None` where `steps` were too few.
fn list_within(steps: u64, task: &mut Task) -> Result<Option<Listing>, Stop> {
    let (reasoner, query) = (task.reasoner, task.query);
    task.budget.within(steps, |budget| {
        let listing = reasoner.rewrite(query, Procedure::Auto, budget);
        // A lack of steps can also end in a refusal, so it is the budget that is asked.
        budget.charge(0)?;
        match listing.result {
            Err(Undecided::Limit(Stop::Steps)) => Err(Stop::Steps),
            _ => Ok(listing),
        }
    })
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
