//! A cut network and a full disk, in namespaces and mounts that the tests make.

use std::fs;

use crate::support::{ENDLESS, FOREW, QUICK, Sweep, Undo, succeed};

#[test]
#[ignore = "needs root and iproute2, for network namespaces"]
fn a_sweep_survives_a_cut_network() {
    let sweep = Sweep::new("procedures: [2ata]\nrepetitions: 2\nlimits: {time: 1s}", &[ENDLESS]);
    let ip = |arguments: String| succeed(&mut sweep.command("ip", &arguments));
    let [login, node] =
        ["login", "node"].map(|role| format!("forew-{role}-{}", std::process::id()));
    let _namespaces = [&login, &node].map(|name| {
        ip(format!("netns add {name}"));
        Undo(sweep.command("ip", &format!("netns delete {name}")))
    });
    ip(format!("-n {login} link add wire type veth peer name wire netns {node}"));
    for (name, address) in [(&login, "192.0.2.1"), (&node, "192.0.2.2")] {
        ip(format!("-n {name} address add {address}/24 dev wire"));
        ip(format!("-n {name} link set wire up"));
    }
    let forew_in = |name: &str, arguments: &str| {
        sweep
            .spawn(sweep.command("ip", "netns exec").args([name, FOREW]).args(arguments.split(' ')))
    };
    let coordinator = forew_in(
        &login,
        "run sweep.yaml --out out --workers 0 --listen 192.0.2.1 --worker-timeout 2s",
    );
    coordinator.wait_for_line("listening");
    let worker = forew_in(&node, "worker --access out/access.json --slots 1");
    sweep.timed_job();
    ip(format!("-n {node} link set wire down"));
    coordinator.wait_for_line("gone silent");
    ip(format!("-n {node} link set wire up"));
    coordinator.ends_with(0);
    worker.ends_with(0);
    assert!(sweep.whole_table()[0].attempt > Some(1) && sweep.journalled() == 2);
}

#[test]
#[ignore = "needs root, to mount a small file system"]
fn a_full_disk_stops_the_sweep_and_it_resumes_once_there_is_room() {
    let sweep = Sweep::new("procedures: [cost]\nrepetitions: 200", &[QUICK]);
    fs::create_dir(sweep.path("out")).unwrap();
    succeed(&mut sweep.command("mount", "-t tmpfs -o size=96k tmpfs out"));
    let _mount = Undo(sweep.command("umount", "--lazy out"));
    for _ in 0..2 {
        sweep.start("--workers 2").ends_saying(2, "the disk is full");
        assert_eq!(sweep.processes(), []);
    }
    let before = sweep.rows();
    assert!((1..200).contains(&before.len()));
    succeed(&mut sweep.command("mount", "-o remount,size=64m out"));
    let after = sweep.complete("");
    assert!(before.iter().all(|row| after.contains(row)) && sweep.journalled() == 200);
}
