use forew_store::Value;
use forew_sweep::{Config, Error, Plan};
use tempfile::TempDir;

use crate::instances;

const RULES: &str = "a(X) :- r(X,Y), a(Y).\n";

fn folder() -> TempDir {
    let folder = tempfile::Builder::new().prefix("my [odd] folder").tempdir().unwrap();
    let two = format!("{RULES}[first] ?(X) :- a(X).\n[second] ?() :- a(X).\n");
    let files = [
        ("omqs/two queries.dlgp", &*two),
        ("copies/two queries.dlgp", &two),
        ("omqs/.hidden.dlgp", "not DLGP"),
        ("apart/reach.dlgp", RULES),
        ("apart/reach-q1.dlgp", "?(X) :- a(X)."),
        ("apart/reach-q2.dlgp", "?(X) :- r(X,X)."),
        ("broken.dlgp", "a(X) :- r(X,Y\n"),
    ];
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

fn read(folder: &TempDir, entry: &str) -> Result<Config, Error> {
    Config::parse(&format!("sweeps:\n  - {entry}\n"), &folder.path().join("sweep.yaml"))
}

/// The `file` and `query` columns.
fn rows(entry: &str) -> Vec<String> {
    let text = |(_, value): &(_, Value)| match value {
        Value::Text(text) => text.to_string(),
        other => panic!("{other:?} is no text"),
    };
    let instances = instances(&read(&folder(), entry).unwrap());
    instances
        .iter()
        .map(|instance| instance.parameters.iter().map(text).collect::<Vec<_>>().join(" | "))
        .collect()
}

#[test]
fn each_query_is_an_instance() {
    assert_eq!(
        rows("files: [omqs/*.dlgp]"),
        ["omqs/two queries.dlgp | first", "omqs/two queries.dlgp | second"]
    );
    assert_eq!(
        rows("{files: ./omqs/two queries.dlgp, label: second}"),
        ["omqs/two queries.dlgp | second"]
    );
    assert_eq!(
        rows("{files: apart/reach.dlgp, atomic: true}"),
        ["apart/reach.dlgp | a", "apart/reach.dlgp | r"]
    );
}

#[test]
fn a_file_counts_once_and_so_does_its_copy() {
    let rows = rows("{files: [omqs/*, '*/two*', copies/*], label: first}");
    assert_eq!(rows, ["omqs/two queries.dlgp | first", "copies/two queries.dlgp | first"]);
}

#[test]
fn queries_may_stand_apart() {
    assert_eq!(
        rows("{files: apart/reach.dlgp, queries: apart/reach-q1.dlgp}"),
        ["apart/reach.dlgp | query1"]
    );
    assert_eq!(
        rows("{files: apart/*.dlgp, queries: 'apart/{stem}-q*.dlgp'}"),
        [
            "apart/reach.dlgp | apart/reach-q1.dlgp:query1",
            "apart/reach.dlgp | apart/reach-q2.dlgp:query1"
        ]
    );
}

#[test]
fn an_id_follows_the_contents_and_the_data_schema_but_not_the_place() {
    let id = |folder: &TempDir, more: &str| {
        Plan::new(&read(folder, &format!("{{files: omqs/*{more}}}")).unwrap()).id(0)
    };
    let (here, there) = (folder(), folder());
    assert_eq!(id(&here, ""), id(&there, ""));
    assert_ne!(id(&here, ""), id(&here, ", data: r/2"));
    std::fs::write(there.path().join("omqs/two queries.dlgp"), "[first] ?(X) :- a(X).").unwrap();
    assert_ne!(id(&here, ""), id(&there, ""));
}

#[test]
fn mistakes_in_the_files_are_found_before_anything_runs() {
    let folder = folder();
    let entries = [
        "files: omqs",
        "files: omqs/*.dlp",
        "files: broken.dlgp",
        "files: apart/reach.dlgp",
        "{files: apart/reach.dlgp, queries: q/*.dlgp}",
        "{files: omqs/*, label: third}",
    ];
    let reports = entries.map(|entry| read(&folder, entry).unwrap_err().to_string()).join("\n\n");
    insta::assert_snapshot!(reports.replace(&format!("{}/", folder.path().display()), ""));
}
