use forew_logic::Ontology;
use forew_logic::export::Tables;
use forew_testing::omq;

const RULES: &str = "% @data ex:worksFor/2 ex:Person/1 <http://other/Person>/1 p/1 p/2 open/0
@prefix ex: <http://example.org/>
goal(X) :- ex:worksFor(X,Y), ex:Person(X), <http://other/Person>(X), p(X), p(X,Y), open().
?(X) :- goal(X).";

/// In the order of the predicates' names.
fn names(ontology: &Ontology, tables: &Tables) -> String {
    let mut data: Vec<_> = ontology.data().collect();
    data.sort_by_key(|&predicate| {
        (ontology.symbols().name(predicate), ontology.symbols().arity(predicate))
    });
    data.iter()
        .map(|&predicate| tables.quoted_name(predicate).unwrap())
        .collect::<Vec<_>>()
        .join(" ")
}

fn parsed(file: &str) -> String {
    let ontology = omq(RULES).ontology;
    Tables::parse(&ontology, "t", file)
        .map_or_else(|error| error.to_string(), |tables| names(&ontology, &tables))
}

#[test]
fn colliding_names_get_suffixes_whatever_their_order() {
    for body in ["p(X), <P>(X), p_1(X), <urn:x:q>(X)", "<urn:x:q>(X), p_1(X), <P>(X), p(X)"] {
        let ontology = omq(&format!("?(X) :- {body}.")).ontology;
        assert_eq!(names(&ontology, &Tables::new(&ontology)), r#""P_2" "p_3" "p_1" "q""#);
    }
}

#[test]
fn a_predicate_may_be_named_in_several_ways() {
    let expected = r#""Person_1" "hr"."Job ""A""" "Person_2" "open" "p_1" "p_2""#;
    for line in [
        r#"worksFor = HR."Job ""A""""#,
        r#"ex:worksFor/2=hr."Job ""A"""(a,b) -- why"#,
        "\u{feff}# tables\r\n\r\n\t<http://example.org/worksFor> : hr . \"Job \"\"A\"\"\" ( a , \
         b )\r\n",
        r#"ex:worksFor: hr."Job ""A""""#,
    ] {
        assert_eq!(parsed(line), expected, "{line}");
    }
}

#[test]
fn other_predicates_keep_clear_of_the_users_tables() {
    assert_eq!(
        parsed("p = open(a)\nex:Person = t"),
        r#""t" "worksFor" "Person" "open_1" "open" "p""#
    );
}

#[test]
fn a_star_stands_for_the_predicates_of_one_arity_that_no_line_names() {
    for file in ["* = t(id) by class\np/1 = u", "p/1 = u\n*/1: t BY \"Class\" # the rest"] {
        assert_eq!(parsed(file), r#""t" "worksFor" "t" "open" "u" "p""#, "{file}");
    }
}

#[test]
fn faults_name_the_line_the_cause_and_the_remedy() {
    let example = "write a line like `worksFor = employment(person, company)`";
    for (file, message) in [
        (
            "\nworkFor = t",
            "t:2: no rule or query mentions `workFor`; did you mean \
             `<http://example.org/worksFor>/2`?",
        ),
        (
            "Person = t",
            "t:1: `Person` is ambiguous; write `<http://example.org/Person>/1` or \
             `<http://other/Person>/1`",
        ),
        (
            "p = t(a,b,c)",
            "t:1: `p` does not have arity 3; give one column per argument of `p/1` or `p/2`",
        ),
        ("p/1 = t(a,b)", "t:1: `p/1` needs one column per argument, and has 2"),
        (
            "goal = t",
            "t:1: `goal` is not in the data schema, so it has no table; remove the line, or add \
             it there",
        ),
        (
            "open = t\nopen = u",
            "t:2: `open/0` already has a table, on line 1; remove one of the two lines",
        ),
        (
            "* = t(a)",
            "t:1: `*` needs the columns of the arguments, and one that names the predicate; write \
             a line like `* = member(id) by class`",
        ),
        ("*/3 = t by p", "t:1: no predicate of the data has arity 3; remove the line"),
        ("*/2 = t(a) by p", "t:1: `*/2` needs one column per argument, and has 1"),
        ("* = t(a) by A", "t:1: `a` names the predicate, so it cannot hold an argument too"),
        (
            "*/1 = t by p\n* = u(a) by p",
            "t:2: `*/1` already has a table, on line 1; remove one of the two lines",
        ),
        ("* = t(a) by", &format!("t:1: expected a column, but the line ends; {example}")),
        ("# nothing\n", &format!("t:1: the file maps no predicate to a table; {example}")),
        (
            "p/1 = t\n\u{1b}[01;31mopen\u{1b}[m = t",
            "t:2: this line holds terminal colour codes, as the saved output of a program may; \
             save it again with colours off, as by `--color=never`",
        ),
        ("open t", &format!("t:1: expected `=` at `t`; {example}")),
        ("open =", &format!("t:1: expected a table, but the line ends; {example}")),
        ("p = t(a b)", &format!("t:1: expected `,` or `)` at `b)`; {example}")),
        (
            "open = t; DROP TABLE t",
            &format!("t:1: expected the end of the line at `; DROP TABLE t`; {example}"),
        ),
        ("open = \"t", &format!("t:1: expected a closing `\"` for the name at `t`; {example}")),
    ] {
        assert_eq!(parsed(file), message);
    }
}
