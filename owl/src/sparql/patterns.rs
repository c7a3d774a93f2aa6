//! A graph pattern as a union of lists of triple patterns, and those as CQs.

use forew_logic::dlgp::Loader;
use forew_logic::{Atom, ConstantName, Cq, Location, Term, Variable};
use indexmap::IndexSet;
use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use crate::expr::literal_name;
use crate::limits::QUERY_PATTERNS;
use crate::vocabulary::{THING, TYPE, is_built_in_annotation, reserved};

/// Something that keeps a query from being a UCQ.
pub enum Obstacle {
    /// A feature that has a keyword, by which it is found in the text.
    Keyword,
    Path,
    TooLarge,
    /// What it is, and how the token ends at which it stands.
    Pattern(String, String),
}

pub type Union<'a> = Vec<Vec<&'a TriplePattern>>;

/// The plain patterns that every answer must match. All else goes into `obstacles`.
pub fn union<'a>(pattern: &'a GraphPattern, obstacles: &mut Vec<Obstacle>) -> Union<'a> {
    use GraphPattern::*;
    match pattern {
        Bgp { patterns } => {
            let is_plain = |triple: &&TriplePattern| {
                obstacle_in(triple).map(|found| obstacles.push(found)).is_none()
            };
            vec![patterns.iter().filter(is_plain).collect()]
        }
        Union { left, right } => [union(left, obstacles), union(right, obstacles)].concat(),
        Join { left, right } => {
            let (left, right) = (union(left, obstacles), union(right, obstacles));
            let size =
                |union: &self::Union| union.iter().map(Vec::len).sum::<usize>() + union.len();
            if size(&left) * right.len() + size(&right) * left.len() > QUERY_PATTERNS {
                obstacles.push(Obstacle::TooLarge);
                return vec![Vec::new()];
            }
            left.iter()
                .flat_map(|one| right.iter().map(move |other| [&one[..], other].concat()))
                .collect()
        }
        Path { .. } => {
            obstacles.push(Obstacle::Path);
            vec![Vec::new()]
        }
        LeftJoin { left: inner, .. }
        | Minus { left: inner, .. }
        | Filter { inner, .. }
        | Extend { inner, .. }
        | OrderBy { inner, .. }
        | Project { inner, .. }
        | Distinct { inner }
        | Reduced { inner }
        | Slice { inner, .. }
        | Group { inner, .. }
        | Graph { inner, .. } => {
            obstacles.push(Obstacle::Keyword);
            union(inner, obstacles)
        }
        _ => {
            obstacles.push(Obstacle::Keyword);
            vec![Vec::new()]
        }
    }
}

fn obstacle_in(TriplePattern { predicate, object, .. }: &TriplePattern) -> Option<Obstacle> {
    let about_ontology = |name: &str| {
        let short = reserved(name);
        let is_logical = short.starts_with("owl:") || short.starts_with("rdfs:");
        (is_logical && !is_built_in_annotation(&short) && name != THING).then(|| {
            let end = name.rsplit('#').next().unwrap_or_default().to_owned();
            Obstacle::Pattern("a pattern on the vocabulary of OWL or RDFS".into(), end)
        })
    };
    let at = |what: &str, variable: &spargebra::term::Variable| {
        Some(Obstacle::Pattern(what.to_owned(), variable.as_str().to_owned()))
    };
    match (predicate, object) {
        (NamedNodePattern::Variable(variable), _) => at("a variable as a property", variable),
        (NamedNodePattern::NamedNode(property), _) if property.as_str() != TYPE => {
            about_ontology(property.as_str())
        }
        (_, TermPattern::NamedNode(class)) => about_ontology(class.as_str()),
        (_, TermPattern::Variable(variable)) => at("a variable as a class", variable),
        _ => Some(Obstacle::Pattern("a class that has no name".into(), "[".into())),
    }
}

/// The CQ of plain `triples`, or the name of a selected variable that they do not bind.
pub fn cq<'a>(
    triples: &[&TriplePattern],
    selected: &'a [spargebra::term::Variable],
    loader: &mut Loader,
    location: &Location,
) -> Result<Cq, &'a str> {
    let mut variables = IndexSet::new();
    let mut body = Vec::new();
    for TriplePattern { subject, predicate, object } in triples {
        let (name, terms) = match (predicate, object) {
            (NamedNodePattern::NamedNode(property), _) if property.as_str() != TYPE => {
                (property, vec![subject, object])
            }
            (_, TermPattern::NamedNode(class)) => (class, vec![subject]),
            _ => unreachable!("the patterns are plain"),
        };
        let predicate = loader.predicate(name.as_str(), terms.len(), location);
        let term = |term: &TermPattern| match constant(term) {
            Some(name) => loader.constant(name),
            None => Term::Variable(Variable(variables.insert_full(term.clone()).0 as u32)),
        };
        body.push(Atom::new(predicate, terms.into_iter().map(term)));
    }
    let answer = selected.iter().map(|name| {
        let number = variables.get_index_of(&TermPattern::Variable(name.clone()));
        number.map(|number| Term::Variable(Variable(number as u32))).ok_or(name.as_str())
    });
    Ok(Cq { answer: answer.collect::<Result<_, _>>()?, body })
}

fn constant(term: &TermPattern) -> Option<ConstantName> {
    match term {
        TermPattern::NamedNode(node) => Some(ConstantName::Iri(node.as_str().into())),
        TermPattern::Literal(literal) => Some(literal_name(
            literal.value(),
            Some(literal.datatype().as_str()),
            literal.language(),
        )),
        _ => None,
    }
}

/// `union` as SPARQL again, with each IRI as `name` writes it.
pub fn written(union: &Union, name: impl Fn(&str) -> String) -> String {
    let mut blanks = IndexSet::new();
    let mut term = |term: &TermPattern| match term {
        TermPattern::NamedNode(node) if node.as_str() == TYPE => "a".to_owned(),
        TermPattern::NamedNode(node) => name(node.as_str()),
        TermPattern::BlankNode(node) => format!("_:b{}", blanks.insert_full(node.clone()).0),
        other => other.to_string(),
    };
    let mut triple = |triple: &&TriplePattern| {
        [&triple.subject, &triple.predicate.clone().into(), &triple.object].map(&mut term).join(" ")
    };
    let group = |triples: &Vec<_>| {
        format!("{{ {} }}", triples.iter().map(&mut triple).collect::<Vec<_>>().join(" . "))
    };
    match &union.iter().map(group).collect::<Vec<_>>()[..] {
        [only] => format!("SELECT * {only}"),
        groups => format!("ASK {{ {} }}", groups.join(" UNION ")),
    }
}
