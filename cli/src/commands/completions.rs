use clap_complete::Shell;

use crate::console::{self, Outcome};

/// Print the script that lets a shell complete these commands
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  source <(formwork completions bash)\n  \
    formwork completions fish > ~/.config/fish/completions/formwork.fish")]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: &Args, mut cli: clap::Command) -> Outcome {
    // The generator panics if its output fails, as a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut cli, env!("CARGO_BIN_NAME"), &mut script);
    Ok(console::to_stdout(|out| Ok(out.write_all(&script)?))?)
}
