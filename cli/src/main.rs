//! The `formwork` command.

#[cfg(feature = "formats")]
mod c_files;
mod commands;
mod console;
#[cfg(feature = "formats")]
mod documents;
mod input;
mod known;
mod limits;
mod progress;
mod reader;
mod schema;
mod usable;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use commands::{build, check, dump, generate, validate};

/// Room for the deepest nesting that `--max-depth` allows. Pages that are never touched cost nothing.
const STACK_SIZE: usize = 512 << 20;

/// Describe a file format once; get a Rust reader and writer, JSON Schema and exports for other languages.
#[derive(Parser)]
#[command(
    version,
    after_help = "A file named `-` is standard input or output.\n\
        Exit status: 0 success (warnings too), 1 invalid input, stale output or a breaking change, 2 wrong usage."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Generate(generate::Args),
    Check(check::Args),
    Fmt(commands::fmt::Args),
    Lsp(commands::lsp::Args),
    Diff(commands::diff::Args),
    #[cfg(feature = "formats")]
    Formats(commands::formats::Args),
    Validate(validate::Args),
    Dump(dump::Args),
    Build(build::Args),
    Get(commands::get::Args),
    Set(commands::set::Args),
    Inspect(commands::inspect::Args),
    #[cfg(feature = "formats")]
    Info(commands::info::Args),
    #[cfg(feature = "formats")]
    Extract(commands::extract::Args),
    #[cfg(feature = "formats")]
    Convert(commands::convert::Args),
    #[cfg(feature = "formats")]
    Optimize(commands::optimize::Args),
    Completions(commands::completions::Args),
}

fn run(command: Command) -> console::Outcome {
    match command {
        Command::Generate(args) => generate::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Fmt(args) => commands::fmt::run(&args),
        Command::Lsp(_) => commands::lsp::run(),
        Command::Diff(args) => commands::diff::run(&args),
        #[cfg(feature = "formats")]
        Command::Formats(args) => commands::formats::run(&args),
        Command::Validate(args) => validate::run(&args),
        Command::Dump(args) => dump::run(&args),
        Command::Build(args) => build::run(&args),
        Command::Get(args) => commands::get::run(&args),
        Command::Set(args) => commands::set::run(&args),
        Command::Inspect(args) => commands::inspect::run(&args),
        #[cfg(feature = "formats")]
        Command::Info(args) => commands::info::run(&args),
        #[cfg(feature = "formats")]
        Command::Extract(args) => commands::extract::run(&args),
        #[cfg(feature = "formats")]
        Command::Convert(args) => commands::convert::run(&args),
        #[cfg(feature = "formats")]
        Command::Optimize(args) => commands::optimize::run(&args),
        Command::Completions(args) => commands::completions::run(&args, <Cli as clap::CommandFactory>::command()),
    }
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    let worker = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(|| run(command));
    match worker.map(std::thread::JoinHandle::join) {
        Ok(Ok(outcome)) => console::exit_code(outcome),
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => console::exit_code(Err(formwork_runtime::Error::from(error).context("cannot start").into())),
    }
}
