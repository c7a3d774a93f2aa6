//! Which names are object, data or annotation properties. Triples do not say so where they use one.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::document::{Document, Triple};
use crate::expr::Expr;
use crate::grammar::Keyword;
use crate::vocabulary::{is_built_in_annotation, is_built_in_datatype, reserved};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Object,
    Data,
    Annotation,
    Undeclared,
}

#[derive(Default)]
pub struct Kinds {
    object: FxHashSet<Arc<str>>,
    data: FxHashSet<Arc<str>>,
    annotation: FxHashSet<Arc<str>>,
    datatypes: FxHashSet<Arc<str>>,
}

/// The entity that `rdf:type` declares with this reserved class.
pub fn declared_by(class: &str) -> Option<Keyword> {
    Some(match class {
        "owl:Class" | "rdfs:Class" | "owl:DeprecatedClass" => Keyword::Class,
        "owl:ObjectProperty" => Keyword::ObjectProperty,
        "owl:DatatypeProperty" => Keyword::DataProperty,
        "owl:AnnotationProperty" | "owl:OntologyProperty" => Keyword::AnnotationProperty,
        "rdfs:Datatype" | "owl:DataRange" => Keyword::Datatype,
        "owl:NamedIndividual" => Keyword::NamedIndividual,
        _ => return None,
    })
}

impl Kinds {
    /// From the declarations of all documents. An undeclared property whose range is a datatype is
    /// a data property.
    pub fn new(documents: &[Document]) -> Self {
        let mut kinds = Kinds::default();
        let triples = || documents.iter().flat_map(|document| &document.triples);
        for (axiom, _) in documents.iter().flat_map(|document| &document.axioms) {
            if let Some((Keyword::Declaration, [Expr::Form(entity, name)])) = axiom.as_form() {
                kinds.declare(*entity, &name[0]);
            }
        }
        for Triple { subject, object, .. } in triples().filter(|triple| &*triple.verb == "rdf:type")
        {
            if let Some(entity) = object.as_name().and_then(|class| declared_by(&reserved(class))) {
                kinds.declare(entity, subject);
            }
        }
        for Triple { subject, object, .. } in
            triples().filter(|triple| &*triple.verb == "rdfs:range")
        {
            if kinds.of(subject) == Kind::Undeclared && kinds.is_datatype(object) {
                kinds.declare(Keyword::DataProperty, subject);
            }
        }
        kinds
    }

    fn declare(&mut self, entity: Keyword, name: &Expr) {
        let names = match entity {
            Keyword::ObjectProperty => &mut self.object,
            Keyword::DataProperty => &mut self.data,
            Keyword::AnnotationProperty => &mut self.annotation,
            Keyword::Datatype => &mut self.datatypes,
            _ => return,
        };
        if let Expr::Name(name) = name {
            names.insert(name.clone());
        }
    }

    /// A property that is declared in two ways gets the kind that keeps more of its meaning.
    pub fn of(&self, property: &Expr) -> Kind {
        match property.as_name() {
            None => Kind::Object,
            Some(name) if self.object.contains(name) => Kind::Object,
            Some(name) if self.data.contains(name) => Kind::Data,
            Some(name) if self.annotation.contains(name) => Kind::Annotation,
            Some(name) => match &*reserved(name) {
                "owl:topDataProperty" | "owl:bottomDataProperty" => Kind::Data,
                short if is_built_in_annotation(short) => Kind::Annotation,
                _ => Kind::Undeclared,
            },
        }
    }

    pub fn is_datatype(&self, node: &Expr) -> bool {
        node.as_name()
            .is_some_and(|name| is_built_in_datatype(name) || self.datatypes.contains(name))
    }
}
