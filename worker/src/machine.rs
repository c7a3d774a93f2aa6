//! This machine, this binary, and the processes that it starts.

use std::fs::File;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use nix::sched::{CpuSet, sched_getaffinity};
use nix::sys::prctl;
use nix::sys::signal::Signal;
use nix::unistd::{Pid, getppid};

use crate::Error;

/// The running binary, also after a new build has taken its name.
pub const OWN_BINARY: &str = "/proc/self/exe";

/// The version and a hash of the binary. Nothing less tells that two sets of timings are
/// comparable.
pub fn build() -> Result<String, Error> {
    let mut hasher = blake3::Hasher::new();
    File::open(OWN_BINARY)
        .and_then(|file| hasher.update_reader(file))
        .map_err(Error::cannot("read its own binary"))?;
    Ok(format!("{}+{}", env!("CARGO_PKG_VERSION"), &hasher.finalize().to_hex()[..12]))
}

/// The name of this machine.
pub fn host() -> String {
    nix::unistd::gethostname()
        .map_or_else(|_| "localhost".into(), |name| name.to_string_lossy().into())
}

pub(crate) fn cpu_model() -> String {
    let text = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        text.lines()
            .filter_map(|line| line.split_once(':'))
            .find(|(key, _)| key.trim() == name)
            .map(|(_, value)| value)
    };
    match (field("model name").or(field("cpu")), field("CPU part")) {
        (Some(name), _) => name.trim().into(),
        (None, part) => format!("{}{}", std::env::consts::ARCH, part.unwrap_or_default()),
    }
}

/// The distribution and the kernel, such as `Debian GNU/Linux 12 (bookworm), Linux 6.1.0`.
pub(crate) fn os() -> String {
    let read = |path| std::fs::read_to_string(path).unwrap_or_default();
    let (release, kernel) = (read("/etc/os-release"), read("/proc/sys/kernel/osrelease"));
    let name = release.lines().find_map(|line| line.strip_prefix("PRETTY_NAME="));
    let name = name.map(|name| format!("{}, ", name.trim_matches('"'))).unwrap_or_default();
    format!("{name}Linux {}", kernel.trim())
}

fn system_count(name: libc::c_int) -> u64 {
    // SAFETY: `sysconf` has no preconditions.
    u64::try_from(unsafe { libc::sysconf(name) }).unwrap_or(0)
}

/// The logical cores of the machine, whether or not this process may use them.
pub(crate) fn all_cores() -> u32 {
    system_count(libc::_SC_NPROCESSORS_ONLN) as u32
}

/// The physical memory of the machine, or 0 if it does not tell.
pub fn memory_bytes() -> u64 {
    system_count(libc::_SC_PHYS_PAGES) * system_count(libc::_SC_PAGESIZE)
}

/// The number of cores to use: within a Slurm job, those that it was given.
pub fn cores() -> usize {
    let usable = std::thread::available_parallelism().map_or(1, usize::from);
    let given = std::env::var("SLURM_CPUS_ON_NODE").ok().and_then(|count| count.parse().ok());
    given.unwrap_or(usable).clamp(1, usable)
}

pub(crate) fn usable_cores() -> Result<Vec<usize>, Error> {
    let set =
        sched_getaffinity(Pid::from_raw(0)).map_err(Error::cannot("read its CPU affinity"))?;
    Ok((0..CpuSet::count()).filter(|&core| set.is_set(core) == Ok(true)).collect())
}

/// Per slot, the core to `pin` it to: the first ones that this process may run on.
pub fn cores_for(slots: usize, pin: bool) -> Result<Vec<Option<usize>>, Error> {
    if !pin {
        return Ok(vec![None; slots]);
    }
    let cores: Vec<_> = usable_cores()?.into_iter().take(slots).map(Some).collect();
    if cores.len() < slots {
        Err(Error::TooFewCores { slots, cores: cores.len() })
    } else {
        Ok(cores)
    }
}

/// Kills this process when the thread that started it ends, or fails if `parent` is gone already.
pub(crate) fn die_with(parent: Pid) -> io::Result<()> {
    prctl::set_pdeathsig(Signal::SIGKILL)?;
    if getppid() == parent { Ok(()) } else { Err(io::ErrorKind::BrokenPipe.into()) }
}

/// This binary again, on one `core` if given. It dies with the calling thread, so call this from a
/// lasting one.
pub fn own_command(core: Option<usize>) -> Command {
    let mut command = Command::new(OWN_BINARY);
    command
        .arg0(std::env::args_os().next().unwrap_or_default())
        .stdin(Stdio::null())
        .stdout(Stdio::null());
    let parent = Pid::this();
    let prepare = move || {
        if let Some(core) = core {
            let mut set = CpuSet::new();
            set.set(core)?;
            nix::sched::sched_setaffinity(Pid::from_raw(0), &set)?;
        }
        die_with(parent)
    };
    // SAFETY: `prepare` only makes system calls.
    unsafe { command.pre_exec(prepare) };
    command
}
