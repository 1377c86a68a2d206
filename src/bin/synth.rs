//! `tcon synth`, under a name of its own.

#[path = "../cli/mod.rs"]
mod cli;

fn main() -> std::process::ExitCode {
    cli::main(["tcon".into(), "synth".into()].into_iter().chain(std::env::args_os().skip(1)))
}
