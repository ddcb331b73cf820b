//! The `qfiga` program.

/// Slicing makes millions of small allocations, which this serves faster than the C library.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Keeps huge pages from the first seconds of a run. Each is cleared whole at its first use, which doubles the memory of a
/// small run. A large one gains by them.
#[cfg(target_os = "linux")]
fn put_off_huge_pages() {
    fn forbid(is_forbidden: bool) -> bool {
        let none: libc::c_ulong = 0;
        // SAFETY: this sets a flag of the process, and takes no pointer.
        unsafe { libc::prctl(libc::PR_SET_THP_DISABLE, libc::c_ulong::from(is_forbidden), none, none, none) == 0 }
    }
    if forbid(true) {
        // Without the thread, a large run is a little slower.
        _ = std::thread::Builder::new().spawn(|| {
            std::thread::sleep(std::time::Duration::from_secs(2));
            forbid(false)
        });
    }
}

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    put_off_huge_pages();
    qfiga::internal::cli::main(std::env::args_os()).into()
}
