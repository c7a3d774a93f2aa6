//! An entry with `template`: its file, its name, and the values of every other key.

use std::path::Path;

use forew_generators::Family;
use forew_store::{FIXED_COLUMNS, Measure, Role, SourceFile, Value};

use super::values::{self, BILLION, Domain, Scale};
use super::{column_name, label};
use crate::Config;
use crate::entry::{Instances, OwnProduct, is_size};
use crate::keys::{self, names};
use crate::sizes::Growth;
use crate::template::{Template, value_of};
use crate::yaml::{Content, Fields, Mistake, Node};

/// `folder` is that of the sweep file.
pub(super) fn read(
    file: &Node,
    fields: &Fields,
    folder: &Path,
    config: &mut Config,
    growth: &mut Option<Growth>,
) -> Result<Instances, Mistake> {
    let typed = file.text()?;
    let relative = match (typed.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => typed.trim_start_matches("./").into(),
    };
    let template = Template::load(&folder.join(&relative)).map_err(|error| {
        file.mistake(format!("cannot use this template:\n{error}\nIt is named here:"))
    })?;
    let name = name(file, fields, &relative)?;
    config.sources.files.push(SourceFile::new(relative, Role::Template, template.hash.to_string()));

    let (mut parameters, mut axes) = (Vec::new(), Vec::new());
    for (key, list) in fields.pairs() {
        if names(keys::TEMPLATE).contains(&key.word()?.as_str()) {
            continue;
        }
        let parameter = column_name(key, &[FIXED_COLUMNS, Measure::NAMES].concat())?;
        if !template.uses(&parameter) {
            config
                .warnings
                .push(format!("{} does not use the parameter `{parameter}`", template.path));
        }
        axes.push(values::read(&Any(&parameter), list, axes.len(), growth)?);
        parameters.push(parameter.into());
    }
    if template.uses("bounded") && fields.get("bounded").is_none() {
        parameters.push("bounded".into());
        axes.push(vec![Value::Bool(true), Value::Bool(false)]);
    }
    Ok(Instances::Template(OwnProduct::new(name, template, parameters, axes)))
}

fn name(file: &Node, fields: &Fields, path: &Path) -> Result<String, Mistake> {
    let of_file = path.file_name().unwrap_or_default().to_string_lossy();
    let default = of_file.split('.').next().unwrap_or_default();
    match fields.read("name", label)?.unwrap_or(default.into()) {
        name if name.is_empty() || name == "file" => Err(fields
            .get("name")
            .unwrap_or(file)
            .mistake(format!("a family cannot be called `{name}`; give the entry another `name`"))),
        name => Ok(Family::named(&name).map_or(name, |family| family.name.into())),
    }
}

/// A parameter of a template, by its name. It takes any value.
struct Any<'a>(&'a str);

impl Domain for Any<'_> {
    type Value = Value;

    fn value(&self, node: &Node) -> Result<Value, Mistake> {
        let word = node.word()?;
        Ok(match (&node.content, value_of(&word)) {
            (_, flag @ Value::Bool(_)) => flag,
            _ if self.0 == "bounded" => Value::Bool(node.flag()?),
            (Content::Scalar(scalar), _) if scalar.is_string() => Value::Text(word.into()),
            (_, number) => number,
        })
    }

    fn scale(&self, _: &Node, fields: &Fields) -> Result<Scale, Mistake> {
        let is_fraction =
            |key| fields.get(key).is_some_and(|it| matches!(self.value(it), Ok(Value::Real(_))));
        Ok(match () {
            () if ["from", "to", "step"].into_iter().any(is_fraction) => Scale::Billionths,
            () if is_size(self.0) => Scale::Size { most: i64::MAX },
            () => Scale::Whole,
        })
    }

    fn end(&self, node: &Node, scale: Scale) -> Result<i64, Mistake> {
        let billionths = |number: f64| Some(number * BILLION).filter(|it| it.abs() < 1e18);
        let end = match (self.value(node)?, scale) {
            (Value::Integer(number), Scale::Billionths) => {
                billionths(number as f64).map(|it| it as i64)
            }
            (Value::Integer(number), _) => Some(number),
            (Value::Real(number), _) => billionths(number).map(|it| it.round() as i64),
            _ => None,
        };
        end.ok_or_else(|| {
            node.mistake("this cannot end a range; give a number, or list the values")
        })
    }

    fn number(&self, number: i64, scale: Scale) -> Value {
        match scale {
            Scale::Billionths => Value::Real(number as f64 / BILLION),
            _ => Value::Integer(number),
        }
    }
}
