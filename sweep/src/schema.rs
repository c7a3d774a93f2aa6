//! The JSON Schema of sweep files, for editors.

use forew_generators::{FAMILIES, Family, Kind, Parameter};
use forew_procedures::Procedure;
use forew_store::PlotSpec;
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
    json!({"type": "object", "required": required, "additionalProperties": false, "properties": properties})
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
        Shape::Procedures => {
            some(json!({"enum": Procedure::ALL.iter().map(|it| it.name()).collect::<Vec<_>>()}))
        }
        Shape::Entries => {
            let entries =
                FAMILIES.iter().map(family).chain([object(properties(keys::FILES), &["files"])]);
            json!({"type": "array", "minItems": 1, "items": {"anyOf": entries.collect::<Vec<_>>()}})
        }
        Shape::Plots => json!({"type": "array", "items": {"$ref": "#/definitions/Plot"}}),
    }
}

fn family(family: &Family) -> Value {
    let mut properties = Map::new();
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
    let mut range = Map::from_iter(["from", "to"].map(|end| (end.into(), number.clone())));
    range.insert("step".into(), json!({"type": number["type"], "exclusiveMinimum": 0}));
    range.insert("times".into(), json!({"type": "number", "minimum": 1.01}));
    some(json!({"anyOf": [number, object(range, &["from", "to"])]}))
}
