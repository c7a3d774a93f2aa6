//! Limits, exit codes, closed pipes and interrupts.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;

use serde_json::json;

use crate::{forew, forew_in, spawn};

/// An OMQ that `2ata` cannot decide within any limit of these tests, between two easy queries.
fn hard_between_easy() -> String {
    let hard = forew_in(Path::new("."), &["generate", "counter", "bits=12", "bounded=true"], "")
        .exits(0)
        .out;
    format!("[before] ?() :- easy(X).\n{hard}\n[after] ?() :- easy(X).\n% @data easy/1\n")
}

#[test]
fn a_time_out_costs_one_query() {
    let ran = forew(
        "decide",
        &["--procedure", "2ata", "--timeout", "1s", "--json"],
        &hard_between_easy(),
    );
    let ran = ran.exits(3).says("--timeout").says("1 out of time");
    assert_eq!(ran.column("status"), json!(["ok", "timeout", "ok"]));
    assert_eq!(ran.column("verdict"), json!(["rewritable", null, "rewritable"]));
}

/// The rewriting of `wide` has 4^12 CQs.
fn wide_between_easy() -> String {
    let rules: String = (0..36).map(|n| format!("p{}(X) :- b{n}(X).\n", n / 3)).collect();
    let atoms: Vec<String> = (0..12).map(|n| format!("p{n}(X)")).collect();
    let easy: String = (0..12).map(|n| format!("?(X) :- p{n}(X).\n")).collect();
    format!("{rules}[wide] ?(X) :- {}.\n{easy}", atoms.join(", "))
}

#[test]
fn running_out_of_memory_costs_one_query() {
    let ran =
        forew("rewrite", &["--memory", "4MiB", "--jobs", "4", "--json"], &wide_between_easy());
    let statuses = ran.exits(3).says("--memory").column("status");
    assert_eq!(statuses, json!([vec!["memout"], vec!["ok"; 12]].concat()));
}

#[test]
fn a_limit_on_a_check_keeps_the_verdict() {
    let ran = forew(
        "decide",
        &["--check", "--label", "wide", "--timeout", "1s", "--json"],
        &wide_between_easy(),
    );
    let ran = ran.exits(3);
    assert_eq!(
        (ran.column("verdict"), ran.column("check")),
        (json!(["rewritable"]), json!(["unfinished"]))
    );
}

#[test]
fn bad_input_goes_before_failure_and_failure_before_a_limit() {
    let no_rewriting = wide_between_easy() + "a(X) :- r(X,Y), a(Y).\n?(X) :- a(X).\n";
    let refused = no_rewriting.clone() + "t(X,Z) :- t(X,Y), t(Y,Z).\n?(X,Y) :- t(X,Y).\n";
    for (text, code) in [(no_rewriting, 1), (refused, 2)] {
        forew("rewrite", &["--timeout", "1s", "--procedure", "2ata"], &text)
            .exits(code)
            .says("1 out of time");
    }
}

#[test]
fn limits_hold_while_reading() {
    let text = "a(X) :- b(X).\n".repeat(200_000) + "?(X) :- a(X).";
    for (flags, status) in [(["--memory", "2MiB"], "memout"), (["--timeout", "1ms"], "timeout")] {
        let ran = forew("decide", &[flags[0], flags[1], "--json"], &text)
            .exits(3)
            .says("while reading the input");
        assert_eq!((ran.column("query"), ran.column("status")), (json!([null]), json!([status])));
    }
}

#[test]
fn the_time_limit_holds_on_a_pipe_that_stays_silent() {
    let mut child = spawn(&["decide", "-", "--timeout", "0.1"]);
    let _open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_closed_pipe_is_no_error_and_ends_the_work() {
    let mut child = spawn(&["decide", "-", "--procedure", "2ata"]);
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(hard_between_easy().as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), String::from_utf8(output.stderr).unwrap()),
        (Some(0), String::new())
    );
}

#[test]
fn an_interrupt_has_its_own_exit_code() {
    let mut child = spawn(&["decide", "-", "--procedure", "2ata"]);
    child.stdin.take().unwrap().write_all(hard_between_easy().as_bytes()).unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.next().unwrap().unwrap().starts_with("before: rewritable"));
    // SAFETY: the process is our own child, and has not been waited for.
    unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGINT) };
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

/// Each class depends on one recursion, which makes it not rewritable.
fn many_atomic_queries() -> String {
    let class = |at| format!("c{at}(X) :- r(X,Y), c{at}(Y). c{at}(X) :- c{}(X).\n", at / 2);
    (1..60).map(class).collect()
}

#[test]
fn shared_work_settles_the_atomic_queries() {
    let ran = forew("decide", &["--atomic", "--timeout", "60s", "--json"], &many_atomic_queries());
    let ran = ran.exits(0);
    assert_eq!(ran.column("steps"), json!(vec![0; 61]));
    let verdicts = ran.column("verdict");
    let unbounded = verdicts.as_array().unwrap().iter().filter(|&each| each == "not-rewritable");
    assert_eq!(unbounded.count(), 59);
}
