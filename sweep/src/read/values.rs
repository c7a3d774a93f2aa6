//! The values of one parameter: a single one, a range, or a list of those.

use super::too_many_runs;
use crate::MOST_RUNS;
use crate::sizes::{Growth, Range, Stride};
use crate::yaml::{Content, Fields, Mistake, Node};

/// Fractions are counted in whole billionths, so that steps of 0.1 reach 0.3 exactly.
pub(super) const BILLION: f64 = 1e9;

/// What a parameter takes.
pub(super) trait Domain {
    type Value;

    fn value(&self, node: &Node) -> Result<Self::Value, Mistake>;
    /// The scale of a range with these keys.
    fn scale(&self, range: &Node, fields: &Fields) -> Result<Scale, Mistake>;
    /// One end of a range, counted on its scale.
    fn end(&self, node: &Node, scale: Scale) -> Result<i64, Mistake>;
    fn number(&self, number: i64, scale: Scale) -> Self::Value;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    /// Whole numbers that make the OMQ larger, up to this one.
    Size {
        most: i64,
    },
    Whole,
    Billionths,
}

pub(super) fn within_limit(node: &Node, count: u64) -> Result<u64, Mistake> {
    if count > MOST_RUNS { Err(node.mistake(too_many_runs(count))) } else { Ok(count) }
}

/// Reads the values of parameter number `axis`. A range with `until` sets the entry's `growth`,
/// and gives its first size only.
pub(super) fn read<D: Domain>(
    domain: &D,
    list: &Node,
    axis: usize,
    growth: &mut Option<Growth>,
) -> Result<Vec<D::Value>, Mistake> {
    let mut values = Vec::new();
    for node in list.some_items()? {
        if growth.is_some_and(|growth| growth.axis == axis) {
            return Err(node.mistake("a range with `until` has no end; put it last"));
        }
        if let Content::Map(_) = node.content {
            let keys = ["from", "to", "step", "times", "until"];
            let fields = node.fields("{from: 2, to: 7}")?.only("a range", &keys)?;
            let scale = domain.scale(node, &fields)?;
            let range = range(domain, node, &fields, scale)?;
            let count = match fields.key("until") {
                None => usize::MAX,
                Some(key) if growth.replace(Growth { axis, range, taken: 1 }).is_some() => {
                    return Err(key.mistake(
                        "only one parameter of an entry can have `until`; give the other a `to`",
                    ));
                }
                Some(_) => 1,
            };
            values.extend(range.numbers().take(count).map(|number| domain.number(number, scale)));
        } else {
            values.push(domain.value(node)?);
        }
        within_limit(list, values.len() as u64)?;
    }
    Ok(values)
}

fn range(
    domain: &impl Domain,
    node: &Node,
    fields: &Fields,
    scale: Scale,
) -> Result<Range, Mistake> {
    let end =
        |name| match fields.get(name) {
            Some(end) => domain.end(end, scale),
            None => Err(node
                .mistake(format!("this range has no `{name}`; write it like {{from: 2, to: 7}}"))),
        };
    let from = end("from")?;
    let to = match (fields.get("until"), fields.key("to"), scale) {
        (None, ..) => end("to")?,
        (Some(_), Some(to), _) => {
            return Err(to.mistake("a range has `to` or `until`, not both; keep one"));
        }
        (Some(until), ..) if until.word()? != "limit" => {
            return Err(until.mistake("this takes only `limit`; for a last value, write `to`"));
        }
        (Some(_), None, Scale::Size { most }) => most,
        (Some(until), ..) => {
            return Err(until.mistake("only a size can grow until a limit; give this range a `to`"));
        }
    };
    if from > to {
        return Err(node.mistake("this range is empty, because `from` is above `to`; swap them"));
    }
    let stride = match (fields.get("step"), fields.get("times"), scale) {
        (Some(_), Some(times), _) => {
            return Err(times.mistake("a range has `step` or `times`, not both; keep one"));
        }
        (None, Some(times), _) if from <= 0 => {
            return Err(times.mistake(format!("multiplying {from} gets nowhere; start above 0")));
        }
        (None, Some(times), _) => Stride::Times(number_from(times, 1.01)?),
        (None, None, Scale::Billionths) => {
            return Err(node.mistake("a range of shares needs a `step`, such as 0.1"));
        }
        (Some(step), None, Scale::Billionths) => {
            Stride::Step((number_from(step, 1e-6)? * BILLION).round() as u64)
        }
        (Some(step), None, _) => Stride::Step(step.integer(1..=i64::MAX as u64)?),
        (None, None, _) => Stride::Step(1),
    };
    if let (Stride::Step(step), None) = (stride, fields.get("until")) {
        within_limit(node, (to.abs_diff(from) / step).saturating_add(1))?;
    }
    Ok(Range { from, to, stride })
}

fn number_from(node: &Node, least: f64) -> Result<f64, Mistake> {
    node.parsed(|word| {
        let number =
            word.parse().ok().filter(|number: &f64| number.is_finite() && *number >= least);
        number
            .ok_or_else(|| format!("`{word}` does not fit here; give a number of at least {least}"))
    })
}
