//! The run over all queries.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use forew_logic::{Query, Stop};
use forew_procedures::{Procedure, Reasoner};

use super::pool::{Event, Lost, Pool};
use super::printer::{Layout, Printer};
use super::{Answer, Session, Task};
use crate::exit::Exit;

impl Session {
    /// Runs `work` on every query, several at once, and prints the answers in the order of the
    /// queries.
    pub fn answer_all(
        &'static self,
        layout: Layout,
        work: impl Fn(&mut Task) -> Answer + Send + Sync + 'static,
    ) -> miette::Result<Exit> {
        let queries = &self.loaded.queries;
        let shares = layout.gives_verdicts && self.procedure == Procedure::Auto;
        let mut printer = Printer::new(self, layout);
        self.limits.set_ceiling(queries.len());

        let shared = Arc::new(self.new_reasoner());
        let time_is_spent = shares && self.share(shared.clone(), &mut printer)?;
        let work = Arc::new(move |reasoner: &Reasoner, index| {
            let mut task = Task::new(self, reasoner, &queries[index]);
            if time_is_spent && has_one_atom(task.query) {
                task.budget = task.budget.with_time(Duration::ZERO);
            }
            work(&mut task)
        });
        let together = work.clone();
        let answer = move |index| together(&shared, index);
        let mut pool = Pool::start(queries.len(), self.threads, self.limits.patience(), answer)?;
        let short_of_memory = self.print_answers(&mut pool, &mut printer)?;
        if short_of_memory.is_empty() {
            // Freeing what the queries shared would only delay the end.
            std::mem::forget(pool);
        } else {
            pool.close();
            let answer = move |index| work(&self.new_reasoner(), index);
            self.retry_alone(short_of_memory, answer, &mut printer)?;
        }
        printer.finish()
    }

    fn new_reasoner(&self) -> Reasoner {
        Reasoner::new(self.loaded.ontology.clone())
    }

    /// Does the work that the atomic queries have in common, in the time of all of them together.
    /// Says whether it has spent that time, so that they have none left.
    ///
    /// The work bounds itself in steps. So a lower limit either leaves it as it is, or ends it and
    /// with it those queries, and never makes the run longer.
    fn share(
        &'static self,
        reasoner: Arc<Reasoner>,
        printer: &mut Printer,
    ) -> miette::Result<bool> {
        let queries = &self.loaded.queries;
        let sharers = queries.iter().filter(|query| has_one_atom(query)).count();
        if sharers < 2 {
            return Ok(false);
        }
        let limits = self.limits.pooled(sharers);
        let started = Instant::now();
        let work = move |_| reasoner.share(queries, &mut limits.budget());
        let mut pool = Pool::start(1, 1, limits.patience(), work)?;
        while pool.next_event()?.is_some() {
            printer.waiting_for(
                pool.slowest().map(|(_, time)| ("what the queries share".to_owned(), time)),
            );
        }
        Ok(limits.timeout.is_some_and(|time| started.elapsed() >= time))
    }

    /// Holds back the answers of the queries that ran out of memory beside others.
    fn print_answers(
        &self,
        pool: &mut Pool<Answer>,
        printer: &mut Printer,
    ) -> miette::Result<BTreeMap<usize, Answer>> {
        let queries = &self.loaded.queries;
        let mut short_of_memory = BTreeMap::new();
        while let Some(event) = pool.next_event()? {
            match event {
                Event::Ended(index, Ok(answer))
                    if answer.stop == Some(Stop::Memory) && queries.len() > 1 =>
                {
                    short_of_memory.insert(index, answer);
                }
                Event::Ended(index, result) => {
                    printer.add(index, result.unwrap_or_else(Answer::lost))?
                }
                Event::Tick => printer.waiting_for(
                    pool.slowest().map(|(job, time)| (self.title(&queries[job]), time)),
                ),
            }
        }
        Ok(short_of_memory)
    }

    /// The memory may have gone to other queries, or to what they shared, so each gets all of it
    /// once.
    fn retry_alone(
        &self,
        mut first_answers: BTreeMap<usize, Answer>,
        work: impl Fn(usize) -> Answer + Send + Sync + 'static,
        printer: &mut Printer,
    ) -> miette::Result<()> {
        let indices: Vec<usize> = first_answers.keys().copied().collect();
        let jobs = indices.clone();
        let mut pool =
            Pool::start(jobs.len(), 1, self.limits.patience(), move |job| work(jobs[job]))?;
        while let Some(event) = pool.next_event()? {
            match event {
                Event::Ended(job, result) => {
                    let first = first_answers
                        .remove(&indices[job])
                        .filter(|_| matches!(result, Err(Lost::NotTried)));
                    printer.add(
                        indices[job],
                        first.unwrap_or_else(|| result.unwrap_or_else(Answer::lost)),
                    )?;
                }
                Event::Tick => {
                    let title = |job: usize| self.title(&self.loaded.queries[indices[job]]);
                    printer.waiting_for(pool.slowest().map(|(job, time)| (title(job), time)));
                }
            }
        }
        Ok(())
    }
}

/// Only such queries can gain from shared work.
fn has_one_atom(query: &Query) -> bool {
    matches!(&query.cqs[..], [cq] if cq.body.len() == 1)
}
