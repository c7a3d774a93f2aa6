//! Places the nodes of a graph so that their distances in the plane are close to those in the
//! graph.
//!
//! This is stress minimisation by stochastic gradient descent, with a fixed seed: a graph always
//! gets the same picture.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Graph;

pub type Point = [f64; 2];

const ROUNDS: i32 = 40;

/// The length of a link at a term with few facts.
const UNIT: u32 = 8;

/// One point per node. Linked nodes are about 1 apart, and the picture is wider than high.
pub fn place(graph: &Graph) -> Vec<Point> {
    let mut pairs = distances(graph);
    let mut random = Random(0);
    let mut points: Vec<Point> =
        graph.nodes.iter().map(|_| [random.fraction(), random.fraction()]).collect();
    let longest = pairs.iter().map(|pair| f64::from(pair.2)).fold(1.0, f64::max);
    let (first_rate, last_rate) = (longest * longest, 0.02);
    for round in 0..ROUNDS {
        let rate =
            first_rate * (last_rate / first_rate).powf(f64::from(round) / f64::from(ROUNDS - 1));
        for index in 1..pairs.len() {
            pairs.swap(index, (random.fraction() * (index + 1) as f64) as usize);
        }
        for &(one, other, wanted) in &pairs {
            let (one, other, wanted) = (one as usize, other as usize, f64::from(wanted));
            let [x, y] = [0, 1].map(|axis| points[one][axis] - points[other][axis]);
            let actual = (x * x + y * y).sqrt().max(1e-9);
            let share = (rate / (wanted * wanted)).min(1.0) * (actual - wanted) / actual / 2.0;
            points[one] = [points[one][0] - share * x, points[one][1] - share * y];
            points[other] = [points[other][0] + share * x, points[other][1] + share * y];
        }
    }
    lay_flat(&mut points);
    points
}

/// Each pair of nodes with its distance. The links of a hub are longer, which makes room around it.
fn distances(graph: &Graph) -> Vec<(u32, u32, f32)> {
    let count = graph.nodes.len();
    let mut degrees = vec![0; count];
    graph.links.iter().for_each(|link| degrees[link.term] += 1);
    let mut neighbours = vec![Vec::new(); count];
    for link in &graph.links {
        let length = UNIT.max(UNIT / 2 + degrees[link.term] * 2);
        neighbours[link.fact].push((link.term, length));
        neighbours[link.term].push((link.fact, length));
    }
    let mut pairs = Vec::new();
    for start in 0..count {
        let mut found = vec![None; count];
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        while let Some(Reverse((distance, node))) = queue.pop() {
            if found[node].is_none() {
                found[node] = Some(distance);
                queue.extend(
                    neighbours[node]
                        .iter()
                        .map(|&(next, length)| Reverse((distance + length, next))),
                );
            }
        }
        pairs.extend((0..start).map(|other| (start as u32, other as u32, found[other])));
    }
    let apart = pairs.iter().filter_map(|pair| pair.2).max().unwrap_or(0) / 2 + 2 * UNIT;
    pairs
        .into_iter()
        .map(|(one, other, found)| (one, other, found.unwrap_or(apart) as f32 / UNIT as f32))
        .collect()
}

/// Turns the longest axis to the horizontal, with the first node on the left.
fn lay_flat(points: &mut [Point]) {
    let centre = [0, 1]
        .map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    points.iter_mut().for_each(|point| *point = [point[0] - centre[0], point[1] - centre[1]]);
    let moment = |one: usize, other: usize| {
        points.iter().map(|point| point[one] * point[other]).sum::<f64>()
    };
    let (sine, cosine) = ((2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1)) / 2.0).sin_cos();
    let side = points.first().map_or(1.0, |[x, y]| -(x * cosine + y * sine).signum());
    for [x, y] in points {
        (*x, *y) = (side * (*x * cosine + *y * sine), *y * cosine - *x * sine);
    }
}

/// A linear congruential generator, whose numbers no update of a dependency can change.
struct Random(u64);

impl Random {
    /// At least 0, and less than 1.
    fn fraction(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 32) as f64 / (1u64 << 32) as f64
    }
}
