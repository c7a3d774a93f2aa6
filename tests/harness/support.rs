//! A sweep in a folder of its own, and the processes that belong to it.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use forew_store::{Row, Run, Status};
use forew_worker::Access;
use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;
use tempfile::TempDir;

pub const FOREW: &str = env!("CARGO_BIN_EXE_forew");
/// A sweep entry that no procedure finishes, and one that each finishes at once.
pub const ENDLESS: &str = "{family: counter, bits: 12, bounded: false}";
pub const QUICK: &str = "{family: ring, rules: 1, bounded: false}";
/// Every process of a test inherits this variable, with the test's folder.
const MARK: &str = "FOREW_TEST_FOLDER";

/// Waits far longer than any step needs, so that a loaded machine fails no test.
#[track_caller]
pub fn wait_for<T>(mut found: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(value) = found() {
            return value;
        }
        assert!(started.elapsed() < Duration::from_secs(180), "waited in vain");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[track_caller]
pub fn wait_until(mut holds: impl FnMut() -> bool) {
    wait_for(|| holds().then_some(()));
}

#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn statuses(rows: &[Row]) -> Vec<&'static str> {
    rows.iter().map(|row| row.status.name()).collect()
}

/// Runs a command when the test ends.
pub struct Undo(pub Command);

impl Drop for Undo {
    fn drop(&mut self) {
        let _ = self.0.status();
    }
}

pub struct Sweep {
    pub root: TempDir,
}

impl Sweep {
    /// `settings` are lines of YAML, and `entries` the items of `sweeps`.
    pub fn new(settings: &str, entries: &[&str]) -> Self {
        let sweep = Sweep { root: TempDir::new().unwrap() };
        sweep.configure(settings, entries);
        sweep
    }

    /// One procedure, once per instance.
    pub fn plain(limits: &str, entries: &[&str]) -> Self {
        Sweep::new(&format!("procedures: [2ata]\nrepetitions: 1\nlimits: {{{limits}}}"), entries)
    }

    pub fn configure(&self, settings: &str, entries: &[&str]) {
        fs::write(
            self.path("sweep.yaml"),
            format!("name: test\n{settings}\nsweeps: [{}]\n", entries.join(", ")),
        )
        .unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    pub fn command(&self, program: impl AsRef<OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments.split_whitespace())
            .current_dir(&self.root)
            .env(MARK, self.root.path());
        command.env_remove("SLURM_JOB_ID");
        command
    }

    /// In a process group of its own, as a shell starts it.
    pub fn spawn(&self, command: &mut Command) -> Running {
        let (log, path) = tempfile::NamedTempFile::new_in(&self.root).unwrap().keep().unwrap();
        command
            .stdin(Stdio::null())
            .stdout(File::try_clone(&log).unwrap())
            .stderr(log)
            .process_group(0);
        Running { child: command.spawn().unwrap(), log: path }
    }

    pub fn forew(&self, arguments: &str) -> Running {
        self.spawn(&mut self.command(FOREW, arguments))
    }

    pub fn start(&self, flags: &str) -> Running {
        self.forew(&format!("run sweep.yaml --out out {flags}"))
    }

    /// Starts the coordinator, and waits until it takes workers.
    pub fn listen(&self, flags: &str) -> Running {
        let coordinator = self.start(&format!("--listen 127.0.0.1 {flags}"));
        coordinator.wait_for_line("listening");
        coordinator
    }

    pub fn worker(&self, flags: &str) -> Running {
        self.forew(&format!("worker --access out/access.json {flags}"))
    }

    /// Runs the sweep to a good end, and returns its rows.
    #[track_caller]
    pub fn complete(&self, flags: &str) -> Vec<Row> {
        self.start(flags).ends_with(0);
        self.whole_table()
    }

    pub fn access(&self) -> Access {
        Access::read(&self.path("out/access.json")).unwrap()
    }

    pub fn rows(&self) -> Vec<Row> {
        forew_store::open(self.path("out")).map_or(Vec::new(), |results| results.rows)
    }

    pub fn runs(&self) -> Vec<Run> {
        forew_store::Sweep::open(self.path("out")).unwrap().runs
    }

    pub fn journalled(&self) -> usize {
        fs::read(self.path("out/journal")).unwrap().iter().filter(|&&byte| byte == b'\n').count()
    }

    /// The rows, once it is certain that `runs.csv` has every run exactly once and that no process
    /// is left.
    #[track_caller]
    pub fn whole_table(&self) -> Vec<Row> {
        let results = forew_store::open(self.path("out")).unwrap();
        let mut table = csv::Reader::from_path(self.path("out/runs.csv")).unwrap();
        let header = table.headers().unwrap().clone();
        let columns = ["instance", "procedure", "repetition"]
            .map(|name| header.iter().position(|it| it == name));
        let runs: Vec<_> = table
            .records()
            .map(|row| columns.map(|at| row.as_ref().unwrap()[at.unwrap()].to_string()))
            .collect();
        assert_eq!(
            [runs.len(), BTreeSet::from_iter(&runs).len(), results.rows.len()],
            [results.planned as usize; 3]
        );
        wait_until(|| self.processes().is_empty());
        results.rows
    }

    pub fn processes(&self) -> Vec<Pid> {
        let mark = format!("{MARK}={}\0", self.root.path().display());
        let marked = |pid: &Pid| String::from_utf8_lossy(&about(*pid, "environ")).contains(&mark);
        let all = fs::read_dir("/proc")
            .unwrap()
            .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
        all.map(Pid::from_raw).filter(marked).collect()
    }

    /// Waits for `count` processes that each run a job.
    #[track_caller]
    pub fn jobs(&self, count: usize) -> Vec<Pid> {
        let jobs = || {
            self.processes()
                .into_iter()
                .filter(|&pid| about(pid, "comm") == b"forew-job\n")
                .collect()
        };
        wait_for(|| Some(jobs()).filter(|jobs: &Vec<Pid>| jobs.len() == count))
    }

    /// Waits until the one running job is surely in its timed part.
    #[track_caller]
    pub fn timed_job(&self) -> Pid {
        wait_for(|| Some(self.jobs(1)[0]).filter(|&job| stat(job, 14) + stat(job, 15) >= 10))
    }

    /// A copy of the binary that differs in one byte.
    pub fn other_build(&self) -> PathBuf {
        // Another process writes it, since a file that a forked test thread holds open for writing
        // cannot be run.
        succeed(self.command("sh", "-c").args([r#"cp "$0" other && echo >> other"#, FOREW]));
        self.path("other")
    }
}

impl Drop for Sweep {
    fn drop(&mut self) {
        for pid in self.processes() {
            let _ = kill(pid, Signal::SIGKILL);
        }
    }
}

pub fn about(pid: Pid, file: &str) -> Vec<u8> {
    fs::read(Path::new("/proc").join(pid.to_string()).join(file)).unwrap_or_default()
}

/// A field of `/proc/PID/stat`, counted as in its manual.
pub fn stat(pid: Pid, field: usize) -> i32 {
    String::from_utf8_lossy(&about(pid, "stat"))
        .split(' ')
        .nth(field - 1)
        .map_or(0, |text| text.parse().unwrap())
}

pub struct Running {
    child: Child,
    log: PathBuf,
}

impl Running {
    pub fn pid(&self) -> Pid {
        Pid::from_raw(self.child.id() as i32)
    }

    pub fn signal(&self, signal: Signal) {
        kill(self.pid(), signal).unwrap();
    }

    pub fn signal_group(&self, signal: Signal) {
        killpg(self.pid(), signal).unwrap();
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    #[track_caller]
    pub fn wait_for_line(&self, words: &str) {
        wait_until(|| {
            let ended = about(self.pid(), "environ").is_empty()
                && about(self.pid(), "stat").windows(3).any(|it| it == b" Z ");
            let log = self.log();
            assert!(!ended || log.contains(words), "ended without saying {words:?}:\n{log}");
            log.contains(words)
        });
    }

    /// Returns all that the process wrote.
    #[track_caller]
    pub fn ends_with(mut self, code: i32) -> String {
        let status = wait_for(|| self.child.try_wait().unwrap());
        assert_eq!(status.code(), Some(code), "{}", self.log());
        self.log()
    }

    #[track_caller]
    pub fn ends_saying(self, code: i32, words: &str) -> String {
        let log = self.ends_with(code);
        let unwrapped =
            log.split_whitespace().filter(|word| *word != "│").collect::<Vec<_>>().join(" ");
        assert!(unwrapped.contains(words), "{words:?} is not in:\n{log}");
        log
    }

    pub fn made(&self, row: &Row) -> bool {
        row.status != Status::Skipped
            && row.machine.as_ref().unwrap().worker.ends_with(&format!(":{}", self.pid()))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
        if std::thread::panicking() {
            eprintln!(
                "--- process {}\n{}",
                self.pid(),
                fs::read_to_string(&self.log).unwrap_or_default()
            );
        }
    }
}
