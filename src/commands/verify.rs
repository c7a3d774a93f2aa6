//! `forew verify`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use forew_logic::reasoning::check::{
    Level, ReadError, Report, Written, check_certificate, read_certificates,
};
use forew_logic::{Omq, Query};
use forew_words::counted;
use miette::miette;

use crate::exit::Exit;
use crate::omq::{self, Answer, Layout, ReadingStopped, Session, Task, check};
use crate::output;

#[derive(clap::Args)]
// No procedure runs here.
#[command(mut_arg("procedure", |flag| flag.hide(true)))]
pub struct Args {
    #[command(flatten)]
    omq: omq::Args,
    /// What `forew explain --format certificate` printed; `-` is standard input
    #[arg(long, value_name = "CERT", value_hint = clap::ValueHint::FilePath)]
    certificate: PathBuf,
}

pub fn run(Args { omq, certificate }: Args) -> miette::Result<Exit> {
    let session = omq.open()?;
    let (file, certificates) = read(session, &certificate)?;
    let (by_label, exit) = assign(&file, certificates, &session.loaded.queries);
    if by_label.is_empty() {
        return Ok(exit);
    }
    let layout = Layout { keys: &["check", "check_details"], ..Layout::default() };
    let checked = session.answer_all(layout, move |task| {
        verify(task, by_label.get(&task.query.label).map_or(&[], Vec::as_slice))
    })?;
    Ok(checked.max(exit))
}

fn read(session: &Session, path: &Path) -> miette::Result<(String, Vec<Written>)> {
    let (file, text) = omq::read_text(path)?;
    match read_certificates(&text, session.symbols(), &mut session.reading_budget()) {
        Ok(certificates) => Ok((file, certificates)),
        Err(ReadError::Limit(stop)) => Err(ReadingStopped(stop).into()),
        Err(ReadError::Malformed { line, cause, .. }) => Err(miette!(
            help = "`forew explain --format certificate` prints a whole certificate",
            "{file}:{line}: {cause}"
        )),
        Err(other) => Err(miette!("{file}: {other}")),
    }
}

/// The certificates of each query that has some, by its label. One that is for no query is
/// rejected, unless the user has picked a single query whose certificate is there.
fn assign(
    file: &str,
    certificates: Vec<Written>,
    queries: &[Query],
) -> (HashMap<String, Vec<Written>>, Exit) {
    if let ([query], [_]) = (queries, &certificates[..]) {
        // A label is no part of the proof, and `--query` often gives none.
        return (HashMap::from([(query.label.clone(), certificates)]), Exit::Done);
    }
    let mut by_label: HashMap<_, _> =
        queries.iter().map(|query| (query.label.clone(), Vec::new())).collect();
    let mut strays = Vec::new();
    for written in certificates {
        by_label.get_mut(&written.label).unwrap_or(&mut strays).push(written);
    }
    by_label.retain(|_, certificates| !certificates.is_empty());
    if queries.len() == 1 && !by_label.is_empty() && !strays.is_empty() {
        let count = counted(strays.len(), "certificate", "certificates");
        output::note(&format!("note: {file}: left out {count} for other queries"));
        strays.clear();
    }
    for Written { line, label, .. } in &strays {
        let label = output::one_line(label);
        output::note(&format!("{file}:{line}: rejected: no query has the label `{label}`"));
    }
    (by_label, if strays.is_empty() { Exit::Done } else { Exit::Failed })
}

fn verify(task: &mut Task, certificates: &[Written]) -> Answer {
    let omq: Omq = task.omq();
    let reports = certificates.iter().map(|written| match &written.certificate {
        Ok(certificate) => check_certificate(&omq, certificate, &mut task.budget),
        Err(unknown) => Report::of_claim(Level::Failed, &unknown.to_string()),
    });
    let report = reports.reduce(Report::and);
    check::verified(task, report)
}
