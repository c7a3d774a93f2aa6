//! From results to a paper: several folders, plots of one's own, and a folder to publish.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::{Desk, FOREW, RING};

const OMQ: &str = "a(X) :- r(X,Y), a(Y).\n[q] ?(X) :- a(X).\n";
/// Prints the name, the size and the time of each file.
const LISTING: &str = "find a b -printf '%p %s %T@\\n' | sort";

#[test]
fn one_report_of_two_folders_leaves_them_as_they_are() {
    let desk = Desk::new();
    desk.sweep("a", RING);
    desk.sweep("b", RING);
    desk.write("p.yaml", "plots: [{name: mine, x: rules, y: steps, filters: {procedure: cost}}]");
    let before = desk.shell(LISTING, 0);
    desk.shell("forew report a b --out c --plots p.yaml", 0);
    let points = desk.read("c/plots/mine.csv");
    assert_eq!(["cost (a)", "cost (b)", "2ata"].map(|it| points.matches(it).count()), [3, 3, 0]);

    desk.write("bad.yaml", "plots:\n  - {x: rulse}\n");
    for (arguments, message) in [
        ("a b", "--out"),
        ("a ./a --out c", "named twice"),
        ("a --out b", "holds a sweep"),
        ("a --plots sweep.yaml", "no `plots:` block"),
        ("a --plots none.yaml", "cannot read none.yaml"),
        ("a --plots bad.yaml", "bad.yaml:2:9"),
    ] {
        let [_, error] = desk.shell(&format!("forew report {arguments}"), 2);
        assert!(error.contains(message), "{error}");
    }
    assert_eq!(desk.shell(LISTING, 0), before);
}

#[test]
fn the_plots_of_an_edited_config_are_drawn() {
    let desk = Desk::new();
    desk.sweep("out", &format!("{RING}plots: [{{name: old, x: rules}}]"));
    desk.shell("sed -i 's/name: old/name: new, y: goals/' out/config.yaml; forew report out", 0);
    assert!(desk.path("out/plots/new.pdf").exists() && !desk.path("out/plots/old.pdf").exists());
    let [_, error] = desk.shell("sed -i 's/goals/gaols/' out/config.yaml; forew report out", 2);
    assert!(error.contains("config.yaml:5:") && error.contains("`goals`"), "{error}");
}

#[test]
fn a_pack_has_no_secret_and_works_without_the_originals() {
    let desk = Desk::new();
    desk.shell("mkdir -p work/near far", 0);
    desk.write("work/near/a.dlgp", OMQ);
    desk.write("far/b.dlgp", OMQ);
    desk.write("far/private.txt", "not an input");
    let config = "name: s\nprocedures: cost\nsweeps: [{files: [near/*.dlgp, ../far/*.dlgp]}]";
    desk.write("work/s.yaml", config);
    desk.shell("forew run work/s.yaml --out work/out", 0);
    desk.write("work/out/access.json", r#"{"token": "a secret"}"#);
    desk.write("work/out/notes.txt", "a secret");

    let [listed, _] = desk.shell("forew pack work/out pack", 0);
    assert!(listed.ends_with("  inputs/b.dlgp\n  near/a.dlgp\n"), "{listed}");
    let [_, error] = desk.shell("forew pack work/out pack", 2);
    assert!(error.contains("pack is in use"), "{error}");
    let [_, error] = desk.shell("rm far/b.dlgp; forew pack work/out partial", 2);
    assert!(error.contains("b.dlgp") && !desk.path("partial").exists(), "{error}");
    desk.shell("grep -rlE 'a secret|PRIVATE KEY|not an input' pack", 1);
    assert!(desk.read("pack/README.md").contains("forew run config.yaml"));

    desk.shell("rm -r work far; forew report pack; forew run pack/config.yaml --out again", 0);
    let [json, _] = desk.shell("forew pack pack copy >&2 && forew compare copy again --json", 0);
    assert!(json.starts_with(r#"{"shared":2,"only_in_a":0,"only_in_b":0"#), "{json}");
}

#[test]
fn with_few_threads_a_report_is_made_or_clearly_refused() {
    /// The limit does not bind root, and counts all the threads of a user, so this is one of no
    /// other test.
    const USER: u32 = 54_321;
    let desk = Desk::new();
    desk.sweep("out", RING);
    let is_root = desk.path("out").metadata().unwrap().uid() == 0;
    fs::copy(FOREW, desk.path("forew")).unwrap();
    fs::set_permissions(desk.path(""), fs::Permissions::from_mode(0o777)).unwrap();
    let report = |threads: u32| {
        let line = format!("ulimit -u {threads}; exec ./forew report out --out report-{threads}");
        let mut bash = Command::new("bash");
        if is_root {
            bash.uid(USER).gid(USER);
        }
        let output = bash.args(["-c", &line]).current_dir(desk.path("")).output().unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    };
    let (code, error) = report(1);
    assert!(code == Some(2) && error.contains("ulimit -u"), "{error}");
    for threads in [3, 4].into_iter().filter(|_| is_root) {
        assert_eq!(report(threads), (Some(0), String::new()));
        assert_eq!(desk.read(&format!("report-{threads}/runs.csv")), desk.read("out/runs.csv"));
    }
}
