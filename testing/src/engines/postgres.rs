//! PostgreSQL, through its own programs.

use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use super::Engine;

/// A server of its own, on a socket in a temporary folder.
pub struct Postgres {
    folder: tempfile::TempDir,
}

impl Postgres {
    /// Starts it. It stops when it is dropped.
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
