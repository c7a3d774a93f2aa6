//! A counter with 2^n digits runs up a path, where n is the arity less 4. A digit's address is an
//! n-tuple over the names `Z` and `O`, which every edge carries. The query holds when the counter
//! overflows; in the unbounded twin, that also needs `c`.

use crate::draft::{Draft, joined, when};
use crate::{Family, Member, Parameter};

/// The places of `e` that are no part of the address: two nodes, `Z` and `O`.
const FIXED_PLACES: usize = 4;

pub(super) const FAMILY: Family = Family {
    name: "tower",
    about: "a counter whose digits have addresses, with witnesses of 2^2^(arity-4) edges",
    parameters: &[
        Parameter::size("arity", "the arity of the widest predicate", 4, 64),
        Parameter::BOUNDED,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let (width, unbounded) = (member.size("arity") - FIXED_PLACES, !member.bounded());
    let any = joined(0..width, "", |i| format!(",B{i}"));
    let (first, last) = (",Z".repeat(width), ",O".repeat(width));
    let step = |(new, old, how)| {
        format!("{new}(X,Z,O{any}) :- e(X,Y,Z,O{any}), {old}(Y,Z,O{any}), {how}(Y,Z,O{any})")
    };
    let digit_changes = [
        ("one", "zero", "carry"),
        ("zero", "one", "carry"),
        ("one", "one", "keep"),
        ("zero", "zero", "keep"),
    ];
    let overflow = format!("carry(X,Z,O{last}), one(X,Z,O{last})");
    Draft::new(format!("r/4 end/3 b/1{}", when(unbounded, " c/1")))
        .rule("a(X,Z,O) :- end(X,Z,O)")
        .rule("a(X,Z,O) :- r(X,Y,Z,O), a(Y,Z,O)")
        .rule(format!("e(X,Y,Z,O{first}) :- r(X,Y,Z,O)"))
        .rule(format!("zero(X,Z,O{first}) :- end(X,Z,O)"))
        .rule(format!("start(X,Z,O{first}) :- end(X,Z,O)"))
        .rule(format!("zero(X,Z,O{any}) :- start(X,Z,O{any})"))
        .rule(format!("carry(Y,Z,O{first}) :- r(X,Y,Z,O)"))
        .rules((0..width).flat_map(|place| to_next_address(place, width)))
        .rules(digit_changes.map(step))
        .rule("goal() :- b(X), a(X,Z,O)")
        .rule(format!("goal() :- {overflow}{}", when(unbounded, ", c(X)")))
        .cq("goal()")
}

/// The rules that lead from each address whose last `Z` is at `place` to the one after it.
fn to_next_address(place: usize, width: usize) -> [String; 5] {
    let (before, after) = (joined(0..place, "", |i| format!(",B{i}")), width - place - 1);
    let this = format!("Z,O{before},Z{}", ",O".repeat(after));
    let next = format!("Z,O{before},O{}", ",Z".repeat(after));
    [
        format!("e(X,Y,{next}) :- e(X,Y,{this})"),
        format!("start(X,{next}) :- start(X,{this})"),
        format!("carry(Y,{next}) :- carry(Y,{this}), one(Y,{this})"),
        format!("keep(Y,{next}) :- zero(Y,{this})"),
        format!("keep(Y,{next}) :- keep(Y,{this})"),
    ]
}
