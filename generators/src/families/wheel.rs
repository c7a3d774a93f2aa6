//! In the bounded twin, every long witness contains the walk of the second CQ.

use crate::draft::{Draft, hub, joined, when};
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "wheel",
    about: "labelled spokes round a hub, cut short by a walk in the query",
    parameters: &[
        Parameter::size("arity", "the arity of a spoke", 2, 64),
        Parameter::size("rules", "the number of recursive rules", 1, 16384),
        Parameter::size("query_size", "the length of the walk", 1, 4000),
        Parameter::BOUNDED,
        Parameter::CLASS,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let (arity, rules, length) =
        (member.size("arity"), member.size("rules"), member.size("query_size"));
    let (unbounded, triangles) = (!member.bounded(), member.is("class", "frontier-guarded"));
    let hub = hub("H", arity - 2);
    let triangle = when(triangles, ", e(Y,Z), f(Z,W), g(W,Y)");
    let spokes = joined(0..rules, " ", |i| format!("s{i}/{arity}"));
    let walk = joined(0..length, ", ", |i| format!("s{}({hub}X{i},X{})", i % rules, i + 1));
    Draft::new(format!("{spokes} a/1 b/1{}", when(unbounded, " c/1")))
        .rule(format!("p0({hub}X) :- s0({hub}X,Y), a(Y)"))
        .rules((0..rules).map(|i| {
            format!("p{i}({hub}X) :- s{i}({hub}X,Y), p{}({hub}Y){triangle}", (i + 1) % rules)
        }))
        .rules(
            (0..rules)
                .filter(|_| triangles)
                .map(|i| format!("e(Y,M), f(M,N), g(N,Y) :- s{i}({hub}X,Y)")),
        )
        .cq(format!("b(X), p0({hub}X)"))
        .cq(format!("b(X0), {walk}{}", when(unbounded, &format!(", c(X{length})"))))
}
