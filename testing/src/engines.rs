//! Real SQL engines, and what the chase says that they should return.

use std::collections::BTreeSet;
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use forew_logic::export::{Tables, sql};
use forew_logic::reasoning::chase;
use forew_logic::{Atom, Budget, ConstantName, Cq, Omq, Term};

pub type Rows = BTreeSet<Vec<String>>;

pub trait Engine {
    /// Runs `query` on a database that holds only what `setup` makes.
    fn rows(&self, setup: &str, query: &str) -> Vec<Vec<String>>;
}

pub struct Sqlite;

impl Engine for Sqlite {
    fn rows(&self, setup: &str, query: &str) -> Vec<Vec<String>> {
        let connection = rusqlite::Connection::open_in_memory().unwrap();
        connection.execute_batch(setup).unwrap();
        let mut statement = connection.prepare(query).unwrap();
        let columns = statement.column_count();
        let text = |row: &rusqlite::Row, at| {
            row.get(at).or_else(|_| row.get(at).map(|number: i64| number.to_string()))
        };
        let rows =
            statement.query_map([], |row| (0..columns).map(|column| text(row, column)).collect());
        rows.unwrap().map(Result::unwrap).collect()
    }
}

/// A server of its own, on a socket in a temporary folder.
pub struct Postgres {
    folder: tempfile::TempDir,
}

impl Postgres {
    pub fn start() -> Self {
        let server = Postgres { folder: tempfile::tempdir().unwrap() };
        std::fs::set_permissions(server.folder.path(), std::fs::Permissions::from_mode(0o777))
            .unwrap();
        let options = format!(
            "-c listen_addresses= -c fsync=off -c jit=off -k {}",
            server.folder.path().display()
        );
        for (tool, arguments) in [
            (
                "initdb",
                &["--no-sync", "--auth=trust", "--username=test", "--encoding=UTF8", "--locale=C"]
                    [..],
            ),
            ("pg_ctl", &["start", "--wait", "--timeout=300", "--log=log", "-o", &options]),
        ] {
            let output =
                server.tool(tool).args(arguments).output().expect("PostgreSQL has to be installed");
            assert!(output.status.success(), "{tool}: {}", String::from_utf8_lossy(&output.stderr));
        }
        server
    }

    fn tool(&self, name: &str) -> Command {
        // Debian keeps the server's programs off the path.
        let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
        let installed = versions
            .map(|version| version.path().join("bin").join(name))
            .filter(|path| path.exists());
        let program = installed.max().unwrap_or_else(|| PathBuf::from(name));
        // The server refuses to run as root.
        let is_root = self.folder.path().metadata().unwrap().uid() == 0;
        let mut command =
            Command::new(if is_root { "runuser".as_ref() } else { program.as_path() });
        if is_root {
            command.args(["-u", "postgres", "--"]).arg(program);
        }
        command.current_dir(self.folder.path()).args(["-D", "data"]);
        command
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        let _ = self.tool("pg_ctl").args(["stop", "--mode=immediate"]).output();
    }
}

impl Engine for Postgres {
    fn rows(&self, setup: &str, query: &str) -> Vec<Vec<String>> {
        let mut client = Command::new("psql")
            .args([
                "-XqAt",
                "-v",
                "ON_ERROR_STOP=1",
                "-F",
                "\u{1f}",
                "-0",
                "-U",
                "test",
                "-d",
                "postgres",
                "-h",
            ])
            .arg(self.folder.path())
            .env("PGCLIENTENCODING", "UTF8")
            .env("PGOPTIONS", "-c client_min_messages=warning")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        client
            .stdin
            .take()
            .unwrap()
            .write_all(format!("BEGIN;\n{setup}\n{query}ROLLBACK;\n").as_bytes())
            .unwrap();
        let output = client.wait_with_output().unwrap();
        assert!(output.status.success(), "PostgreSQL refused:\n{query}");
        let text = String::from_utf8(output.stdout).unwrap();
        text.split_terminator('\0')
            .map(|row| row.split('\u{1f}').map(str::to_owned).collect())
            .collect()
    }
}

pub fn value(omq: &Omq, term: Term) -> String {
    match term {
        Term::Variable(variable) => format!("fresh{}", variable.0),
        Term::Constant(constant) => {
            let (ConstantName::Iri(text) | ConstantName::Literal { text, .. }) =
                omq.ontology.symbols().constant_name(constant);
            text.to_string()
        }
    }
}

/// What the SQL of `cqs` returns on `facts`. The one row of a Boolean query is given as the empty tuple.
pub fn sql_answers(engine: &impl Engine, omq: &Omq, cqs: &[Cq], facts: &[Atom]) -> Rows {
    let symbols = omq.ontology.symbols();
    let tables = Tables::new(&omq.ontology);
    let mut setup = String::new();
    for predicate in omq.ontology.data() {
        let columns: Vec<String> =
            (1..=symbols.arity(predicate)).map(|number| format!("c{number} TEXT, ")).collect();
        setup += &format!(
            "CREATE TABLE {} ({}spare TEXT);\n",
            tables.quoted_name(predicate).unwrap(),
            columns.concat()
        );
    }
    for fact in facts {
        let values: Vec<_> = fact
            .terms
            .iter()
            .map(|&at| format!("'{}', ", value(omq, at).replace('\'', "''")))
            .collect();
        setup += &format!(
            "INSERT INTO {} VALUES ({}'');\n",
            tables.quoted_name(fact.predicate).unwrap(),
            values.concat()
        );
    }
    let rows = engine.rows(&setup, &sql(symbols, &tables, omq.query.arity, cqs).unwrap());
    assert!(rows.iter().all(|row| row.len() == omq.query.arity.max(1)));
    let distinct: Rows = rows.iter().map(|row| row[..omq.query.arity].to_vec()).collect();
    assert_eq!(distinct.len(), rows.len(), "a row is repeated");
    distinct
}

/// Asserts that the SQL gives the chase's answers, and returns how many there are.
///
/// An endless chase is deepened until it has found as many, and goes to depth 3 in any case.
pub fn assert_sql_matches_chase(
    engine: &impl Engine,
    omq: &Omq,
    cqs: &[Cq],
    facts: &[Atom],
    context: &str,
) -> usize {
    let returned = sql_answers(engine, omq, cqs, facts);
    let mut expected = Rows::new();
    for depth in 3..=32 {
        let answers = chase::answers(omq, facts, depth, &mut Budget::unlimited()).unwrap();
        expected = answers
            .tuples
            .iter()
            .map(|tuple| tuple.iter().map(|&term| value(omq, term)).collect())
            .collect();
        if answers.ended || expected.len() >= returned.len() {
            break;
        }
    }
    assert_eq!(returned, expected, "on {facts:?}\n{context}");
    expected.len()
}
