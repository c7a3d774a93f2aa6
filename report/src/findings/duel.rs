//! Two procedures on the same instances: who wins, by how much, and where the lead changes.

use forew_store::Status;
use forew_words::{counted, grouped};

use super::Scope;
use crate::data::{Case, Dataset, Measure, Spot, Trial, runs, sample};
use crate::format::number;
use crate::stats::{Bounds, NOISE_FLOOR_SECONDS, Ratio, SLOW_ENOUGH_SECONDS, Speedup};
use crate::tables::{Field, Table};

/// A smaller difference in time is no lead.
const LEAD: f64 = 1.1;
/// One point has less evidence than a curve, so its lead must be greater.
const LEAD_AT_A_POINT: f64 = 1.25;

pub struct Duel {
    pub scope: Scope,
    procedures: [String; 2],
    /// Those that both were run on.
    instances: usize,
    both: usize,
    only: [usize; 2],
    /// How many times faster the second is, on the instances that both solved.
    speedup: Option<Speedup>,
    is_above_noise: bool,
    /// The largest size at which each has a median time.
    reach: [Option<f64>; 2],
    /// The largest size at which both have one, and the speed-up there.
    last: Option<(f64, f64)>,
    /// Who takes the lead, and between which sizes.
    crossings: Vec<(usize, [f64; 2])>,
}

/// The first's time over the second's, if both solved the instance.
pub fn ratio(trials: [Trial; 2]) -> Option<Ratio> {
    let [first, second] = trials.map(|trial| {
        let times = || {
            runs(&[trial])
                .filter(|run| run.status == Status::Ok)
                .filter_map(|run| run.measures.seconds)
                .collect::<Vec<_>>()
        };
        let median = trial.solved(Measure::SECONDS).filter(|&seconds| seconds > 0.0)?;
        Some(times().into_iter().fold([median; 3], |[median, least, most], time| {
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

impl Duel {
    pub fn new<'a>(
        scope: Scope,
        data: &Dataset,
        pair: [usize; 2],
        cases: impl Iterator<Item = &'a Case<'a>>,
    ) -> Self {
        let (mut instances, mut both, mut only, mut is_above_noise, mut ratios) =
            (0, 0, [0; 2], false, Vec::new());
        for case in cases {
            let [Some(first), Some(second)] = pair.map(|procedure| case.trial(procedure)) else {
                continue;
            };
            instances += 1;
            match [first, second].map(Trial::is_solved) {
                [true, true] => both += 1,
                [false, false] => {}
                [_, second] => only[usize::from(second)] += 1,
            }
            ratios.extend(ratio([first, second]));
            is_above_noise |= [first, second]
                .iter()
                .any(|trial| trial.solved(Measure::SECONDS) >= Some(NOISE_FLOOR_SECONDS));
        }
        let (procedures, speedup) =
            (pair.map(|index| data.procedures[index].to_owned()), Speedup::of(&ratios));
        Duel {
            scope,
            procedures,
            instances,
            both,
            only,
            speedup,
            is_above_noise,
            reach: [None; 2],
            last: None,
            crossings: Vec::new(),
        }
    }

    /// Adds what the two curves show.
    pub fn along(mut self, lines: [&[Spot]; 2]) -> Self {
        let times = lines.map(|spots| {
            let time = |spot: &Spot| {
                let sample = sample(&spot.trials, Measure::SECONDS)?;
                Some((
                    spot.x.number()?,
                    sample.median(),
                    sample.median_interval().unwrap_or(sample.median()),
                ))
            };
            spots.iter().filter_map(time).collect::<Vec<(f64, Bounds, Bounds)>>()
        });
        self.reach = [0, 1].map(|side| {
            times[side].iter().rfind(|point| point.1.value().is_some()).map(|point| point.0)
        });
        let mut leads = Vec::new();
        for first in &times[0] {
            let Ok(place) = times[1].binary_search_by(|second| second.0.total_cmp(&first.0)) else {
                continue;
            };
            let (x, points) = (first.0, [first, &times[1][place]]);
            if let [Some(first), Some(second)] = points.map(|point| point.1.value()) {
                self.last = Some((x, first / second));
            }
            let is_ahead = |side: &usize| {
                let ((_, median, interval), (_, rival, rival_interval)) =
                    (points[*side], points[1 - side]);
                rival.low >= NOISE_FLOOR_SECONDS
                    && median.high * LEAD_AT_A_POINT < rival.low
                    && interval.high < rival_interval.low
            };
            let side = (0..2).find(is_ahead);
            let is_wide = side.is_some_and(|side| {
                let (median, rival) = (points[side].1, points[1 - side].1);
                rival.low >= SLOW_ENOUGH_SECONDS && median.high * 2.0 < rival.low
            });
            leads.push((x, side, is_wide));
        }
        // One disturbed run must not make a crossing: a lead counts if it is wide, or holds at the next size too.
        let mut last = None;
        for (index, &(x, side, is_wide)) in leads.iter().enumerate() {
            let holds_at = |other: usize| leads.get(other).is_some_and(|lead| lead.1 == side);
            if let Some(side) =
                side.filter(|_| is_wide || holds_at(index.wrapping_sub(1)) || holds_at(index + 1))
            {
                self.crossings.extend(
                    last.filter(|&(before, _)| before != side).map(|(_, from)| (side, [from, x])),
                );
                last = Some((side, x));
            }
        }
        self
    }

    /// Whoever solves more, and otherwise whoever is clearly faster.
    fn winner(&self) -> Option<usize> {
        if self.only[0] != self.only[1] {
            return Some(usize::from(self.only[1] > self.only[0]));
        }
        let speedup = self.speedup.filter(|_| self.is_above_noise)?;
        [speedup.inverse(), speedup].iter().position(|speedup| speedup.exceeds(LEAD))
    }

    pub fn loser(&self) -> Option<&str> {
        Some(&self.procedures[1 - self.winner()?])
    }

    fn reason(&self) -> &'static str {
        match self.winner() {
            Some(_) if self.only[0] != self.only[1] => "solves more",
            Some(_) => "faster",
            None if self.both == 0 => "no instance solved by both",
            None if !self.is_above_noise => "too fast to tell",
            None => "no clear difference",
        }
    }

    fn crossings(&self) -> Option<String> {
        let crossing = |&(side, [from, to]): &(usize, [f64; 2])| {
            format!(
                "{} overtakes between {} and {}",
                self.procedures[side],
                number(from),
                number(to)
            )
        };
        match &self.crossings[..] {
            [] => None,
            [.., last] if self.crossings.len() > 2 => Some(format!(
                "the lead changes {} times; last, {}",
                self.crossings.len(),
                crossing(last)
            )),
            few => Some(few.iter().map(crossing).collect::<Vec<_>>().join("; ")),
        }
    }

    /// The faster procedure, and by how much.
    fn faster(&self) -> Option<(&str, Speedup)> {
        let speedup = self.speedup?;
        Some(if speedup.factor >= 1.0 {
            (&self.procedures[1], speedup)
        } else {
            (&self.procedures[0], speedup.inverse())
        })
    }

    pub fn sentence(&self) -> String {
        let [first, second] = &self.procedures;
        let speed = self.faster().map(|(name, speedup)| {
            match self.is_above_noise && speedup.exceeds(1.0) {
                true => format!(", where {name} is {speedup} as fast"),
                false => format!(", with no clear difference in speed ({name} {speedup})"),
            }
        });
        let alone = self.procedures.iter().zip(self.only).filter(|(_, count)| *count > 0);
        let more: String = alone
            .map(|(name, count)| format!(" Only {name} solves another {}.", grouped(count)))
            .collect();
        format!(
            "{first} and {second} both solve {}{}.{more}",
            counted(self.both, "instance", "instances"),
            speed.unwrap_or_default()
        )
    }

    /// A sentence on where the curves cross, if they do.
    pub fn crossing_sentence(&self) -> Option<String> {
        let ([first, second], Scope { family, parameter, setting }) =
            (&self.procedures, &self.scope);
        Some(format!(
            "{first} and {second} on {family} along {parameter} ({setting}): {}.",
            self.crossings()?
        ))
    }

    pub fn fields<'a>() -> Vec<Field<'a, &'a Duel>> {
        type Of<'a> = Field<'a, &'a Duel>;
        let mut fields = Scope::fields::<&Duel>(|duel| &duel.scope);
        fields.extend([
            Of::text("first", |duel| Some(&duel.procedures[0])),
            Of::text("second", |duel| Some(&duel.procedures[1])),
            Of::text("winner", |duel| Some(&duel.procedures[duel.winner()?])),
            Of::text("reason", |duel| Some(duel.reason())),
            Of::integer("instances", |duel| Some(duel.instances)),
            Of::integer("solved_by_both", |duel| Some(duel.both)),
            Of::integer("only_first", |duel| Some(duel.only[0])),
            Of::integer("only_second", |duel| Some(duel.only[1])),
            Of::real("speedup", |duel| Some(duel.speedup?.factor)),
            Of::real("speedup_ci_low", |duel| Some(duel.speedup?.interval?[0])),
            Of::real("speedup_ci_high", |duel| Some(duel.speedup?.interval?[1])),
            Of::real("largest_first", |duel| duel.reach[0]),
            Of::real("largest_second", |duel| duel.reach[1]),
            Of::real("largest_both", |duel| Some(duel.last?.0)),
            Of::real("speedup_at_largest", |duel| Some(duel.last?.1)),
            Of::string("crossings", |duel| duel.crossings()),
        ]);
        fields
    }
}

pub fn table(duels: &[Duel]) -> Table {
    let headings = [
        "family",
        "along",
        "setting",
        "pair",
        "winner",
        ">solved",
        ">largest size",
        "speed-up",
        "crossings",
    ];
    let caption = "Who wins where. The speed-up is the geometric mean over the instances that both solved, with its 95% interval.";
    let mut table = Table::new("wins", caption, &headings);
    let row = |duel: &Duel| {
        let mut row = duel.scope.cells();
        row.extend([
            duel.procedures.join(" : "),
            duel.winner().map_or(duel.reason().into(), |side| {
                format!("{} ({})", duel.procedures[side], duel.reason())
            }),
            duel.only.map(|only| grouped(duel.both + only)).join(" : "),
            if duel.scope.parameter.is_empty() {
                String::new()
            } else {
                duel.reach.map(|size| size.map_or("–".into(), number)).join(" : ")
            },
            duel.faster().map(|(name, speedup)| format!("{name} {speedup}")).unwrap_or_default(),
            duel.crossings().unwrap_or_default(),
        ]);
        row
    };
    table.fill(duels.iter().map(row), duels.len());
    table
}
