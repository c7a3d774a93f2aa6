//! Counts that lie exactly on a polynomial, as steps and states often do.

pub const MOST_DEGREE: usize = 5;
/// Some polynomial passes through any points, so this many more than it needs must lie on it.
const SPARE_POINTS: usize = 2;

/// The degree and the coefficients, from the constant up, of a growing polynomial through all the
/// points.
pub fn through(points: &[(f64, f64)]) -> Option<(usize, [f64; MOST_DEGREE + 1])> {
    (1..=MOST_DEGREE).take_while(|degree| degree + SPARE_POINTS < points.len()).find_map(|degree| {
        // From the largest sizes down, rounding errors do not grow.
        let coefficients = interpolate(&points[points.len() - degree - 1..]);
        let is_on_it = |&(n, value): &(f64, f64)| (evaluate(&coefficients, n) - value).abs() < 1e-4;
        (coefficients[degree] > 0.0 && points.iter().all(is_on_it))
            .then_some((degree, coefficients))
    })
}

pub fn evaluate(coefficients: &[f64], n: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * n + coefficient)
}

/// Newton's divided differences, multiplied out.
fn interpolate(points: &[(f64, f64)]) -> [f64; MOST_DEGREE + 1] {
    let mut differences: Vec<f64> = points.iter().map(|point| point.1).collect();
    for order in 1..points.len() {
        for index in (order..points.len()).rev() {
            let distance = points[index].0 - points[index - order].0;
            differences[index] = (differences[index] - differences[index - 1]) / distance;
        }
    }
    let mut coefficients = [0.0; MOST_DEGREE + 1];
    for (&difference, &(n, _)) in differences.iter().zip(points).rev() {
        let mut below = difference;
        for coefficient in &mut coefficients {
            (*coefficient, below) = (below - n * *coefficient, *coefficient);
        }
    }
    coefficients
}
