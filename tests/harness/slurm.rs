//! Sweeps through a real Slurm of one node on loopback.

use std::fs;
use std::process::Command;

use nix::sys::signal::Signal;
use tempfile::TempDir;

use crate::peer::{Peer, verdict};
use crate::support::{ENDLESS, FOREW, QUICK, Running, Sweep, Undo, statuses, succeed, wait_until};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/slurm-one-node");

struct Slurm(TempDir);

impl Slurm {
    fn start() -> Self {
        let slurm = Slurm(TempDir::new().unwrap());
        succeed(Command::new(SCRIPT).arg("start").arg(slurm.0.path()));
        slurm
    }

    fn call(&self, program: &str, arguments: &[&str]) -> String {
        succeed(
            Command::new(program)
                .args(arguments)
                .env("SLURM_CONF", self.0.path().join("slurm.conf")),
        )
    }

    fn jobs(&self, format: &str) -> Vec<String> {
        self.call("squeue", &["--noheader", "--sort=i", "--format", format])
            .lines()
            .map(Into::into)
            .collect()
    }

    fn command(&self, sweep: &Sweep, flags: &str) -> Command {
        let arguments = format!("run sweep.yaml --out out --workers 0 --listen 127.0.0.1 {flags}");
        let path = format!("{}/bin:{}", self.0.path().display(), std::env::var("PATH").unwrap());
        let mut command = sweep.command(FOREW, &arguments);
        command.env("SLURM_CONF", self.0.path().join("slurm.conf")).env("PATH", path);
        command
    }

    fn run(&self, sweep: &Sweep, flags: &str) -> Running {
        sweep.spawn(&mut self.command(sweep, flags))
    }

    /// Puts some lines of shell before one of Slurm's commands, which they know as `$real`.
    fn wrap(&self, program: &str, lines: &str) {
        let script = format!(
            "#!/bin/sh\necho \"$*\" >> \"$0.calls\"\n\
             real=$(PATH=${{PATH#*:}} command -v {program})\n{lines}\nexec \"$real\" \"$@\"\n"
        );
        // Another process writes it, since a file that a forked test holds open cannot be run.
        let write = r#"mkdir -p bin && printf %s "$1" > "bin/$0" && chmod +x "bin/$0""#;
        succeed(Command::new("sh").args(["-c", write, program, &script]).current_dir(&self.0));
    }

    /// The arguments of each call of a wrapped command.
    fn calls(&self, program: &str) -> Vec<String> {
        let calls = fs::read_to_string(self.0.path().join(format!("bin/{program}.calls")));
        calls.unwrap_or_default().lines().map(Into::into).collect()
    }
}

impl Drop for Slurm {
    fn drop(&mut self) {
        let _ = Command::new(SCRIPT).arg("stop").arg(self.0.path()).status();
    }
}

#[test]
#[ignore = "needs Slurm and munge"]
fn a_sweep_survives_scancel_and_a_killed_coordinator_and_cancels_only_its_own_jobs() {
    let slurm = Slurm::start();
    let stranger =
        slurm.call("sbatch", &["--parsable", "--hold", "--output=/dev/null", "--wrap=true"]);
    let block = "slurm: {workers: 1, partition: main, time: 10min, cpus: 2, memory: 1GiB, args: \
     ['--comment=a; b']}";
    let sweep = Sweep::new(
        &format!(
            "procedures: [2ata]\nrepetitions: 2\nlimits: {{time: 2s, memory: 300MiB}}\n{block}"
        ),
        &[ENDLESS],
    );

    let first = slurm.run(&sweep, "");
    sweep.jobs(2);
    assert_eq!(slurm.jobs("%P %l %C %m %k")[1..], ["main 10:00 2 1G a; b"]);
    slurm.call("scancel", &[&slurm.jobs("%A")[1]]);
    wait_until(|| first.log().matches("joined with").count() == 2);
    drop(first);

    let log = slurm.run(&sweep, "").ends_with(0);
    assert!(!log.contains("submitted"), "the waiting worker was not taken over:\n{log}");
    assert_eq!(statuses(&sweep.whole_table()), ["timeout"; 2]);
    assert_eq!(slurm.jobs("%A"), [stranger.trim()]);

    // Jobs that never started are cancelled too, even by a resume without Slurm.
    let sweep = Sweep::new("procedures: [2ata]\nrepetitions: 2\nslurm: {args: [--hold]}", &[QUICK]);
    let held = slurm.run(&sweep, "--slurm 2");
    held.wait_for_line("is waiting, for the reason JobHeld");
    assert_eq!(slurm.jobs("%A").len(), 3);
    drop(held);
    let resumed = slurm.run(&sweep, "--slurm 0");
    resumed.wait_for_line("listening");
    resumed.signal_group(Signal::SIGINT);
    resumed.ends_with(130);
    assert_eq!(slurm.jobs("%A"), [stranger.trim()]);
}

#[test]
#[ignore = "needs Slurm and munge"]
fn slurm_trouble_is_named() {
    let slurm = Slurm::start();
    let sweeps =
        ["partition: nowhere", "cpus: 1", "args: [--time=1]", "time: 1min"].map(|setting| {
            Sweep::new(&format!("limits: {{time: 2min}}\nslurm: {{{setting}}}"), &[QUICK])
        });
    let refused = slurm.run(&sweeps[0], "--slurm 1");
    // A port that is taken and accepts nothing.
    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let flags = format!(
        "--slurm 1 --advertise {} --patience 4s --worker-timeout 0.5s",
        closed.local_addr().unwrap()
    );
    let unreachable = slurm.run(&sweeps[1], &flags);
    let cut_short = slurm.run(&sweeps[2], "--slurm 1");
    slurm.run(&sweeps[3], "--slurm 1").ends_saying(2, "`slurm.time` is too short");
    cut_short.ends_saying(2, "its allocation is too short for another run");
    let log = unreachable.ends_saying(2, "Connection refused");
    assert!(
        log.contains("is running but has not connected") && log.contains("--advertise"),
        "{log}"
    );
    let log = refused
        .ends_saying(2, "Slurm keeps refusing: sbatch failed: sbatch: error: invalid partition");
    assert!(log.contains("Trying again in 8 s"), "{log}");
    assert_eq!(slurm.jobs("%A"), [""; 0]);
}

#[test]
#[ignore = "needs Slurm and munge"]
fn jobs_that_never_join_are_named_and_do_not_stop_a_sweep_with_a_healthy_worker() {
    let slurm = Slurm::start();
    let sweep = Sweep::new("procedures: [2ata]\nrepetitions: 2", &[QUICK]);
    // The job's script is the last argument.
    slurm.wrap(
        "sbatch",
        r#"for last; do :; done; printf '#!/bin/sh\necho no GPU driver; exit 1' > "$last""#,
    );
    let coordinator = slurm.run(&sweep, "--slurm 1 --worker-timeout 10min");
    coordinator.wait_for_line("listening");
    let mut healthy = Peer::join(&sweep.access(), 1).unwrap();
    let job = healthy.next_job().unwrap();
    let named = "on the node localhost ended without joining the sweep";
    wait_until(|| coordinator.log().matches(named).count() >= 4);
    healthy.report(&job, verdict(false));
    healthy.answer_all(|_| verdict(false));
    coordinator.ends_saying(0, "no GPU driver");
    assert!(slurm.calls("sbatch").iter().any(|call| call.contains("--exclude=localhost")));
}

#[test]
#[ignore = "needs Slurm and munge"]
fn workers_that_join_and_fail_stop_the_sweep_with_their_cause() {
    let slurm = Slurm::start();
    let sweep = Sweep::new("", &["{files: [large.dlgp]}"]);
    fs::write(sweep.path("large.dlgp"), format!("%{}\n? :- a(X).", "x".repeat(100_000))).unwrap();
    // Slurm replaces a TMPDIR that is missing, so the job's script sets it.
    slurm.wrap("sbatch", r#"for last; do :; done; sed -i 's|^exec|TMPDIR=nowhere exec|' "$last""#);
    let log = slurm.run(&sweep, "--slurm 1").ends_saying(2, "keep ending without a result");
    assert!(log.contains("TMPDIR names another") && sweep.rows().is_empty(), "{log}");
    assert_eq!(log.matches("submitted a worker").count(), 3, "{log}");
}

#[test]
#[ignore = "needs Slurm and munge"]
fn jobs_are_followed_on_their_cluster_whatever_the_environment_says() {
    let slurm = Slurm::start();
    // Several clusters need Slurm's database. So the real one answers to `--clusters=b` alone.
    let only_b = r#"case "$*" in *--clusters=b*) ;; *) exit 0;; esac
        for word; do shift; [ "$word" = --clusters=b ] || set -- "$@" "$word"; done"#;
    slurm.wrap("scancel", only_b);
    slurm.wrap(
        "squeue",
        &format!(
            "case \"$*\" in *--jobs*) exec \"$real\" \"$@\";; esac\n{only_b}\necho 'CLUSTER: b'"
        ),
    );
    slurm.wrap("sbatch", &format!("{only_b}\necho \"$(\"$real\" \"$@\");b\"; exit"));
    let settings = "repetitions: 2\nlimits: {time: 10min}\nslurm: {workers: 2, time: 20min, \
     args: [--clusters=b]}";
    let sweep = Sweep::new(settings, &[ENDLESS]);
    let mut command = slurm.command(&sweep, "");
    let defaults = [("SBATCH_WAIT", "1"), ("SQUEUE_STATES", "PD"), ("SCANCEL_INTERACTIVE", "true")];
    let coordinator = sweep.spawn(command.envs(defaults));
    sweep.jobs(2);
    wait_until(|| slurm.calls("squeue").iter().filter(|call| call.contains("--name")).count() >= 3);
    coordinator.signal(Signal::SIGTERM);
    let log = coordinator.ends_with(130);
    assert_eq!((slurm.calls("sbatch").len(), slurm.calls("scancel").len()), (2, 1), "{log}");
    wait_until(|| slurm.jobs("%A").is_empty());

    // The worker sees the end of its allocation.
    sweep.configure("limits: {time: 10min}\nslurm: {args: [--clusters=b, --time=1]}", &[ENDLESS]);
    sweep
        .spawn(slurm.command(&sweep, "").envs(defaults))
        .wait_for_line("too short for another run");
}

#[test]
#[ignore = "needs Slurm and munge"]
fn a_blocked_sbatch_delays_no_stop_and_a_submit_limit_is_waited_out() {
    let slurm = Slurm::start();
    let sweep = Sweep::plain("time: 60s", &[QUICK]);
    slurm.wrap("sbatch", "sleep 1000");
    let coordinator = slurm.run(&sweep, "--slurm 1");
    wait_until(|| slurm.calls("sbatch").len() == 1);
    coordinator.signal(Signal::SIGTERM);
    coordinator.ends_with(130);
    wait_until(|| sweep.processes().is_empty());

    let full = r#"[ $(wc -l < "$0.calls") -gt 7 ] ||
        { echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1; }"#;
    slurm.wrap("sbatch", full);
    let log = slurm.run(&sweep, "--slurm 1").ends_with(0);
    assert!(log.contains("again in 8 s") && !log.contains("again in 16 s"), "{log}");
}

#[test]
#[ignore = "needs Slurm and munge"]
fn idle_workers_are_let_go_and_the_job_of_a_deleted_folder_is_not_adopted() {
    let slurm = Slurm::start();
    let sweep = Sweep::plain("time: 10min", &[ENDLESS, QUICK]);
    let first = slurm.run(&sweep, "--slurm 4");
    wait_until(|| sweep.rows().len() == 1 && slurm.jobs("%A").len() == 1);
    assert_eq!(first.log().matches("submitted a worker").count(), 2, "{}", first.log());
    drop(first);

    fs::remove_dir_all(sweep.path("out")).unwrap();
    let tool = "{name: mine, command: [echo, 'no', '{file}'], verdict: {not-rewritable: '^no'}}";
    sweep.configure(
        &format!("procedures: [{tool}]\nslurm: {{cpus: 1, args: [--exclusive]}}"),
        &[QUICK],
    );
    let log = slurm.run(&sweep, "").ends_saying(0, "belongs to an earlier folder");
    let cores = forew_worker::machine::cores().min(4);
    assert!(log.contains(&format!("joined with {cores} slot")), "{log}");
    assert_eq!((statuses(&sweep.whole_table()), slurm.jobs("%A").len()), (vec!["ok"], 0));
}

#[test]
#[ignore = "needs Slurm and munge, and root to mount a file system"]
fn a_noexec_folder_is_named_as_the_cause() {
    let slurm = Slurm::start();
    let sweep = Sweep::plain("time: 60s", &[QUICK]);
    fs::create_dir(sweep.path("out")).unwrap();
    succeed(&mut sweep.command("mount", "-t tmpfs -o noexec tmpfs out"));
    let _mount = Undo(sweep.command("umount", "--lazy out"));
    let log = slurm.run(&sweep, "--slurm 1").ends_saying(2, "mounted noexec");
    assert!(!log.contains("--listen"), "{log}");
}
