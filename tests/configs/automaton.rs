use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::{Output, forew, stdout};

const REACH: &str = "@prefix ex: <http://example.org/>\n% @data ex:r/2 ex:a/1\n\
                     ex:a(X) :- ex:r(X,Y), ex:a(Y).\n[q] ?(X) :- ex:a(X).";

fn automaton(omq: &str, database: &str, flags: &[&str]) -> Output {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, omq).unwrap();
    forew(&[&["automaton", file.path().to_str().unwrap(), "--on", "-"], flags].concat(), database)
}

/// What B_Q and H_Q say.
fn results(omq: &str, database: &str, flags: &[&str]) -> Value {
    let output = automaton(omq, database, &[flags, &["--json"]].concat());
    assert_eq!(output.code, 0, "{}", output.stderr);
    let object: Value = serde_json::from_str(&output.stdout).unwrap();
    json!([object["automata"]["B_Q"]["accepted"], object["cost"]])
}

#[test]
fn the_papers_example() {
    let omq = stdout(&["generate", "cartwheel", "arity=3"], "");
    let run = automaton(&omq, "a(a0). s(c,a1,a0). s(c,a2,a1). b(a2).", &[]);
    insta::assert_snapshot!(stdout(&["automaton", "-"], &omq) + "\n" + &run.stdout);
    let sizes: Value = serde_json::from_str(&stdout(&["automaton", "-", "--json"], &omq)).unwrap();
    assert_eq!(
        json!([sizes["alphabet_log2"], sizes["automata"]["H_Q"]["states"]]),
        json!([234.0, 266])
    );
    assert_eq!(sizes["accepted"], Value::Null);
}

#[test]
fn it_accepts_what_explain_prints() {
    let cost = |turns| {
        let witness = stdout(&["explain", "-", "--format", "dlgp", "--turns", turns], REACH);
        let results = results(REACH, &witness, &[]);
        assert_eq!(results[0], true, "{witness}");
        results[1].as_u64().unwrap()
    };
    assert!(cost("2") < cost("6"));
}

#[test]
fn the_answer_and_the_facts_know_the_prefixes_of_the_omq() {
    let database = "ex:r(ex:u,ex:v). <http://example.org/a>(ex:v).";
    assert_eq!(results(REACH, database, &["--answer", "ex:u"]), json!([true, 2]));
    assert_eq!(results(REACH, database, &["--answer", "(ex:v)"]), json!([false, 1]));
    assert_eq!(results(REACH, database, &["--answer", "u"]), json!([false, null]));
}

#[test]
fn an_empty_database_gets_a_warning() {
    let output = automaton(REACH, "% nothing", &["--answer", "u"]);
    assert!(output.code == 0 && output.stderr.contains("holds no fact"), "{}", output.stderr);
}

#[test]
fn refusals() {
    let calls: [(&str, &[&str]); 6] = [
        ("ex:r(u,v). ex:r(v,w). ex:r(w,u).", &["--answer", "u"]),
        ("ex:a(u). answer0(u).", &["--answer", "u"]),
        ("ex:a(u).", &[]),
        ("ex:a(u).", &["--answer", "U"]),
        ("ex:a(u).", &["--answer", "u v"]),
        ("ex:a(u", &[]),
    ];
    let errors = calls.map(|(database, flags)| {
        let output = automaton(REACH, database, flags);
        assert_eq!((output.code, &*output.stdout), (2, ""), "{database}");
        output.stderr
    });
    insta::assert_snapshot!(errors.concat());
}

#[test]
fn a_game_that_is_too_large_ends_at_the_limit() {
    let omq = stdout(&["generate", "shuffle", "arity=12"], "");
    let output = automaton(&omq, "s(a,b,c,d,e,f,g,h,i,j,k,l). b(a).", &["--timeout", "200ms"]);
    assert_eq!(output.code, 3, "{}", output.stderr);
}
