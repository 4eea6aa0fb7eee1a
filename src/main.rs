/// Compiling a project makes hundreds of small allocations, which this does faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    hdma_lab::run(std::env::args_os())
}
