//! The names that RDF and OWL reserve.

pub const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
pub const SWRL: &str = "http://www.w3.org/2003/11/swrl#";

/// Where the OBO library has its names.
pub const OBO: &str = "http://purl.obolibrary.org/obo/";

pub const THING: &str = "http://www.w3.org/2002/07/owl#Thing";
pub const NOTHING: &str = "http://www.w3.org/2002/07/owl#Nothing";
pub const LITERAL: &str = "http://www.w3.org/2000/01/rdf-schema#Literal";
pub const LABEL: &str = "http://www.w3.org/2000/01/rdf-schema#label";
pub const TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";

/// The base of a document that has relative IRIs and no base of its own. It does not depend on
/// where the file lies, so that its names are the same on every machine.
pub const DEFAULT_BASE: &str = "file:///ontology";

/// The prefixes that need no declaration.
pub const PREFIXES: [(&str, &str); 4] = [("owl", OWL), ("rdf", RDF), ("rdfs", RDFS), ("xsd", XSD)];

/// A reserved name as the standards write it, such as `owl:Class`. Any other gives the empty text.
pub fn reserved(name: &str) -> String {
    let short = |(prefix, iri): (&str, &str)| Some([prefix, ":", name.strip_prefix(iri)?].concat());
    PREFIXES.into_iter().chain([("swrl", SWRL)]).find_map(short).unwrap_or_default()
}

pub fn is_top_property(name: &str) -> bool {
    matches!(name.strip_prefix(OWL), Some("topObjectProperty" | "topDataProperty"))
}

pub fn is_bottom_property(name: &str) -> bool {
    matches!(name.strip_prefix(OWL), Some("bottomObjectProperty" | "bottomDataProperty"))
}

pub fn is_built_in_datatype(name: &str) -> bool {
    name.starts_with(XSD)
        || name == LITERAL
        || matches!(name.strip_prefix(OWL), Some("real" | "rational"))
        || matches!(
            name.strip_prefix(RDF),
            Some("PlainLiteral" | "XMLLiteral" | "langString" | "HTML" | "JSON")
        )
}

pub fn is_built_in_annotation(reserved: &str) -> bool {
    matches!(
        reserved,
        "rdfs:label"
            | "rdfs:comment"
            | "rdfs:seeAlso"
            | "rdfs:isDefinedBy"
            | "owl:deprecated"
            | "owl:versionInfo"
            | "owl:priorVersion"
            | "owl:backwardCompatibleWith"
            | "owl:incompatibleWith"
    )
}
