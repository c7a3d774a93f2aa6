//! Two procedures on the same instances: who wins, by how much, and where the lead changes.

use forew_words::{counted, grouped};

use super::ratios::{Drift, ratio};
use super::scope::Scope;
use crate::data::{Case, Dataset, Measure, Spot, Trial, sample};
use crate::format::number;
use crate::stats::{Bounds, NOISE_FLOOR_SECONDS, SLOW_ENOUGH_SECONDS, Speedup};
use crate::tables::{Field, Table};

/// A smaller difference in time is no lead.
const LEAD: f64 = 1.1;
/// One point has less evidence than a curve, so its lead must be greater.
const LEAD_AT_A_POINT: f64 = 1.25;

#[derive(Default)]
pub struct Duel {
    pub scope: Scope,
    procedures: [String; 2],
    /// Those that both were given.
    instances: usize,
    both: usize,
    only: [usize; 2],
    /// Those of `only` that the other skipped. How many there are depends on the sizes that were
    /// planned, so they decide nothing.
    unopposed: [usize; 2],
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

/// How far one procedure is ahead of another at the largest size that both solve.
pub struct Gap<'a> {
    pub ahead: &'a str,
    pub behind: &'a str,
    pub size: f64,
    pub factor: f64,
    /// The largest size of the one ahead, if that is larger.
    pub further: Option<f64>,
}

impl Gap<'_> {
    /// For ranking. A procedure that goes twice as far counts as ten times as fast.
    pub fn width(&self) -> f64 {
        self.factor.log10() + self.further.map_or(0.0, |size| (size / self.size.max(1.0)).log2())
    }
}

impl Duel {
    pub fn new<'a>(
        scope: Scope,
        data: &Dataset,
        pair: [usize; 2],
        cases: impl Iterator<Item = &'a Case<'a>>,
    ) -> Self {
        let procedures = pair.map(|index| data.procedures[index].to_owned());
        let mut duel = Duel { scope, procedures, ..Duel::default() };
        let both = |case: &'a Case<'a>| Some([case.trial(pair[0])?, case.trial(pair[1])?]);
        let pairs = cases.filter_map(both).inspect(|&trials| duel.count(trials));
        duel.speedup = if data.took_turns(pair) {
            Speedup::of(&Vec::from_iter(pairs.filter_map(ratio)))
        } else {
            let pairs = Vec::from_iter(pairs);
            Drift::between(&[&pairs]).speedups(&pairs).measured
        };
        duel
    }

    fn count(&mut self, trials: [Trial; 2]) {
        self.instances += 1;
        match trials.map(Trial::is_solved) {
            [true, true] => self.both += 1,
            [false, false] => {}
            [_, second] => {
                let solver = usize::from(second);
                self.only[solver] += 1;
                self.unopposed[solver] += usize::from(!trials[1 - solver].was_tried());
            }
        }
        self.is_above_noise |=
            trials.iter().any(|trial| trial.solved(Measure::SECONDS) >= Some(NOISE_FLOOR_SECONDS));
    }

    /// Adds what the two curves show.
    pub fn along(mut self, lines: [&[Spot]; 2]) -> Self {
        let times = lines.map(|spots| spots.iter().filter_map(Timing::of).collect::<Vec<_>>());
        let is_known = |timing: &&Timing| timing.median.value().is_some();
        self.reach = [0, 1].map(|side| times[side].iter().rfind(is_known).map(|it| it.size));
        let mut leads = Vec::new();
        for first in &times[0] {
            let Ok(place) = times[1].binary_search_by(|it| it.size.total_cmp(&first.size)) else {
                continue;
            };
            let pair = [first, &times[1][place]];
            if let [Some(first), Some(second)] = pair.map(|timing| timing.median.value()) {
                self.last = Some((pair[0].size, first / second));
            }
            let side = (0..2).find(|&side| pair[side].is_ahead_of(pair[1 - side]));
            let is_wide = side.is_some_and(|side| pair[side].is_far_ahead_of(pair[1 - side]));
            leads.push(Lead { size: first.size, side, is_wide });
        }
        self.crossings = crossings(&leads);
        self
    }

    /// Whoever solves more of the instances that both were run on.
    fn stronger(&self) -> Option<usize> {
        let [first, second] = [0, 1].map(|side| self.only[side] - self.unopposed[side]);
        (first != second).then_some(usize::from(second > first))
    }

    /// The stronger, and otherwise whoever is clearly faster.
    fn winner(&self) -> Option<usize> {
        self.stronger().or_else(|| {
            let speedup = self.speedup.filter(|_| self.is_above_noise)?;
            [speedup.inverse(), speedup].iter().position(|speedup| speedup.exceeds(LEAD))
        })
    }

    /// `None` unless it is a curve on which the winner ends up ahead.
    pub fn gap(&self) -> Option<Gap<'_>> {
        let (side, (size, ratio)) = (self.winner()?, self.last?);
        let factor = if side == 1 { ratio } else { 1.0 / ratio };
        let [ahead, behind] = [side, 1 - side].map(|side| self.procedures[side].as_str());
        let further = self.reach[side].filter(|&largest| largest > size);
        (factor >= LEAD_AT_A_POINT).then_some(Gap { ahead, behind, size, factor, further })
    }

    pub fn involves(&self, procedure: &str) -> bool {
        self.instances > 0 && self.procedures.iter().any(|name| name == procedure)
    }

    /// Whether it wins, and leaves a gap if there is a size that both solve.
    pub fn is_clearly_won_by(&self, procedure: &str) -> bool {
        self.winner().is_some_and(|side| self.procedures[side] == procedure)
            && (self.last.is_none() || self.gap().is_some())
    }

    pub fn loser(&self) -> Option<&str> {
        Some(&self.procedures[1 - self.winner()?])
    }

    fn reason(&self) -> &'static str {
        match self.winner() {
            Some(_) if self.stronger().is_some() => "solves more",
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
            .map(|(name, count)| format!("; only {name} solves another {}", grouped(count)))
            .collect();
        format!(
            "{first} and {second} both solve {}{}{more}.",
            counted(self.both, "instance", "instances"),
            speed.unwrap_or_default()
        )
    }

    /// A sentence on where the curves cross, if they do.
    pub fn crossing_sentence(&self) -> Option<String> {
        let ([first, second], crossings) = (&self.procedures, self.crossings()?);
        let (name, parameter) = (self.scope.name(), &self.scope.parameter);
        Some(format!("{first} and {second} on {name} along {parameter}: {crossings}."))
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
            Of::integer("skipped_by_second", |duel| Some(duel.unopposed[0])),
            Of::integer("skipped_by_first", |duel| Some(duel.unopposed[1])),
        ]);
        fields
    }
}

/// The time of one procedure at one size.
struct Timing {
    size: f64,
    median: Bounds,
    interval: Bounds,
}

impl Timing {
    fn of(spot: &Spot) -> Option<Self> {
        let sample = sample(&spot.trials, Measure::SECONDS)?;
        let (size, median) = (spot.x.number()?, sample.median());
        Some(Timing { size, median, interval: sample.median_interval().unwrap_or(median) })
    }

    fn is_ahead_of(&self, rival: &Timing) -> bool {
        rival.median.low >= NOISE_FLOOR_SECONDS
            && self.median.high * LEAD_AT_A_POINT < rival.median.low
            && self.interval.high < rival.interval.low
    }

    fn is_far_ahead_of(&self, rival: &Timing) -> bool {
        rival.median.low >= SLOW_ENOUGH_SECONDS && self.median.high * 2.0 < rival.median.low
    }
}

/// Who is ahead at one size.
struct Lead {
    size: f64,
    side: Option<usize>,
    is_wide: bool,
}

/// One disturbed run must not make a crossing, so a lead counts only if it is wide, or holds at a
/// neighbouring size too.
fn crossings(leads: &[Lead]) -> Vec<(usize, [f64; 2])> {
    let firm = leads.iter().enumerate().filter_map(|(index, lead)| {
        let holds_at = |other: usize| leads.get(other).is_some_and(|it| it.side == lead.side);
        let is_firm = lead.is_wide || holds_at(index.wrapping_sub(1)) || holds_at(index + 1);
        Some((lead.side.filter(|_| is_firm)?, lead.size))
    });
    let firm: Vec<(usize, f64)> = firm.collect();
    let changes = firm.windows(2).filter(|pair| pair[0].0 != pair[1].0);
    changes.map(|pair| (pair[1].0, [pair[0].1, pair[1].1])).collect()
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
    let caption = "Who wins where, on the instances that both were run on. The speed-up is the \
                   geometric mean over those that both solved, with its 95% interval.";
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
