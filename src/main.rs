//! The `hdma-lab` program.

// Windows opens a console window for any program that is not marked so.
#![cfg_attr(all(feature = "gui", not(feature = "windows-console")), windows_subsystem = "windows")]

/// Compiling a project makes hundreds of small allocations, which this does faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    #[cfg(windows)]
    join_caller_s_console();
    hdma_lab::run(std::env::args_os())
}

/// Gives the commands somewhere to print, unless their output has been sent to a file or a pipe.
#[cfg(windows)]
fn join_caller_s_console() {
    use std::os::windows::io::AsRawHandle;
    if std::io::stdout().as_raw_handle().is_null() {
        // A program that is started from its icon has no console to join.
        let _ = winsafe::AttachConsole(winsafe::PidParent::Parent);
    }
}
