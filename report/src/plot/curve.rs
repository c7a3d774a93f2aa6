//! Medians against a parameter: the scaling curves, the phases, and the sizes beside the paper's.

use forew_store::{PlotScale, Status};

use super::axis::{AxisSpec, Domain};
use super::figure::{Figure, Layer, Panel, Point, Shape, Sketch};
use super::style::{Dash, GREY, Glyph, Mark, Style};
use super::{Request, Series, Sorted, limit_label, overlay};
use crate::data::{
    Column, Key, Measure, Spot, Trial, count, is_out_of_memory, runs, sample, spread_over,
};
use crate::format::{Unit, joined};
use crate::stats::outgrows_logarithm;

const MOST_POINTS: usize = 100;
const EDGE: f64 = f64::INFINITY;

/// The marks for what is not a median, each with its meaning.
type Sign = (&'static str, Mark);
const LOWER_BOUND: Sign = ("hit a limit: lower bound", Mark::hollow(Glyph::Up, 4.4));
const SOME_STOPPED: Sign = ("some runs hit the limit", Mark::filled(Glyph::Up, 3.2));
const OUT_OF_MEMORY: Sign = ("out of memory", Mark::hollow(Glyph::Cross, 3.4));
const UNMEASURED: Sign = ("stopped before it was measured", Mark::hollow(Glyph::Down, 3.4));
const SKIPPED: Sign = ("skipped from here", Mark::hollow(Glyph::Right, 3.0));
const FAILED: Sign = ("crashed or refused", Mark::hollow(Glyph::Plus, 3.6));
const SIGNS: [Sign; 6] = [LOWER_BOUND, SOME_STOPPED, OUT_OF_MEMORY, UNMEASURED, SKIPPED, FAILED];

/// A line that each series gets.
#[derive(Clone, Copy)]
struct Track {
    measure: Measure,
    /// Follows the name of the series in the legend.
    label: &'static str,
    dash: Dash,
    is_as_logarithm: bool,
}

impl Track {
    fn of(measure: Measure, label: &'static str, dash: Dash) -> Self {
        Track { measure, label, dash, is_as_logarithm: false }
    }
}

pub fn scaling<'a>(request: &Request<'_, 'a>, x: Column<'a>, measure: Measure) -> Option<Figure> {
    draw(
        request,
        x,
        &[Track::of(measure, "", Dash::Solid)],
        AxisSpec::measure(measure, request.y_scale),
    )
}

pub fn phases<'a>(request: &Request<'_, 'a>, x: Column<'a>) -> Option<Figure> {
    let tracks = [
        Track::of(Measure::SOLVE, "solving", Dash::Solid),
        Track::of(Measure::PREPARE, "preparation", Dash::Dashed),
    ];
    draw(request, x, &tracks, AxisSpec::measure(Measure::SECONDS, request.y_scale))
}

pub fn paper_size<'a>(request: &Request<'_, 'a>, x: Column<'a>) -> Option<Figure> {
    runs(&request.trials()).find_map(|run| run.measures.paper_states_log2)?;
    let explored =
        Track { is_as_logarithm: true, ..Track::of(Measure::STATES, "explored", Dash::Solid) };
    let tracks = [
        explored,
        Track::of(Measure::PAPER_STATES, "in the paper", Dash::Dashed),
        Track::of(Measure::PAPER_ALPHABET, "", Dash::Dotted),
    ];
    // The values are logarithms already, so the axis needs one logarithm less than the sizes are to
    // get.
    let scale = if matches!(request.y_scale, None | Some(PlotScale::DoubleLog)) {
        PlotScale::Log
    } else {
        PlotScale::Linear
    };
    let mut figure = draw(
        request,
        x,
        &tracks,
        AxisSpec::new("log₂ of states or letters", Unit::Logarithm, Some(scale)),
    )?;
    figure.sketch.note(
        "The paper's sizes are those of its automaton; deciding with it takes exponentially more.",
    );
    Some(figure)
}

fn draw<'a>(
    request: &Request<'_, 'a>,
    x: Column<'a>,
    tracks: &[Track],
    mut y_axis: AxisSpec,
) -> Option<Figure> {
    let (mut sketch, series, panels) = request.begin(y_axis.unit);
    let (x_axis, place) = request.x_axis(x);
    let is_numeric = x_axis.domain == Domain::Parameter;
    let drawing = Drawing { request, x, is_numeric, place: &place, tracks, series: &series };
    for sorted in &panels {
        let panel = drawing.panel(sorted, &mut sketch);
        sketch.panels.push(panel);
    }
    if y_axis.scale.is_none() && y_axis.unit == Unit::Count && is_numeric {
        let lines = panels.iter().flat_map(|sorted| &sorted.lines);
        if suits_double_log(lines.map(|line| &line.1[..]), x, tracks[0].measure) {
            y_axis.choose_double_log();
        }
    }
    sketch.notes.insert(0, caption(&sketch, &request.trials()));
    request.finish(sketch, x_axis, y_axis)
}

/// Whether some line outgrows a logarithmic axis, and all have a place on a doubly logarithmic one.
fn suits_double_log<'r, 'a: 'r>(
    lines: impl Iterator<Item = &'r [Trial<'a>]>,
    x: Column<'a>,
    measure: Measure,
) -> bool {
    let points = |trials| {
        let curve = Spot::observe(&Spot::along(trials, x), measure);
        let points = curve.into_iter().map(|point| (point.n, point.median.low));
        points.filter(|point| point.1 > 0.0).collect::<Vec<_>>()
    };
    let lines: Vec<_> = lines.map(points).collect();
    matches!(x, Column::Parameter(_))
        && lines.iter().any(|points| outgrows_logarithm(points))
        && lines.iter().flatten().all(|point| point.1 >= 2.0)
}

/// What the panels of one figure share.
struct Drawing<'r, 'a> {
    request: &'r Request<'r, 'a>,
    x: Column<'a>,
    is_numeric: bool,
    /// Where a value of `x` lies on its axis.
    place: &'r dyn Fn(Key) -> f64,
    tracks: &'r [Track],
    series: &'r [Series<'a>],
}

impl<'a> Drawing<'_, 'a> {
    fn panel(&self, sorted: &Sorted<'a>, sketch: &mut Sketch) -> Panel {
        let mut panel = Panel { title: sorted.title.clone(), ..Panel::default() };
        // The alphabet is the same for all procedures, so it is drawn once, from the line that got
        // furthest.
        let reach = |trials: &[Trial]| {
            runs(trials).filter(|run| run.measures.paper_alphabet_log2.is_some()).count()
        };
        let furthest = sorted.lines.iter().max_by_key(|line| reach(&line.1)).map(|line| line.0);
        for (index, trials) in &sorted.lines {
            self.add_line(
                &self.series[*index],
                trials,
                furthest == Some(*index),
                &mut panel,
                sketch,
            );
        }
        for [below, above] in panel.covered_lines().into_iter().filter(|_| self.tracks.len() == 1) {
            sketch.note(format!("Where {below} is hidden, it lies under {above}."));
        }
        if let Some(spec) = self.request.spec.filter(|_| self.is_numeric) {
            let points = panel.layers.iter().flat_map(|layer| &layer.points);
            let sizes = points.map(|point| point.x).filter(|x| x.is_finite()).collect();
            panel.layers.extend(overlay::reference(spec, sizes, sketch));
        }
        panel
    }

    fn add_line(
        &self,
        series: &Series,
        trials: &[Trial<'a>],
        has_alphabet: bool,
        panel: &mut Panel,
        sketch: &mut Sketch,
    ) {
        let mut spots = Spot::along(trials, self.x);
        let is_line = self.is_numeric
            && spots.windows(2).all(|pair| pair[0].x != pair[1].x)
            && &*trials[0].case.instance.family != "file";
        if is_line && spots.len() > MOST_POINTS {
            let kept: Vec<Key> = spread_over(&spots, MOST_POINTS).map(|spot| spot.x).collect();
            spots.retain(|spot| kept.contains(&spot.x));
            sketch.note(format!("Each curve shows at most {MOST_POINTS} of its points."));
        }
        let placed: Vec<_> = spots.iter().map(|it| ((self.place)(it.x), &it.trials[..])).collect();
        let has_spread = self.tracks.len() == 1 && spots.len() <= MOST_POINTS;
        // A procedure that never takes a measure, as a tool may not, has no line at all.
        let applies = |track: &&Track| {
            runs(trials).any(|run| track.measure.limit(run).or(track.measure.value(run)).is_some())
        };
        for &track in self.tracks.iter().filter(applies) {
            let is_shared = track.measure == Measure::PAPER_ALPHABET
                && self.tracks.len() > 1
                && self.request.series == [Column::Procedure];
            if !is_shared || has_alphabet {
                let series = if is_shared { &alphabet() } else { series };
                Line::new(track, &placed, has_spread).add(series, is_line, panel, sketch);
            }
            if is_line && self.request.spec.is_some_and(|spec| spec.fit) {
                let (names, colour) = ([&*series.label, &panel.title], series.style.colour);
                if let Some(fit) = overlay::fit(&spots, track.measure, names, colour, sketch) {
                    panel.replace_line(fit);
                }
            }
        }
    }
}

fn alphabet() -> Series<'static> {
    Series {
        keys: Vec::new(),
        label: "letters of the paper's alphabet".into(),
        style: Style { colour: GREY, glyph: Glyph::Down },
        shift: 0.0,
    }
}

fn caption(sketch: &Sketch, trials: &[Trial]) -> String {
    let has_draws = trials
        .iter()
        .any(|trial| Key::parameter(trial.case.instance, crate::data::DRAW).number() > Some(1.0));
    let has_repetitions = trials.iter().any(|trial| trial.runs.len() > 1);
    let mut points =
        sketch.panels.iter().flat_map(|panel| &panel.layers).flat_map(|layer| &layer.points);
    let bars =
        if points.any(|point| point.spread.is_some()) { "; bars span the quartiles" } else { "" };
    match (has_draws, has_repetitions) {
        (true, _) => format!("Medians over the instances drawn{bars}."),
        (false, true) => format!("Medians over the repetitions{bars}."),
        (false, false) => "One run per point.".into(),
    }
}

/// What one track of one series shows.
struct Line {
    track: Track,
    /// The points that the line passes through, and whether each is a determined median. `None` is
    /// a gap.
    course: Vec<Option<(Point, bool)>>,
    signs: Vec<(Sign, Point)>,
    limits: Vec<f64>,
    has_censored_bar: bool,
}

impl Line {
    fn new(track: Track, spots: &[(f64, &[Trial])], has_spread: bool) -> Self {
        let mut line = Line {
            track,
            course: Vec::new(),
            signs: Vec::new(),
            limits: Vec::new(),
            has_censored_bar: false,
        };
        let mut was_skipped = false;
        for &(x, trials) in spots {
            let is_skipped = count(trials, Status::Skipped) > 0;
            if is_skipped && !was_skipped && track.dash == Dash::Solid {
                line.signs.push((SKIPPED, Point::at(x, EDGE)));
            }
            was_skipped = is_skipped;
            let step = line.visit(x, trials, has_spread);
            line.course.push(step);
        }
        line
    }

    /// Notes the signs of one point, and returns where the line goes there.
    fn visit(&mut self, x: f64, trials: &[Trial], has_spread: bool) -> Option<(Point, bool)> {
        let Track { measure, dash, is_as_logarithm, .. } = self.track;
        let sample = sample(trials, measure)?;
        let median = sample.median();
        let at = |y: f64| Point::at(x, if is_as_logarithm { y.max(1.0).log2() } else { y });
        let limit_of = |status| {
            runs(trials).filter(|run| run.status == status).find_map(|run| measure.limit(run))
        };
        let (timeouts, memouts) = (count(trials, Status::Timeout), count(trials, Status::Memout));
        // How soon memory ran out says nothing about the time that a verdict takes: such runs are
        // marked at the time limit, and no line leads there.
        let out_of_memory = limit_of(Status::Memout).filter(|_| measure == Measure::SECONDS);
        let reached = limit_of(measure.limit_status());
        self.limits.extend(reached.into_iter().chain(out_of_memory));
        self.signs.extend(out_of_memory.map(|limit| (OUT_OF_MEMORY, at(limit))));

        let step = if let Some(value) = median.value() {
            let quartiles = has_spread.then(|| sample.quantiles([0.25, 0.75]));
            self.has_censored_bar |=
                quartiles.iter().flatten().any(|quartile| quartile.value().is_none());
            let spread = quartiles.map(|quartiles| quartiles.map(|quartile| quartile.low));
            Some((Point { spread: spread.filter(|[low, high]| low < high), ..at(value) }, true))
        } else if out_of_memory.is_some() && is_out_of_memory(trials) {
            None
        } else {
            self.signs.extend(median.lower_bound().map(|low| (LOWER_BOUND, at(low))));
            median.lower_bound().map(|low| (at(low), false))
        };
        self.signs.extend(
            reached
                .filter(|&limit| median.lower_bound() != Some(limit))
                .map(|limit| (SOME_STOPPED, at(limit))),
        );
        let absences = [
            (
                UNMEASURED,
                step.is_none() && timeouts + memouts > 0 && reached.or(out_of_memory).is_none(),
            ),
            (FAILED, count(trials, Status::Crash) + count(trials, Status::Refused) > 0),
        ];
        let shown = absences.into_iter().filter(|&(_, applies)| applies && dash == Dash::Solid);
        self.signs.extend(shown.map(|(sign, _)| (sign, Point::at(x, EDGE))));
        step
    }

    fn add(mut self, series: &Series, is_line: bool, panel: &mut Panel, sketch: &mut Sketch) {
        let Track { measure, dash, .. } = self.track;
        if self.signs.is_empty() && self.course.iter().all(Option::is_none) {
            return;
        }
        if self.has_censored_bar {
            sketch.note("A quartile that hit a limit is drawn at its lower bound.");
        }
        let (label, Style { colour, glyph }) =
            (joined(&[&series.label, self.track.label], ", "), series.style);
        let radius = if is_line { 3.2 } else { 2.4 };
        let mark = Mark { glyph, is_hollow: dash == Dash::Dashed, radius };
        sketch.explain(&*label, colour, is_line.then_some(dash), Some(mark));

        let mut stretches: Vec<(Dash, Vec<Point>)> = Vec::new();
        for pair in self.course.windows(2).filter(|_| is_line) {
            let [Some((from, from_is_exact)), Some((to, to_is_exact))] = *pair else { continue };
            let dash = if from_is_exact && to_is_exact { dash } else { Dash::Dotted };
            match stretches.last_mut() {
                Some((last, points))
                    if *last == dash && points.last().is_some_and(|end| end.x == from.x) =>
                {
                    points.push(to)
                }
                _ => stretches.push((dash, vec![from, to])),
            }
        }
        panel.layers.extend(
            stretches
                .into_iter()
                .map(|(dash, points)| Layer::new(&label, "", colour, Shape::Line(dash), points)),
        );
        let medians =
            self.course.iter().flatten().filter(|(_, is_exact)| *is_exact).map(|(point, _)| *point);
        panel.layers.push(Layer::new(
            &label,
            "median",
            colour,
            Shape::Marks(mark),
            medians.collect(),
        ));

        for (meaning, mark) in SIGNS {
            let points: Vec<_> = self
                .signs
                .iter()
                .filter(|(sign, _)| sign.0 == meaning)
                .map(|(_, point)| *point)
                .collect();
            if !points.is_empty() {
                sketch.explain(meaning, GREY, None, Some(mark));
                let is_at_own_value = meaning == LOWER_BOUND.0 && self.limits.is_empty();
                let shift = if is_at_own_value { 0.0 } else { series.shift / 2.0 };
                panel.layers.push(Layer {
                    shift,
                    ..Layer::new(&label, meaning, colour, Shape::Marks(mark), points)
                });
            }
        }
        self.limits.sort_by(f64::total_cmp);
        self.limits.dedup();
        for limit in self.limits {
            sketch.explain(limit_label(measure, limit), GREY, Some(Dash::Dashed), None);
            if !panel.layers.iter().any(|layer| {
                layer.series.is_empty() && layer.points.first().is_some_and(|end| end.y == limit)
            }) {
                panel.layers.insert(0, Layer::guide(Dash::Dashed, [-EDGE, limit], [EDGE, limit]));
            }
        }
    }
}
