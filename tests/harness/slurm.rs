//! Sweeps through a real Slurm of one node on loopback.

use std::process::Command;

use nix::sys::signal::Signal;
use tempfile::TempDir;

use crate::support::{ENDLESS, FOREW, QUICK, Running, Sweep, statuses, succeed, wait_until};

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

    fn run(&self, sweep: &Sweep, flags: &str) -> Running {
        let arguments = format!("run sweep.yaml --out out --workers 0 --listen 127.0.0.1 {flags}");
        sweep.spawn(
            sweep.command(FOREW, &arguments).env("SLURM_CONF", self.0.path().join("slurm.conf")),
        )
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
    let block = "slurm: {workers: 1, partition: main, time: 10min, cpus: 2, memory: 1GiB, args: ['--comment=a; b']}";
    let sweep = Sweep::new(
        &format!("procedures: [2ata]\nrepetitions: 2\nlimits: {{time: 2s}}\n{block}"),
        &[ENDLESS],
    );

    let first = slurm.run(&sweep, "");
    sweep.jobs(2);
    assert_eq!(slurm.jobs("%P %l %C %m %k")[1..], ["main 10:00 2 1G a; b"]);
    slurm.call("scancel", &[&slurm.jobs("%A")[1]]);
    wait_until(|| first.log().matches("joined").count() == 2);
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
