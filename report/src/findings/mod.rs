//! What a sweep shows: its figures, who wins where, and how each procedure grows.

mod answer;
mod duel;
mod fits;
mod overview;
mod ratios;
mod reach;
mod record;
mod scope;

use std::collections::HashSet;

use forew_words::{counted, grouped};
use rayon::prelude::*;

pub use answer::Answer;
pub use duel::Duel;
pub use fits::CurveFits;
pub use ratios::{Drift, Pair, solved};
pub use reach::Reach;
pub use record::{agreement, circumstances, extent};

use crate::Error;
use crate::data::{
    Column, Dataset, Facet, Facets, Family, Measure, Spot, Study, cases, how_measured,
};
use crate::format::{Unit, joined};
use crate::plot::{self, Figure};
use crate::tables::Table;
use overview::Overview;
use scope::Scope;

/// For each parameter of a family. Fitting more would take longer than the rest of the report.
const MOST_CURVES: usize = 100;
/// A family with this many instances at one setting, or of files, gets cactus and scatter plots of
/// its own.
const MANY_DRAWS: usize = 5;

/// Figures under one heading.
pub struct Gallery {
    pub heading: String,
    pub figures: Vec<Figure>,
    /// The family and the parameter, if its figures are curves. The first is then that of time.
    along: Option<(String, String)>,
}

#[derive(Default)]
pub struct Findings {
    pub galleries: Vec<Gallery>,
    pub duels: Vec<Duel>,
    pub fits: Vec<CurveFits>,
    pub reaches: Vec<Reach>,
    pub warnings: Vec<String>,
}

/// The tables for people.
#[derive(serde::Serialize)]
pub struct Tables {
    pub overview: Table,
    /// The overview in the form that fits one column of a paper.
    #[serde(skip)]
    pub narrow_overview: Table,
    pub reach: Table,
    pub wins: Table,
    pub growth: Table,
    pub fits: Table,
}

impl Findings {
    pub fn new<'a>(study: &'a Study, data: &'a Dataset<'a>) -> Result<Self, Error> {
        let mut findings = Findings { warnings: record::warnings(study, data), ..Self::default() };
        findings.add_configured(study, data);
        let overall = plot::overall(study, data, "", data.cases());
        findings.show("All instances".into(), overall, None);
        let mut groups = data.groups();
        groups.sort_by_key(|group| !group.family.is_empty());
        for group in &groups {
            let duel = |pair| Duel::new(Scope::of(group), data, pair, group.cases.iter().copied());
            findings.duels.extend(data.pairs().map(duel));
        }
        drop(groups);
        for family in &data.families {
            findings.add_family(study, data, family)?;
        }
        findings.name_apart();
        Ok(findings)
    }

    pub fn tables(&self, study: &Study, data: &Dataset) -> Result<Tables, Error> {
        let overview = Overview::new(study, data, &self.duels)?;
        let mut tables = Tables {
            overview: overview.wide(data),
            narrow_overview: overview.narrow(data, &self.reaches),
            reach: self.reach_table(data, Table::MOST_ROWS),
            wins: duel::table(&self.duels),
            growth: fits::digest(&self.fits),
            fits: fits::table(&self.fits),
        };
        let method = how_measured(study.runs.iter(), Unit::Seconds).unwrap_or_default();
        for table in [&mut tables.wins, &mut tables.growth, &mut tables.fits] {
            table.caption = joined(&[&table.caption, method], " ");
        }
        Ok(tables)
    }

    pub fn reach_table(&self, data: &Dataset, most_rows: usize) -> Table {
        reach::table(data, &self.reaches, most_rows)
    }

    /// The figure that shows the answer best: the config's first, the curve that the answer names,
    /// or else that of all instances.
    pub fn best_figure(&self, answer: &Answer) -> Option<&Figure> {
        let first = self.galleries.first()?;
        let curve = answer.curve.as_ref().map(|it| (it.family.clone(), it.parameter.clone()));
        let named = self.galleries.iter().find(|it| curve.is_some() && it.along == curve);
        named.filter(|_| first.heading != CONFIGURED).unwrap_or(first).figures.first()
    }

    fn show(&mut self, heading: String, figures: Vec<Figure>, along: Option<(String, String)>) {
        if !figures.is_empty() {
            self.galleries.push(Gallery { heading, figures, along });
        }
    }

    fn add_configured<'a>(&mut self, study: &'a Study, data: &'a Dataset<'a>) {
        let mut figures = Vec::new();
        for (spec, number) in study.plots.iter().zip(1..) {
            match plot::configured(study, data, spec, number) {
                Some(figure) => figures.push(figure),
                None => self.warnings.push(format!(
                    "Plot {number} of the config is empty: no run passes its filters and has its \
                     columns."
                )),
            }
        }
        self.show(CONFIGURED.into(), figures, None);
    }

    fn add_family<'a>(
        &mut self,
        study: &Study,
        data: &'a Dataset<'a>,
        family: &'a Family<'a>,
    ) -> Result<(), Error> {
        let is_files = family.name == "file";
        let trials = family.trials();
        let measures = scaling_measures(study, family);
        for x in if is_files { vec![Column::Omq("omq_rules")] } else { family.swept() } {
            let series = [Column::Family, Column::Procedure];
            let facets = Facets::along(data, &trials, &[x], &series, &[]);
            if !is_files && facets.facets.iter().all(|facet| facet.extent[0] < 2) {
                continue;
            }
            self.show(
                format!("{} along {}", family.name, x.label()),
                plot::along_parameter(study, family, x, &facets, &measures),
                Some((family.name.into(), x.name().into())),
            );
            if !is_files {
                self.add_curves(
                    study,
                    data,
                    &Curves { family, x, facets: &facets, measures: &measures },
                )?;
            }
        }
        let mut figures = plot::heat_maps(study, data, family);
        let has_draws = family.settings.iter().any(|setting| setting.cases.len() >= MANY_DRAWS);
        if data.families.len() > 1 && (is_files || has_draws) {
            figures.extend(plot::overall(study, data, family.name, family.cases()));
        }
        self.show(format!("{} as a whole", family.name), figures, None);
        Ok(())
    }

    fn add_curves(&mut self, study: &Study, data: &Dataset, curves: &Curves) -> Result<(), Error> {
        let Curves { family, x, facets, .. } = *curves;
        self.reaches.extend(Reach::along(data, x, &facets.facets, |facet| curves.scope(facet))?);
        let chosen = facets.choose(MOST_CURVES);
        let name = format!("{} along {}", family.name, x.name());
        if chosen.len() < facets.facets.len() {
            let (all, some) = (grouped(facets.facets.len()), chosen.len());
            self.warnings
                .push(format!("Of the {all} settings of {name}, {some} were fitted and compared."));
        }
        let analyses: Vec<_> = chosen.par_iter().map(|facet| curves.analyse(data, facet)).collect();
        for (fits, duels) in analyses {
            self.fits.extend(fits);
            self.duels.extend(duels);
        }
        let mixtures = Vec::from_iter(chosen.iter().filter_map(|it| study.mixture(&it.trials)));
        if let Some(mixture) = mixtures.first() {
            let settings = counted(mixtures.len(), "setting", "settings");
            self.warnings.push(format!(
                "The times of {name} are not comparable for {settings}: a curve {mixture}."
            ));
        }
        Ok(())
    }

    /// Gives a suffix to a figure whose name is taken, also by letter case. The config's come first
    /// and keep theirs.
    fn name_apart(&mut self) {
        let mut taken = HashSet::new();
        for figure in self.galleries.iter_mut().flat_map(|gallery| &mut gallery.figures) {
            let name = figure.name.clone();
            let mut candidates = (2..).map(|suffix| format!("{name}-{suffix}"));
            while !taken.insert(figure.name.to_lowercase()) {
                figure.name = candidates.next().unwrap_or_default();
            }
        }
    }
}

const CONFIGURED: &str = "From the config";

/// The measures that get a curve and a fit: the costs, and the outputs that the family has.
fn scaling_measures(study: &Study, family: &Family) -> Vec<Measure> {
    let is_measured = |measure: &Measure| {
        family.cases().flat_map(|case| case.runs()).any(|run| measure.value(run).is_some())
    };
    let outputs = study.measures.iter().copied().filter(|measure| measure.is_output());
    let further = [Measure::SOLVE_STEPS].into_iter().chain(outputs).filter(is_measured);
    Measure::COSTS.into_iter().filter(|&it| it != Measure::SOLVE_STEPS).chain(further).collect()
}

/// The curves of one family along one parameter.
#[derive(Clone, Copy)]
struct Curves<'r, 'a> {
    family: &'r Family<'a>,
    x: Column<'a>,
    facets: &'r Facets<'a>,
    measures: &'r [Measure],
}

impl<'a> Curves<'_, 'a> {
    fn scope(&self, facet: &Facet) -> Scope {
        Scope {
            family: self.family.name.into(),
            parameter: self.x.name().into(),
            setting: joined(&[&facet.title, &self.facets.fixed], ", "),
            variant: facet.title.clone(),
        }
    }

    fn analyse(&self, data: &Dataset, facet: &Facet<'a>) -> (Vec<CurveFits>, Vec<Duel>) {
        let scope = self.scope(facet);
        let line = |procedure| {
            let trials = cases(&facet.trials).filter_map(|case| case.trial(procedure));
            Spot::along(&trials.collect::<Vec<_>>(), self.x)
        };
        let lines: Vec<_> = (0..data.procedures.len()).map(line).collect();
        let fits =
            lines.iter().filter_map(|line| CurveFits::new(scope.clone(), line, self.measures));
        let duel = |pair: [usize; 2]| {
            Duel::new(scope.clone(), data, pair, cases(&facet.trials))
                .along(pair.map(|index| &lines[index][..]))
        };
        (fits.collect(), data.pairs().map(duel).collect())
    }
}
