//! From files in any mix of formats to one [`Input`].

use std::path::PathBuf;

use forew_logic::dlgp::{self, Error, Format, Loader, Message, Severity, Source};
use forew_logic::{Budget, Effect, LeftOut, Location};
use rustc_hash::FxHashSet;

use crate::document::Document;
use crate::expr::Expr;
use crate::file::Text;
use crate::grammar::Keyword;
use crate::names::{self, Speller};
use crate::translate::Translator;
use crate::{Axiom, Fate, File, Input, imports, rdf, read, sparql};

/// The default takes every query of the files, and needs every import.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What is asked, and of which data. Its queries may be SPARQL too.
    pub dlgp: dlgp::Options,
    /// XML catalogs that map imports to files. They come before those beside the files.
    pub catalogs: Vec<PathBuf>,
    /// Goes on without the imports that are not found. No verdict is then exact.
    pub skip_missing_imports: bool,
}

/// Reads `files` as one knowledge base. Each may be DLGP, OWL, OBO or SPARQL, in any encoding.
///
/// The ontologies come first, so that the other files know their prefixes.
pub fn load(files: &[File], options: &Options, budget: &mut Budget) -> Result<Input, Error> {
    let mut messages = Vec::new();
    let (mut documents, mut others, mut start) = (Vec::new(), Vec::new(), None);
    for file in files {
        let text = file.decode(&mut messages)?;
        match read::ontology(&text, budget)? {
            Some(document) => {
                documents.push(document);
                start.get_or_insert_with(|| text.start());
            }
            None => others.push(text),
        }
    }
    let imports = imports::follow(&mut documents, files, options, &mut messages, budget)?;
    let mut loader = Loader::new(&options.dlgp);
    let axioms = match &start {
        Some(start) => translate(documents, start, &mut loader, budget)?,
        None => Vec::new(),
    };
    messages.extend(remarks(&axioms));
    for (iri, location) in imports.missing {
        messages.push(leave_out_import(&iri, location, &mut loader));
    }
    let has_sparql = read_others(&others, &options.dlgp.queries, &mut loader, budget)?;
    let mut loaded = loader.finish(budget)?;
    loaded.messages.splice(..0, messages);
    let is_dlgp = start.is_none() && !has_sparql && !options.dlgp.skip_unsupported;
    Ok(Input { loaded, axioms, imported: imports.paths, has_ontology: start.is_some(), is_dlgp })
}

fn translate(
    mut documents: Vec<Document>,
    start: &Location,
    loader: &mut Loader,
    budget: &mut Budget,
) -> Result<Vec<Axiom>, Error> {
    rdf::map(&mut documents, budget)?;
    names::declare_prefixes(&documents, loader);
    names::set_labels(&documents, loader);
    let symbols = names::symbols_of(loader);
    let mut translator = Translator::new(loader, Speller::new(&symbols), start);
    let written: Vec<_> = documents.into_iter().flat_map(|document| document.axioms).collect();
    written.iter().for_each(|(axiom, location)| translator.declare(axiom, location));
    // An ontology is a set of axioms. Blank nodes of two documents can share a number, though.
    let mut seen = FxHashSet::default();
    let mut fates = Vec::with_capacity(written.len());
    for (index, (axiom, location)) in written.iter().enumerate() {
        if index % 4096 == 4095 {
            budget.charge(4096)?;
        }
        let is_annotation = matches!(axiom, Expr::Form(Keyword::AnnotationAssertion, _));
        let is_new = is_annotation
            || axiom.any(&|part| matches!(part, Expr::Blank(_)))
            || seen.insert(axiom);
        fates.push(is_new.then(|| translator.translate(axiom, location)));
    }
    drop(seen);
    let axiom =
        |((expr, location), fate): (_, Option<Fate>)| Some(Axiom { location, fate: fate?, expr });
    Ok(written.into_iter().zip(fates).filter_map(axiom).collect())
}

/// Warns of the first axiom of each kind that is likely not read as its writer meant it.
fn remarks(axioms: &[Axiom]) -> impl Iterator<Item = Message> {
    let kinds = [
        (Keyword::NotOwl, "this makes no axiom of OWL 2, so it is left out"),
        (
            Keyword::SameIndividual,
            "that two individuals are the same is ignored: different names are different things",
        ),
    ];
    kinds.into_iter().filter_map(|(keyword, cause)| {
        let first = axioms.iter().find(|axiom| axiom.kind() == keyword.name())?;
        Some(Message::new(Severity::Warning, Some(&first.location), cause))
    })
}

fn leave_out_import(iri: &str, location: Location, loader: &mut Loader) -> Message {
    let cause = format!("the import <{iri}> was not found, so no verdict is exact");
    let warning = Message::new(Severity::Warning, Some(&location), cause);
    let mut effect = Effect::default();
    effect.is_unknown = true;
    let text = format!("Import(<{}>)", iri.replace(char::is_control, " "));
    loader.leave_out(LeftOut::new(location, text.into(), "a missing import", effect));
    warning
}

/// Reads the DLGP and SPARQL files, and then the queries that take the place of theirs. Says
/// whether any of it was SPARQL.
fn read_others(
    texts: &[Text],
    queries: &[String],
    loader: &mut Loader,
    budget: &mut Budget,
) -> Result<bool, Error> {
    let mut has_sparql = false;
    for text in texts {
        if text.format == Some(Format::Sparql) {
            sparql::read(text.source(), true, loader);
            has_sparql = true;
        } else {
            loader.read(&text.source(), budget)?;
        }
    }
    if !queries.is_empty() {
        loader.forget_queries();
    }
    for text in queries {
        let source = Source { name: "--query", text };
        if source.foreign_format() == Some(Format::Sparql) {
            sparql::read(source, false, loader);
            has_sparql = true;
        } else {
            loader.read_query(text, budget)?;
        }
    }
    Ok(has_sparql)
}
