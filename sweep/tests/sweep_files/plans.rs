use forew_store::Verdict;
use forew_sweep::Plan;

use crate::{config, instances};

/// The values of `parameter` in the plan of `random`, where it is set to `values`.
fn expanded(parameter: &str, values: &str) -> String {
    let instances =
        instances(&config(&format!("sweeps: [{{family: random, {parameter}: {values}}}]")));
    let prefix = format!("{}=", parameter.replace("instances", "draw"));
    let words = instances.iter().flat_map(|instance| &instance.source);
    words.filter_map(|word| word.strip_prefix(&prefix)).collect::<Vec<_>>().join(" ")
}

#[test]
fn ranges() {
    assert_eq!(expanded("rules", "3"), "3");
    assert_eq!(expanded("rules", "{from: 2, to: 5}"), "2 3 4 5");
    assert_eq!(expanded("rules", "{from: 2, to: 2}"), "2");
    assert_eq!(expanded("rules", "{from: 2, to: 9, step: 3}"), "2 5 8");
    assert_eq!(expanded("rules", "{from: 2, to: 64, times: 2}"), "2 4 8 16 32 64");
    assert_eq!(expanded("rules", "{from: 1, to: 12, times: 1.5}"), "1 2 3 5 8 11");
    assert_eq!(expanded("rules", "[7, {from: 1, to: 2}, 7]"), "7 1 2");
    assert_eq!(expanded("data", "{from: 0, to: 0.3, step: 0.1}"), "0 0.1 0.2 0.3");
    assert_eq!(expanded("instances", "3"), "1 2 3");
}

#[test]
fn an_entry_is_the_product_of_its_parameters_with_both_twins() {
    let instances = instances(&config("sweeps: [{family: ring, rules: [1, 2]}]"));
    let rows: Vec<_> =
        instances.iter().map(|instance| (instance.source.join(" "), instance.expected)).collect();
    let row = |words: &str, verdict| (format!("generate ring {words}"), Some(verdict));
    let expected = [
        row("rules=1 bounded=true", Verdict::Rewritable),
        row("rules=1 bounded=false", Verdict::NotRewritable),
        row("rules=2 bounded=true", Verdict::Rewritable),
        row("rules=2 bounded=false", Verdict::NotRewritable),
    ];
    assert_eq!(rows, expected);
}

#[test]
fn the_omq_is_the_generated_one_with_the_seed_of_the_sweep() {
    let plan = Plan::new(&config("seed: 7\nsweeps: [{family: random, draw: 3}]"));
    let text = forew_generators::generate("random", &[("draw", "3"), ("seed", "7")]).unwrap();
    assert_eq!(&*plan.omq(0).texts[0].bytes, text.as_bytes());
    assert_eq!(plan.instance(0).expected, None);
}

/// Results folders hold these ids.
#[test]
fn an_id_depends_on_the_instance_alone() {
    let id = |text: &str, index| Plan::new(&config(text)).id(index);
    let first = id("sweeps: [{family: ring, rules: 2, bounded: true}]", 0);
    assert_eq!(first, blake3::hash(b"ring rules=2 bounded=true").to_hex()[..32]);
    assert_eq!(
        first,
        id("seed: 9\nrepetitions: 2\nsweeps: [{family: path}, {family: ring, rules: [1, 2]}]", 4)
    );
    assert_ne!(id("sweeps: [{family: random}]", 0), id("seed: 2\nsweeps: [{family: random}]", 0));
}

#[test]
fn a_series_spans_entries_and_differs_in_one_size() {
    let text = "sweeps:\n\
                - {family: wheel, bounded: true, rules: [4, 1], arity: [2, 3]}\n\
                - {family: wheel, bounded: true, rules: 2}\n\
                - {family: random, rules: [1, 2], instances: 2}";
    let mut series = Plan::new(&config(text)).series();
    assert_eq!(series.cells, [0, 1, 2, 3, 4, 5, 5, 6, 6]);
    series.series.sort();
    assert_eq!(series.series, [vec![0, 2], vec![1, 3], vec![1, 4, 0], vec![3, 2], vec![5, 6]]);
}

#[test]
fn a_million_runs_are_planned() {
    let config = config(
        "repetitions: 5\nsweeps: [{family: random, rules: {from: 1, to: 100}, instances: 1000}]",
    );
    let plan = Plan::new(&config);
    assert_eq!(plan.len() * config.procedures.len() * config.repetitions as usize, 1_000_000);
    assert!(plan.instance(plan.len() - 1).source.join(" ").contains("rules=100"));
}
