//! The query asks for two edges with the same label on one path. In the bounded twin, any
//! `holes + 1` edges have two such. The unbounded twin has a further label that may repeat.

use crate::draft::{Draft, joined, when};
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "pigeon",
    about: "a label that occurs twice on a path, with exponentially many sets of labels",
    parameters: &[
        Parameter::size("holes", "the number of labels, each with four rules", 1, 4096),
        Parameter::BOUNDED,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let (holes, unbounded) = (member.size("holes"), !member.bounded());
    let rules_of = |i| {
        [
            format!("e(X,Y) :- r{i}(X,Y)"),
            format!("seen{i}(X) :- r{i}(X,Y)"),
            format!("seen{i}(X) :- e(X,Y), seen{i}(Y)"),
            format!("goal() :- r{i}(X,Y), seen{i}(Y)"),
        ]
    };
    Draft::new(joined(0..holes, " ", |i| format!("r{i}/2")) + when(unbounded, " free/2"))
        .rules((0..holes).flat_map(rules_of))
        .rule_if(unbounded, "e(X,Y) :- free(X,Y)")
        .cq("goal()")
}
