//! In the bounded twin, every long witness contains the strip.

use crate::draft::{Draft, joined, when};
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "strip",
    about: "a cyclic query that matches only across several bags",
    parameters: &[
        Parameter::size("query_size", "the length of the rim of a strip of triangles", 3, 1024),
        Parameter::BOUNDED,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let (last, unbounded) = (member.size("query_size") - 1, !member.bounded());
    let skips = joined(0..last - 1, ", ", |i| format!("skip(X{i},X{})", i + 2));
    Draft::new(format!("t/3 a/2 b/1{}", when(unbounded, " c/1")))
        .rule("a(X,Y) :- t(X,Y,Z), a(Y,Z)")
        .rule("first(X,Y) :- t(X,Y,Z)")
        .rule("skip(X,Z) :- t(X,Y,Z)")
        .rule("last(Y,Z) :- t(X,Y,Z)")
        .cq("b(X), a(X,Y)")
        .cq(format!(
            "b(X0), first(X0,X1), {skips}, last(X{},X{last}){}",
            last - 1,
            when(unbounded, ", c(X0)")
        ))
}
