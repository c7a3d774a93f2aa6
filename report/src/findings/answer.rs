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
        let curves = duels.chunk_by(|a, b| a.scope == b.scope);
        // Otherwise the gap to the weakest procedure would hide those among the strongest.
        let (subject, widest) = match widest(curves.filter_map(lead)) {
            Some(lead) if data.procedures.len() > 2 => {
                ("The widest lead over a runner-up", Some(lead))
            }
            _ => ("The widest gap", widest(gaps(duels))),
        };
        let detail = match widest {
            Some((duel, gap)) => {
                Some((gap_sentence(subject, &duel.scope, &gap, fits), &duel.scope))
            }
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

fn gaps(duels: &[Duel]) -> impl Iterator<Item = (&Duel, Gap<'_>)> {
    duels.iter().filter_map(|duel| Some((duel, duel.gap()?)))
}

/// Of equal gaps, the first is taken.
fn widest<'a>(gaps: impl Iterator<Item = (&'a Duel, Gap<'a>)>) -> Option<(&'a Duel, Gap<'a>)> {
    gaps.reduce(|known, next| if next.1.width() > known.1.width() { next } else { known })
}

/// On one curve, the gap between a procedure that beats all others and its nearest rival.
fn lead(duels: &[Duel]) -> Option<(&Duel, Gap<'_>)> {
    let beats_all = |name: &str| {
        let mut own = duels.iter().filter(|duel| duel.involves(name));
        own.all(|duel| duel.is_clearly_won_by(name))
    };
    let leads = gaps(duels).filter(|(_, gap)| beats_all(gap.ahead));
    // A rival that gets further is nearer, whatever its time at a size that another never reached.
    leads.min_by(|(_, a), (_, b)| b.size.total_cmp(&a.size).then(a.factor.total_cmp(&b.factor)))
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
        let curves = counted(curves.len(), "curve", "curves");
        Some((names, format!("on {kind} (first or tied on {} of {curves})", grouped(most))))
    };
    let clauses: Vec<_> = kinds.into_iter().filter_map(clause).collect();
    let claims = clauses.chunk_by(|a, b| a.0 == b.0).map(|alike| {
        let (names, places) = (&alike[0].0, Vec::from_iter(alike.iter().map(|it| &it.1[..])));
        let verb = if names.len() == 1 { "gets" } else { "get" };
        format!("{} {verb} furthest {}", listed(names), listed(&places))
    });
    let claims = Vec::from_iter(claims).join("; ");
    (!claims.is_empty()).then(|| format!("Where their reach differs, {claims}."))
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

fn gap_sentence(subject: &str, scope: &Scope, gap: &Gap, fits: &[CurveFits]) -> Text {
    let Gap { ahead, behind, size, factor, further } = *gap;
    let mut sentence = format!(
        "{subject} is on {}: at {}={}, {ahead} is {} times as fast as {behind}",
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
