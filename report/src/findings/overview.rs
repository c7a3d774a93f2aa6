//! The short table: what each procedure solves of each family, and its PAR-2.
//!
//! PAR-2 covers only the instances that every procedure was run on. Otherwise each size that was
//! skipped would count as a time-out, and a longer list of sizes would change the ranking.

use forew_words::grouped;

use super::duel::Duel;
use super::reach::{End, Reach};
use super::scope::Scope;
use crate::Error;
use crate::data::{Case, Dataset, Group, Study, how_measured, tally};
use crate::format::{Unit, joined, shortened};
use crate::tables::Table;

pub struct Overview {
    rows: Vec<Row>,
    caption: String,
}

struct Row {
    name: String,
    scope: Scope,
    instances: usize,
    /// For each procedure that has runs here.
    scores: Vec<Option<Score>>,
    /// The procedures that lose to none, unless all or none do.
    best: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Score {
    given: usize,
    solved: usize,
    /// The instances that every procedure was run on.
    compared: usize,
    par2: Option<f64>,
}

impl Overview {
    pub fn new(study: &Study, data: &Dataset, duels: &[Duel]) -> Result<Self, Error> {
        let mut groups = data.groups();
        groups.retain(|group| data.families.len() > 1 || !group.family.is_empty());
        let rows = groups.iter().map(|group| Row::new(data, group, duels));
        let caption = "PAR-2 is the mean time, with twice the limit for each run without a \
                       verdict, on the instances that every procedure was run on.";
        let method = how_measured(study.runs.iter(), Unit::Seconds).unwrap_or_default();
        Ok(Overview {
            rows: rows.collect::<Result<_, _>>()?,
            caption: joined(&[caption, method], " "),
        })
    }

    /// A row for each family, for the terminal and the page.
    pub fn wide(&self, data: &Dataset) -> Table {
        let has_rivals = data.procedures.len() > 1;
        let has_skips = self.rows.iter().any(|row| row.compared() < row.instances);
        let mut headings = vec!["family".to_owned(), ">instances".into()];
        for name in &data.procedures {
            headings.extend([format!(">{name} solved"), ">PAR-2".into()]);
        }
        headings.extend(has_skips.then(|| ">run by all".into()));
        headings.extend(has_rivals.then(|| "best".into()));
        let mut table = Table::new("overview", &self.caption, &headings);
        for row in &self.rows {
            let mut cells = vec![row.name.clone(), grouped(row.instances)];
            for score in &row.scores {
                cells.push(score.map_or("–".into(), |score| score.solved(row.instances)));
                cells.push(score.map_or("–".into(), Score::time));
            }
            cells.extend(has_skips.then(|| grouped(row.compared())));
            let best: Vec<_> = row.best.iter().map(|&index| data.procedures[index]).collect();
            let best = if best.is_empty() { "no clear winner".into() } else { best.join(" or ") };
            cells.extend(has_rivals.then_some(best));
            table.push(cells);
        }
        table
    }

    /// A row for each family and procedure, for one column of a paper.
    pub fn narrow(&self, data: &Dataset, reaches: &[Reach]) -> Table {
        const LONGEST_NAME: usize = 18;
        let caption = format!(
            "Reach is the largest size solved, as a range where a family has several curves; ≥ \
             means that no larger size was planned. A star marks the best. {}",
            self.caption
        );
        let headings = ["family", "procedure", ">reach", ">solved", ">PAR-2"];
        let mut table = Table::new("overview", &caption, &headings);
        for row in &self.rows {
            let mut name = shortened(&row.name, LONGEST_NAME);
            for (index, score) in row.scores.iter().enumerate() {
                let Some(score) = *score else { continue };
                let star = if row.best.contains(&index) { " *" } else { "" };
                table.push([
                    std::mem::take(&mut name),
                    shortened(data.procedures[index], LONGEST_NAME) + star,
                    row.reach(reaches, index),
                    format!("{}/{}", grouped(score.solved), grouped(score.given)),
                    score.time(),
                ]);
            }
        }
        table
    }
}

impl Row {
    fn new(data: &Dataset, group: &Group, duels: &[Duel]) -> Result<Self, Error> {
        let has_runs = |&index: &usize| group.cases.iter().any(|case| case.trial(index).is_some());
        let present: Vec<usize> = (0..data.procedures.len()).filter(has_runs).collect();
        let is_common = |case: &Case| {
            present.iter().all(|&index| case.trial(index).is_some_and(|trial| trial.was_tried()))
        };
        let weights: Vec<f64> = group.cases.iter().map(|case| is_common(case).into()).collect();
        let terms = present.iter().flat_map(|&index| {
            group.cases.iter().zip(&weights).filter_map(move |(case, &weight)| {
                let trial = case.trial(index)?;
                Some((index, [1.0, trial.is_solved().into(), weight, weight * trial.par2()]))
            })
        });
        let mut scores = vec![None; data.procedures.len()];
        for (index, [given, solved, compared, time]) in tally::sums(terms)? {
            let par2 = (compared > 0.0).then(|| time / compared);
            let [given, solved, compared] = [given, solved, compared].map(|count| count as usize);
            scores[index] = Some(Score { given, solved, compared, par2 });
        }

        let scope = Scope::of(group);
        let here = duels.iter().filter(|duel| duel.scope == scope);
        let losers: Vec<_> = here.filter_map(Duel::loser).collect();
        let mut best = present;
        best.retain(|&index| !losers.is_empty() && !losers.contains(&data.procedures[index]));
        Ok(Row { name: group.name(), scope, instances: group.cases.len(), scores, best })
    }

    fn compared(&self) -> usize {
        self.scores.iter().flatten().next().map_or(0, |score| score.compared)
    }

    /// Sizes of different parameters cannot be put in one range.
    fn reach(&self, reaches: &[Reach], procedure: usize) -> String {
        let Scope { family, setting: task, .. } = &self.scope;
        let is_here = |it: &&Reach| it.scope.family == *family && it.scope.setting.contains(task);
        let curves: Vec<_> = reaches.iter().filter(is_here).collect();
        let is_one_parameter =
            curves.iter().all(|it| it.scope.parameter == curves[0].scope.parameter);
        let mut ends: Vec<End> = curves.iter().filter_map(|reach| reach.ends[procedure]).collect();
        ends.sort_by_key(|end| (end.largest, !end.is_limited));
        match ends.first().zip(ends.last()).map(|(least, most)| (least.text(), most.text())) {
            Some((least, most)) if is_one_parameter && least == most => least,
            Some((least, most)) if is_one_parameter => format!("{least} to {most}"),
            _ => "–".into(),
        }
    }
}

impl Score {
    fn solved(self, instances: usize) -> String {
        match self.given < instances {
            true => format!("{} of {}", grouped(self.solved), grouped(self.given)),
            false => grouped(self.solved),
        }
    }

    fn time(self) -> String {
        self.par2.map_or("–".into(), |seconds| Unit::Seconds.show(seconds))
    }
}
