fn main() -> std::process::ExitCode {
    letstar::run_command_line()
}
