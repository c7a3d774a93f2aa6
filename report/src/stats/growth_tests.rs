//! The fits on data of known growth.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

type Law = fn(f64) -> f64;

fn factorial(n: f64) -> f64 {
    (1..=n as u32).map(f64::from).product()
}

fn curve(sizes: impl IntoIterator<Item = u32>, mut law: impl FnMut(f64) -> f64) -> Vec<Observed> {
    sizes
        .into_iter()
        .map(f64::from)
        .map(|n| Observed { n, median: Bounds::exact(law(n)), noise: None })
        .collect()
}

/// The law, its model and `k`, and the largest size.
const LAWS: [(Law, &str, Option<f64>, u32); 11] = [
    (|_| 17.0, "constant", None, 8),
    (|n| 3.0 * n, "polynomial", Some(1.0), 12),
    (|n| 40.0 + 3.0 * n * n, "polynomial", Some(2.0), 16),
    (|n| 0.5 * n.powi(3), "polynomial", Some(3.0), 12),
    (|n| 5.0 * 2f64.powf(n), "exponential", Some(2.0), 12),
    (|n| 2f64.powf(n) - 1.0, "exponential", Some(2.0), 12),
    (|n| 100.0 + 3f64.powf(n), "exponential", Some(3.0), 14),
    (factorial, "factorial", Some(1.0), 10),
    (|n| 50.0 + factorial(n).powi(2), "factorial", Some(2.0), 10),
    (|n| 2f64.powf(2f64.powf(n)), "doubly exponential", Some(1.0), 5),
    (|n| 2f64.powf(3f64.powf(n)), "doubly exponential", Some(1.0), 5),
];

#[test]
fn exact_data_gives_its_model_and_parameter() {
    for (law, model, parameter, largest) in LAWS {
        let growth = Growth::of(&curve(1..=largest, law), 0.0, 0.0);
        let Growth::Clear(fit) = &growth else { panic!("{model}: {growth:?}") };
        assert_eq!(fit.model.name(), model);
        assert!(
            (fit.parameter().unwrap_or(0.0) - parameter.unwrap_or(0.0)).abs() < 0.02,
            "{fit:?}"
        );
    }
}

/// How often a noisy curve of each law gets the right model, and how often a wrong one.
fn right_and_wrong(sizes: fn(u32) -> u32, noise: f64) -> (usize, usize) {
    let mut random = ChaCha8Rng::seed_from_u64(7);
    let (mut right, mut wrong) = (0, 0);
    for (law, model, _, largest) in LAWS {
        for _ in 0..20 {
            let noisy =
                curve(1..=sizes(largest), |n| law(n) * (1.0 + random.random_range(-noise..noise)));
            if let Growth::Clear(fit) = Growth::of(&noisy, 0.05, 0.0) {
                *(if fit.model.name() == model { &mut right } else { &mut wrong }) += 1;
            }
        }
    }
    (right, wrong)
}

#[test]
fn noisy_data_mostly_gives_its_model_and_never_another() {
    let (right, wrong) = right_and_wrong(|largest| largest, 0.08);
    assert!(right >= 170 && wrong == 0, "{right} right, {wrong} wrong of 220");
}

#[test]
fn short_noisy_curves_are_left_open_rather_than_guessed() {
    for sizes in [|_| 4, |_| 5] {
        let (right, wrong) = right_and_wrong(sizes, 0.1);
        assert!(wrong <= 2, "{right} right, {wrong} wrong of 220");
    }
}

#[test]
fn lower_order_terms_do_not_make_a_polynomial_exponential() {
    let laws: [Law; 4] = [
        |n| 1000.0 + n,
        |n| (n + 3.0).powi(3),
        |n| 500.0 + 90.0 * n + n.powi(3),
        |n| n * (n + 1.0).ln(),
    ];
    for law in laws {
        for sizes in
            [vec![1, 2, 3, 4, 5, 6, 7, 8], vec![1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024]]
        {
            match Growth::of(&curve(sizes, law), 0.0, 0.0) {
                Growth::Clear(fit) => assert_eq!(fit.model, Model::Polynomial),
                Growth::Ambiguous(fits) => {
                    assert!(fits.iter().any(|fit| fit.model == Model::Polynomial), "{fits:?}")
                }
                other => panic!("{other:?}"),
            }
        }
    }
}

#[test]
fn counts_on_a_polynomial_give_its_degree_and_every_term() {
    let formula =
        |sizes: &[u32], law: Law| match Growth::of(&curve(sizes.iter().copied(), law), 0.0, 0.0) {
            Growth::Clear(fit) if fit.model == Model::Polynomial => Some(fit.formula()),
            _ => None,
        };
    assert_eq!(formula(&[3, 4, 5, 6], |n| 2.0 * n + 22.0).unwrap(), "2·n + 22");
    assert_eq!(
        formula(&[1, 2, 4, 64, 1024], |n| 4.0 * n * n - n + 580.0).unwrap(),
        "4·n^2 - 1·n + 580"
    );
    assert_eq!(formula(&[1, 2, 3, 4, 5], |n| (3.0 * n).max(4.0)).unwrap(), "3·n");
    assert_eq!(formula(&[1, 2, 3, 4, 5, 6], f64::exp2), None);
}

#[test]
fn one_slow_run_few_points_or_growth_between_the_models_make_no_finding() {
    let of = |values: &[f64], noise| {
        Growth::of(&curve(1..=values.len() as u32, |n| values[n as usize - 1]), noise, 0.0)
    };
    let growths = [
        of(&[1.3, 1.3, 1.4, 1.3, 1.4, 1.5, 9.0], 0.05),
        of(&[10.0, 23.0, 90.0, 290.0], 0.0),
        Growth::of(&curve(3..=7, |n| 500.0 + (n * n / 3.0).exp2()), 0.0, 0.0),
        Growth::of(&curve(1..=6, |n| (n * n).exp2()), 0.0, 0.0),
    ];
    for growth in growths {
        assert!(!matches!(growth, Growth::Clear(_)), "{growth:?}");
    }
}

#[test]
fn curves_that_say_nothing_get_no_model() {
    assert_eq!(Growth::of(&curve(1..=3, f64::exp), 0.0, 0.0), Growth::TooFewPoints);
    assert_eq!(Growth::of(&curve(1..=9, |n| n * 1e-6), 0.05, 1e-3), Growth::NoiseFloor);
    assert_eq!(Growth::of(&curve(1..=9, |n| 100.0 / n), 0.0, 0.0), Growth::NoModelFits);
    assert_eq!(
        Growth::of(&curve(1..=9, |n| if n % 2.0 == 0.0 { 1.0 } else { 50.0 * n }), 0.0, 0.0),
        Growth::NoModelFits
    );
    assert!(matches!(Growth::of(&curve(20..=24, |n| n * n), 0.05, 0.0), Growth::Ambiguous(_)));
    assert!(matches!(
        Growth::of(&curve(1..=9, |n| n.min(3.0)), 0.0, 0.0),
        Growth::LevelsOff(3.0, _)
    ));
}

#[test]
fn a_time_out_far_above_the_fit_withdraws_it() {
    let stopped_at = |low| {
        let mut points = curve(1..=8, |n| n * n);
        points.push(Observed { n: 9.0, median: Bounds::at_least(low), noise: None });
        Growth::of(&points, 0.0, 0.0)
    };
    assert!(matches!(stopped_at(70.0), Growth::Clear(_)));
    assert!(matches!(stopped_at(7000.0), Growth::Outgrown(_)));
}
