//! The command line, which both binaries share.

mod arguments;
mod commands;

use arguments::Arguments;
use clap::Parser;
use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::ExitCode;
use tcon::BadInput;

/// Exits with 0 if all is well, 1 if a limit was violated or a tool failed, and 2 on bad input.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    match commands::run(Arguments::parse_from(arguments).command) {
        Ok(code) => code,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(if BadInput::caused(&error) { 2 } else { 1 })
        }
    }
}

/// Prints to standard output. A reader that has left, such as `head`, is no error.
fn print(text: impl std::fmt::Display) -> anyhow::Result<()> {
    use std::io::Write;
    match write!(std::io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
