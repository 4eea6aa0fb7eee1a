//! Where warnings and panics go, so that a fault can be reported.

use std::backtrace::Backtrace;
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Once, OnceLock};

static PANIC_FILE: OnceLock<PathBuf> = OnceLock::new();

/// Libraries' warnings go to standard error, as `RUST_LOG` allows, and every panic comes with a backtrace.
pub fn install() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        // A program that calls us may have a logger of its own.
        let _ = env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("warn")).try_init();
        let usual_report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            usual_report(panic);
            let backtrace = Backtrace::force_capture();
            if std::env::var_os("RUST_BACKTRACE").is_none() {
                let _ = writeln!(std::io::stderr(), "{backtrace}");
            }
            if let Some(path) = PANIC_FILE.get() {
                let _ = std::fs::create_dir_all(crate::files::folder_of(path));
                let _ = std::fs::write(path, format!("HDMA Lab {} {panic}\n{backtrace}", env!("CARGO_PKG_VERSION")));
            }
        }));
    });
}

/// Also writes each panic's report to `path`, since nobody reads the standard error of an app started from its icon.
pub fn keep_panics_in(path: PathBuf) {
    let _ = PANIC_FILE.set(path);
}
