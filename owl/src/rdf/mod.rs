//! From triples to axioms: the mapping of OWL 2 to RDF, read backwards, with the forms of OWL 1.
//!
//! Every triple is an axiom, a part of one, or an annotation of one. A triple that has OWL's
//! vocabulary and is none of those becomes a [`NotOwl`], so that nothing is lost silently.

mod expressions;
mod kinds;

use forew_logic::dlgp::Error;
use forew_logic::{Budget, Location};
use rustc_hash::FxHashSet;

use self::expressions::{CONSTRUCTORS, Fault, Nodes, Parsed, checked};
use self::kinds::{Kind, Kinds, declared_by};
use crate::document::{Document, Triple, too_deep};
use crate::expr::Expr;
use crate::grammar::Keyword::{self, *};
use crate::limits;
use crate::vocabulary::{RDFS, is_built_in_annotation, reserved};

/// Turns the triples of each document into its axioms.
pub fn map(documents: &mut [Document], budget: &mut Budget) -> Result<(), Error> {
    let kinds = Kinds::new(documents);
    for document in documents {
        let mut triples = std::mem::take(&mut document.triples);
        document.axioms.retain(|(axiom, location)| {
            let triple = punned_triple(axiom, location, &kinds);
            triple.map(|triple| triples.push(triple)).is_none()
        });
        let mut mapper =
            Mapper { nodes: Nodes::new(&triples, &kinds), annotated: annotated(&triples) };
        for (index, triple) in triples.iter().enumerate() {
            if index % 4096 == 4095 {
                budget.charge(4096)?;
            }
            let axiom = match mapper.axiom(triple) {
                Err(Fault::NotOwl) => mapper.not_owl(triple).map(Some),
                other => other,
            };
            let axiom = axiom.map_err(|fault| past_a_limit(fault, triple))?;
            document.axioms.extend(axiom.map(|axiom| (axiom, triple.location.clone())));
        }
        document.axioms.sort_by_key(|(_, location)| location.line);
    }
    Ok(())
}

/// The triple of an axiom about an annotation property that is also an object or a data property.
///
/// OWL 2 forbids such a property. The OWL API takes a triple about it for either kind of axiom, and
/// writes that choice into the other syntaxes, so only the triple says what its author meant.
fn punned_triple(axiom: &Expr, location: &Location, kinds: &Kinds) -> Option<Triple> {
    let (keyword, [subject, object]) = axiom.as_form()? else { return None };
    let is_logical = |property| matches!(kinds.of(property), Kind::Object | Kind::Data);
    let name = match keyword {
        AnnotationPropertyDomain if is_logical(subject) => "domain",
        AnnotationPropertyRange if is_logical(subject) => "range",
        SubAnnotationPropertyOf if is_logical(subject) || is_logical(object) => "subPropertyOf",
        _ => return None,
    };
    Some(Triple {
        subject: subject.clone(),
        property: format!("{RDFS}{name}").into(),
        verb: format!("rdfs:{name}").into(),
        object: object.clone(),
        location: location.clone(),
    })
}

fn past_a_limit(fault: Fault, triple: &Triple) -> Error {
    let (cause, remedy) = match fault {
        Fault::TooDeep => {
            let (cause, remedy) = too_deep();
            (cause + ", or in a circle", remedy)
        }
        _ => (
            format!(
                "shared blank nodes expand past the limit of {} times the file's size",
                limits::EXPANSION
            ),
            "give the shared expressions names of their own",
        ),
    };
    Error::new(Some(&triple.location), cause, remedy)
}

/// The nodes that stand for an ontology or an axiom. What is said of those makes no axiom.
fn annotated(triples: &[Triple]) -> FxHashSet<&Expr> {
    const CLASSES: [&str; 8] = [
        "owl:Ontology",
        "owl:Axiom",
        "owl:Annotation",
        "owl:AllDisjointClasses",
        "owl:AllDisjointProperties",
        "owl:AllDifferent",
        "owl:NegativePropertyAssertion",
        "swrl:Imp",
    ];
    let is_such = |triple: &&Triple| {
        &*triple.verb == "rdf:type"
            && triple.object.as_name().is_some_and(|class| CLASSES.contains(&&*reserved(class)))
    };
    triples.iter().filter(is_such).map(|triple| &triple.subject).collect()
}

/// Is it a verb that only spells out a part of something larger?
fn is_part(verb: &str) -> bool {
    const PARTS: [&str; 19] = [
        "rdf:first",
        "rdf:rest",
        "owl:onProperty",
        "owl:onClass",
        "owl:onDataRange",
        "owl:onDatatype",
        "owl:withRestrictions",
        "owl:datatypeComplementOf",
        "owl:members",
        "owl:distinctMembers",
        "owl:annotatedSource",
        "owl:annotatedProperty",
        "owl:annotatedTarget",
        "owl:sourceIndividual",
        "owl:assertionProperty",
        "owl:targetIndividual",
        "owl:targetValue",
        "owl:imports",
        "owl:versionIRI",
    ];
    PARTS.contains(&verb) || verb.starts_with("swrl:") || verb.starts_with("xsd:")
}

/// Is it one of RDF's own properties for data, or none of the reserved ones?
fn is_plain(verb: &str) -> bool {
    matches!(
        verb,
        "" | "rdf:value" | "rdf:subject" | "rdf:predicate" | "rdf:object" | "rdfs:member"
    ) || verb.starts_with("rdf:_")
        || is_built_in_annotation(verb)
}

struct Mapper<'a> {
    nodes: Nodes<'a>,
    annotated: FxHashSet<&'a Expr>,
}

impl<'a> Mapper<'a> {
    fn not_owl(&mut self, Triple { subject, property, object, .. }: &'a Triple) -> Parsed {
        let property = vec![Expr::Name(property.clone())];
        let parts = [self.nodes.mentioned(subject)?, property, self.nodes.mentioned(object)?];
        Ok(Expr::form(NotOwl, parts.concat()))
    }

    fn axiom(&mut self, triple: &Triple) -> Parsed<Option<Expr>> {
        let Triple { subject, verb, object, .. } = triple;
        let nodes = &mut self.nodes;
        let is_named = subject.as_name().is_some();
        let axiom = match &**verb {
            "rdf:type" => return self.typed(triple),
            verb if is_plain(verb) => return Ok(self.assertion(triple)),
            verb if is_part(verb) => return Ok(None),
            verb if CONSTRUCTORS.contains(&verb) && !is_named => return Ok(None),
            verb if CONSTRUCTORS.contains(&verb) && nodes.kinds.is_datatype(subject) => {
                checked(DatatypeDefinition, [subject.clone(), nodes.constructed_range(triple)?])
            }
            verb if CONSTRUCTORS.contains(&verb) => {
                checked(EquivalentClasses, [subject.clone(), nodes.constructed(triple)?])
            }
            "owl:equivalentClass" if nodes.kinds.is_datatype(subject) => {
                checked(DatatypeDefinition, [subject.clone(), nodes.range(object)?])
            }
            "rdfs:subClassOf" => checked(SubClassOf, [nodes.class(subject)?, nodes.class(object)?]),
            "owl:equivalentClass" => {
                checked(EquivalentClasses, [nodes.class(subject)?, nodes.class(object)?])
            }
            "owl:disjointWith" => {
                checked(DisjointClasses, [nodes.class(subject)?, nodes.class(object)?])
            }
            "owl:disjointUnionOf" => checked(
                DisjointUnion,
                [vec![nodes.class(subject)?], nodes.list(object, Nodes::class)?].concat(),
            ),
            "owl:hasKey" => {
                let keys = nodes.list(object, Nodes::property)?.into_iter();
                let (data, objects): (Vec<_>, Vec<_>) =
                    keys.partition(|key| nodes.takes_values(key, None));
                checked(
                    HasKey,
                    [
                        nodes.class(subject)?,
                        checked(ObjectKeys, objects)?,
                        checked(DataKeys, data)?,
                    ],
                )
            }
            "owl:sameAs" => checked(SameIndividual, [subject.clone(), object.clone()]),
            "owl:differentFrom" => checked(DifferentIndividuals, [subject.clone(), object.clone()]),
            "owl:inverseOf" if !is_named => return Ok(None),
            // A made-up name in a reserved namespace, such as `rdfs:altLabel`.
            _ if object.as_text().is_some() => return Ok(self.assertion(triple)),
            _ => self.about_property(triple),
        };
        axiom.map(Some)
    }

    fn about_property(&mut self, Triple { subject, verb, object, .. }: &Triple) -> Parsed {
        let nodes = &mut self.nodes;
        let property = nodes.property(subject)?;
        let kind = nodes.kinds.of(&property);
        let keywords = match &**verb {
            "owl:inverseOf" => {
                return checked(InverseObjectProperties, [property, nodes.property(object)?]);
            }
            "owl:propertyChainAxiom" => {
                let chain = checked(ObjectPropertyChain, nodes.list(object, Nodes::property)?)?;
                return checked(SubObjectPropertyOf, [chain, property]);
            }
            "rdfs:domain" | "rdfs:range" => {
                let (keyword, class) = match (&**verb == "rdfs:domain", kind) {
                    (true, Kind::Annotation) => (AnnotationPropertyDomain, object.clone()),
                    (true, Kind::Data) => (DataPropertyDomain, nodes.class(object)?),
                    (true, _) => (ObjectPropertyDomain, nodes.class(object)?),
                    (false, Kind::Annotation) => (AnnotationPropertyRange, object.clone()),
                    _ if nodes.takes_values(&property, Some(object)) => {
                        (DataPropertyRange, nodes.range(object)?)
                    }
                    _ => (ObjectPropertyRange, nodes.class(object)?),
                };
                return checked(keyword, [property, class]);
            }
            "rdfs:subPropertyOf" => [SubObjectPropertyOf, SubDataPropertyOf],
            "owl:equivalentProperty" => [EquivalentObjectProperties, EquivalentDataProperties],
            "owl:propertyDisjointWith" => [DisjointObjectProperties, DisjointDataProperties],
            _ => return Err(Fault::NotOwl),
        };
        let other = nodes.property(object)?;
        let kinds = [kind, nodes.kinds.of(&other)];
        if keywords[0] == SubObjectPropertyOf && kinds.contains(&Kind::Annotation) {
            return checked(SubAnnotationPropertyOf, [property, other]);
        }
        self.of_properties(keywords, vec![property, other])
    }

    /// The first of `keywords` for object properties, and the second for data properties.
    fn of_properties(&self, keywords: [Keyword; 2], properties: Vec<Expr>) -> Parsed {
        let has = |kind| properties.iter().any(|property| self.nodes.kinds.of(property) == kind);
        checked(keywords[usize::from(has(Kind::Data) && !has(Kind::Object))], properties)
    }

    fn assertion(&self, Triple { subject, property, object, .. }: &Triple) -> Option<Expr> {
        let property = Expr::Name(property.clone());
        let keyword = match self.nodes.kinds.of(&property) {
            _ if self.annotated.contains(subject) => return None,
            Kind::Object => ObjectPropertyAssertion,
            Kind::Data => DataPropertyAssertion,
            Kind::Annotation | Kind::Undeclared => AnnotationAssertion,
        };
        Some(Expr::form(keyword, [property, subject.clone(), object.clone()]))
    }

    fn typed(&mut self, triple: &Triple) -> Parsed<Option<Expr>> {
        let Triple { subject, object, .. } = triple;
        let nodes = &mut self.nodes;
        let class = object.as_name().map(reserved).unwrap_or_default();
        let entity = declared_by(&class).or_else(|| {
            let is_new = &*class == "rdf:Property" && nodes.kinds.of(subject) == Kind::Undeclared;
            let is_data = &*class == "rdf:Property" && nodes.kinds.of(subject) == Kind::Data;
            is_new.then_some(ObjectProperty).or(is_data.then_some(DataProperty))
        });
        if let Some(entity) = entity {
            let declare = |_| checked(Declaration, [checked(entity, [subject.clone()])?]);
            return subject.as_name().map(declare).transpose();
        }
        let keyword = match &*class {
            "owl:FunctionalProperty" if nodes.takes_values(subject, None) => FunctionalDataProperty,
            "owl:FunctionalProperty" => FunctionalObjectProperty,
            "owl:InverseFunctionalProperty" => InverseFunctionalObjectProperty,
            "owl:ReflexiveProperty" => ReflexiveObjectProperty,
            "owl:IrreflexiveProperty" => IrreflexiveObjectProperty,
            "owl:SymmetricProperty" => SymmetricObjectProperty,
            "owl:AsymmetricProperty" => AsymmetricObjectProperty,
            "owl:TransitiveProperty" => TransitiveObjectProperty,
            "" if self.annotated.contains(subject) => return Ok(None),
            "" | "owl:Thing" | "owl:Nothing" | "rdfs:Resource" => {
                return checked(ClassAssertion, [nodes.class(object)?, subject.clone()]).map(Some);
            }
            _ => return self.spelt_out(&class, triple),
        };
        checked(keyword, [nodes.property(subject)?]).map(Some)
    }

    /// The axiom that a node of the reserved `class` stands for, if any.
    fn spelt_out(&mut self, class: &str, triple: &Triple) -> Parsed<Option<Expr>> {
        let (nodes, node) = (&mut self.nodes, &triple.subject);
        let axiom = match class {
            "owl:AllDisjointClasses" => {
                let members = nodes.required(node, "owl:members")?;
                checked(DisjointClasses, nodes.list(members, Nodes::class)?)
            }
            "owl:AllDisjointProperties" => {
                let members = nodes.required(node, "owl:members")?;
                let members = nodes.list(members, Nodes::property)?;
                self.of_properties([DisjointObjectProperties, DisjointDataProperties], members)
            }
            "owl:AllDifferent" => {
                let members = nodes.optional(node, "owl:members")?;
                let members =
                    members.map_or_else(|| nodes.required(node, "owl:distinctMembers"), Ok)?;
                checked(DifferentIndividuals, nodes.values(members)?)
            }
            "owl:NegativePropertyAssertion" => {
                let (keyword, target) = match nodes.optional(node, "owl:targetValue")? {
                    Some(value) => (NegativeDataPropertyAssertion, value),
                    None => (
                        NegativeObjectPropertyAssertion,
                        nodes.required(node, "owl:targetIndividual")?,
                    ),
                };
                let property = nodes.required(node, "owl:assertionProperty")?;
                let source = nodes.required(node, "owl:sourceIndividual")?;
                checked(keyword, [nodes.property(property)?, source.clone(), target.clone()])
            }
            "swrl:Imp" => {
                let mut part = |keyword, verb| match nodes.optional(node, verb)? {
                    Some(atoms) => checked(keyword, nodes.list(atoms, Nodes::rule_atom)?),
                    None => checked(keyword, []),
                };
                checked(DLSafeRule, [part(Body, "swrl:body")?, part(Head, "swrl:head")?])
            }
            "owl:Axiom" => return self.annotated_axiom(triple),
            "owl:Ontology" | "owl:Annotation" | "owl:Restriction" | "owl:DeprecatedProperty" => {
                return Ok(None);
            }
            _ if class.starts_with("owl:") => Err(Fault::NotOwl),
            _ => return Ok(None),
        };
        axiom.map(Some)
    }

    /// An axiom with annotations should stand a second time without them, but not always does.
    fn annotated_axiom(&mut self, triple: &Triple) -> Parsed<Option<Expr>> {
        let mut part = |verb| self.nodes.required(&triple.subject, verb).ok();
        let parts = ["owl:annotatedSource", "owl:annotatedProperty", "owl:annotatedTarget"];
        let [Some(subject), Some(Expr::Name(property)), Some(object)] = parts.map(&mut part) else {
            return Ok(None);
        };
        let verb = reserved(property);
        if is_plain(&verb) || object.as_name().is_some_and(|class| reserved(class) == "owl:Axiom") {
            return Ok(None);
        }
        let (subject, property, object) = (subject.clone(), property.clone(), object.clone());
        self.axiom(&Triple {
            subject,
            property,
            verb: verb.into(),
            object,
            location: triple.location.clone(),
        })
    }
}
