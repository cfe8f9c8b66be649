//! The `devs` command.

fn main() -> std::process::ExitCode {
    devs::cli::main()
}
