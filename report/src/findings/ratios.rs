//! Ratios of times on the same instances, from one sweep or from two.
//!
//! Within a sweep the rivals take turns, so a slow spell of the machine falls on both. Between two
//! sweeps it falls on one, and does not average out over the instances. Each run therefore comes
//! with the time of a fixed piece of work, the yardstick. A *corrected* speed-up is that of the
//! times in yardsticks.

use forew_store::{Run, Status};

use crate::data::{Measure, Trial, mixed_machines, sample};
use crate::stats::{Ratio, Speedup, jitter};

/// A sweep has many instances near its limit, and chance should explain them all.
const RARE_DEVIATIONS: f64 = 3.0;

/// Two trials on one instance.
pub type Pair<'a> = [Trial<'a>; 2];

/// The measure in both trials, if both solved the instance.
pub fn solved(pair: Pair, measure: Measure) -> Option<[f64; 2]> {
    Some([pair[0].solved(measure)?, pair[1].solved(measure)?])
}

/// The first's time over the second's, if both solved the instance.
pub fn ratio(pair: Pair) -> Option<Ratio> {
    ratio_by(pair, seconds)
}

type Clock = fn(&Run) -> Option<f64>;

fn seconds(run: &Run) -> Option<f64> {
    run.measures.seconds
}

fn yardsticks(run: &Run) -> Option<f64> {
    Some(seconds(run)? / Measure::YARDSTICK.value(run).filter(|&seconds| seconds > 0.0)?)
}

fn ratio_by(pair: Pair, clock: Clock) -> Option<Ratio> {
    let [first, second] = pair.map(|trial| {
        let median = trial.solved_by(clock).filter(|&time| time > 0.0)?;
        Some(finished(trial).filter_map(clock).fold([median; 3], |[median, least, most], time| {
            [median, least.min(time), most.max(time)]
        }))
    });
    let (first, second) = (first?, second?);
    Some(Ratio {
        median: first[0] / second[0],
        least: first[1] / second[2],
        greatest: first[2] / second[1],
    })
}

fn finished(trial: Trial<'_>) -> impl Iterator<Item = &Run> {
    trial.runs.iter().copied().filter(|run| run.status == Status::Ok)
}

fn speedup_by(pairs: &[Pair], clock: Clock) -> Option<Speedup> {
    Speedup::of(&Vec::from_iter(pairs.iter().filter_map(|&pair| ratio_by(pair, clock))))
}

/// How many times as fast the second of two sweeps is.
pub struct Speedups {
    /// Its interval also holds the corrected one.
    pub measured: Option<Speedup>,
    /// On an equally fast machine.
    pub corrected: Option<Speedup>,
}

/// The noise between two sweeps.
#[derive(Clone, Copy, Debug)]
pub struct Drift {
    /// The standard deviation of the logarithm of the factor by which the sweeps differ for no
    /// reason, beyond what the yardstick shows.
    pub deviation: f64,
    /// How many times as fast the machine was in the second. `None` unless all runs have a
    /// yardstick.
    pub machine: Option<f64>,
    /// As `deviation`, for the ratio on a single instance.
    jitter: f64,
}

impl Drift {
    /// Each of `series` holds neighbouring instances.
    ///
    /// Two sweeps cannot measure the noise that all their instances share. But what causes it also
    /// makes the ratio jump from one instance to the next, while a real change moves neighbours
    /// alike. So a share of that jitter stands in for it. `docs/performance.md` tests the shares.
    pub fn between(series: &[&[Pair]]) -> Self {
        let pairs = || series.iter().copied().flatten();
        let mut runs = pairs().flatten().flat_map(|&trial| finished(trial));
        let has_yardstick = runs.all(|run| yardsticks(run).is_some());
        let (clock, share, least): (Clock, _, _) =
            if has_yardstick { (yardsticks, 1.0 / 3.0, 0.01) } else { (seconds, 1.0, 0.05) };
        let paces: Vec<_> = series.iter().map(|pairs| paces(pairs, clock)).collect();
        let machine = || {
            let gain = |&pair: &Pair| ratio_by(pair, |run| Measure::YARDSTICK.value(run));
            Some(Speedup::of(&Vec::from_iter(pairs().filter_map(gain)))?.factor)
        };
        let jitter = jitter(paces.iter().map(Vec::as_slice));
        Drift {
            jitter,
            deviation: (share * jitter).hypot(least),
            machine: has_yardstick.then(machine).flatten(),
        }
    }

    /// On the instances that both solved.
    pub fn speedups(self, pairs: &[Pair]) -> Speedups {
        let by = |clock| Some(speedup_by(pairs, clock)?.with_drift(self.deviation));
        let in_yardsticks = self.machine.and_then(|_| by(yardsticks));
        let corrected = in_yardsticks.filter(|_| follow_yardstick(pairs));
        let stretched = |measured: Speedup| {
            let Some([low, high]) = in_yardsticks.and_then(|it| it.interval) else {
                return measured;
            };
            let own = measured.interval.filter(|_| corrected.is_none());
            let [least, most] = own.unwrap_or([measured.factor; 2]);
            Speedup { interval: Some([low.min(least), high.max(most)]), ..measured }
        };
        Speedups { measured: by(seconds).map(stretched), corrected }
    }

    /// How many times as long the second may take on this one instance, if nothing has changed.
    pub fn longest_by_chance(self, pair: Pair) -> f64 {
        let yardstick = |trial| Some(sample(&[trial], Measure::YARDSTICK)?.median().low);
        let machine = match pair.map(yardstick) {
            [Some(first), Some(second)] if first > 0.0 => (second / first).max(1.0),
            _ => 1.0,
        };
        machine * (RARE_DEVIATIONS * self.jitter).exp()
    }
}

/// Whether the times rise and fall with the yardstick. A tool may spend its time in waiting, and
/// another processor may be faster at one kind of work than at another.
fn follow_yardstick(pairs: &[Pair]) -> bool {
    let runs = || pairs.iter().flatten().flat_map(|&trial| finished(trial));
    !runs().any(|run| run.by_tool) && mixed_machines(runs(), false).is_none()
}

/// The ratios of the time per step, so that a change in the work done is not taken for noise.
fn paces(pairs: &[Pair], clock: Clock) -> Vec<f64> {
    let pace = |&pair: &Pair| {
        let work = solved(pair, Measure::STEPS).map_or(1.0, |[a, b]| a.max(1.0) / b.max(1.0));
        Some(ratio_by(pair, clock)?.median / work)
    };
    pairs.iter().filter_map(pace).collect()
}
