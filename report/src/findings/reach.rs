//! The largest size that each procedure solves on each curve.

use forew_store::Verdict;
use forew_words::grouped;

use super::scope::Scope;
use crate::Error;
use crate::data::{Column, Dataset, Facet, Key, Trial, cases, tally, unanimous};
use crate::tables::{Field, Table};

/// How far the procedures get on one curve.
pub struct Reach {
    pub scope: Scope,
    /// The known verdict of all its instances.
    pub expected: Option<Verdict>,
    /// For each procedure that has runs on it.
    pub ends: Vec<Option<End>>,
}

#[derive(Clone, Copy)]
pub struct End {
    /// The largest size at which it solves more than half of the instances.
    pub largest: Option<i64>,
    /// The largest size that it was run on.
    tried: Option<i64>,
    /// Whether there is a larger size that it did not solve. If not, its reach is a lower bound.
    pub is_limited: bool,
}

impl Reach {
    /// Of each curve along `x`. There are none if that is no size.
    pub fn along<'a>(
        data: &Dataset,
        x: Column<'a>,
        curves: &[Facet<'a>],
        scope: impl Fn(&Facet) -> Scope,
    ) -> Result<Vec<Reach>, Error> {
        let procedures = data.procedures.len();
        let points = (0..curves.len() * procedures).flat_map(|key| {
            let trials = &curves[key / procedures].trials;
            let settings = trials.chunk_by(|a, b| std::ptr::eq(a.case.setting, b.case.setting));
            settings.filter_map(move |trials| Some((key, sizes(trials, key % procedures, x)?)))
        });
        let blank = |facet: &Facet| Reach {
            scope: scope(facet),
            expected: unanimous(cases(&facet.trials).map(|case| case.instance.expected)).flatten(),
            ends: vec![None; procedures],
        };
        let mut reaches: Vec<_> = curves.iter().map(blank).collect();
        for (key, [solved, tried, planned]) in tally::maxima(points)? {
            let [largest, tried] =
                [solved, tried].map(|size| size.is_finite().then_some(size as i64));
            let end = End { largest, tried, is_limited: planned > solved };
            reaches[key / procedures].ends[key % procedures] = Some(end);
        }
        reaches.retain(|reach| reach.ends.iter().any(Option::is_some));
        Ok(reaches)
    }

    /// Whether some procedure solves a size that this one was given and did not get to.
    pub fn is_behind(&self, procedure: usize) -> bool {
        let furthest = self.ends.iter().flatten().filter_map(|end| end.largest).max();
        self.ends[procedure].is_some_and(|end| end.is_limited && end.largest < furthest)
    }

    pub fn differs(&self) -> bool {
        (0..self.ends.len()).any(|procedure| self.is_behind(procedure))
    }

    pub fn rows<'a>(&'a self, data: &Dataset<'a>) -> impl Iterator<Item = Line<'a>> {
        let ends = data.procedures.iter().zip(&self.ends);
        ends.filter_map(|(&procedure, &end)| Some((&self.scope, procedure, end?)))
    }

    pub fn fields<'a>() -> Vec<Field<'a, Line<'a>>> {
        type Of<'a> = Field<'a, Line<'a>>;
        let mut fields = Scope::fields::<Line>(|line| line.0);
        fields.extend([
            Of::text("procedure", |line| Some(line.1)),
            Of::integer("largest", |line| line.2.largest),
            Of::integer("largest_tried", |line| line.2.tried),
            Of::flag("limited", |line| Some(line.2.is_limited)),
        ]);
        fields
    }
}

/// A row of `reach.csv`.
type Line<'a> = (&'a Scope, &'a str, End);

/// The size of one setting where a procedure solved it, tried it and was given it, and otherwise
/// less than any size.
fn sizes<'a>(setting: &[Trial<'a>], procedure: usize, x: Column<'a>) -> Option<[f64; 3]> {
    let Key::Integer(size) = x.key(setting[0]) else { return None };
    let trials = || cases(setting).filter_map(|case| case.trial(procedure));
    let given = Some(trials().count()).filter(|&count| count > 0)?;
    let is_solved = 2 * trials().filter(|trial| trial.is_solved()).count() > given;
    let facts = [is_solved, trials().any(Trial::was_tried), true];
    Some(facts.map(|holds| if holds { size as f64 } else { f64::NEG_INFINITY }))
}

impl End {
    /// Such as `12`, `≥ 64` or `none`.
    pub fn text(self) -> String {
        let Some(size) = self.largest else { return "none".into() };
        let digits = usize::try_from(size).map_or(size.to_string(), grouped);
        if self.is_limited { digits } else { format!("≥ {digits}") }
    }
}

/// Of more than `most` curves, those on which the procedures differ come first.
pub fn table(data: &Dataset, reaches: &[Reach], most: usize) -> Table {
    let mut headings = ["family", "along", "setting"].map(String::from).to_vec();
    headings.extend(data.procedures.iter().map(|name| format!(">{name}")));
    let caption = "Reach: the largest size solved. ≥ means that no larger size was planned.";
    let mut table = Table::new("reach", caption, &headings);
    let mut shown: Vec<_> = reaches.iter().collect();
    if shown.len() > most {
        shown.sort_by_cached_key(|reach| !reach.differs());
    }
    let row = |reach: &Reach| {
        let mut row = reach.scope.cells();
        row.extend(reach.ends.iter().map(|end| end.map_or("–".into(), End::text)));
        row
    };
    table.fill(shown.into_iter().take(most).map(row), reaches.len());
    table
}
