//! The `plots` block.

use std::path::Path;

use forew_logic::text::decode;
use forew_store::{PlotSpec, SweepNames};
use forew_words::suggest;
use serde_yaml::{Mapping, Value};

use crate::yaml::{Document, Mistake, Node};
use crate::{Config, Error, Names};

/// Reads the `plots` block of a YAML file, if it has one, for a sweep with these `names`. All its
/// other keys are passed over, so no file that they name is read.
pub fn read_plots(
    bytes: &[u8],
    path: &Path,
    names: &Names,
) -> Result<Option<Vec<PlotSpec>>, Error> {
    let decoded = decode(bytes).map_err(|error| Error::new(path, error.to_string()))?;
    let document = Document::parse(&decoded.text, path)?;
    let fields = document.root.fields("plots: [{x: arity, y: seconds}]");
    let plots = fields.and_then(|fields| fields.read("plots", |list| for_names(list, names)));
    plots.map_err(|mistake| document.place(mistake))
}

pub(super) fn read(list: &Node, config: &Config) -> Result<Vec<PlotSpec>, Mistake> {
    for_names(list, &config.names())
}

fn for_names(list: &Node, names: &Names) -> Result<Vec<PlotSpec>, Mistake> {
    let [families, parameters, procedures, measures] =
        [&names.families, &names.parameters, &names.procedures, &names.measures]
            .map(|list| list.iter().map(String::as_str).collect::<Vec<_>>());
    let sweep =
        SweepNames { families: &families, parameters: &parameters, procedures: &procedures };

    let schema = schemars::schema_for!(PlotSpec);
    let properties = schema.get("properties").and_then(|properties| properties.as_object());
    let keys: Vec<&str> =
        properties.into_iter().flat_map(|map| map.keys()).map(String::as_str).collect();
    list.items().iter().map(|node| plot(node, &keys, &sweep, &measures)).collect()
}

fn plot(
    node: &Node,
    keys: &[&str],
    sweep: &SweepNames,
    measures: &[&str],
) -> Result<PlotSpec, Mistake> {
    let fields = node.fields("{x: arity, y: seconds}")?.only("a plot", keys)?;
    let (mut map, mut spec) = (Mapping::new(), PlotSpec::default());
    // The keys are added one at a time, so that an error is known to come from the last.
    for (key, value) in keys.iter().filter_map(|&key| Some((key, fields.get(key)?))) {
        map.insert(key.into(), value.to_value());
        spec = serde_yaml::from_value(Value::Mapping(map.clone()))
            .map_err(|error| value.mistake(bad_value(key, &error.to_string())))?;
    }
    spec.validate_with(sweep, measures)
        .map_err(|error| fields.get(error.key).unwrap_or(node).mistake(error))?;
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
