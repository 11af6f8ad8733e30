//! The `polycard` command.

fn main() -> std::process::ExitCode {
    polycard::command_line()
}
