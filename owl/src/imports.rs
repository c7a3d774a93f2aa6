//! Follows `owl:imports` through catalogs and the files that were given. It opens no connection.
//!
//! Each file is read once, so imports may form a cycle.

use std::path::{Path, PathBuf};

use forew_logic::dlgp::{Error, Message};
use forew_logic::{Budget, Location};
use rustc_hash::FxHashSet;

use crate::catalog::{self, Catalog, bare};
use crate::document::Document;
use crate::vocabulary::{OWL, RDF, RDFS, SWRL, XSD};
use crate::{File, Options, limits, read};

#[derive(Default)]
pub struct Imports {
    /// The catalogs and the ontologies that were read besides the files that were given.
    pub paths: Vec<PathBuf>,
    pub missing: Vec<(String, Location)>,
}

/// Adds all that `documents` import to them. They come from those of `files` that are ontologies.
pub fn follow(
    documents: &mut Vec<Document>,
    files: &[File],
    options: &Options,
    messages: &mut Vec<Message>,
    budget: &mut Budget,
) -> Result<Imports, Error> {
    let mut finder = Finder {
        messages,
        catalogs: Vec::new(),
        seen: FxHashSet::default(),
        imports: Imports::default(),
    };
    for path in &options.catalogs {
        finder.add_catalog(path)?;
    }
    if documents.iter().any(|document| !document.imports.is_empty()) {
        for path in files.iter().filter_map(|file| file.path.as_deref()) {
            finder.is_new(path);
            finder.add_catalog_beside(path)?;
        }
    }
    let built_in = [OWL, RDF, RDFS, SWRL, XSD].map(String::from);
    let iris = documents.iter().flat_map(|document| &document.iris).chain(&built_in);
    let mut known: FxHashSet<String> = iris.map(|iri| bare(iri).to_owned()).collect();
    let mut open: Vec<_> = documents.iter().flat_map(|document| document.imports.clone()).collect();
    // A later file may have the IRI, or the catalog, that an earlier import needs.
    while let Some((index, path)) = finder.first_found(&mut open, &known) {
        let (iri, location) = open.remove(index);
        known.insert(bare(&iri).to_owned());
        if finder.is_new(&path) {
            let document = finder.read(&path, &location, budget)?;
            known.extend(document.iris.iter().map(|iri| bare(iri).to_owned()));
            open.extend(document.imports.iter().cloned());
            documents.push(document);
        }
    }
    open.retain(|(iri, _)| {
        !files.iter().any(|file| is_path_of(iri, file)) && known.insert(bare(iri).to_owned())
    });
    match open.first() {
        Some((iri, location)) if !options.skip_missing_imports => {
            Err(finder.not_found(iri, location, open.len()))
        }
        _ => Ok(Imports { missing: open, ..finder.imports }),
    }
}

/// Is `iri` a mere path, which ends in the name of `file`?
fn is_path_of(iri: &str, file: &File) -> bool {
    let is_path = iri.starts_with("file:") || !iri.contains(':');
    is_path && Path::new(iri).file_name() == Path::new(file.name()).file_name()
}

struct Finder<'a> {
    messages: &'a mut Vec<Message>,
    catalogs: Vec<Catalog>,
    seen: FxHashSet<PathBuf>,
    imports: Imports,
}

impl Finder<'_> {
    fn is_new(&mut self, path: &Path) -> bool {
        self.seen.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
    }

    fn open(&mut self, path: &Path, location: Option<&Location>) -> Result<File, Error> {
        self.imports.paths.push(path.to_owned());
        File::read(path).map_err(|error| {
            let cause = format!("cannot read {}: {error}", path.display());
            Error::new(location, cause, "check the path and its permissions")
        })
    }

    fn add_catalog(&mut self, path: &Path) -> Result<(), Error> {
        if self.is_new(path) {
            let file = self.open(path, None)?;
            self.catalogs.push(Catalog::read(&file, self.messages)?);
        }
        Ok(())
    }

    fn add_catalog_beside(&mut self, file: &Path) -> Result<(), Error> {
        let path = file.with_file_name(catalog::FILE_NAME);
        if path.is_file() { self.add_catalog(&path) } else { Ok(()) }
    }

    fn paths<'a>(&'a self, iri: &'a str) -> impl Iterator<Item = PathBuf> + 'a {
        self.catalogs.iter().flat_map(move |catalog| catalog.paths(iri))
    }

    /// Drops the imports that are met, and finds the first of the others that has a file.
    fn first_found(
        &self,
        open: &mut Vec<(String, Location)>,
        known: &FxHashSet<String>,
    ) -> Option<(usize, PathBuf)> {
        open.retain(|(iri, _)| !known.contains(bare(iri)));
        let found = |iri| self.paths(iri).find(|path| path.is_file());
        open.iter().enumerate().find_map(|(index, (iri, _))| Some((index, found(iri)?)))
    }

    fn read(
        &mut self,
        path: &Path,
        location: &Location,
        budget: &mut Budget,
    ) -> Result<Document, Error> {
        if self.imports.paths.len() >= limits::IMPORTS {
            let cause = format!("the imports go past the limit of {} files", limits::IMPORTS);
            return Err(Error::new(Some(location), cause, "merge them, as with `robot merge`"));
        }
        let file = self.open(path, Some(location))?;
        let document = read::ontology(&file.decode(self.messages)?, budget)?.ok_or_else(|| {
            let cause = format!("the import {} is not an OWL or OBO ontology", file.name());
            Error::new(Some(location), cause, "correct its entry in the catalog")
        })?;
        if !document.imports.is_empty() {
            self.add_catalog_beside(path)?;
        }
        Ok(document)
    }

    fn not_found(&self, iri: &str, location: &Location, missing: usize) -> Error {
        let mut cause = format!("the import <{iri}> was not found");
        if let Some(path) = self.paths(iri).next() {
            cause += &format!(": a catalog maps it to {}, which is no file", path.display());
        }
        if missing > 1 {
            cause += &format!(" ({missing} imports are missing in all)");
        }
        let remedy = "forew downloads nothing: name its file on the command line too, as with \
                      `folder/*.ttl`, map it in a `--catalog`, or go on without it with \
                      `--skip-missing-imports`";
        Error::new(Some(location), cause, remedy)
    }
}
