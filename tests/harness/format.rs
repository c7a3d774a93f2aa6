//! A results folder of format version 1, which every release must open. Never write the fixture
//! anew: add another.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::support::{Sweep, succeed};

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/results-v1");

fn copy_of_the_fixture() -> Sweep {
    let sweep = Sweep::new("", &[]);
    succeed(sweep.command("cp", "-r").args([FIXTURE, "out"]));
    fs::remove_file(sweep.path("out/runs.csv")).unwrap();
    sweep
}

fn table(dir: &Path) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_path(dir.join("runs.csv"))
        .unwrap()
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

/// A later release may add columns and rows, but must keep each value.
#[track_caller]
fn assert_has_the_fixtures_rows(sweep: &Sweep, rows: usize) {
    let now = table(&sweep.path("out"));
    assert_eq!(now.len(), rows);
    for then in table(Path::new(FIXTURE)) {
        assert!(
            now.iter().any(|row| then.iter().all(|(column, value)| row.get(column) == Some(value))),
            "{then:?}"
        );
    }
}

#[test]
fn status_and_report_open_a_folder_of_version_1() {
    let sweep = copy_of_the_fixture();
    fs::remove_file(sweep.path("out/omq.dlgp")).unwrap();
    sweep
        .forew("status out")
        .ends_saying(0, "(finished) runs 20 of 20 done (14 ok, 2 timeout, 2 refused, 2 skipped)");
    sweep.forew("report out").ends_with(0);
    assert_has_the_fixtures_rows(&sweep, 20);
}

#[test]
fn a_folder_of_version_1_resumes_and_grows_without_repeating_a_run() {
    let sweep = copy_of_the_fixture();
    let journalled = sweep.journalled();
    sweep.forew("run out/config.yaml --out out").ends_saying(0, "20 runs, 0 to make");
    assert_has_the_fixtures_rows(&sweep, 20);

    let config = fs::read_to_string(sweep.path("out/config.yaml")).unwrap();
    fs::write(
        sweep.path("out/config.yaml"),
        config + "  - {family: path, query_size: 1, bounded: true}\n",
    )
    .unwrap();
    sweep
        .forew("run out/config.yaml --out out --other-builds keep")
        .ends_saying(0, "22 runs, 2 to make");
    assert_has_the_fixtures_rows(&sweep, 22);
    assert_eq!(sweep.journalled(), journalled + 2);
}
