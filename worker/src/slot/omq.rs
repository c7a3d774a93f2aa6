//! Inside a job's process: the OMQ of the job, read under its limits.

use std::borrow::Cow;
use std::io;
use std::path::Path;

use forew_limits::heap;
use forew_logic::{Omq, dlgp, text};
use forew_proto::v2::{Job, Outcome};
use forew_proto::{self as v1, Status};

use super::limits::{self, LOAD_TIME};

/// A job with the files that hold its larger texts.
pub(super) struct Assignment<'a> {
    pub job: &'a Job,
    pub base: &'a v1::Job,
    pub paths: &'a [String],
}

impl Assignment<'_> {
    fn contents(&self) -> io::Result<Vec<Cow<'_, [u8]>>> {
        let mut fetched = self.paths.iter().map(std::fs::read);
        let contents = self.base.texts.iter().map(|text| match &text.content {
            Some(content) => Ok(Cow::from(content)),
            None => fetched.next().unwrap_or(Err(io::ErrorKind::NotFound.into())).map(Cow::from),
        });
        contents.collect()
    }

    /// Leaves the memory limit in force for all that follows.
    pub fn load(&self) -> Result<Omq, Box<Outcome>> {
        let (job, bytes_at_start) = (self.base, heap::in_use());
        let unreadable =
            |cause: String| Outcome::ended(Status::Crash, format!("cannot read the OMQ: {cause}"));
        let contents = self
            .contents()
            .map_err(|error| Outcome::declined(format!("cannot read a fetched OMQ: {error}")))?;
        let decoded: Result<Vec<_>, _> = contents.iter().map(|it| text::decode(it)).collect();
        let decoded = decoded.map_err(|error| unreadable(error.to_string()))?;
        let sources: Vec<_> = (job.texts.iter().zip(&decoded))
            .map(|(file, read)| dlgp::Source { name: &file.name, text: &read.text })
            .collect();

        let mut options = dlgp::Options::default();
        (options.labels, options.atomic, options.data) =
            (Vec::from_iter(job.label.clone()), job.atomic, job.data.clone());
        // The limit covers the OMQ as it is held for the procedure, and not its text.
        limits::limit_memory(heap::in_use(), job.memory_limit_bytes, self.job.memory_share_bytes);
        let mut budget = limits::stage(limits::time_limit(job).max(LOAD_TIME));
        let loaded = dlgp::load(&sources, &options, &mut budget).map_err(|error| match error {
            dlgp::Error::Limit(stop) => Outcome::ended(limits::status_of(stop), error),
            _ => Outcome::ended(Status::Refused, error),
        })?;
        limits::note_peak();
        drop(decoded);
        drop(contents);
        limits::limit_memory(bytes_at_start, job.memory_limit_bytes, self.job.memory_share_bytes);
        let mut queries = loaded.queries;
        // The name of a predicate also selects the queries of its other arities.
        queries.retain(|query| job.label.as_ref().is_none_or(|label| *label == query.label));
        match <[_; 1]>::try_from(queries) {
            Ok([query]) => Ok(Omq { ontology: loaded.ontology, query }),
            Err(queries) => Err(unreadable(format!("it has {} queries", queries.len())).into()),
        }
    }

    /// Writes the rules and the one query for a tool. A family's text stays as it was generated.
    pub fn write(&self, omq: &Omq, path: &Path) -> io::Result<()> {
        heap::set_ceiling(u64::MAX, limits::out_of_memory);
        match (&self.base.label, &self.base.texts[..]) {
            (None, [_]) => std::fs::write(path, &self.contents()?[0]),
            _ => std::fs::write(path, dlgp::write_omq(omq)),
        }
    }
}

/// The columns that describe an OMQ.
pub(super) fn describe(omq: &Omq) -> Outcome {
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
