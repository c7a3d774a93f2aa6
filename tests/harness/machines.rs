//! Workers and coordinators on machines with low limits, a stalling disk, or no working locks.

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};

use crate::peer::{PEERS_ONLY, Peer, verdict};
use crate::support::{ENDLESS, FOREW, QUICK, Running, Sweep, statuses, succeed, wait_until};

const WORKER: &str = "worker --access out/access.json";

/// `forew` after some lines of shell.
fn after(sweep: &Sweep, lines: &str, arguments: &str) -> Running {
    let script = format!("{lines}; exec \"$0\" {arguments}");
    sweep.spawn(sweep.command("sh", "-c").args([&script, FOREW]))
}

/// After the workers that could not start a run, a healthy one makes each at its first attempt.
fn assert_no_run_was_blamed(sweep: &Sweep, coordinator: Running) {
    sweep.worker("").ends_with(0);
    coordinator.ends_saying(0, "is set aside");
    assert!(sweep.whole_table().iter().all(|row| row.verdict.is_some() && row.attempt == Some(1)));
}

#[test]
fn a_worker_without_a_temporary_folder_or_descriptors_is_set_aside() {
    let sweep = Sweep::new("procedures: [cost]\nrepetitions: 40", &["{files: [large.dlgp]}"]);
    fs::write(sweep.path("large.dlgp"), format!("%{}\n? :- a(X).", "x".repeat(100_000))).unwrap();
    let coordinator = sweep.listen("--workers 0");
    for _ in 0..3 {
        after(&sweep, "export TMPDIR=nowhere", WORKER).ends_saying(2, "TMPDIR names another");
    }
    // Enough to join, and too few to start a slot.
    let idle = sweep.worker("--slots 1 --connect 127.0.0.1:0");
    idle.wait_for_line("no coordinator");
    let files = fs::read_dir(format!("/proc/{}/fd", idle.pid())).unwrap().count();
    drop(idle);
    after(&sweep, &format!("ulimit -n {}", files + 2), WORKER).ends_saying(2, "`ulimit -n`");
    assert_no_run_was_blamed(&sweep, coordinator);
}

#[test]
#[ignore = "needs root, to be a user with no other process"]
fn a_worker_that_cannot_fork_is_set_aside() {
    let sweep = Sweep::new("procedures: [cost]\nrepetitions: 20", &[QUICK]);
    let coordinator = sweep.listen("--workers 0");
    succeed(
        sweep.command("sh", "-c").args(["cp \"$0\" out/access.json . && chmod -R a+rX .", FOREW]),
    );
    // Too few for the slot, for its thread, and for the job.
    for processes in 1..=3 {
        let arguments =
            format!("--nproc={processes} ./forew worker --access access.json --slots 1");
        let user = 3_000_000 + std::process::id();
        sweep.spawn(sweep.command("prlimit", &arguments).uid(user)).ends_saying(2, "`ulimit -u`");
    }
    assert_no_run_was_blamed(&sweep, coordinator);
}

#[test]
fn soft_limits_are_raised() {
    let sweep = Sweep::plain("time: 1.5s", &[ENDLESS]);
    after(&sweep, "ulimit -S -t 1; ulimit -S -v 500000", "run sweep.yaml --out out").ends_with(0);
    let row = &sweep.whole_table()[0];
    assert!(row.status.name() == "timeout" && row.attempt == Some(1), "{row:?}");
}

#[test]
fn a_worker_takes_only_the_runs_that_fit_under_its_hard_limits() {
    let sweep = Sweep::plain("time: 60s, memory: 400MiB", &[QUICK]);
    after(&sweep, "ulimit -t 30", "run sweep.yaml --out out").ends_saying(2, "no run fits");
    let coordinator = sweep.listen("--workers 0");
    for (lines, words) in [
        ("ulimit -t 30", "(`ulimit -H -t`) is 30 s"),
        ("ulimit -v 1024000", "is 1000 MiB"),
        ("export SLURM_MEM_PER_CPU=200 SLURM_CPUS_ON_NODE=2", "is 400 MiB"),
    ] {
        after(&sweep, lines, WORKER).ends_saying(2, words);
    }
    after(&sweep, "export SLURM_MEM_PER_NODE=1200", &format!("{WORKER} --slots 8")).ends_with(0);
    coordinator.ends_saying(0, "has the memory for only 2 of its 8 slots");
}

#[test]
fn a_hard_memory_stop_is_a_memout_after_which_larger_sizes_are_skipped() {
    let settings = "procedures: [cost]\ngive_up_after: 1\nlimits: {memory: 1MiB}";
    let sweep = Sweep::new(settings, &["{template: long.j2, letters: [1, 3000000, 3000001]}"]);
    // The text of a constraint is copied in one allocation, which no budget can stop.
    let template = "! :- a(X), %{{ 'a' * letters }}\n b(X).\n? :- a(X).";
    fs::write(sweep.path("long.j2"), template).unwrap();
    let rows = sweep.complete("");
    assert_eq!(statuses(&rows), ["ok", "memout", "skipped"]);
    assert_eq!((rows[1].measures.steps, &rows[1].message), (None, &None));
}

#[test]
fn a_job_that_uses_no_cpu_is_killed_and_made_again() {
    let sweep = Sweep::plain("time: 1s", &[ENDLESS]);
    let coordinator = sweep.start("--workers 1");
    kill(sweep.timed_job(), Signal::SIGSTOP).unwrap();
    coordinator.ends_with(0);
    let rows = sweep.whole_table();
    assert_eq!((statuses(&rows), rows[0].attempt), (vec!["timeout"], Some(2)));
}

#[test]
fn connections_that_break_while_the_coordinator_stalls_count_against_no_run() {
    let sweep = Sweep::plain("time: 60s", &[QUICK]);
    let coordinator = sweep.listen(PEERS_ONLY);
    for stall in 1..=3 {
        let mut peer = Peer::join(&sweep.access(), 1).unwrap();
        peer.next_job().unwrap();
        coordinator.signal(Signal::SIGSTOP);
        std::thread::sleep(Duration::from_secs(6));
        drop(peer);
        coordinator.signal(Signal::SIGCONT);
        wait_until(|| coordinator.log().matches("lost worker").count() == stall);
    }
    Peer::join(&sweep.access(), 1).unwrap().answer_all(|_| verdict(false));
    coordinator.ends_with(0);
}

#[test]
fn a_status_file_that_blocks_holds_up_no_run() {
    let sweep = Sweep::new("procedures: [cost]\nrepetitions: 5", &[QUICK]);
    let coordinator = sweep.listen(PEERS_ONLY);
    // Opening a named pipe blocks until it has a reader.
    let draft = sweep.path("out/.status.json.new");
    wait_until(|| nix::unistd::mkfifo(&draft, nix::sys::stat::Mode::S_IRWXU).is_ok());
    std::thread::sleep(Duration::from_secs(2));
    Peer::join(&sweep.access(), 1).unwrap().answer_all(|_| verdict(false));
    assert_eq!(sweep.journalled(), 5);
    std::thread::spawn(move || fs::read(draft));
    coordinator.ends_with(0);
}

/// Makes each `flock` of the process return `errno` without locking anything.
fn without_flock(command: &mut Command, errno: i32) -> &mut Command {
    let step = |code: u32, jf, k| libc::sock_filter { code: code as u16, jt: 0, jf, k };
    let mut filter = [
        step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, 0),
        step(libc::BPF_JMP | libc::BPF_JEQ | libc::BPF_K, 1, libc::SYS_flock as u32),
        step(libc::BPF_RET | libc::BPF_K, 0, libc::SECCOMP_RET_ERRNO | errno as u32),
        step(libc::BPF_RET | libc::BPF_K, 0, libc::SECCOMP_RET_ALLOW),
    ];
    let install = move || {
        let program = libc::sock_fprog { len: 4, filter: filter.as_mut_ptr() };
        nix::sys::prctl::set_no_new_privs()?;
        // SAFETY: the kernel copies `program`, which is valid until then.
        let code =
            unsafe { libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &program) };
        Ok(nix::errno::Errno::result(code).map(drop)?)
    };
    // SAFETY: `install` only makes system calls.
    unsafe { command.pre_exec(install) }
}

#[test]
fn a_second_coordinator_is_kept_out_where_flock_is_missing_or_local() {
    for errno in [libc::ENOSYS, 0] {
        let sweep = Sweep::plain("time: 60s", &[QUICK]);
        let forew =
            |arguments| sweep.spawn(without_flock(&mut sweep.command(FOREW, arguments), errno));
        let first = forew("run sweep.yaml --out out --workers 0");
        first.wait_for_line("listening");
        forew("run sweep.yaml --out out").ends_saying(2, "another coordinator is running");
        forew("status out").ends_saying(0, "(running)");
        drop(first);
        forew("status out").ends_saying(0, "(stopped");
        forew("run sweep.yaml --out out").ends_saying(0, "1 to make");
    }
}
