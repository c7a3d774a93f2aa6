//! Random OMQs that are not trivial. They are built from the query down, so every guarantee holds
//! by construction.
//!
//! Any change to what is drawn, or to the order of the draws, changes released instances.

mod dice;
mod program;

use crate::draft::Draft;
use crate::{Family, Kind, Member, Parameter, Value};

pub(super) const FAMILY: Family = Family {
    name: "random",
    about: "a random recursive OMQ, with no known verdict",
    parameters: &[
        Parameter::CLASS,
        Parameter::size("arity", "the largest arity", 1, 64).by_default(2),
        Parameter::size("rules", "the number of rules", 1, 16384).by_default(5),
        Parameter::size("query_size", "the number of atoms in the query", 1, 1024).by_default(2),
        Parameter::size("predicates", "the number of predicates to draw from", 2, 4096)
            .by_default(6),
        Parameter::new(
            "existential",
            "the share of rules with a null",
            Kind::Share,
            Value::Share(0.2),
        ),
        Parameter::new(
            "data",
            "the share of predicates in the data schema",
            Kind::Share,
            Value::Share(0.7),
        ),
        Parameter::new("draw", "which instance", Kind::Draw, Value::Integer(1)),
        Parameter::new("seed", "which sequence of instances", Kind::Draw, Value::Integer(1)),
    ],
    build,
};

fn build(member: &Member) -> Draft {
    program::Program::new(member).draw()
}
