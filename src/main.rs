//! The `ergograph` program.

fn main() -> std::process::ExitCode {
    ergograph::run_command_line()
}
