//! The `harness` binary.

fn main() -> std::process::ExitCode {
    harness::main(harness::Registry::builtin)
}
