use std::time::Duration;

use forew_procedures::Procedure;
use forew_sweep::Config;
use forew_sweep::units::{parse_duration, parse_size};

use crate::{config, instances};

#[test]
fn durations() {
    let spellings = [
        ("10", 10.0),
        ("10s", 10.0),
        ("0.25", 0.25),
        ("250ms", 0.25),
        ("1.5 min", 90.0),
        ("1.5\u{a0}Minutes", 90.0),
        ("5m", 300.0),
        ("1h 30m", 5400.0),
        ("2 days", 172_800.0),
        ("30:00", 1800.0),
        ("01:30:00", 5400.0),
        ("1-12:00:00", 129_600.0),
    ];
    for (text, seconds) in spellings {
        assert_eq!(parse_duration(text), Ok(Duration::from_secs_f64(seconds)), "{text}");
    }
    for text in
        ["", "s", "0", "-1", "nan", "inf", "1e30", "1,5 min", "2 years", "10 MiB", "1 0", "5-10"]
    {
        assert!(parse_duration(text).is_err(), "{text}");
    }
}

#[test]
fn sizes() {
    let spellings = [
        ("2G", 2 << 30),
        ("2g", 2 << 30),
        ("2GiB", 2 << 30),
        ("2Gi", 2 << 30),
        ("512 MiB", 512 << 20),
        ("1.5 GB", 1_500_000_000),
        ("2 GBytes", 2_000_000_000),
        ("2 gigabytes", 2_000_000_000),
        ("2147483648", 2 << 30),
    ];
    for (text, bytes) in spellings {
        assert_eq!(parse_size(text), Ok(bytes), "{text}");
    }
    for text in ["", "G", "0", "0G", "-2G", "512", "1,5G", "10s", "1e30G", "2 2G"] {
        assert!(parse_size(text).is_err(), "{text}");
    }
}

const CLEAN: &str = "name: Größe\nlimits: {time: 90s, memory: 2GiB}\nsweeps:\n  - family: \
    ring\n    rules: [1, 2]\n";

fn assert_same_as_clean(other: &Config) {
    let clean = config(CLEAN);
    assert_eq!(
        (&other.name, other.limits, instances(other)),
        (&clean.name, clean.limits, instances(&clean))
    );
}

#[test]
fn bytes_as_editors_save_them() {
    let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{CLEAN}");
    let variants = [
        (marked.clone().into_bytes(), 0),
        (utf16(u16::to_le_bytes, &marked), 0),
        (utf16(u16::to_be_bytes, &marked), 0),
        (utf16(u16::to_le_bytes, CLEAN), 0),
        (CLEAN.chars().map(|character| character as u8).collect(), 1),
        (CLEAN.replace('\n', "\r\n").into_bytes(), 0),
        (CLEAN.replace('\n', "\r").into_bytes(), 0),
        (CLEAN.replace(' ', "\u{a0}").into_bytes(), 0),
        (CLEAN.replace(": ", ":\t").into_bytes(), 0),
        (CLEAN.trim_end().into(), 0),
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my sweep.yaml");
    for (bytes, warnings) in variants {
        std::fs::write(&path, bytes).unwrap();
        let config = Config::load(&path).unwrap();
        assert_same_as_clean(&config);
        assert_eq!(config.warnings.len(), warnings);
    }
}

#[test]
fn other_ways_to_say_the_same() {
    let texts = [
        concat!(
            r#"{"name": "Größe", "limits": {"time": 90}, "#,
            r#""sweeps": [{"family": "ring", "rules": ["1", 2.0]}]}"#
        ),
        "---\nname: Größe\nlimits: {time: 1.5 min}\nsweeps: {family: ring, rules: {from: 1, to: \
         2}}\n...\n",
        "name: Größe\nlimits: {time: 01:30}\nsweeps: [&one {family: ring, rules: 1}, {<<: *one, \
         rules: 2}]",
        "name: Größe\nlimits: {time: 90}\nsweeps: [{family: Ring, rules: [1, 2, 1], bounded: \
         [yes, No]}]",
    ];
    for text in texts {
        assert_same_as_clean(&config(text));
    }
}

#[test]
fn defaults() {
    let config = config("sweeps: [{family: ring}]");
    assert_eq!(
        (&*config.name, config.repetitions, config.seed, config.check),
        ("sweep", 1, 1, false)
    );
    assert_eq!(config.procedures, [Procedure::TwoAta, Procedure::Cost]);
    assert_eq!((config.limits.time, config.limits.memory), (Duration::from_secs(10), 2 << 30));
    assert_eq!((config.give_up_after, config.slurm, config.plots), (None, None, Vec::new()));
}

#[test]
fn optional_blocks() {
    let config = config(
        "check: true\ngive_up_after: 2\nsweeps: [{family: ring}]\nplots: [{x: rules, y: steps}, \
         {kind: cactus}]\n\
         slurm: {workers: 3, partition: main, account: 4711, time: 04:00:00, cpus: 2, memory: \
         8G, args: [--qos=low]}",
    );
    assert_eq!((config.check, config.give_up_after, config.plots.len()), (true, Some(2), 2));
    assert_eq!(config.plots[0].y.as_deref(), Some("steps"));
    let slurm = config.slurm.unwrap();
    assert_eq!(
        (slurm.partition.as_deref(), slurm.account.as_deref()),
        (Some("main"), Some("4711"))
    );
    assert_eq!((slurm.workers, slurm.cpus, slurm.memory), (Some(3), Some(2), Some(8 << 30)));
    assert_eq!(
        (slurm.time, slurm.args),
        (Some(Duration::from_secs(4 * 3600)), vec!["--qos=low".to_owned()])
    );
}
