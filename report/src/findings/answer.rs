//! What a sweep shows, in two sentences: who does best, and where the procedures differ most.

use forew_store::Verdict;
use forew_words::{counted, grouped};

use super::duel::{Duel, Gap};
use super::fits::CurveFits;
use super::reach::Reach;
use super::scope::Scope;
use crate::data::{Dataset, Measure};
use crate::format::{listed, number};
use crate::text::Text;

pub struct Answer {
    pub sentences: Vec<Text>,
    /// The curve that the second sentence is about.
    pub curve: Option<Scope>,
}

impl Answer {
    pub fn new(data: &Dataset, reaches: &[Reach], duels: &[Duel], fits: &[CurveFits]) -> Self {
        let ranking = by_reach(data, reaches).unwrap_or_else(|| by_count(data, duels));
        let gaps = duels.iter().filter_map(|duel| Some((duel, duel.gap()?)));
        // Of equal gaps, the first is taken.
        let widest = gaps.rev().max_by(|a, b| a.1.width().total_cmp(&b.1.width()));
        let detail = match widest {
            Some((duel, gap)) => Some((gap_sentence(&duel.scope, &gap, fits), &duel.scope)),
            None => steepest(fits),
        };
        let (sentence, curve) = detail.unzip();
        let overall = duels.iter().find(|duel| duel.scope.family.is_empty());
        let second = sentence.or_else(|| overall.map(|duel| duel.sentence().into()));
        Answer {
            sentences: [ranking.into()].into_iter().chain(second).collect(),
            curve: curve.cloned(),
        }
    }
}

/// `None` if the procedures get equally far on every curve.
fn by_reach(data: &Dataset, reaches: &[Reach]) -> Option<String> {
    let kinds = [
        (Some(Verdict::Rewritable), "rewritable OMQs"),
        (Some(Verdict::NotRewritable), "OMQs that are not rewritable"),
        (None, "OMQs without a known verdict"),
    ];
    let clause = |(verdict, kind)| {
        let curves =
            Vec::from_iter(reaches.iter().filter(|it| it.expected == verdict && it.differs()));
        let leads = |procedure: usize| {
            curves
                .iter()
                .filter(|it| it.ends[procedure].is_some() && !it.is_behind(procedure))
                .count()
        };
        let most = (0..data.procedures.len()).map(leads).max().filter(|&most| most > 0)?;
        let leaders = (0..data.procedures.len()).filter(|&procedure| leads(procedure) == most);
        let names: Vec<_> = leaders.map(|procedure| data.procedures[procedure]).collect();
        Some(format!(
            "{} {} furthest on {kind} (first or tied on {} of {})",
            listed(&names),
            if names.len() == 1 { "gets" } else { "get" },
            grouped(most),
            counted(curves.len(), "curve", "curves"),
        ))
    };
    let clauses: Vec<_> = kinds.into_iter().filter_map(clause).collect();
    (!clauses.is_empty()).then(|| format!("Where their reach differs, {}.", listed(&clauses)))
}

fn by_count(data: &Dataset, duels: &[Duel]) -> String {
    if data.procedures.is_empty() {
        return "No run has ended yet.".into();
    }
    let solved = |(index, name): (usize, &&str)| {
        let trials = data.cases().filter_map(|case| case.trial(index));
        format!("{name} solves {}", grouped(trials.filter(|trial| trial.is_solved()).count()))
    };
    let counts: Vec<_> = data.procedures.iter().enumerate().map(solved).collect();
    let overall = || duels.iter().filter(|duel| duel.scope.family.is_empty());
    let is_unbeaten = |name: &&str| overall().all(|duel| duel.loser() != Some(name));
    let verdict = match data.procedures.iter().copied().filter(is_unbeaten).collect::<Vec<_>>()[..]
    {
        _ if data.procedures.len() == 1 => String::new(),
        [best] => format!("; {best} does best"),
        _ => "; there is no clear winner".into(),
    };
    let instances = counted(data.cases().count(), "instance", "instances");
    format!("Of {instances}, {}{verdict}.", listed(&counts))
}

fn gap_sentence(scope: &Scope, gap: &Gap, fits: &[CurveFits]) -> Text {
    let Gap { ahead, behind, size, factor, further } = *gap;
    let mut sentence = format!(
        "The widest gap is on {}: at {}={}, {ahead} is {} times as fast as {behind}",
        scope.name(),
        scope.parameter,
        number(size),
        number(format!("{factor:.1e}").parse().unwrap_or(factor)),
    );
    sentence.extend(further.map(|size| format!(", and it goes on to {}", number(size))));
    let growth = |name: &str| {
        let curve = fits.iter().find(|curve| curve.scope == *scope && curve.procedure == name)?;
        Some(Text::from(format!("; the steps of {name} ")) + curve.of(Measure::STEPS)?.manner()?)
    };
    [behind, ahead].into_iter().filter_map(growth).fold(Text::from(sentence), |a, b| a + b) + "."
}

/// For a sweep in which no procedure is ahead of another.
fn steepest(fits: &[CurveFits]) -> Option<(Text, &Scope)> {
    let rises = fits.iter().filter_map(|curve| Some((curve, curve.of(Measure::SECONDS)?.rise?)));
    let (curve, rise) = rises.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let (name, Scope { parameter, .. }) = (curve.scope.name(), &curve.scope);
    let sentence = format!(
        "The steepest curve is that of {} on {name}, whose time changes by a factor of {} along \
         {parameter}.",
        curve.procedure,
        number(rise)
    );
    Some((sentence.into(), &curve.scope))
}
