//! Fails when a procedure takes over a fifth more steps than recorded. `UPDATE_STEPS=1` records
//! them anew.

use std::fmt::Write;

use crate::{decide, member};
use forew_logic::{Budget, Omq};
use forew_procedures::Procedure;
use forew_testing::cases;

const RECORD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/steps.csv");
const MEMBERS: [&str; 14] = [
    "wheel arity=8 rules=64 query_size=8",
    "wheel class=frontier-guarded rules=8",
    "cartwheel arity=8",
    "shuffle arity=5",
    "ring rules=32",
    "counter bits=3",
    "path query_size=32",
    "cycle query_size=16",
    "clique query_size=6",
    "strip query_size=12",
    "echo depth=32",
    "zigzag passes=4",
    "frontier body_size=12",
    "containment length=16",
];

fn measure() -> Vec<(String, u64)> {
    let mut groups: Vec<(String, Vec<Omq>)> =
        vec![("labelled cases".into(), cases().into_iter().map(|case| case.omq).collect())];
    for spec in MEMBERS {
        groups.extend(
            [true, false]
                .map(|bounded| (format!("{spec} bounded={bounded}"), vec![member(spec, bounded)])),
        );
    }
    let mut steps = Vec::new();
    for (name, omqs) in &groups {
        for procedure in [Procedure::TwoAta, Procedure::Cost] {
            let mut budget = Budget::unlimited();
            assert!(omqs.iter().all(|omq| decide(omq, procedure, &mut budget).result.is_ok()));
            steps.push((format!("{name},{}", procedure.name()), budget.steps()));
        }
    }
    steps
}

#[test]
fn steps_grow_by_no_more_than_a_fifth() {
    let measured = measure();
    if std::env::var_os("UPDATE_STEPS").is_some() {
        let mut text = String::from("instances,procedure,steps\n");
        measured.iter().for_each(|(name, steps)| writeln!(text, "{name},{steps}").unwrap());
        std::fs::write(RECORD, text).unwrap();
    }
    let text = std::fs::read_to_string(RECORD).unwrap();
    let recorded: Vec<(&str, &str)> =
        text.lines().skip(1).map(|line| line.rsplit_once(',').unwrap()).collect();
    assert_eq!(recorded.len(), measured.len());
    for ((name, steps), (recorded_name, before)) in measured.iter().zip(recorded) {
        assert_eq!(name, recorded_name);
        assert!(
            steps * 5 <= before.parse::<u64>().unwrap() * 6,
            "{name} takes {steps} steps, up from {before}"
        );
    }
}
