use forew_logic::Budget;
use forew_logic::export::datalog;
use forew_testing::omq;

use crate::shapes::factored;

#[test]
fn the_program_has_its_data_schema_and_keeps_clear_of_the_users_names() {
    let omq = omq("@prefix ex: <http://e/> u7_1(X) :- ex:unused(X).
        [q] ?(X) :- ex:r(X,Y), a(Y). [q] ?(X) :- ex:r(X,Y), s(Y,\"k\"@en).");
    let text = datalog(omq.ontology.symbols(), "q", 7, &factored(&omq));
    assert_eq!(
        text,
        "@prefix ex: <http://e/>
% @data a/1 s/2 ex:r/2
@rules
ua7_1(X0) :- a(X0).
ua7_1(X0) :- s(X0,\"k\"@en).
@queries
[q] ?(X0) :- ex:r(X0,X1), ua7_1(X1).
"
    );
    let program = forew_testing::omq(&text);
    let rewriter = forew_logic::reasoning::Rewriter::new(program.ontology);
    assert_eq!(rewriter.start(&program.query).count(&mut Budget::unlimited()), Ok(Some(2)));
}
