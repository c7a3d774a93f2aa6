//! The shipped sweeps and their schema, and the commands `generate`, `automaton`, `schema` and
//! `completions`.

mod automaton;
mod shipped;

use assert_cmd::Command;

struct Output {
    code: i32,
    stdout: String,
    stderr: String,
}

fn forew(arguments: &[&str], stdin: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_forew"));
    let output = command
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(arguments)
        .write_stdin(stdin)
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Output {
        code: output.status.code().unwrap(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// The standard output of a command that must succeed.
fn stdout(arguments: &[&str], stdin: &str) -> String {
    let output = forew(arguments, stdin);
    assert_eq!(output.code, 0, "{arguments:?}: {}", output.stderr);
    output.stdout
}

#[test]
fn generate_lists_the_families_and_feeds_decide() {
    assert!(stdout(&["generate"], "").contains("shuffle: all permutations of a guard\n  arity=2 "));
    let omq = stdout(&["generate", "shuffle", "arity=3", "bounded=true"], "");
    assert!(stdout(&["decide", "-", "--json"], &omq).contains(r#""verdict": "rewritable""#));
    for (parameter, remedy) in [("arity=1", "from 2 to 64"), ("3", "KEY=VALUE")] {
        let output = forew(&["generate", "shuffle", parameter], "");
        assert!(
            output.code == 2 && output.stdout.is_empty() && output.stderr.contains(remedy),
            "{}",
            output.stderr
        );
    }
}

#[test]
fn bash_completes_commands_and_flags() {
    let complete = "COMP_WORDS=($1); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
                    _forew forew ${COMP_WORDS[-1]} ${COMP_WORDS[-2]}; echo ${COMPREPLY[@]}";
    let script = stdout(&["completions", "bash"], "") + complete;
    for (typed, completed) in
        [("forew auto", "automaton\n"), ("forew decide --proc", "--procedure\n")]
    {
        Command::new("bash")
            .args(["-s", typed])
            .write_stdin(script.clone())
            .assert()
            .success()
            .stdout(completed);
    }
}
