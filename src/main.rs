//! The `hdma-lab` program.

// Without this attribute, Windows opens a console window beside the app.
#![cfg_attr(all(feature = "gui", not(feature = "windows-console")), windows_subsystem = "windows")]

/// Compiling a project makes hundreds of small allocations, which mimalloc serves faster than the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    #[cfg(windows)]
    attach_parent_console();
    hdma_lab::run(std::env::args_os())
}

/// Lets commands print to the shell that started them, unless their output is redirected to a file or a pipe.
#[cfg(windows)]
fn attach_parent_console() {
    use std::os::windows::io::AsRawHandle;
    if std::io::stdout().as_raw_handle().is_null() {
        // A program that is started from its icon has no console to join.
        let _ = winsafe::AttachConsole(winsafe::PidParent::Parent);
    }
}
