//! The `parsewright` program.

fn main() -> std::process::ExitCode {
    parsewright::run_command_line()
}
