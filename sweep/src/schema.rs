//! The JSON Schema of sweep files, for editors.

use forew_generators::{FAMILIES, Family, Kind, Parameter};
use forew_procedures::Procedure;
use forew_store::{PlotSpec, Task};
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value, json};

use crate::keys::{self, Key, Shape};

/// The schema as indented JSON.
pub fn schema() -> String {
    let mut generator = SchemaSettings::draft07().into_generator();
    let plot = generator.subschema_for::<PlotSpec>();
    let mut definitions = generator.take_definitions(true);
    definitions.insert("Plot".into(), plot.into());

    let mut schema =
        json!({"$schema": "http://json-schema.org/draft-07/schema#", "title": "A forew sweep"});
    for (key, value) in object(properties(keys::TOP), &["sweeps"]).as_object().into_iter().flatten()
    {
        schema[key] = value.clone();
    }
    schema["definitions"] = definitions.into();
    format!("{schema:#}\n")
}

fn object(properties: Map<String, Value>, required: &[&str]) -> Value {
    json!({
        "type": "object",
        "required": required,
        "additionalProperties": false,
        "properties": properties,
    })
}

fn described(mut schema: Value, about: &str) -> Value {
    schema["description"] = about.into();
    schema
}

/// One value, or a list of them.
fn some(item: Value) -> Value {
    json!({"anyOf": [item, {"type": "array", "items": item}]})
}

fn properties(keys: &[Key]) -> Map<String, Value> {
    keys.iter().map(|key| (key.name.into(), described(shape(key.shape), key.about))).collect()
}

fn shape(shape: Shape) -> Value {
    match shape {
        Shape::Text => json!({"type": "string"}),
        Shape::Texts => some(json!({"type": "string"})),
        Shape::Flag => json!({"type": "boolean"}),
        Shape::Integer { least } => json!({"type": "integer", "minimum": least}),
        Shape::Amount => json!({"type": ["string", "number"]}),
        Shape::Block(keys) => object(properties(keys), &[]),
        Shape::Words => some(json!({"type": ["string", "integer", "boolean"]})),
        Shape::Task => json!({"enum": Task::ALL.iter().map(|it| it.name()).collect::<Vec<_>>()}),
        Shape::Patterns => json!({"type": "object", "additionalProperties": {"type": "string"}}),
        Shape::Procedures => {
            let own =
                json!({"enum": Procedure::ALL.iter().map(|it| it.name()).collect::<Vec<_>>()});
            some(json!({"anyOf": [own, object(properties(keys::TOOL), &["name", "command"])]}))
        }
        Shape::Entries => {
            let files = object(properties(keys::FILES), &["files"]);
            let entries = FAMILIES.iter().map(family).chain([template(), files]);
            json!({"type": "array", "minItems": 1, "items": {"anyOf": entries.collect::<Vec<_>>()}})
        }
        Shape::Plots => json!({"type": "array", "items": {"$ref": "#/definitions/Plot"}}),
    }
}

fn family(family: &Family) -> Value {
    let mut properties = properties(&[keys::TASK]);
    properties.insert("family".into(), described(json!({"const": family.name}), family.about));
    for parameter in family.parameters {
        let (name, schema) = match parameter.name {
            "seed" => (
                "instances",
                described(shape(Shape::Integer { least: 1 }), "short for draws from 1 to this"),
            ),
            name => (name, described(values(parameter), parameter.about)),
        };
        properties.insert(name.into(), schema);
    }
    object(properties, &["family"])
}

fn values(parameter: &Parameter) -> Value {
    let number = match parameter.kind {
        Kind::Flag => return some(shape(Shape::Flag)),
        Kind::Choice(choices) => return some(json!({"enum": choices})),
        Kind::Size { least, most } => json!({"type": "integer", "minimum": least, "maximum": most}),
        Kind::Draw => shape(Shape::Integer { least: 0 }),
        Kind::Share => json!({"type": "number", "minimum": 0, "maximum": 1}),
    };
    some(json!({"anyOf": [number, range(&number, matches!(parameter.kind, Kind::Size { .. }))]}))
}

fn range(number: &Value, may_be_open: bool) -> Value {
    let mut keys = Map::from_iter(["from", "to"].map(|end| (end.into(), number.clone())));
    keys.insert("step".into(), json!({"type": number["type"], "exclusiveMinimum": 0}));
    keys.insert("times".into(), json!({"type": "number", "minimum": 1.01}));
    if !may_be_open {
        return object(keys, &["from", "to"]);
    }
    let about = "Grows the size until each procedure gives up.";
    keys.insert("until".into(), described(json!({"const": "limit"}), about));
    let mut range = object(keys, &["from"]);
    range["oneOf"] = json!([{"required": ["to"]}, {"required": ["until"]}]);
    range
}

fn template() -> Value {
    let (one, number) =
        (json!({"type": ["number", "boolean", "string"]}), json!({"type": "number"}));
    let mut entry = object(properties(keys::TEMPLATE), &["template"]);
    entry["additionalProperties"] = some(json!({"anyOf": [one, range(&number, true)]}));
    entry
}
