//! The limits that a worker inherits from its shell, its Slurm job and its cgroups.

use std::path::{Path, PathBuf};

use forew_proto::v2::Capacity;
use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit, setrlimit};

/// Tools inherit the limit on open files, and some close every descriptor up to it.
const ENOUGH_FILES: u64 = 1 << 16;
/// Version 1 of cgroups writes "no limit" as a number above this.
const NO_LIMIT: u64 = 1 << 62;

/// Raises the soft limits of this process, and so of those that it starts, to the hard ones.
pub fn raise_soft_limits() {
    use Resource::{RLIMIT_AS, RLIMIT_CPU, RLIMIT_DATA, RLIMIT_FSIZE, RLIMIT_NOFILE, RLIMIT_NPROC};
    for resource in [RLIMIT_CPU, RLIMIT_AS, RLIMIT_DATA, RLIMIT_FSIZE, RLIMIT_NPROC, RLIMIT_NOFILE]
    {
        let Ok((soft, hard)) = getrlimit(resource) else { continue };
        let wanted = if resource == RLIMIT_NOFILE { hard.min(ENOUGH_FILES) } else { hard };
        let _ = setrlimit(resource, wanted.max(soft), hard);
    }
}

/// The limits that remain after that.
pub fn capacity() -> Capacity {
    let hard = |resource| Some(getrlimit(resource).ok()?.1).filter(|&it| it != RLIM_INFINITY);
    let of_address_space = [Resource::RLIMIT_AS, Resource::RLIMIT_DATA].into_iter();
    Capacity {
        memory_bytes: memory_of_slurm_job().into_iter().chain(memory_of_cgroups()).min(),
        address_space_bytes: of_address_space.filter_map(hard).min(),
        cpu_seconds: hard(Resource::RLIMIT_CPU),
    }
}

fn memory_of_slurm_job() -> Option<u64> {
    let number = |name| std::env::var(name).ok()?.parse::<u64>().ok();
    let by_cpus = || number("SLURM_MEM_PER_CPU")?.checked_mul(number("SLURM_CPUS_ON_NODE")?);
    // 0 asks for all of the node's memory.
    number("SLURM_MEM_PER_NODE").or_else(by_cpus).filter(|&it| it > 0)?.checked_mul(1 << 20)
}

/// The least limit on this process's cgroup and those above it.
fn memory_of_cgroups() -> Option<u64> {
    let limits_in = |folder: Option<PathBuf>, file: &str| -> Vec<u64> {
        let read = |it: &Path| std::fs::read_to_string(it.join(file)).ok()?.trim().parse().ok();
        folder.iter().flat_map(|folder| folder.ancestors()).filter_map(read).collect()
    };
    let version_1 = own_cgroup("memory").map(|it| Path::new("/sys/fs/cgroup/memory").join(it));
    let limits = [
        limits_in(version_1, "memory.limit_in_bytes"),
        limits_in(own_cgroup_folder(), "memory.max"),
    ];
    limits.into_iter().flatten().filter(|&limit| limit < NO_LIMIT).min()
}

/// The path of this process's cgroup in the hierarchy of `controller`, which is "" for version 2.
fn own_cgroup(controller: &str) -> Option<String> {
    std::fs::read_to_string("/proc/self/cgroup").ok()?.lines().find_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(":/")?;
        controllers.split(',').any(|name| name == controller).then(|| path.into())
    })
}

/// The folder of this process's cgroup of version 2.
pub(crate) fn own_cgroup_folder() -> Option<PathBuf> {
    let mounts = ["/sys/fs/cgroup", "/sys/fs/cgroup/unified"].map(Path::new);
    let mount = mounts.into_iter().find(|mount| mount.join("cgroup.controllers").exists())?;
    Some(mount.join(own_cgroup("")?))
}
