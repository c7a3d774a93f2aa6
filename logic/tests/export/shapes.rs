//! OMQs whose factored rewritings have every kind of view.

use forew_logic::reasoning::{Factored, Rewriter};
use forew_logic::{Atom, Budget, Omq};
use forew_testing::engines::{Rows, Sqlite, sql_answers};
use forew_testing::omq;
use forew_testing::random::{random_database, seeded};

pub fn listed(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// The query itself, whatever the rules.
pub fn factored(omq: &Omq) -> Factored {
    Factored::new(omq.query.arity, &omq.query.cqs, &mut Budget::unlimited()).unwrap()
}

/// Their predicates are unary or binary, and their rewritings are finite and not empty.
pub fn shapes() -> Vec<Omq> {
    let classes = listed(5, " ", |at| format!("a(X) :- u{at}(X). b(X) :- <U{}>(X).", at + 5));
    let nested = listed(14, " ", |at| format!("n{at}(X) :- r(X,Y), n{}(Y).", at + 1));
    let star = listed(20, ", ", |at| format!("r{at}(X,Y{at})"));
    [
        // Shared views, and tables with the names that views would get.
        format!("{classes} r(X,Y) :- s(Y,X). ?(X,Y) :- a(X), r(X,Y), a(Y), r(Y,Z), b(Z)."),
        // Views with no column, side by side.
        format!("{classes} ?(X) :- c(X), a(Y), b(Z)."),
        format!("{classes} ?() :- a(Y), b(Z), r(k,l)."),
        // Views whose answers repeat or are constants.
        "r(X,X) :- a(X). r(X,k) :- b(X). s(l,X) :- c(X). ?(X,Y,Z,X,m) :- r(X,Y), s(Y,Z)."
            .to_owned(),
        // Views within views, deeper than factoring goes.
        format!("{nested} ?(X) :- n0(X)."),
        // A view in a join that is too wide for one select.
        format!("{classes} ?(X) :- a(X), {star}."),
        // A union of queries, and a view with a cycle.
        "e(X,Y) :- r(X,Y). e(X,Y) :- r(X,Z), s(Z,W), s(W,X), s(W,Y).
         [q] ?(X) :- e(X,Y), a(Y). [q] ?(X) :- e(X,X), b(X)."
            .to_owned(),
    ]
    .map(|text| omq(&text))
    .into()
}

/// A shape with a database on which it has answers.
pub struct Trial {
    pub omq: Omq,
    /// Its rewriting, factored from the list of its CQs and without that list.
    pub forms: [Factored; 2],
    pub facts: Vec<Atom>,
    /// What SQLite returns for the flat form.
    pub expected: Rows,
}

pub fn trials() -> impl Iterator<Item = Trial> {
    (0..).zip(shapes()).map(|(seed, omq)| {
        let rewriter = Rewriter::new(omq.ontology.clone());
        let budget = &mut Budget::unlimited();
        let cqs = rewriter.start(&omq.query).finish(budget).unwrap();
        let listed = Factored::new(omq.query.arity, &cqs, budget).unwrap();
        let mut facts = random_database(&omq, &cqs, &mut seeded(seed));
        facts.extend(cqs.last().unwrap().body.clone());
        let expected = sql_answers(&Sqlite, &omq, &cqs, &facts);
        assert!(!expected.is_empty());
        let forms = [listed, rewriter.factor(&omq.query, budget).unwrap()];
        Trial { omq, forms, facts, expected }
    })
}
