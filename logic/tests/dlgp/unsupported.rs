//! A statement that we cannot handle blocks only the queries that depend on it.

use forew_logic::Budget;
use forew_logic::dlgp::{Loaded, Loader, Options, Source, load};

use crate::{fault, options, read, read_with, refusal};

#[track_caller]
fn read_all(text: &str, options: &Options) -> Loaded {
    let (mut loader, budget) = (Loader::new(options), &mut Budget::unlimited());
    let read = loader.read(&Source { name: "in.dlgp", text }, budget);
    read.and_then(|()| loader.finish(budget)).unwrap_or_else(|error| panic!("{error}"))
}

fn refused(loaded: &Loaded) -> Vec<&str> {
    loaded.refused.iter().map(|refused| refused.label.as_str()).collect()
}

/// The labels of the queries that something which is skipped may affect.
fn inexact(text: &str) -> Vec<String> {
    let loaded = read_all(text, &options(|asked| asked.skip_unsupported = true));
    let affected =
        loaded.queries.iter().filter(|query| !loaded.left_out.affecting(query).is_empty());
    affected.map(|query| query.label.clone()).collect()
}

#[test]
fn a_query_that_cannot_be_asked_blocks_no_other() {
    let text = fault("negation-in-another-query.dlgp");
    assert!(read_with(&text, &options(|asked| asked.labels.push("ok".into()))).is_ok());
    assert!(refusal(&text).starts_with("in.dlgp:4:26: negation"));
    for bad in [
        "?(X) :- a(X), not b(X).",
        "?(X) :- a(X) ; b(X).",
        "?(X) :- r(X,Y), X != Y.",
        "?(X) :- r(X,Y), Y < 3.",
        "?(X) :- a(f(X)).",
        "?(X,Y) :- a(X).",
        "?(X) :- a(X). [bad] ?(X,Y) :- r(X,Y).",
        "?(X) :- a(X). [bad] ?(X) :- b(X), -a(X).",
    ] {
        let text = format!("[one] ?(X) :- a(X).\n[bad] {bad}\n[two] ?(X) :- b(X).");
        let loaded = read_all(&text, &Options::default());
        assert_eq!((refused(&loaded), loaded.refused[0].position), (vec!["bad"], 1), "{bad}");
        assert_eq!(loaded.queries.len(), 2, "{bad}");
    }
}

#[test]
fn a_rule_that_we_cannot_handle_blocks_the_queries_that_depend_on_its_head() {
    for rule in [
        "h(X) :- a(X), not b(X).",
        "h(X) :- a(X), NOT(b(X)).",
        "h(X) :- a(X), \\+ b(X).",
        "h(X) :- r(X,Y), X < Y, Y <= 3.",
        "h(f(X,g(X))) :- a(X).",
        "h(X) :- a(Y), X = f(Y).",
        "h(X) :- a(Y), X = Y + 1.",
        "h(X) :- a(Y), X is 2 * (Y - 1).",
        "h(X+1) :- a(X).",
        "h(X) :- r(X,Y), Y / 2 > 1.5.",
        "h(X) :- r(X,Y), Y == 3.",
        "k(X) | h(X) :- a(X).",
        "k(X) v h(X) :- a(X).",
        "(k(X) ; h(X)) :- a(X).",
        "[k(X), h(X)] :- a(X).",
        "[d] [(k(X)), (h(X), k(X))] :- a(X).",
        "[k(X),\n h(X)] :- a(X).",
        "[k(c), h(c)].",
    ] {
        let text = format!("{rule}\ng(X) :- h(X). [g] ?(X) :- g(X). [a] ?(X) :- a(X), b(X).");
        assert_eq!(refused(&read_all(&text, &Options::default())), ["g"], "{rule}");
        assert_eq!(inexact(&text), ["g"], "{rule}");
    }
}

#[test]
fn a_statement_whose_end_is_in_doubt_is_an_error_of_the_whole_input() {
    for rule in ["h(X) :- a(X), not b(X)\nk(X) :- a(X).", "h(X, k(X) :- a(X).", "h(X) :- not b(X"] {
        assert!(refusal(&format!("[q] ?(X) :- z(X).\n{rule}")).starts_with("in.dlgp:2:"), "{rule}");
    }
}

#[test]
fn a_skipped_equality_affects_the_queries_that_watch_a_null_which_it_can_reach() {
    let text = "r(X,Y), b(Y) :- a(X).  s(X,Y) :- r(X,Y).  d(X) :- r(X,Y).  t(X,Y), c(Y) :- a(X).
        Y = Z :- s(X,Y), s(X,Z).
        [null] ?(X) :- b(X).  [join] ?(X) :- r(X,Y), e(Y).  [constant] ?(X) :- s(X,k).
        [unwatched] ?(X) :- d(X).  [elsewhere] ?(X) :- c(X).  [data] ?(X) :- a(X).";
    assert_eq!(inexact(text), ["null", "join", "constant"]);
    let strict = options(|asked| (asked.skip_unsupported, asked.strict) = (true, true));
    assert_eq!(refused(&read_all(text, &strict)), ["null", "join", "constant"]);
}

#[test]
fn a_labelled_disjunction_is_named_like_any_other() {
    assert!(refusal(&fault("labelled-disjunction.dlgp")).contains("disjunction is not supported"));
}

#[test]
fn other_rule_languages_are_named_wherever_their_marks_stand() {
    for text in [
        &fault("nemo-import.rls"),
        &fault("nemo-parameter.rls"),
        "edge(a,b) .\nedge(Ada,b) .\npath(\n  ?X, ?Y) :- edge(?X,?Y) .",
        "@prefix e: <http://e/> .\n@source e:p[2] : load-csv('p.csv') .",
        "/* notes */\nq(a) :- p(a), ~r(a) .\n@export q :- csv {} .",
        "p(a) .\nq(a, !X) :- p(a) .",
        "start(a) .\np(1, ?Y) :- q(?Y), ?Y > 3 .",
    ] {
        assert!(refusal(text).contains("a Rulewerk or Nemo file"), "{text}");
    }
    assert!(refusal("p(a) .\nemp(\n?x) -> works(?x,?y) .").contains("a ChaseBench file"));
    assert!(refusal("a(X) :- b(X).\nc(X) :- a(?X).").contains("DLGP variables have no `?`"));
}

#[test]
fn a_file_without_marks_is_known_by_its_name_unless_it_is_dlgp() {
    let said = |text| {
        let source = Source { name: "data.rls", text };
        let loaded = load(&[source], &Options::default(), &mut Budget::unlimited());
        loaded.err().map(|error| error.to_string().contains("a Rulewerk or Nemo file"))
    };
    assert_eq!(["Edge(a,b) .", "p(a) .\np(_:blank) ."].map(said), [Some(true); 2]);
    assert_eq!(["a(X) :- b(X).", "a(X) :- b(X).\nc(X) b(X)."].map(said), [None, Some(false)]);
}

#[test]
fn a_signed_number_after_a_blank_is_a_missing_comma_and_no_arithmetic() {
    assert!(refusal("h(X -1) :- a(X).\n?(X) :- h(X,Y).").contains("expected `,` or `)`"));
}

#[test]
fn variables_in_lower_case_get_a_warning_and_constants_do_not() {
    let warning = |text: &str| {
        let messages = read(text).messages.into_iter();
        messages.map(|message| message.cause).find(|cause| cause.contains("constant"))
    };
    let said = warning(&fault("lower-case-variables.dlgp"));
    assert_eq!(said.unwrap(), "`x` and `y` are constants, and no rule has a variable");
    for text in [
        "boss(person) :- manages(person,other).",
        "a(X) :- b(X).\nreach(X) :- edge(X,y), reach(y).",
        "a(X) :- b(X).\n?(x1) :- a(x1).",
        "@base <http://e/>\na(x) :- b(x).",
        "a(X) :- b(X).\na(x) :- b(y).",
        "a(X) :- b(X).\nabove(child,parent) :- below(parent,child).",
    ] {
        assert!(warning(text).is_some(), "{text}");
    }
    for text in ["a(X) :- b(X).\nmortal(socrates) :- man(socrates).", "a(X) :- axis(X,x)."] {
        assert_eq!(warning(text), None, "{text}");
    }
}
