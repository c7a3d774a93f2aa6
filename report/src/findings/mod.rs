//! What a sweep shows: its figures, who wins where, and how each procedure grows.

mod duel;
mod fits;
mod overview;

use forew_store::Results;
use forew_words::{counted, grouped};
use rayon::prelude::*;

pub use duel::{Duel, ratio};
pub use fits::CurveFits;
pub use overview::{agreement, extent};

use crate::data::{
    Column, Dataset, Facet, Facets, Family, Spot, cases, group_by, mixed_machines, runs,
};
use crate::format::joined;
use crate::plot::{self, Figure};
use crate::tables::{Field, Table};

/// For each parameter of a family. Beyond this, fitting would take longer than the rest of the report.
const MOST_CURVES: usize = 100;
/// A family with this many instances at one setting, or of files, gets cactus and scatter plots of its own.
const MANY_DRAWS: usize = 5;

/// The instances that a finding is about. An empty part stands for all.
#[derive(Clone, Default)]
pub struct Scope {
    pub family: String,
    /// What varies along the curve.
    pub parameter: String,
    /// The values of the other parameters.
    pub setting: String,
}

impl Scope {
    fn fields<'a, T: 'a>(scope: fn(&T) -> &Scope) -> Vec<Field<'a, T>> {
        type Part = fn(&Scope) -> &str;
        let parts: [(_, Part); 3] = [
            ("family", |scope| &scope.family),
            ("parameter", |scope| &scope.parameter),
            ("setting", |scope| &scope.setting),
        ];
        parts
            .map(|(name, part)| {
                Field::text(name, move |item| {
                    Some(part(scope(item))).filter(|text| !text.is_empty())
                })
            })
            .into()
    }

    fn cells(&self) -> Vec<String> {
        let family = if self.family.is_empty() { "all" } else { &self.family };
        vec![family.into(), self.parameter.clone(), self.setting.clone()]
    }
}

/// Figures under one heading.
pub struct Gallery {
    pub heading: String,
    pub figures: Vec<Figure>,
}

#[derive(Default)]
pub struct Findings {
    pub galleries: Vec<Gallery>,
    pub duels: Vec<Duel>,
    pub fits: Vec<CurveFits>,
    pub warnings: Vec<String>,
}

impl Findings {
    pub fn new<'a>(results: &'a Results, data: &'a Dataset<'a>) -> Self {
        let mut findings =
            Findings { warnings: overview::warnings(results, data), ..Findings::default() };
        let mut asked = Vec::new();
        for (spec, number) in results.plots.iter().zip(1..) {
            match plot::configured(data, spec, number) {
                Some(figure) => asked.push(figure),
                None => findings.warnings.push(format!(
                    "Plot {number} of the config is empty: no run passes its filters and has its columns."
                )),
            }
        }
        findings.show("From the config".into(), asked);
        findings.show("All instances".into(), plot::overall(data, "", data.cases()));
        findings
            .duels
            .extend(data.pairs().map(|pair| Duel::new(Scope::default(), data, pair, data.cases())));
        for family in &data.families {
            findings.add_family(data, family);
        }
        findings.name_apart();
        findings
    }

    /// The tables that lead the page.
    pub fn tables(&self, data: &Dataset) -> [Table; 4] {
        [
            overview::table(data, &self.duels),
            duel::table(&self.duels),
            fits::digest(&self.fits),
            fits::table(&self.fits),
        ]
    }

    fn show(&mut self, heading: String, figures: Vec<Figure>) {
        if !figures.is_empty() {
            self.galleries.push(Gallery { heading, figures });
        }
    }

    fn add_family<'a>(&mut self, data: &'a Dataset<'a>, family: &'a Family<'a>) {
        let scope = Scope { family: family.name.into(), ..Scope::default() };
        self.duels
            .extend(data.pairs().map(|pair| Duel::new(scope.clone(), data, pair, family.cases())));
        let is_files = family.name == "file";
        let trials = family.trials();
        for x in if is_files { vec![Column::Omq("omq_rules")] } else { family.swept() } {
            let facets =
                Facets::along(data, &trials, &[x], &[Column::Family, Column::Procedure], &[]);
            if !is_files && facets.facets.iter().all(|facet| facet.extent[0] < 2) {
                continue;
            }
            self.show(
                format!("{} along {}", family.name, x.label()),
                plot::along_parameter(family, x, &facets),
            );
            if !is_files {
                self.add_curves(data, &scope, x, &facets);
            }
        }
        let mut figures = plot::heat_maps(data, family);
        if data.families.len() > 1
            && (is_files || family.settings.iter().any(|setting| setting.cases.len() >= MANY_DRAWS))
        {
            figures.extend(plot::overall(data, family.name, family.cases()));
        }
        self.show(format!("{} as a whole", family.name), figures);
    }

    fn add_curves<'a>(
        &mut self,
        data: &Dataset,
        family: &Scope,
        x: Column<'a>,
        facets: &Facets<'a>,
    ) {
        let chosen = facets.choose(MOST_CURVES);
        let name = format!("{} along {}", family.family, x.name());
        if chosen.len() < facets.facets.len() {
            let all = grouped(facets.facets.len());
            self.warnings.push(format!(
                "Of the {all} settings of {name}, {} were fitted and compared.",
                chosen.len()
            ));
        }
        let analyse = |facet: &&Facet<'a>| {
            let scope = Scope {
                parameter: x.name().into(),
                setting: joined(&[&facet.title, &facets.fixed], ", "),
                ..family.clone()
            };
            let mut lines: Vec<_> = data.procedures.iter().map(|_| Vec::new()).collect();
            for (_, trials) in group_by(&facet.trials, &[Column::Procedure]) {
                let procedure =
                    data.procedures.iter().position(|name| *name == trials[0].procedure());
                lines[procedure.unwrap_or(0)] = Spot::along(&trials, x);
            }
            let fits: Vec<_> =
                lines.iter().filter_map(|spots| CurveFits::new(scope.clone(), spots)).collect();
            let duel = |pair: [usize; 2]| {
                Duel::new(scope.clone(), data, pair, cases(&facet.trials))
                    .along(pair.map(|index| &lines[index][..]))
            };
            (
                fits,
                data.pairs().map(duel).collect::<Vec<_>>(),
                mixed_machines(runs(&facet.trials), true),
            )
        };
        let mut mixtures = Vec::new();
        for (fits, duels, mixture) in chosen.par_iter().map(analyse).collect::<Vec<_>>() {
            self.fits.extend(fits);
            self.duels.extend(duels);
            mixtures.extend(mixture);
        }
        if let Some(mixture) = mixtures.first() {
            let settings = counted(mixtures.len(), "setting", "settings");
            self.warnings.push(format!(
                "The times of {name} are not comparable for {settings}: a curve {mixture}."
            ));
        }
    }

    /// Gives a suffix to a figure whose name is taken, also by letter case. The config's come first and keep theirs.
    fn name_apart(&mut self) {
        let mut taken = std::collections::HashSet::new();
        for figure in self.galleries.iter_mut().flat_map(|gallery| &mut gallery.figures) {
            let candidates = std::iter::once(figure.name.clone())
                .chain((2..).map(|suffix| format!("{}-{suffix}", figure.name)));
            figure.name = candidates
                .into_iter()
                .find(|name| taken.insert(name.to_lowercase()))
                .unwrap_or_default();
        }
    }
}
