//! Certificates that the procedures make: they pass, and no forgery of them does.

mod forgeries;
mod making;

use forew_logic::reasoning::check::{
    Certificate, Level, check_certificate, read_certificates, write_certificate,
};
use forew_logic::{Budget, Omq};
use forew_procedures::{Evidence, Procedure, Reasoner};

/// Enough for every labelled case. It keeps a fault from hanging the tests.
const AMPLE_STEPS: u64 = 2_000_000_000;

/// Small members of every family that has twins.
const MEMBERS: [&str; 24] = [
    "wheel arity=3 rules=2 query_size=2",
    "wheel arity=2 rules=1 query_size=1 class=frontier-guarded",
    "cartwheel arity=3",
    "cartwheel arity=4 query=atomic",
    "shuffle arity=2",
    "shuffle arity=3",
    "ring rules=1",
    "ring rules=5",
    "counter bits=1",
    "counter bits=3",
    "path query_size=4",
    "cycle query_size=4",
    "clique query_size=3",
    "strip query_size=4",
    "echo depth=1",
    "echo depth=7",
    "zigzag passes=3",
    "frontier body_size=3",
    "containment length=2",
    "pigeon holes=2",
    "sieve tokens=2 mixing=false",
    "sieve tokens=2 mixing=true",
    "tower arity=4",
    "ladder levels=2",
];

/// `None` where the query is rewritable, or `steps` are too few, or no certificate is found.
fn certify(omq: &Omq, procedure: Procedure, steps: u64) -> Option<Certificate> {
    let budget = &mut Budget::unlimited().with_steps(steps);
    match Reasoner::new(omq.ontology.clone()).certify(&omq.query, procedure, budget).result {
        Ok(Evidence::Found(certificate)) => certificate,
        _ => None,
    }
}

fn text_of(omq: &Omq, certificate: &Certificate) -> String {
    write_certificate(omq.ontology.symbols(), &omq.query.label, certificate)
}

/// The level of a certificate's text. `None` where it has a symbol that `omq` lacks.
fn verify(omq: &Omq, text: &str) -> Option<Level> {
    let budget = &mut Budget::unlimited();
    let written = read_certificates(text, omq.ontology.symbols(), budget).unwrap().remove(0);
    Some(check_certificate(omq, &written.certificate.ok()?, budget).level)
}
