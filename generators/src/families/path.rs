//! In the bounded twin, every long witness contains the walk.

use crate::draft::{Draft, joined, when};
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "path",
    about: "an acyclic query",
    parameters: &[
        Parameter::size("query_size", "the length of the walk", 1, 4000),
        Parameter::BOUNDED,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let length = member.size("query_size");
    let walk = joined(0..length, ", ", |i| format!("r(X{i},X{})", i + 1));
    Draft::new("r/2 a/1 b/1")
        .rule("a(X) :- r(X,Y), a(Y)")
        .cq("b(X0), a(X0)")
        .cq(format!("b(X0), {walk}{}", when(!member.bounded(), &format!(", b(X{length})"))))
}
