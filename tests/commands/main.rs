//! `forew decide`, `rewrite`, `explain` and `reduce`, through the binary.

mod beyond;
mod certificates;
mod decide;
mod evidence;
mod input;
mod limits;
mod owl;
mod peers;
mod sql;

use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

const FOREW: &str = env!("CARGO_BIN_EXE_forew");

/// Example 1 of the paper, which is not rewritable.
const CARTWHEEL: &str = "\
% @data s/3 a/1 b/1
@rules
r(X,Z) :- s(X,Y,Z), a(Z).
r(X,Y) :- s(X,Y,Z), r(X,Z).
@queries
[q] ?() :- s(X,Y,Z), r(X,Z), b(Y).
";

/// The paper's variant of it, which is.
fn variant() -> String {
    CARTWHEEL.replace("b(Y).", "b(Y), a(Z).")
}

#[derive(Debug)]
struct Ran {
    code: i32,
    out: String,
    err: String,
}

impl Ran {
    #[track_caller]
    fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, code, "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    fn says(self, words: &str) -> Ran {
        assert!(self.err.contains(words), "`{words}` is not in: {}", self.err);
        self
    }

    fn objects(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The value of `key` for each query.
    fn column(&self, key: &str) -> Value {
        self.objects()
            .iter()
            .map(|object| object.get(key).unwrap_or_else(|| panic!("no {key}")).clone())
            .collect()
    }
}

fn forew_in(folder: &Path, arguments: &[&str], input: impl Into<Vec<u8>>) -> Ran {
    let output = assert_cmd::Command::new(FOREW)
        .current_dir(folder)
        .args(arguments)
        .write_stdin(input)
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { code: output.status.code().expect("it ends by itself"), out, err }
}

/// Runs `command` on `input` as standard input.
fn forew(command: &str, flags: &[&str], input: &str) -> Ran {
    forew_in(Path::new("."), &[&[command, "-"], flags].concat(), input)
}

fn spawn(arguments: &[&str]) -> std::process::Child {
    let piped = Stdio::piped;
    Command::new(FOREW)
        .args(arguments)
        .stdin(piped())
        .stdout(piped())
        .stderr(piped())
        .spawn()
        .unwrap()
}

/// The verdict of the one query, on which `auto` and the procedures must agree.
#[track_caller]
fn verdict(input: &str) -> String {
    let verdicts = ["auto", "2ata", "2ata-lazy", "cost"].map(|procedure| {
        let ran = forew("decide", &["--json", "--check", "--procedure", procedure], input).exits(0);
        ran.column("verdict")[0].as_str().unwrap().to_owned()
    });
    assert!(verdicts.iter().all(|verdict| *verdict == verdicts[0]), "{verdicts:?}");
    verdicts[0].clone()
}

/// Asserts that the rewriting has exactly the CQs of `expected`, up to their order and the names of
/// their variables.
#[track_caller]
fn assert_rewriting(input: &str, expected: &str) {
    use forew_logic::dlgp::{Options, Source, load};
    use forew_logic::reasoning::maps_to;
    use forew_logic::{Budget, Cq};

    let found = forew("rewrite", &["--check"], input).exits(0).out;
    let sources =
        [Source { name: "found", text: &found }, Source { name: "expected", text: expected }];
    let loaded = load(&sources, &Options::default(), &mut Budget::unlimited()).unwrap();
    let [ours, theirs] = &loaded.queries[..] else { panic!("not one query each: {found}") };
    let maps = |from: &Cq, to: &Cq| maps_to(from, to, &mut Budget::unlimited()).unwrap();
    let same = |one: &Cq, other: &Cq| {
        one.body.len() == other.body.len() && maps(one, other) && maps(other, one)
    };
    assert_eq!(ours.cqs.len(), theirs.cqs.len(), "{found}");
    assert!(theirs.cqs.iter().all(|cq| ours.cqs.iter().any(|other| same(cq, other))), "{found}");
}
