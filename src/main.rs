//! The `qfiga` program.

/// Slicing makes millions of small allocations, which this serves faster than the C library.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    qfiga::internal::cli::main(std::env::args_os()).into()
}
