// Compiling makes millions of small objects; `docs/performance.md` says what this saves.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    letstar::run_command_line()
}
