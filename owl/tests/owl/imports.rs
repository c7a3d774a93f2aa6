//! Imports come from catalogs and from the files that are given.

use std::path::Path;

use forew_logic::Budget;
use forew_logic::dlgp::Error;
use forew_owl::{File, Input, Options, load};

use crate::atomic;

/// `a` and `b` import each other.
fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("my parts")).unwrap();
    for (path, own, other) in [("a.ofn", "a", "b"), ("my parts/b.ofn", "b", "a")] {
        let text = format!(
            "Ontology(<http://e/{own}>\nImport(<http://e/{other}#>) SubClassOf(<e:{own}> <e:top>))"
        );
        std::fs::write(folder.path().join(path), text).unwrap();
    }
    folder
}

fn catalog(path: &Path, entries: &str) {
    std::fs::write(path, format!("<?xml version=\"1.0\"?><catalog>{entries}</catalog>")).unwrap();
}

fn read(folder: &Path, names: &[&str], options: &Options) -> Result<Input, Error> {
    let files: Vec<File> =
        names.iter().map(|name| File::read(&folder.join(name)).unwrap()).collect();
    load(&files, options, &mut Budget::unlimited())
}

#[test]
fn an_import_is_found_among_the_files_or_in_a_catalog_and_read_once() {
    let folder = folder();
    let path = folder.path();
    let rules =
        |names: &[&str], options| read(path, names, options).unwrap().loaded.ontology.rules().len();
    let (plain, mut with_catalog) = (atomic(), atomic());
    assert_eq!(rules(&["a.ofn", "my parts/b.ofn"], &plain), 2);
    with_catalog.catalogs.push(path.join("my parts/list.xml"));
    catalog(&with_catalog.catalogs[0], "<uri name='http://e/b' uri='b.ofn'/>");
    assert_eq!(rules(&["a.ofn"], &with_catalog), 2);
    let group = "<group xml:base='my%20parts/'><uri name='http://e/b' uri='b.ofn'/></group>";
    catalog(&path.join("catalog-v001.xml"), group);
    assert_eq!(rules(&["a.ofn"], &plain), 2);
    assert_eq!(read(path, &["a.ofn"], &plain).unwrap().imported.len(), 2);
}

#[test]
fn a_missing_import_is_an_error_or_makes_every_verdict_inexact() {
    let folder = folder();
    let message = read(folder.path(), &["a.ofn"], &atomic()).unwrap_err().to_string();
    assert!(message.contains("a.ofn:2:1: the import <http://e/b#> was not found"), "{message}");
    let mut options = atomic();
    options.skip_missing_imports = true;
    let loaded = read(folder.path(), &["a.ofn"], &options).unwrap().loaded;
    assert!(loaded.queries.iter().map(|query| loaded.left_out.affecting(query).len()).eq([1, 1]));
}
