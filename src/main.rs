//! The `polcraft` program.

fn main() -> std::process::ExitCode {
    polcraft::run_command_line()
}
