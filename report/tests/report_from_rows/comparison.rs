//! What counts as a regression, and what does not.

use std::sync::Arc;

use forew_report::{Error, Thresholds, compare, compare_sweeps};
use forew_store::{Measure, Results, Row, Status, Sweep, Value, Verdict};
use serde_json::json;

use crate::sweeps::{instance, results, run, without_result};

/// Sizes 1 to 8 take as many seconds, times `factor`.
fn sweep(factor: f64, change: impl Fn(i64, Row) -> Row) -> Results {
    let sizes = (1..=8).flat_map(|size| (1..=3).map(move |repetition| (size, repetition)));
    let rows = sizes.map(|(size, repetition)| {
        let mut row = run(
            &instance("ring", &[("rules", Value::Integer(size))]),
            "cost",
            repetition,
            size as f64 * factor,
        );
        (row.measures.steps, row.measures.states) = (Some(1000), Some(10));
        change(size, row)
    });
    results(rows.collect(), json!([]))
}

fn unchanged(factor: f64) -> Results {
    sweep(factor, |_, row| row)
}

fn at_size_3(change: impl Fn(Row) -> Row) -> Results {
    sweep(0.1, |size, row| if size == 3 { change(row) } else { row })
}

/// Whether it is a regression with time judged, and without.
fn regresses(a: &Results, b: &Results) -> [bool; 2] {
    [true, false]
        .map(|judge_time| compare(a, b, Thresholds::new(0.2, judge_time)).unwrap().has_regression())
}

#[test]
fn only_a_clear_slow_down_is_a_regression() {
    for (factor, expected) in [(0.1, false), (0.05, false), (0.115, false), (0.2, true)] {
        assert_eq!(regresses(&unchanged(0.1), &unchanged(factor)), [expected, false], "{factor}");
    }
    assert_eq!(regresses(&unchanged(1e-5), &unchanged(3e-5)), [false; 2], "noise");
    assert_eq!(
        regresses(&unchanged(1.2), &unchanged(1.3)),
        [false; 2],
        "9.6 s is too close to the limit to count"
    );
    let report =
        json!(compare(&unchanged(0.1), &unchanged(0.05), Thresholds::new(0.2, true)).unwrap());
    assert!((report["groups"][0]["speedup"]["factor"].as_f64().unwrap() - 2.0).abs() < 1e-9);
}

#[test]
fn one_instance_is_enough_for_a_regression_in_verdict_status_or_steps() {
    let before = unchanged(0.1);
    let flipped = at_size_3(|row| Row { verdict: Some(Verdict::NotRewritable), ..row });
    assert_eq!(regresses(&before, &flipped), [true; 2]);
    let comparison = compare(&before, &flipped, Thresholds::new(0.2, true)).unwrap();
    assert!(
        comparison
            .to_string()
            .contains("ring, rules=3  cost       rewritable  not-rewritable  REGRESSION"),
        "{comparison}"
    );

    for (status, expected) in
        [(Status::Timeout, [true, false]), (Status::Memout, [true; 2]), (Status::Crash, [true; 2])]
    {
        let failing = at_size_3(|row| without_result(row, status));
        assert_eq!(regresses(&before, &failing), expected);
        assert_eq!(regresses(&failing, &before), [false; 2]);
    }
    for (steps, expected) in [(500, false), (1200, false), (1201, true)] {
        let after = at_size_3(|mut row| {
            row.measures.steps = Some(steps);
            row
        });
        assert_eq!(regresses(&before, &after), [expected; 2]);
        let report = json!(compare(&before, &after, Thresholds::new(0.2, true)).unwrap());
        assert_eq!([&report["changes"][0]["a"], &report["changes"][0]["b"]], [1000, steps]);
    }
}

#[test]
fn sweeps_with_nothing_in_common_do_not_pass_as_unchanged() {
    let other = sweep(0.1, |_, row| Row { procedure: "2ata".into(), ..row });
    assert!(matches!(
        compare(&unchanged(0.1), &other, Thresholds::new(0.2, true)),
        Err(Error::NothingInCommon)
    ));
}

/// A build that takes `build` times the usual time, on a machine that takes `machine` times as
/// long.
fn gauged(build: f64, machine: f64, by_tool: bool) -> Sweep {
    let mut sweep = Sweep::from(unchanged(0.1 * build * machine));
    for run in &mut sweep.runs {
        run.set(Measure::YARDSTICK_SECONDS, 3e-5 * machine);
        run.by_tool = by_tool;
    }
    sweep
}

/// The comparison with the usual build on the usual machine, and the ends of its first interval.
fn against_usual(sweep: &Sweep) -> (serde_json::Value, [f64; 2]) {
    let usual = gauged(1.0, 1.0, sweep.runs[0].by_tool);
    let report = json!(compare_sweeps(&usual, sweep, Thresholds::new(0.2, true)).unwrap());
    let ends = serde_json::from_value(report["groups"][0]["speedup"]["interval"].clone());
    (report, ends.unwrap())
}

#[test]
fn a_slow_machine_is_told_from_a_slow_build() {
    let is_near = |value: &serde_json::Value, expected: f64| {
        (value.as_f64().unwrap() - expected).abs() < 1e-9
    };
    for (build, machine, regressions) in
        [(1.0, 2.0, 0), (2.0, 1.0, 1), (2.0, 2.0, 1), (2.0, 0.5, 1)]
    {
        let (report, [low, high]) = against_usual(&gauged(build, machine, false));
        let (measured, truth) = (1.0 / (build * machine), 1.0 / build);
        assert!(is_near(&report["groups"][0]["speedup"]["factor"], measured), "{report}");
        assert!(is_near(&report["machine_speedup"], 1.0 / machine), "{report}");
        assert!(is_near(&report["groups"][0]["corrected_speedup"]["factor"], truth), "{report}");
        assert!(low < measured.min(truth) + 1e-9 && measured.max(truth) < high + 1e-9, "{report}");
        assert!(low > 0.95 * measured.min(truth) && high < 1.05 * measured.max(truth), "{report}");
        assert_eq!(report["regressions"], regressions, "{report}");
    }
}

#[test]
fn the_times_of_a_tool_or_of_another_processor_are_not_corrected() {
    let mut elsewhere = gauged(0.505, 2.0, false);
    for run in &mut elsewhere.runs {
        Arc::make_mut(run.machine.as_mut().unwrap()).cpu_model = "Model B".into();
    }
    for sweep in [gauged(0.505, 2.0, true), elsewhere] {
        let (report, [low, high]) = against_usual(&sweep);
        assert!(report["groups"][0]["corrected_speedup"].is_null());
        assert!(low < 0.98 && 1.98 < high, "{report}");
    }
}

#[test]
fn without_yardsticks_in_both_sweeps_the_times_alone_count() {
    let (report, [low, high]) = against_usual(&unchanged(0.2).into());
    assert!(report["machine_speedup"].is_null());
    assert!((0.4..0.46).contains(&low) && (0.54..0.6).contains(&high), "{report}");
}

#[test]
fn a_time_out_that_the_machine_or_the_noise_explains_is_no_regression() {
    // Size 8 takes 6 s of the 10 s in A, and times out in B.
    let regressions = |machine: f64, noise: f64| {
        let mut after = gauged(1.0, machine, false);
        for (index, run) in after.runs.iter_mut().enumerate() {
            let size = index / 3 + 1;
            run.measures.seconds = Some(0.3 * size as f64 * noise.powi(size as i32 % 2));
            run.status = if size == 8 { Status::Timeout } else { Status::Ok };
        }
        let before = gauged(7.5, 1.0, false);
        let report = json!(compare_sweeps(&before, &after, Thresholds::new(0.2, true)).unwrap());
        report["regressions"].as_u64().unwrap()
    };
    assert_eq!([regressions(1.0, 1.0), regressions(1.8, 1.0), regressions(1.0, 1.5)], [1, 0, 0]);
}
