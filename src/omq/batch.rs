//! The run over all queries.

use std::collections::BTreeMap;
use std::sync::Arc;

use forew_logic::Stop;
use forew_procedures::{Procedure, Reasoner};

use super::pool::{Event, Lost, Pool};
use super::printer::{Layout, Printer};
use super::{Answer, Session, Task};
use crate::exit::Exit;

impl Session {
    /// Runs `work` on every query, several at once, and prints the answers in the order of the queries.
    pub fn answer_all(
        &'static self,
        layout: Layout,
        work: impl Fn(&mut Task) -> Answer + Send + Sync + 'static,
    ) -> miette::Result<Exit> {
        let queries = &self.loaded.queries;
        let work = Arc::new(move |reasoner: &Reasoner, index| {
            work(&mut Task::new(self, reasoner, &queries[index]))
        });
        let shares =
            layout.gives_verdicts && self.procedure == Procedure::Auto && queries.len() > 1;
        let mut printer = Printer::new(self, layout);
        self.limits.set_ceiling(queries.len());

        let shared = Arc::new(self.new_reasoner());
        if shares {
            self.share(shared.clone(), &mut printer)?;
        }
        let together = work.clone();
        let mut pool =
            Pool::start(queries.len(), self.threads, self.limits.patience(), move |index| {
                together(&shared, index)
            })?;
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
        if short_of_memory.is_empty() {
            // Freeing what the queries shared would only delay the end.
            std::mem::forget(pool);
        } else {
            pool.close();
            self.retry_alone(
                short_of_memory,
                move |index| work(&self.new_reasoner(), index),
                &mut printer,
            )?;
        }
        printer.finish()
    }

    fn new_reasoner(&self) -> Reasoner {
        Reasoner::new(self.loaded.ontology.clone())
    }

    /// Does the work that the queries have in common, under the limits of one. What that leaves open, each does itself.
    fn share(&'static self, reasoner: Arc<Reasoner>, printer: &mut Printer) -> miette::Result<()> {
        let work = move |_| reasoner.share(&self.loaded.queries, &mut self.limits.budget());
        let mut pool = Pool::start(1, 1, self.limits.patience(), work)?;
        while pool.next_event()?.is_some() {
            printer.waiting_for(
                pool.slowest().map(|(_, time)| ("what the queries share".to_owned(), time)),
            );
        }
        Ok(())
    }

    /// The memory may have gone to other queries, or to what they shared, so each gets all of it once.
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
