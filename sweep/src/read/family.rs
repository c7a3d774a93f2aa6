//! An entry with `family`: the values of each parameter.

use forew_generators::{FAMILIES, Family, Kind, Parameter, Value};

use super::values::{self, BILLION, Domain, Scale, within_limit};
use crate::entry::Product;
use crate::sizes::Growth;
use crate::yaml::{Fields, Mistake, Node};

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

pub(super) fn read(
    name: &Node,
    fields: Fields,
    seed: u64,
    growth: &mut Option<Growth>,
) -> Result<Product, Mistake> {
    let family = name.parsed(Family::named)?;
    if let Some(key) = fields.key("seed") {
        return Err(key.mistake(
            "`seed` belongs at the top of the file; here, `draw` or `instances` picks instances",
        ));
    }
    let fields = fields.only(
        &format!("the family `{}`", family.name),
        &[&keys(family)[..], &["family", "task"]].concat(),
    )?;
    let axis = |(position, parameter): (usize, &Parameter)| match (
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
        (_, Some(node), _) => values::read(parameter, node, position, growth),
        ("seed", ..) => Ok(vec![Value::Integer(seed as i64)]),
        ("bounded", ..) => Ok(vec![Value::Flag(true), Value::Flag(false)]),
        _ => Ok(vec![parameter.default]),
    };
    Ok(Product {
        family,
        axes: family.parameters.iter().enumerate().map(axis).collect::<Result<_, _>>()?,
    })
}

impl Domain for Parameter {
    type Value = Value;

    fn value(&self, node: &Node) -> Result<Value, Mistake> {
        node.parsed(|word| {
            let parts = word.split([',', '-', ' ', ':']).flat_map(|part| part.split(".."));
            let hint = match parts.filter(|part| part.parse::<f64>().is_ok()).count() {
                0 | 1 => "",
                _ => ", a list like [2, 3], or a range like {from: 2, to: 7}",
            };
            self.parse(word).map_err(|error| format!("{error}{hint}"))
        })
    }

    fn scale(&self, range: &Node, _: &Fields) -> Result<Scale, Mistake> {
        match self.kind {
            Kind::Size { most, .. } => Ok(Scale::Size { most }),
            Kind::Draw => Ok(Scale::Whole),
            Kind::Share => Ok(Scale::Billionths),
            Kind::Flag | Kind::Choice(_) => Err(range
                .mistake(format!("`{}` has no ranges; list its values: {}", self.name, self.kind))),
        }
    }

    fn end(&self, node: &Node, _: Scale) -> Result<i64, Mistake> {
        match self.value(node)? {
            Value::Integer(number) => Ok(number),
            Value::Share(share) => Ok((share * BILLION).round() as i64),
            Value::Flag(_) | Value::Choice(_) => unreachable!("these have no scale"),
        }
    }

    fn number(&self, number: i64, scale: Scale) -> Value {
        match scale {
            Scale::Billionths => Value::Share(number as f64 / BILLION),
            _ => Value::Integer(number),
        }
    }
}
