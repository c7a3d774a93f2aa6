//! The run over all queries.

use std::sync::Arc;

use forew_logic::Stop;
use forew_procedures::Reasoner;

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
        let new_reasoner = || Reasoner::new(self.loaded.ontology.clone());
        let work = Arc::new(move |reasoner: &Reasoner, index| work(&mut Task::new(self, reasoner, &queries[index])));
        let mut printer = Printer::new(self, layout);
        self.limits.set_ceiling(queries.len());

        let mut short_of_memory = Vec::new();
        let (shared, together) = (new_reasoner(), work.clone());
        let mut pool =
            Pool::start(queries.len(), self.threads, self.limits.patience(), move |index| together(&shared, index))?;
        while let Some(event) = pool.next_event()? {
            match event {
                Event::Ended(index, Ok(answer)) if answer.stop == Some(Stop::Memory) && queries.len() > 1 => {
                    short_of_memory.push((index, Some(answer)));
                }
                Event::Ended(index, result) => printer.add(index, result.unwrap_or_else(Answer::lost))?,
                Event::Tick => printer.waiting_for(pool.slowest()),
            }
        }
        if short_of_memory.is_empty() {
            // Freeing what the queries shared would only delay the end.
            std::mem::forget(pool);
            return printer.finish();
        }
        pool.close();

        // The memory may have gone to other queries, or to what they shared, so each gets all of it once.
        short_of_memory.sort_by_key(|&(index, _)| index);
        let indices: Vec<usize> = short_of_memory.iter().map(|&(index, _)| index).collect();
        let mut pool =
            Pool::start(indices.len(), 1, self.limits.patience(), move |job| work(&new_reasoner(), indices[job]))?;
        while let Some(event) = pool.next_event()? {
            match event {
                Event::Ended(job, result) => {
                    let (index, first) = &mut short_of_memory[job];
                    let first = first.take().filter(|_| matches!(result, Err(Lost::NotTried)));
                    printer.add(*index, first.unwrap_or_else(|| result.unwrap_or_else(Answer::lost)))?;
                }
                Event::Tick => printer.waiting_for(pool.slowest().map(|(job, time)| (short_of_memory[job].0, time))),
            }
        }
        printer.finish()
    }
}
