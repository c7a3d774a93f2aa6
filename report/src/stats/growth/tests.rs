//! The findings on curves of known growth: made-up ones, and real ones cut at every length.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::stats::outgrows_logarithm;

type Law = fn(f64) -> f64;

fn factorial(n: f64) -> f64 {
    (1..=n as u32).map(f64::from).product()
}

fn curve(sizes: impl IntoIterator<Item = u32>, mut law: impl FnMut(f64) -> f64) -> Vec<Observed> {
    sizes
        .into_iter()
        .map(f64::from)
        .map(|n| Observed { n, median: Bounds::exact(law(n)) })
        .collect()
}

fn clear(curve: &[Observed], precision: Precision) -> Option<Fit> {
    let growth = Growth::of(curve, precision);
    growth.fit.filter(|_| growth.outcome == Outcome::Clear)
}

fn outcome(curve: &[Observed]) -> Outcome {
    Growth::of(curve, Precision::COUNT).outcome
}

/// The law, its model and `k`, and the largest size.
const LAWS: [(Law, &str, f64, u32); 11] = [
    (|_| 17.0, "constant", 0.0, 8),
    (|n| 3.0 * n, "polynomial", 1.0, 24),
    (|n| 40.0 + 3.0 * n * n, "polynomial", 2.0, 24),
    (|n| 0.5 * n.powi(3), "polynomial", 3.0, 24),
    (|n| 5.0 * 2f64.powf(n), "exponential", 2.0, 18),
    (|n| 2f64.powf(n) - 1.0, "exponential", 2.0, 18),
    (|n| 100.0 + 3f64.powf(n), "exponential", 3.0, 14),
    (factorial, "factorial", 1.0, 12),
    (|n| 50.0 + factorial(n).powi(2), "factorial", 2.0, 10),
    (|n| 2f64.powf(2f64.powf(n)), "doubly exponential", 1.0, 6),
    (|n| 2f64.powf(3f64.powf(n) / 4.0), "doubly exponential", 0.25, 6),
];

#[test]
fn exact_data_gives_its_model_and_parameter() {
    for (law, model, parameter, largest) in LAWS {
        let points = curve(1..=largest, law);
        let fit = clear(&points, Precision::COUNT)
            .unwrap_or_else(|| panic!("{model}: {:?}", outcome(&points)));
        assert_eq!(fit.model.name(), model);
        assert!((fit.parameter().unwrap_or(0.0) - parameter).abs() < 0.02, "{fit:?}");
    }
}

#[test]
fn noisy_data_of_any_length_hardly_ever_gives_another_model() {
    let mut random = ChaCha8Rng::seed_from_u64(7);
    let (mut right, mut wrong) = (0, 0);
    for (law, model, _, largest) in LAWS {
        for length in (4..=largest).cycle().take(40) {
            let noisy = curve(1..=length, |n| law(n) * (1.0 + random.random_range(-0.08..0.08)));
            if let Some(fit) = clear(&noisy, Precision::TIME) {
                *(if fit.model.name() == model { &mut right } else { &mut wrong }) += 1;
            }
        }
    }
    assert!(right >= 100 && wrong * 20 <= right, "{right} right, {wrong} wrong of 440");
}

#[test]
fn lower_order_terms_do_not_make_a_polynomial_exponential() {
    let laws: [Law; 5] = [
        |n| 1000.0 + n,
        |n| (n + 3.0).powi(3),
        |n| 500.0 + 90.0 * n + n.powi(3),
        |n| 1000.0 + n.powi(6),
        |n| n * (n + 1.0).ln(),
    ];
    for (law, length) in laws.into_iter().flat_map(|law| (4..12).map(move |length| (law, length))) {
        for points in [curve(1..=length, law), curve((0..length).map(|power| 1 << power), law)] {
            let model = clear(&points, Precision::COUNT).map(|fit| fit.model);
            assert!(model.is_none_or(|model| model == Model::Polynomial), "{model:?}");
            assert_ne!(outcome(&points), Outcome::AtLeastExponential);
        }
    }
}

#[test]
fn counts_on_a_polynomial_give_its_degree_and_every_term() {
    let formula = |sizes: &[u32], law: Law| {
        clear(&curve(sizes.iter().copied(), law), Precision::COUNT).map(|fit| fit.formula())
    };
    assert_eq!(formula(&[3, 4, 8, 12], |n| 2.0 * n + 22.0).unwrap(), "2·n + 22");
    let square = formula(&[1, 2, 4, 64, 1024], |n| 4.0 * n * n - n + 580.0);
    assert_eq!(square.unwrap(), "4·n^2 - 1·n + 580");
    assert_eq!(formula(&[1, 2, 4, 8, 16], |n| (3.0 * n).max(4.0)).unwrap(), "3·n");
}

#[test]
fn curves_that_say_nothing_get_no_model() {
    assert_eq!(outcome(&curve(1..=3, f64::exp)), Outcome::TooFewPoints);
    let quick = Growth::of(&curve(1..=9, |n| n * 1e-6), Precision::TIME);
    assert_eq!(quick.outcome, Outcome::NoiseFloor);
    assert_eq!(outcome(&curve(1..=9, |n| 100.0 / n)), Outcome::NoModelFits);
    let jagged = curve(1..=9, |n| if n % 2.0 == 0.0 { 1.0 } else { 50.0 * n });
    assert_eq!(outcome(&jagged), Outcome::NoModelFits);
    assert_eq!(outcome(&curve(1..=9, |n| n.min(3.0))), Outcome::LevelsOff(3.0));
    assert_eq!(clear(&curve(20..=24, |n| n * n), Precision::TIME), None);
    assert_eq!(clear(&curve(1..=7, |n| if n < 7.0 { 1.3 } else { 9.0 }), Precision::TIME), None);
    assert_eq!(outcome(&curve(1..=6, |n| (n * n).exp2())), Outcome::AtLeastExponential);
}

#[test]
fn a_stopped_run_above_the_fit_withdraws_it() {
    let stopped_at = |low| {
        let mut points = curve(1..=12, |n| n * n);
        points.push(Observed { n: 13.0, median: Bounds::at_least(low) });
        outcome(&points)
    };
    assert_eq!([stopped_at(150.0), stopped_at(400.0)], [Outcome::Clear, Outcome::Outgrown]);
}

/// The curves of `real.txt`, by name.
fn real_curves() -> Vec<(&'static str, Vec<Observed>)> {
    let point = |word: &str| {
        let (n, value) = word.split_once([':', '>']).unwrap();
        let bounds = if word.contains('>') { Bounds::at_least } else { Bounds::exact };
        Observed { n: n.parse().unwrap(), median: bounds(value.parse().unwrap()) }
    };
    let lines = include_str!("real.txt").lines().filter_map(|line| line.split_once(" = "));
    lines.map(|(name, words)| (name, words.split(' ').map(point).collect())).collect()
}

fn real(name: &str) -> Vec<Observed> {
    real_curves().into_iter().find(|curve| curve.0 == name).unwrap().1
}

#[test]
fn a_clear_model_of_a_real_curve_predicts_the_next_size_at_every_length() {
    let mut predictions = 0;
    for (name, points) in real_curves() {
        for length in 1..points.len() {
            let Some(fit) = clear(&points[..length], Precision::COUNT) else { continue };
            let Observed { n, median } = points[length];
            let predicted = fit.predict(n);
            let is_near = median.low <= 1.5 * predicted && predicted <= 1.5 * median.high;
            assert!(is_near, "{name} at {n}: {} gives {predicted}, not {median:?}", fit.formula());
            predictions += 1;
        }
    }
    assert!(predictions >= 150, "{predictions}");
}

#[test]
fn no_real_curve_is_put_on_the_wrong_side_of_polynomial_at_any_length() {
    let steep = ["counter", "tower", "ladder", "pigeon bounded", "clique bounded cost steps"];
    let polynomial = ["echo", "wheel", "path", "cycle", "strip", "frontier", "ring", "zigzag"];
    let (mut steep_cuts, mut polynomial_cuts) = (0, 0);
    for (name, points) in real_curves() {
        for cut in (1..=points.len()).map(|length| &points[..length]) {
            let model = clear(cut, Precision::COUNT).map(|fit| fit.model);
            if steep.iter().any(|family| name.starts_with(family)) {
                assert_ne!(model, Some(Model::Polynomial), "{name}, {} points", cut.len());
                steep_cuts += 1;
            } else if polynomial.iter().any(|family| name.starts_with(family)) {
                let is_slow = matches!(model, None | Some(Model::Polynomial | Model::Constant));
                let is_sound = is_slow && outcome(cut) != Outcome::AtLeastExponential;
                assert!(is_sound, "{name}, {} points: {:?}", cut.len(), outcome(cut));
                polynomial_cuts += 1;
            }
        }
    }
    assert!(steep_cuts >= 150 && polynomial_cuts >= 500, "{steep_cuts}, {polynomial_cuts}");
}

#[test]
fn the_states_of_2ata_on_sieve_triple() {
    for twin in ["bounded", "unbounded"] {
        let points = real(&format!("sieve {twin} 2ata states"));
        for length in 8..=points.len() {
            let fit = clear(&points[..length], Precision::COUNT).unwrap();
            assert_eq!(fit.model, Model::Exponential);
            assert!((fit.parameter().unwrap() - 3.0).abs() < 0.05, "{length}: {fit:?}");
        }
    }
}

#[test]
fn without_a_model_the_last_points_speak() {
    let containment = Growth::of(&real("containment bounded cost steps"), Precision::COUNT);
    let trend = containment.trend.unwrap();
    assert_ne!(containment.outcome, Outcome::Clear);
    assert_eq!(trend.ratios.iter().map(|it| it.round()).collect::<Vec<_>>(), [5.0, 6.0, 7.0]);
    assert_eq!(trend.course.unwrap().name(), "rising");
    assert_eq!(outcome(&real("counter bounded 2ata steps")), Outcome::AtLeastExponential);
}

#[test]
fn only_doubly_exponential_states_outgrow_a_logarithmic_axis() {
    let bends = |name: &str| {
        let points: Vec<_> = real(name).iter().map(|point| (point.n, point.median.low)).collect();
        outgrows_logarithm(&points)
    };
    for name in ["tower bounded 2ata", "ladder bounded cost", "sieve mixing bounded 2ata"] {
        assert!(bends(&format!("{name} states")), "{name}");
    }
    for name in
        ["sieve bounded 2ata states", "shuffle bounded cost steps", "path bounded cost steps"]
    {
        assert!(!bends(name), "{name}");
    }
}
