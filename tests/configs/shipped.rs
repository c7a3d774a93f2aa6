use std::path::{Path, PathBuf};

use assert_cmd::Command;
use forew_sweep::Config;

use crate::stdout;

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn configs() -> Vec<PathBuf> {
    let paths = in_project("configs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|ending| ending == "yaml")).collect();
    assert!(paths.len() >= 4);
    paths
}

#[test]
fn each_config_passes_a_dry_run_and_is_named_like_its_file() {
    for path in configs() {
        assert!(stdout(&["run", path.to_str().unwrap(), "--dry-run"], "").contains("runs"));
        assert_eq!(Config::load(&path).unwrap().name, path.file_stem().unwrap().to_str().unwrap());
    }
}

#[test]
fn the_shipped_schema_is_current() {
    let shipped = std::fs::read_to_string(in_project("configs/sweep.schema.json")).unwrap();
    assert!(stdout(&["schema"], "") == shipped, "run `forew schema > configs/sweep.schema.json`");
}

#[test]
#[ignore = "needs the Python packages jsonschema and pyyaml"]
fn the_schema_accepts_the_configs_and_rejects_mistakes() {
    let validate = "import json, sys, jsonschema, yaml
schema = json.load(open(sys.argv[1]))
jsonschema.Draft7Validator.check_schema(schema)
print(jsonschema.Draft7Validator(schema).is_valid(yaml.safe_load(sys.stdin)))";
    let good = configs().into_iter().map(|path| (std::fs::read_to_string(path).unwrap(), "True\n"));
    let bad = [
        "name: a",
        "sweeps: [{family: rnig}]",
        "sweeps: [{family: ring, arity: 2}]",
        "sweeps: [{family: ring, rules: {from: 0, to: 2}}]",
        "sweeps: [{family: ring}]\nprocedures: [cots]",
        "sweeps: [{family: ring}]\nplots: [{kind: pie}]",
    ];
    for (text, verdict) in good.chain(bad.map(|text| (text.to_owned(), "False\n"))) {
        let mut python = Command::new("python3");
        python.args(["-c", validate]).arg(in_project("configs/sweep.schema.json"));
        python.write_stdin(text).assert().success().stdout(verdict);
    }
}
