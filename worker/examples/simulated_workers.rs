//! Loads a coordinator with workers that answer at once, each on its own gRPC connection.
//!
//! Usage: `simulated_workers DIR/access.json COUNT`. The results are made up, so give it a scratch
//! sweep of `random`.

use std::time::Duration;

use forew_proto::{Heartbeat, Hello, Outcome, Report, Status, from_worker, to_worker};
use forew_worker::Access;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use tokio_stream::wrappers::UnboundedReceiverStream;

type Failure = Box<dyn std::error::Error + Send + Sync>;

/// As large on the wire and in the journal as a real outcome.
fn outcome(run: u32) -> Outcome {
    let (seconds, size) =
        (Some(f64::from(run % 997 + 1) / 7919.0), Some(u64::from(run % 9973 + 1)));
    Outcome {
        status: Status::Ok.into(),
        rewritable: Some(true),
        omq_class: Some("guarded".into()),
        omq_arity: Some(2),
        omq_rules: Some(5),
        omq_query_size: Some(2),
        seconds,
        prepare_seconds: seconds.map(|all| all / 2.0),
        solve_seconds: seconds.map(|all| all / 2.0),
        cpu_seconds: seconds,
        peak_bytes: size,
        steps: size,
        goals: size,
        productions: size,
        behaviours: size,
        states: size,
        transitions: size,
        paper_states_log2: seconds,
        paper_alphabet_log2: seconds,
        ..Outcome::default()
    }
}

/// Returns the number of jobs that it answered.
async fn simulate(access: Access, pid: u32) -> Result<u64, Failure> {
    let (outbox, outgoing) = tokio::sync::mpsc::unbounded_channel();
    let (host, cpu_model, build) = ("simulated".into(), "none".into(), access.build.clone());
    outbox.send(
        from_worker::Message::Hello(Hello {
            host,
            pid,
            cpu_model,
            build,
            slots: 1,
            ..Hello::default()
        })
        .into(),
    )?;
    let mut inbox =
        access.connect().await?.work(UnboundedReceiverStream::new(outgoing)).await?.into_inner();
    let mut heartbeat = tokio::time::interval(Duration::from_secs(3));
    let mut answered = 0;
    loop {
        let reply = tokio::select! {
            message = inbox.message() => match message.ok().flatten().and_then(|it| it.message) {
                Some(to_worker::Message::Welcome(_)) => continue,
                Some(to_worker::Message::Job(job)) => {
                    answered += 1;
                    let report = Report { run: job.run, outcome: Some(outcome(job.run)) };
                    from_worker::Message::Report(report)
                }
                _ => return Ok(answered),
            },
            _ = heartbeat.tick() => from_worker::Message::Heartbeat(Heartbeat {}),
        };
        let _ = outbox.send(reply.into());
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Failure> {
    let [_, path, count] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: simulated_workers DIR/access.json COUNT".into());
    };
    let (_, most_descriptors) = getrlimit(Resource::RLIMIT_NOFILE)?;
    setrlimit(Resource::RLIMIT_NOFILE, most_descriptors, most_descriptors)?;
    let access = Access::read(path.as_ref())?;
    let workers: tokio::task::JoinSet<_> =
        (0..count.parse()?).map(|pid| simulate(access.clone(), pid)).collect();
    let answered = workers.join_all().await.into_iter().collect::<Result<Vec<u64>, _>>()?;
    println!(
        "{} workers answered {} jobs",
        answered.iter().filter(|&&jobs| jobs > 0).count(),
        answered.iter().sum::<u64>()
    );
    Ok(())
}
