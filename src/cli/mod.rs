//! The command line, which both binaries share.

mod arguments;
mod commands;
mod output;

use arguments::Arguments;
use clap::Parser;
use std::ffi::OsString;

use std::process::ExitCode;
use tcon::BadInput;

/// Exits with 0 if all is well, 1 if a limit was violated or a tool failed, and 2 on bad input.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    match commands::run(Arguments::parse_from(arguments)) {
        Ok(code) => code,
        Err(error) => {
            output::tell(&format!("error: {error:#}"));
            ExitCode::from(if BadInput::caused(&error) { 2 } else { 1 })
        }
    }
}
