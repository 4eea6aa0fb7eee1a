fn main() -> std::process::ExitCode {
    hdma_lab::run(std::env::args_os())
}
