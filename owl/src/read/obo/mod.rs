//! OBO 1.2 and 1.4, with the meaning that the format's mapping to OWL gives them.
//!
//! Only the tags that have a logical meaning are read in full. The others become annotations with
//! their text as it stands, so a slip in a cross-reference or a synonym refuses no file.

mod stanzas;

use forew_logic::Budget;
use forew_logic::dlgp::{Error, Places};
use rustc_hash::{FxHashMap, FxHashSet};

use self::stanzas::{Clause, Stanza, unescape};
use super::functional;
use crate::document::{Document, Interner, MALFORMED};
use crate::expr::Expr;
use crate::grammar::Keyword::{self, *};
use crate::vocabulary::{LABEL, OBO, PREFIXES};

const OBO_IN_OWL: &str = "http://www.geneontology.org/formats/oboInOwl#";

pub fn read(mut places: Places, budget: &mut Budget) -> Result<Document, Error> {
    let stanzas = stanzas::read(&mut places, budget)?;
    let mut mapper = Mapper::new(places, &stanzas);
    mapper.header(&stanzas[0], budget)?;
    for stanza in &stanzas[1..] {
        mapper.stanza(stanza)?;
    }
    Ok(mapper.document)
}

/// The constructor and the arguments of a clause's axiom, unless the clause is an annotation.
type Mapped = Result<Option<(Keyword, Vec<Expr>)>, Error>;

struct Mapper<'a> {
    places: Places<'a>,
    document: Document,
    interner: Interner,
    ontology: &'a str,
    id_spaces: FxHashMap<&'a str, &'a str>,
    /// The relations such as `part_of` that stand for the id in their cross-reference.
    shorthands: FxHashMap<&'a str, &'a str>,
    metadata_tags: FxHashSet<&'a str>,
    class_level: FxHashSet<&'a str>,
}

impl<'a> Mapper<'a> {
    fn new(places: Places<'a>, stanzas: &[Stanza<'a>]) -> Self {
        let relations = || {
            let typedefs = stanzas.iter().filter(|stanza| stanza.kind == "Typedef");
            typedefs.filter_map(|stanza| Some((stanza.word("id")?, stanza)))
        };
        let marked = |tag| {
            let marked = relations().filter(|(_, stanza)| stanza.word(tag) == Some("true"));
            marked.map(|(id, _)| id).collect()
        };
        let shorthands =
            relations().filter(|(id, _)| !id.contains(':')).filter_map(|(id, stanza)| {
                let ids =
                    stanza.all("xref").filter_map(|xref| xref.value().split_whitespace().next());
                let is_foreign = |id: &&str| !id.starts_with("BFO:") && !id.starts_with("RO:");
                Some((id, ids.filter(|id| id.contains(':')).min_by_key(is_foreign)?))
            });
        let id_spaces = stanzas[0].all("idspace").filter_map(|clause| {
            let mut words = clause.raw.split_whitespace();
            words.next().zip(words.next())
        });
        Mapper {
            places,
            document: Document::default(),
            interner: Interner::default(),
            ontology: stanzas[0].word("ontology").unwrap_or("TEMP"),
            id_spaces: PREFIXES.into_iter().chain(id_spaces).collect(),
            shorthands: shorthands.collect(),
            metadata_tags: marked("is_metadata_tag"),
            class_level: marked("is_class_level"),
        }
    }

    fn header(&mut self, header: &Stanza, budget: &mut Budget) -> Result<(), Error> {
        let Document { iris, imports, prefixes, axioms, .. } = &mut self.document;
        let iri_of = |id: &str| match id.contains([':', '.']) {
            true => id.to_owned(),
            false => format!("{OBO}{id}.owl"),
        };
        iris.extend([iri_of(self.ontology), format!("{OBO}{}.obo", self.ontology)]);
        imports.extend(
            header.all("import").map(|at| (iri_of(&unescape(at.value())), at.location.clone())),
        );
        prefixes.extend([("obo".into(), OBO.into()), ("oboInOwl".into(), OBO_IN_OWL.into())]);
        prefixes.extend(self.id_spaces.iter().map(|(&name, &iri)| (name.into(), iri.into())));
        prefixes.sort();
        for clause in header.all("owl-axioms") {
            let text = unescape(clause.raw);
            let name = format!("{}, in `owl-axioms`", clause.location);
            let inner = functional::read(Places::new(&name, &text), budget)?;
            axioms.extend(
                inner.axioms.into_iter().map(|(axiom, _)| (axiom, clause.location.clone())),
            );
        }
        Ok(())
    }

    fn error(&self, clause: &Clause, cause: impl Into<String>) -> Error {
        self.places.error(clause.offset, cause, MALFORMED)
    }

    fn name(&mut self, id: &str, clause: &Clause) -> Result<Expr, Error> {
        let id = unescape(self.shorthands.get(id).unwrap_or(&id));
        let iri = match id.split_once(':') {
            Some(("http" | "https" | "ftp" | "urn", _)) => id,
            Some((_, "")) => return Err(self.error(clause, format!("the id `{id}` is not whole"))),
            Some((space, local)) => match self.id_spaces.get(space) {
                Some(iri) => [iri, local].concat(),
                None if local.contains('_') => format!("{OBO}{space}#_{local}"),
                None => format!("{OBO}{space}_{local}"),
            },
            None if self.ontology.contains(':') => format!("{}#{id}", self.ontology),
            None => format!("{OBO}{}#{id}", self.ontology),
        };
        self.interner.name(&iri).map_err(|cause| self.error(clause, cause))
    }

    /// The value of `clause` as exactly `N` ids.
    fn names<const N: usize>(&mut self, clause: &Clause) -> Result<[Expr; N], Error> {
        let names = clause.value().split_whitespace().map(|id| self.name(id, clause));
        names.collect::<Result<Vec<_>, _>>()?.try_into().map_err(|_| {
            self.error(
                clause,
                format!("`{}` takes {}", clause.tag, forew_words::counted(N, "id", "ids")),
            )
        })
    }

    fn add(&mut self, keyword: Keyword, arguments: impl Into<Vec<Expr>>, clause: &Clause) {
        self.document.axioms.push((Expr::form(keyword, arguments), clause.location.clone()));
    }

    fn stanza(&mut self, stanza: &Stanza) -> Result<(), Error> {
        let mut ids = stanza.all("id");
        let Some(id) = ids.next() else {
            return Err(self.places.error(stanza.offset, "this stanza has no `id`", MALFORMED));
        };
        if let Some(second) = ids.next() {
            return Err(
                self.error(second, "this stanza has an `id` already; is a `[Term]` missing?")
            );
        }
        let [subject] = self.names(id)?;
        let entity = match stanza.kind {
            "Term" => Class,
            "Instance" => NamedIndividual,
            _ if self.metadata_tags.contains(id.value()) => AnnotationProperty,
            _ => ObjectProperty,
        };
        self.add(Declaration, [Expr::form(entity, [subject.clone()])], id);
        for clause in stanza.clauses.iter().filter(|clause| clause.tag != "id") {
            let subject = subject.clone();
            let axiom = match entity {
                Class if matches!(clause.tag, "intersection_of" | "union_of") => continue,
                Class => self.of_term(subject.clone(), clause)?,
                ObjectProperty => self.of_relation(subject.clone(), clause)?,
                NamedIndividual => self.of_instance(subject.clone(), clause)?,
                _ => None,
            };
            let (keyword, arguments) = axiom.unwrap_or_else(|| self.annotation(subject, clause));
            self.add(keyword, arguments, clause);
        }
        if entity == Class {
            self.definition(&subject, stanza, "intersection_of", ObjectIntersectionOf)?;
            self.definition(&subject, stanza, "union_of", ObjectUnionOf)?;
        }
        Ok(())
    }

    fn annotation(&mut self, subject: Expr, clause: &Clause) -> (Keyword, Vec<Expr>) {
        let (property, text) = match clause.tag {
            "name" => (LABEL.to_owned(), unescape(clause.value())),
            tag => ([OBO_IN_OWL, tag].concat(), clause.raw.to_owned()),
        };
        let property = self.interner.name(&property).unwrap_or_else(|_| Expr::name(OBO_IN_OWL));
        (AnnotationAssertion, vec![property, subject, Expr::literal(&text, None, None)])
    }

    /// All clauses with `tag` together define the class.
    fn definition(
        &mut self,
        class: &Expr,
        stanza: &Stanza,
        tag: &str,
        keyword: Keyword,
    ) -> Result<(), Error> {
        let Some(first) = stanza.all(tag).next() else { return Ok(()) };
        let part = |clause: &Clause| match clause.value().split_whitespace().count() {
            2 => self.restriction(clause),
            _ => self.names(clause).map(|[class]| class),
        };
        let parts: Vec<Expr> = stanza.all(tag).map(part).collect::<Result<_, _>>()?;
        // One clause alone would make two classes equivalent, which no writer of it means.
        if parts.len() == 1 {
            return Err(self.error(first, format!("a definition needs at least two `{tag}` lines")));
        }
        self.add(EquivalentClasses, [class.clone(), Expr::form(keyword, parts)], first);
        Ok(())
    }

    fn of_term(&mut self, class: Expr, clause: &Clause) -> Mapped {
        let relation = clause.value().split_whitespace().next().unwrap_or_default();
        let (keyword, [other]) = match clause.tag {
            "is_a" => (SubClassOf, self.names(clause)?),
            "equivalent_to" => (EquivalentClasses, self.names(clause)?),
            "disjoint_from" => (DisjointClasses, self.names(clause)?),
            "relationship" if !self.metadata_tags.contains(relation) => {
                (SubClassOf, [self.restriction(clause)?])
            }
            _ => return Ok(None),
        };
        // These qualifiers make the clause hold only in a context.
        let qualifiers = self.qualifiers(clause)?;
        let class = match qualifiers.get("gci_relation").zip(qualifiers.get("gci_filler")) {
            Some((relation, filler)) => {
                let context = [self.name(relation, clause)?, self.name(filler, clause)?];
                Expr::form(ObjectIntersectionOf, [class, Expr::form(ObjectSomeValuesFrom, context)])
            }
            None => class,
        };
        Ok(Some((keyword, vec![class, other])))
    }

    fn qualifiers<'c>(&self, clause: &Clause<'c>) -> Result<FxHashMap<&'c str, &'c str>, Error> {
        let qualifiers = clause.qualifiers().map(FxHashMap::from_iter);
        qualifiers.ok_or_else(|| self.error(clause, "the qualifiers in `{…}` are malformed"))
    }

    /// The class of things with a relation to a term, as far as the qualifiers say.
    fn restriction(&mut self, clause: &Clause) -> Result<Expr, Error> {
        let [relation, filler] = self.names(clause)?;
        let qualifiers = self.qualifiers(clause)?;
        let to = |keyword, filler: &Expr| Expr::form(keyword, [relation.clone(), filler.clone()]);
        let mut parts = Vec::new();
        for (name, keyword) in [
            ("cardinality", ObjectExactCardinality),
            ("minCardinality", ObjectMinCardinality),
            ("maxCardinality", ObjectMaxCardinality),
        ] {
            let Some(digits) = qualifiers.get(name) else { continue };
            parts.push(match digits.parse() {
                Ok(0) if keyword != ObjectMinCardinality => {
                    to(ObjectAllValuesFrom, &Expr::form(ObjectComplementOf, [filler.clone()]))
                }
                Ok(count) => {
                    Expr::form(keyword, [Expr::Number(count), relation.clone(), filler.clone()])
                }
                Err(_) => return Err(self.error(clause, format!("`{digits}` is no cardinality"))),
            });
        }
        if parts.is_empty() {
            let is_set = |name| qualifiers.get(name) == Some(&"true");
            let id = clause.value().split_whitespace().next().unwrap_or_default();
            let some =
                if self.class_level.contains(id) { ObjectHasValue } else { ObjectSomeValuesFrom };
            parts.extend(is_set("all_only").then(|| to(ObjectAllValuesFrom, &filler)));
            parts.extend((is_set("all_some") || parts.is_empty()).then(|| to(some, &filler)));
        }
        Ok(Expr::form(ObjectIntersectionOf, parts))
    }

    fn of_relation(&mut self, relation: Expr, clause: &Clause) -> Mapped {
        let keyword = match clause.tag {
            "is_a" => SubObjectPropertyOf,
            "domain" => ObjectPropertyDomain,
            "range" => ObjectPropertyRange,
            "inverse_of" => InverseObjectProperties,
            "equivalent_to" => EquivalentObjectProperties,
            "disjoint_from" => DisjointObjectProperties,
            "is_transitive" => TransitiveObjectProperty,
            "is_symmetric" => SymmetricObjectProperty,
            "is_asymmetric" => AsymmetricObjectProperty,
            "is_reflexive" => ReflexiveObjectProperty,
            "is_functional" => FunctionalObjectProperty,
            "is_inverse_functional" => InverseFunctionalObjectProperty,
            "intersection_of" | "union_of" => NotOwl,
            "transitive_over" | "holds_over_chain" | "equivalent_to_chain" => {
                let chain = match clause.tag {
                    "transitive_over" => {
                        self.names(clause).map(|[over]| [relation.clone(), over])?
                    }
                    _ => self.names(clause)?,
                };
                let chain = Expr::form(ObjectPropertyChain, chain);
                return Ok(Some((SubObjectPropertyOf, vec![chain, relation])));
            }
            _ => return Ok(None),
        };
        match (keyword.signature().fixed.len(), clause.value()) {
            (1, _) if !clause.tag.starts_with("is_") => {}
            (1, "true") => return Ok(Some((keyword, vec![relation]))),
            (1, "false") => return Ok(None),
            (1, _) => return Err(self.error(clause, "expected `true` or `false`")),
            _ => {}
        }
        self.names(clause).map(|[other]| Some((keyword, vec![relation, other])))
    }

    fn of_instance(&mut self, instance: Expr, clause: &Clause) -> Mapped {
        Ok(match clause.tag {
            "instance_of" => {
                self.names(clause).map(|[class]| Some((ClassAssertion, vec![class, instance])))?
            }
            "relationship" => {
                let [relation, other] = self.names(clause)?;
                Some((ObjectPropertyAssertion, vec![relation, instance, other]))
            }
            _ => None,
        })
    }
}
