//! Tokens ride up a path and rotate. At a gate, some of them need a mark, and the others pass.
//! In the bounded twin, two edges below `c`, or one below `b`, give the query already.

use crate::draft::{Draft, joined, when};
use crate::{Family, Kind, Member, Parameter, Value};

pub(super) const FAMILY: Family = Family {
    name: "sieve",
    about: "tokens that pass gates, on which 2ata has exponentially more states than cost",
    parameters: &[
        Parameter::size("tokens", "the number of tokens, each with its rules", 1, 4096),
        Parameter::new(
            "mixing",
            "a third kind of edge swaps two tokens, and a gate checks half of them",
            Kind::Flag,
            Value::Flag(false),
        ),
        Parameter::BOUNDED,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let (tokens, mixing, unbounded) =
        (member.size("tokens"), member.flag("mixing"), !member.bounded());
    let edges: &[&str] = if mixing { &["plain", "gate", "swap"] } else { &["plain", "gate"] };
    let checked = if mixing { tokens.div_ceil(2) } else { 1 };
    let data = format!("end/1 mark/1 b/1 c/1 {}", when(unbounded, "d/1 "));
    let mut draft = Draft::new(data + &joined(edges, " ", |edge| format!("{edge}/2")))
        .rule("a(X) :- end(X)")
        .rule("goal() :- b(X), a(X)");
    for &edge in edges {
        let mark = |is_checked| when(edge == "gate" && is_checked, ", mark(X)");
        let moved = |token: usize| match (edge, token) {
            ("swap", 0 | 1) => (1 - token) % tokens,
            ("swap", _) => token,
            _ => (token + 1) % tokens,
        };
        let ride = |i| format!("t{}(X) :- {edge}(X,Y), t{i}(Y){}", moved(i), mark(i < checked));
        draft = draft
            .rule(format!("a(X) :- {edge}(X,Y), a(Y){}", mark(true)))
            .rule(format!("e(X,Y) :- {edge}(X,Y)"))
            .rules((0..tokens).map(ride));
    }
    draft
        .rules((0..tokens).map(|i| format!("t{i}(X) :- end(X)")))
        .rule("goal() :- c(X), t0(X)")
        .rule("b(Y) :- e(X,Y), c(X)")
        .rule(format!("goal() :- b(X), e(X,Y){}", when(unbounded, ", d(X)")))
        .cq("goal()")
}
