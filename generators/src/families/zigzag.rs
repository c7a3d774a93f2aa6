//! Proofs are tall only when every pass is long. In the bounded twin, the first edge fires the
//! second CQ.

use crate::draft::Draft;
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "zigzag",
    about: "passes to and fro between two marks on one path",
    parameters: &[
        Parameter::size("passes", "the number of passes", 1, 4096),
        Parameter::BOUNDED,
        Parameter::QUERY,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let passes = member.size("passes");
    let mark = |pass: usize| ["a", "b"][pass % 2];
    let step = |pass: usize| {
        let (to, from) = [("Y", "X"), ("X", "Y")][pass % 2];
        format!("p{pass}({to}) :- r(X,Y), p{pass}({from})")
    };
    let draft = Draft::new("r/2 a/1 b/1")
        .rule("p0(X) :- a(X)")
        .rules((1..passes).map(|i| format!("p{i}(X) :- p{}(X), {}(X)", i - 1, mark(i))))
        .rules((0..passes).map(step))
        .cq(format!("p{}(X), {}(X)", passes - 1, mark(passes)));
    if member.bounded() { draft.cq("a(X), r(X,Y)") } else { draft }
}
