//! Splitting runs so that a curve pools nothing but draws and repetitions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Column, DRAW, Dataset, Key, Measure, Trial, cases, describe, group_by, sample, unanimous,
};
use crate::stats::Observed;

/// The panels of a figure, before any are chosen.
pub struct Facets<'a> {
    /// What all panels have in common.
    pub fixed: String,
    pub facets: Vec<Facet<'a>>,
    /// How many neighbours belong together: the procedures of one setting, or else twins.
    kin: usize,
}

pub struct Facet<'a> {
    /// What sets it apart from the others.
    pub title: String,
    pub trials: Vec<Trial<'a>>,
    /// The number of different values on each axis.
    pub extent: Vec<usize>,
}

/// The trials behind one point of a curve.
pub struct Spot<'a> {
    pub x: Key<'a>,
    pub trials: Vec<Trial<'a>>,
}

impl<'a> Facets<'a> {
    /// Splits by `columns` alone, for the plots that show each instance on its own.
    pub fn by(trials: &[Trial<'a>], columns: &[Column<'a>], axes: &[Column<'a>]) -> Self {
        let facets = group_by(trials, columns).into_iter().map(|(keys, trials)| {
            let values = |axis: &Column<'a>| {
                trials.iter().map(|&trial| axis.key(trial)).collect::<FxHashSet<_>>().len()
            };
            let extent = axes.iter().map(values).collect();
            Facet { title: describe(columns.iter().copied().zip(keys)), extent, trials }
        });
        Facets { fixed: String::new(), facets: facets.collect(), kin: 1 }
    }

    /// Splits by `facets`, and by whatever else would be pooled in a point. Drops the trials that
    /// lack an axis, and the facets that do not extend along the axes if others do.
    pub fn along(
        data: &Dataset<'a>,
        trials: &[Trial<'a>],
        axes: &[Column<'a>],
        series: &[Column<'a>],
        facets: &[Column<'a>],
    ) -> Self {
        let on_axes = |trial: &Trial<'a>| axes.iter().all(|axis| axis.key(*trial) != Key::Missing);
        let trials: Vec<_> = trials.iter().copied().filter(on_axes).collect();
        let is_shown =
            |column: &Column| [axes, series, facets].iter().any(|columns| columns.contains(column));
        // Along a measured size, and among files, each setting is a point of its own: see
        // `Spot::along`.
        let is_measured = matches!(axes, [Column::Omq(_)]);
        let has_files =
            axes.len() == 1 && trials.iter().any(|trial| &*trial.case.setting.family == "file");
        let is_size = |column: &Column<'a>| {
            (has_files && matches!(column, Column::Parameter("file" | "query")))
                || (is_measured && trials.iter().any(|&trial| column.key(trial).number().is_some()))
        };
        let parameters = data
            .parameters
            .iter()
            .filter(|&&name| name != DRAW)
            .map(|&name| Column::Parameter(name));
        let hidden: Vec<_> =
            parameters.filter(|column| !is_shown(column) && !is_size(column)).collect();
        let identity =
            [Column::Family, Column::Procedure].into_iter().filter(|column| !is_shown(column));
        let mut columns = facets.to_vec();
        columns.extend(identity.clone().filter(|&column| common(&trials, column).is_none()));
        let apart = [series, &columns, &[Column::Family]].concat();
        let groups = group_by(&trials, &apart);
        let varies = |column: &&Column<'a>| {
            groups
                .iter()
                .any(|(_, group)| unanimous(group.iter().map(|&trial| column.key(trial))).is_none())
        };
        columns.extend(hidden.iter().filter(varies));
        drop(groups);
        let mut kin = 2;
        if !is_shown(&Column::Procedure) && columns.contains(&Column::Procedure) {
            columns.sort_by_key(|&column| column == Column::Procedure);
            kin = data.procedures.len();
        }

        let mut facets = Facets::by(&trials, &columns, axes).facets;
        let extends = |facet: &Facet| facet.extent.iter().all(|&values| values > 1);
        if facets.iter().any(extends) {
            facets.retain(extends);
        }
        // What varied only among the dropped facets is now common to all.
        let kept: Vec<_> = facets.iter().flat_map(|facet| &facet.trials).copied().collect();
        let unnamed = identity.chain(hidden).filter(|column| *column != Column::Parameter("seed"));
        let fixed: Vec<_> =
            unnamed.filter_map(|column| Some((column, common(&kept, column)?))).collect();
        columns.retain(|column| fixed.iter().all(|(known, _)| known != column));
        for facet in &mut facets {
            facet.title =
                describe(columns.iter().map(|&column| (column, column.key(facet.trials[0]))));
        }
        Facets { fixed: describe(fixed), facets, kin }
    }

    /// At most `limit` facets: the largest, and among equals, groups of kin spread over all.
    pub fn choose(&self, limit: usize) -> Vec<&Facet<'a>> {
        let size = |facet: &Facet| facet.extent.iter().product::<usize>();
        let mut sizes: Vec<_> = self.facets.iter().map(size).collect();
        sizes.sort_unstable_by(|a, b| b.cmp(a));
        if sizes.len() <= limit {
            return self.facets.iter().collect();
        }
        let least = sizes[limit - 1];
        let having = |wanted: fn(&usize, &usize) -> bool| {
            (0..sizes.len())
                .filter(|&index| wanted(&size(&self.facets[index]), &least))
                .collect::<Vec<_>>()
        };
        let (mut chosen, equals) = (having(usize::gt), having(usize::eq));
        let room = limit - chosen.len();
        let kin =
            if room >= self.kin && equals.len().is_multiple_of(self.kin) { self.kin } else { 1 };
        chosen.extend(
            spread_over(&equals.chunks(kin).collect::<Vec<_>>(), room / kin).copied().flatten(),
        );
        chosen.sort_unstable();
        chosen.into_iter().map(|index| &self.facets[index]).collect()
    }
}

impl Facet<'_> {
    pub fn settings(&self) -> usize {
        cases(&self.trials)
            .map(|case| std::ptr::from_ref(case.setting))
            .collect::<FxHashSet<_>>()
            .len()
    }
}

impl<'a> Spot<'a> {
    /// The points of one line, from left to right. Two settings with the same measured size stay
    /// two points.
    pub fn along(trials: &[Trial<'a>], x: Column<'a>) -> Vec<Self> {
        let mut spots: Vec<Spot> = Vec::new();
        for (keys, trials) in group_by(trials, &[x]) {
            let mut places = FxHashMap::default();
            for trial in trials {
                let place =
                    *places.entry(std::ptr::from_ref(trial.case.setting)).or_insert_with(|| {
                        spots.push(Spot { x: keys[0], trials: Vec::new() });
                        spots.len() - 1
                    });
                spots[place].trials.push(trial);
            }
        }
        spots
    }

    /// The medians of a line, for a fit. Sizes that were skipped say nothing.
    pub fn observe(spots: &[Spot], measure: Measure) -> Vec<Observed> {
        /// More points than this do not make a fit surer, only slower.
        const MOST_POINTS: usize = 32;
        let observe = |spot: &Spot| {
            let n = spot.x.number().filter(|&n| n >= 0.0)?;
            Some(Observed { n, median: sample(&spot.trials, measure)?.median() })
        };
        let tried = spots.iter().filter(|spot| spot.trials.iter().all(|trial| trial.was_tried()));
        let (known, stopped): (Vec<_>, Vec<_>) =
            tried.filter_map(observe).partition(|point| point.median.value().is_some());
        let mut curve: Vec<_> = spread_over(&known, MOST_POINTS).chain(&stopped).copied().collect();
        curve.sort_by(|a, b| a.n.total_cmp(&b.n));
        curve
    }
}

/// The one value of a column among the trials that have it.
fn common<'a>(trials: &[Trial<'a>], column: Column<'a>) -> Option<Key<'a>> {
    unanimous(trials.iter().map(|&trial| column.key(trial)).filter(|key| *key != Key::Missing))
}

/// At most `limit` of the items at even distances, with the first and the last.
pub fn spread_over<T>(items: &[T], limit: usize) -> impl Iterator<Item = &T> {
    let count = items.len().min(limit);
    (0..count).map(move |index| &items[index * (items.len() - 1) / (count - 1).max(1)])
}
