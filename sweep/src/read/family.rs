//! An entry with `family`: the values of each parameter.

use forew_generators::{FAMILIES, Family, Kind, Parameter, Value};

use super::too_many_runs;
use crate::MOST_RUNS;
use crate::entry::Product;
use crate::yaml::{Content, Fields, Mistake, Node};

fn keys(family: &Family) -> Vec<&'static str> {
    let names = family.parameters.iter().map(|parameter| parameter.name);
    names.map(|name| if name == "seed" { "instances" } else { name }).collect()
}

pub(super) fn all_keys() -> Vec<&'static str> {
    let mut keys: Vec<&str> = FAMILIES.iter().flat_map(keys).collect();
    keys.sort_unstable();
    keys.dedup();
    keys
}

pub(super) fn read(name: &Node, fields: Fields, seed: u64) -> Result<Product, Mistake> {
    let family = name.parsed(Family::named)?;
    if let Some(key) = fields.key("seed") {
        return Err(key.mistake(
            "`seed` belongs at the top of the file; here, `draw` or `instances` picks instances",
        ));
    }
    let fields = fields.only(
        &format!("the family `{}`", family.name),
        &[&keys(family)[..], &["family"]].concat(),
    )?;
    let axis = |parameter: &Parameter| match (
        parameter.name,
        fields.get(parameter.name),
        fields.get("instances"),
    ) {
        ("draw", Some(_), Some(count)) => {
            Err(count.mistake("`instances` is short for a range of `draw`; keep one"))
        }
        ("draw", None, Some(count)) => {
            let count = count
                .integer(1..=i64::MAX as u64)
                .and_then(|number| within_limit(count, number))?;
            Ok((1..=count as i64).map(Value::Integer).collect())
        }
        (_, Some(node), _) => values(parameter, node),
        ("seed", ..) => Ok(vec![Value::Integer(seed as i64)]),
        ("bounded", ..) => Ok(vec![Value::Flag(true), Value::Flag(false)]),
        _ => Ok(vec![parameter.default]),
    };
    Ok(Product { family, axes: family.parameters.iter().map(axis).collect::<Result<_, _>>()? })
}

fn within_limit(node: &Node, count: u64) -> Result<u64, Mistake> {
    if count > MOST_RUNS { Err(node.mistake(too_many_runs(count))) } else { Ok(count) }
}

fn values(parameter: &Parameter, list: &Node) -> Result<Vec<Value>, Mistake> {
    let mut values = Vec::new();
    for node in list.some_items()? {
        match node.content {
            Content::Map(_) => values.extend(range(parameter, node)?),
            _ => values.push(value(parameter, node)?),
        }
        within_limit(list, values.len() as u64)?;
    }
    Ok(values)
}

fn value(parameter: &Parameter, node: &Node) -> Result<Value, Mistake> {
    node.parsed(|word| {
        let is_number = |part: &str| part.parse::<f64>().is_ok();
        let several = word
            .split([',', '-', ' ', ':'])
            .flat_map(|part| part.split(".."))
            .filter(|part| is_number(part));
        let hint = if several.count() > 1 {
            ", a list like [2, 3], or a range like {from: 2, to: 7}"
        } else {
            ""
        };
        parameter.parse(word).map_err(|error| format!("{error}{hint}"))
    })
}

fn range(parameter: &Parameter, node: &Node) -> Result<Vec<Value>, Mistake> {
    let fields =
        node.fields("{from: 2, to: 7}")?.only("a range", &["from", "to", "step", "times"])?;
    let end =
        |name| match fields.get(name) {
            Some(end) => value(parameter, end),
            None => Err(node
                .mistake(format!("this range has no `{name}`; write it like {{from: 2, to: 7}}"))),
        };
    if matches!(parameter.kind, Kind::Flag | Kind::Choice(_)) {
        return Err(node.mistake(format!(
            "`{}` has no ranges; list its values: {}",
            parameter.name, parameter.kind
        )));
    }
    // Shares are counted in whole billionths, so that steps of 0.1 reach 0.3 exactly.
    let unit = if parameter.kind == Kind::Share { 1e9 } else { 1.0 };
    let whole = |value| match value {
        Value::Integer(number) => number,
        Value::Share(share) => (share * unit).round() as i64,
        Value::Flag(_) | Value::Choice(_) => unreachable!("these have no ranges"),
    };
    let (from, to) = (whole(end("from")?), whole(end("to")?));
    if from > to {
        return Err(node.mistake("this range is empty, because `from` is above `to`; swap them"));
    }
    let numbers = match (fields.get("step"), fields.get("times")) {
        (Some(_), Some(times)) => {
            return Err(times.mistake("a range has `step` or `times`, not both; keep one"));
        }
        (None, Some(times)) if from == 0 => {
            return Err(times.mistake("multiplying 0 gets nowhere; start above 0"));
        }
        (None, Some(times)) => multiples(from, to, number_from(times, 1.01)?),
        (None, None) if unit > 1.0 => {
            return Err(node.mistake("a range of shares needs a `step`, such as 0.1"));
        }
        (step, None) => {
            let step = match step {
                Some(step) if unit > 1.0 => (number_from(step, 1e-6)? * unit).round() as u64,
                Some(step) => step.integer(1..=i64::MAX as u64)?,
                None => 1,
            };
            within_limit(node, (to - from) as u64 / step + 1)?;
            (from..=to).step_by(step as usize).collect()
        }
    };
    let value = |number| {
        if unit > 1.0 { Value::Share(number as f64 / unit) } else { Value::Integer(number) }
    };
    Ok(numbers.into_iter().map(value).collect())
}

fn number_from(node: &Node, least: f64) -> Result<f64, Mistake> {
    node.parsed(|word| {
        let number =
            word.parse().ok().filter(|number: &f64| number.is_finite() && *number >= least);
        number
            .ok_or_else(|| format!("`{word}` does not fit here; give a number of at least {least}"))
    })
}

/// `from` times each power of `factor`, rounded, up to `to`.
fn multiples(from: i64, to: i64, factor: f64) -> Vec<i64> {
    let later = std::iter::successors(Some(from as f64 * factor), |exact| Some(exact * factor))
        .map(f64::round);
    let later =
        later.take_while(|&number| number <= to as f64).map(|number| (number as i64).min(to));
    let mut numbers: Vec<i64> = std::iter::once(from).chain(later).collect();
    numbers.dedup();
    numbers
}
