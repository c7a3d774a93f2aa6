//! The `plots` block.

use forew_generators::suggest;
use forew_store::{PlotSpec, SweepNames};
use serde_yaml::{Mapping, Value};

use crate::Config;
use crate::entry::Entry;
use crate::yaml::{Mistake, Node};

pub(super) fn read(list: &Node, config: &Config) -> Result<Vec<PlotSpec>, Mistake> {
    let (mut families, mut parameters) = (Vec::new(), Vec::new());
    for entry in config.entries.iter() {
        match entry {
            Entry::Family(product) => {
                families.push(product.family.name);
                parameters.extend(product.family.parameters.iter().map(|parameter| parameter.name));
            }
            Entry::Files(_) => {
                families.push("file");
                parameters.extend(["file", "query"]);
            }
        }
    }
    for names in [&mut families, &mut parameters] {
        names.sort_unstable();
        names.dedup();
    }
    let procedures: Vec<&str> =
        config.procedures.iter().map(|procedure| procedure.name()).collect();
    let sweep =
        SweepNames { families: &families, parameters: &parameters, procedures: &procedures };

    let schema = schemars::schema_for!(PlotSpec);
    let properties = schema.get("properties").and_then(|properties| properties.as_object());
    let keys: Vec<&str> =
        properties.into_iter().flat_map(|map| map.keys()).map(String::as_str).collect();
    list.items().iter().map(|node| plot(node, &keys, &sweep)).collect()
}

fn plot(node: &Node, keys: &[&str], sweep: &SweepNames) -> Result<PlotSpec, Mistake> {
    let fields = node.fields("{x: arity, y: seconds}")?.only("a plot", keys)?;
    let (mut map, mut spec) = (Mapping::new(), PlotSpec::default());
    // The keys are added one at a time, so that an error is known to come from the last.
    for (key, value) in keys.iter().filter_map(|&key| Some((key, fields.get(key)?))) {
        map.insert(key.into(), value.to_value());
        spec = serde_yaml::from_value(Value::Mapping(map.clone()))
            .map_err(|error| value.mistake(bad_value(key, &error.to_string())))?;
    }
    spec.validate(sweep).map_err(|error| fields.get(error.key).unwrap_or(node).mistake(error))?;
    Ok(spec)
}

/// serde puts an unknown name and then the known ones in backticks.
fn bad_value(key: &str, error: &str) -> String {
    match &error.split('`').skip(1).step_by(2).collect::<Vec<_>>()[..] {
        [name, known @ ..] if error.starts_with("unknown") => {
            format!("`{key}` takes no `{name}`; {}", suggest(name, known))
        }
        _ => format!("`{key}` cannot have this value: {error}"),
    }
}
