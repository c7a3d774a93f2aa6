//! Class expressions, data ranges, lists and rule atoms, from the nodes that spell them out.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::kinds::{Kind, Kinds};
use crate::document::Triple;
use crate::expr::Expr;
use crate::grammar::Keyword::{self, *};
use crate::limits;
use crate::vocabulary::{RDF, reserved};

/// Why some triples give no expression.
pub enum Fault {
    /// A part is missing, doubled or of the wrong kind.
    NotOwl,
    /// They nest past the limit, or in a circle.
    TooDeep,
    /// They share nodes so that the trees outgrow the limit.
    TooLarge,
}

pub type Parsed<T = Expr> = Result<T, Fault>;

/// The verbs of which each class expression has exactly one.
pub const CONSTRUCTORS: [&str; 14] = [
    "owl:intersectionOf",
    "owl:unionOf",
    "owl:complementOf",
    "owl:oneOf",
    "owl:someValuesFrom",
    "owl:allValuesFrom",
    "owl:hasValue",
    "owl:hasSelf",
    "owl:minCardinality",
    "owl:maxCardinality",
    "owl:cardinality",
    "owl:minQualifiedCardinality",
    "owl:maxQualifiedCardinality",
    "owl:qualifiedCardinality",
];

pub fn checked(keyword: Keyword, arguments: impl Into<Vec<Expr>>) -> Parsed {
    Expr::checked(keyword, arguments.into()).map_err(|_| Fault::NotOwl)
}

fn is_nil(node: &Expr) -> bool {
    node.as_name().and_then(|name| name.strip_prefix(RDF)) == Some("nil")
}

pub struct Nodes<'a> {
    pub kinds: &'a Kinds,
    /// Per subject, its triples with a reserved property.
    about: FxHashMap<&'a Expr, Vec<&'a Triple>>,
    /// How many more triples may be looked at.
    allowance: usize,
    depth: usize,
}

impl<'a> Nodes<'a> {
    pub fn new(triples: &'a [Triple], kinds: &'a Kinds) -> Self {
        let mut about = FxHashMap::<_, Vec<_>>::default();
        for triple in triples.iter().filter(|triple| !triple.verb.is_empty()) {
            about.entry(&triple.subject).or_default().push(triple);
        }
        Nodes { kinds, about, allowance: limits::expanded(triples.len()), depth: 0 }
    }

    /// The only triple about `node` whose verb passes `test`, if there is any.
    fn find(&mut self, node: &Expr, test: impl Fn(&str) -> bool) -> Parsed<Option<&'a Triple>> {
        let about = self.about.get(node).map_or(&[][..], Vec::as_slice);
        self.allowance = self.allowance.checked_sub(about.len().max(1)).ok_or(Fault::TooLarge)?;
        let mut found = about.iter().copied().filter(|triple| test(&triple.verb));
        let Some(first) = found.next() else { return Ok(None) };
        match found.all(|other| (&other.verb, &other.object) == (&first.verb, &first.object)) {
            true => Ok(Some(first)),
            false => Err(Fault::NotOwl),
        }
    }

    pub fn optional(&mut self, node: &Expr, verb: &str) -> Parsed<Option<&'a Expr>> {
        Ok(self.find(node, |other| other == verb)?.map(|triple| &triple.object))
    }

    pub fn required(&mut self, node: &Expr, verb: &str) -> Parsed<&'a Expr> {
        self.optional(node, verb)?.ok_or(Fault::NotOwl)
    }

    /// `node` if it is no blank node, and else all that the triples about it lead to.
    pub fn mentioned(&mut self, node: &'a Expr) -> Parsed<Vec<Expr>> {
        let mut found = IndexSet::from([node]);
        let mut next = 0;
        while let Some(&node) = found.get_index(next) {
            next += 1;
            if let (Expr::Blank(_), Some(about)) = (node, self.about.get(node)) {
                self.allowance = self.allowance.checked_sub(about.len()).ok_or(Fault::TooLarge)?;
                let parts = about.iter().filter(|triple| &*triple.verb != "rdf:type");
                found.extend(parts.map(|triple| &triple.object));
            }
        }
        let is_shown = |node: &&Expr| !matches!(node, Expr::Blank(_)) && !is_nil(node);
        Ok(found.into_iter().filter(is_shown).cloned().collect())
    }

    fn has_type(&self, node: &Expr, class: &str) -> bool {
        let is_it = |triple: &&Triple| {
            &*triple.verb == "rdf:type"
                && triple.object.as_name().is_some_and(|name| reserved(name) == class)
        };
        self.about.get(node).is_some_and(|about| about.iter().any(is_it))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth + 1 == limits::NESTING {
            return Err(Fault::TooDeep);
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// The members of the list at `node`, each through `member`.
    pub fn list(
        &mut self,
        node: &Expr,
        mut member: impl FnMut(&mut Self, &Expr) -> Parsed,
    ) -> Parsed<Vec<Expr>> {
        let (mut members, mut node) = (Vec::new(), node);
        while !is_nil(node) {
            if members.len() > self.about.len() {
                return Err(Fault::TooDeep);
            }
            let first = self.required(node, "rdf:first")?;
            members.push(member(self, first)?);
            node = self.required(node, "rdf:rest")?;
        }
        Ok(members)
    }

    pub fn values(&mut self, node: &Expr) -> Parsed<Vec<Expr>> {
        self.list(node, |_, value| Ok(value.clone()))
    }

    pub fn property(&mut self, node: &Expr) -> Parsed {
        match node {
            Expr::Name(_) => Ok(node.clone()),
            _ => {
                let inverse = self.required(node, "owl:inverseOf")?;
                checked(ObjectInverseOf, [self.nested(|nodes| nodes.property(inverse))?])
            }
        }
    }

    pub fn class(&mut self, node: &Expr) -> Parsed {
        match node {
            Expr::Name(_) => Ok(node.clone()),
            _ => {
                let triple = self.find(node, |verb| CONSTRUCTORS.contains(&verb))?;
                self.constructed(triple.ok_or(Fault::NotOwl)?)
            }
        }
    }

    /// The class that `triple`, whose verb is one of the [`CONSTRUCTORS`], makes of its subject.
    pub fn constructed(&mut self, triple: &Triple) -> Parsed {
        let object = &triple.object;
        self.nested(|nodes| match &*triple.verb {
            "owl:intersectionOf" => checked(ObjectIntersectionOf, nodes.list(object, Self::class)?),
            "owl:unionOf" => checked(ObjectUnionOf, nodes.list(object, Self::class)?),
            "owl:complementOf" => checked(ObjectComplementOf, [nodes.class(object)?]),
            "owl:oneOf" => checked(ObjectOneOf, nodes.values(object)?),
            _ => nodes.restriction(triple),
        })
    }

    fn restriction(&mut self, Triple { subject, verb, object, .. }: &Triple) -> Parsed {
        let property = self.required(subject, "owl:onProperty")?;
        let property = self.property(property)?;
        let (keywords, is_counting) = match &**verb {
            "owl:hasSelf" if !matches!(object.as_text(), Some(("true" | "1", _))) => {
                return Err(Fault::NotOwl);
            }
            "owl:hasSelf" => return checked(ObjectHasSelf, [property]),
            "owl:hasValue" => {
                let keyword =
                    if object.as_text().is_some() { DataHasValue } else { ObjectHasValue };
                return checked(keyword, [property, object.clone()]);
            }
            "owl:someValuesFrom" => ([ObjectSomeValuesFrom, DataSomeValuesFrom], false),
            "owl:allValuesFrom" => ([ObjectAllValuesFrom, DataAllValuesFrom], false),
            verb if verb.starts_with("owl:min") => {
                ([ObjectMinCardinality, DataMinCardinality], true)
            }
            verb if verb.starts_with("owl:max") => {
                ([ObjectMaxCardinality, DataMaxCardinality], true)
            }
            _ => ([ObjectExactCardinality, DataExactCardinality], true),
        };
        let mut arguments = Vec::new();
        let mut filler = Some(object);
        if is_counting {
            let digits = object.as_text().ok_or(Fault::NotOwl)?.0;
            arguments.push(Expr::Number(digits.trim().parse().map_err(|_| Fault::NotOwl)?));
            let on =
                self.find(subject, |verb| matches!(verb, "owl:onClass" | "owl:onDataRange"))?;
            filler = on.map(|triple| &triple.object);
            if filler.is_none() && verb.contains("ualified") {
                return Err(Fault::NotOwl);
            }
        }
        let is_data = self.takes_values(&property, filler);
        arguments.push(property);
        if let Some(filler) = filler {
            arguments.push(if is_data { self.range(filler)? } else { self.class(filler)? });
        }
        checked(keywords[usize::from(is_data)], arguments)
    }

    /// Is `property` used as a data property, with values in `filler`?
    pub fn takes_values(&self, property: &Expr, filler: Option<&Expr>) -> bool {
        let is_range = |node| {
            self.kinds.is_datatype(node)
                || self.has_type(node, "rdfs:Datatype")
                || self.has_type(node, "owl:DataRange")
        };
        self.kinds.of(property) == Kind::Data || filler.is_some_and(is_range)
    }

    pub fn range(&mut self, node: &Expr) -> Parsed {
        const VERBS: [&str; 6] = [
            "owl:intersectionOf",
            "owl:unionOf",
            "owl:oneOf",
            "owl:complementOf",
            "owl:datatypeComplementOf",
            "owl:onDatatype",
        ];
        if node.as_name().is_some() {
            return Ok(node.clone());
        }
        let triple = self.find(node, |verb| VERBS.contains(&verb))?;
        self.constructed_range(triple.ok_or(Fault::NotOwl)?)
    }

    pub fn constructed_range(&mut self, Triple { subject, verb, object, .. }: &Triple) -> Parsed {
        self.nested(|nodes| match &**verb {
            "owl:intersectionOf" => checked(DataIntersectionOf, nodes.list(object, Self::range)?),
            "owl:unionOf" => checked(DataUnionOf, nodes.list(object, Self::range)?),
            "owl:oneOf" => checked(DataOneOf, nodes.values(object)?),
            "owl:onDatatype" => {
                let mut arguments = vec![object.clone()];
                let facets = nodes.required(subject, "owl:withRestrictions")?;
                for facet in nodes.values(facets)? {
                    let facet =
                        nodes.find(&facet, |verb| verb != "rdf:type")?.ok_or(Fault::NotOwl)?;
                    arguments.extend([Expr::Name(facet.property.clone()), facet.object.clone()]);
                }
                checked(DatatypeRestriction, arguments)
            }
            _ => checked(DataComplementOf, [nodes.range(object)?]),
        })
    }

    /// An atom of a SWRL rule.
    pub fn rule_atom(&mut self, node: &Expr) -> Parsed {
        let argument = |nodes: &mut Self, value: &Expr| match nodes.has_type(value, "swrl:Variable")
        {
            true => checked(Variable, [value.clone()]),
            false => Ok(value.clone()),
        };
        let class = self.required(node, "rdf:type")?.as_name().map(reserved).unwrap_or_default();
        let (keyword, verb) = match &*class {
            "swrl:ClassAtom" => (ClassAtom, "swrl:classPredicate"),
            "swrl:DataRangeAtom" => (DataRangeAtom, "swrl:dataRange"),
            "swrl:IndividualPropertyAtom" => (ObjectPropertyAtom, "swrl:propertyPredicate"),
            "swrl:DatavaluedPropertyAtom" => (DataPropertyAtom, "swrl:propertyPredicate"),
            "swrl:BuiltinAtom" => (BuiltInAtom, "swrl:builtin"),
            "swrl:SameIndividualAtom" => (SameIndividualAtom, ""),
            "swrl:DifferentIndividualsAtom" => (DifferentIndividualsAtom, ""),
            _ => return Err(Fault::NotOwl),
        };
        let mut arguments = Vec::new();
        if let Some(predicate) = self.optional(node, verb)? {
            arguments.push(match keyword {
                ClassAtom => self.class(predicate)?,
                DataRangeAtom => self.range(predicate)?,
                _ => self.property(predicate)?,
            });
        }
        for verb in ["swrl:argument1", "swrl:argument2"] {
            if let Some(value) = self.optional(node, verb)? {
                arguments.push(argument(self, value)?);
            }
        }
        if let Some(values) = self.optional(node, "swrl:arguments")? {
            arguments.extend(self.list(values, argument)?);
        }
        checked(keyword, arguments)
    }
}
