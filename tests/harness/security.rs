//! What a peer without the token gets, and where the token shows.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::os::unix::fs::PermissionsExt;

use forew_proto::FetchRequest;
use tonic::Code;

use crate::peer::Peer;
use crate::support::{ENDLESS, FOREW, QUICK, Sweep, about};

#[test]
fn a_peer_without_the_token_gets_nothing_and_stalls_nothing() {
    let sweep = Sweep::plain("time: 60s", &[QUICK]);
    let line = r#"ulimit -n 128 && exec "$0" run sweep.yaml --out out --workers 0"#;
    let coordinator = sweep.spawn(sweep.command("sh", "-c").args([line, FOREW]));
    coordinator.wait_for_line("listening");
    let mut access = sweep.access();
    assert!(access.address.starts_with("127.0.0.1:"));

    access.token.pop();
    assert_eq!(
        Peer::join(&access, 1).err().map(|status| status.code()),
        Some(Code::Unauthenticated)
    );
    let fetch =
        async { access.connect().await.unwrap().fetch(FetchRequest::default()).await.unwrap_err() };
    assert_eq!(
        tokio::runtime::Runtime::new().unwrap().block_on(fetch).code(),
        Code::Unauthenticated
    );
    fs::write(sweep.path("wrong.json"), serde_json::to_vec(&access).unwrap()).unwrap();
    sweep.forew("worker --access wrong.json").ends_saying(2, "wrong token");

    let mut plain = TcpStream::connect(&access.address).unwrap();
    plain.write_all(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n").unwrap();
    let mut reply = [0];
    const TLS_ALERT: u8 = 21;
    assert!(plain.read_exact(&mut reply).is_err() || reply == [TLS_ALERT]);

    // More idle connections than the coordinator has descriptors.
    let _idle: Vec<_> = (0..300).map(|_| TcpStream::connect(&access.address).unwrap()).collect();
    sweep.worker("").ends_with(0);
    coordinator.ends_with(0);
    assert_eq!(sweep.whole_table()[0].attempt, Some(1));
}

#[test]
fn the_token_is_only_in_files_that_the_owner_alone_can_read() {
    let sweep = Sweep::plain("time: 1s", &[ENDLESS]);
    let coordinator = sweep.start("--workers 1");
    sweep.timed_job();
    let token = sweep.access().token;
    let shows = |bytes: &[u8]| String::from_utf8_lossy(bytes).contains(&token);
    assert!(
        !sweep
            .processes()
            .iter()
            .any(|&pid| shows(&about(pid, "cmdline")) || shows(&about(pid, "environ")))
    );
    assert!(token.len() == 64 && !coordinator.ends_with(0).contains(&token));
    let files = fs::read_dir(sweep.path("out")).unwrap().map(|entry| entry.unwrap().path());
    let secret = files.filter(|path| fs::read(path).is_ok_and(|bytes| shows(&bytes)));
    let modes: Vec<u32> =
        secret.map(|path| path.metadata().unwrap().permissions().mode() & 0o777).collect();
    assert_eq!(modes, [0o600; 2]);
}
