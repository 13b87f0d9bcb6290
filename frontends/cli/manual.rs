//! The `completions` command, which writes a shell's completion script, and the `man` command,
//! which writes the manual page.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Passed, flags, output};
use parsewright_engine::api::Result;

/// Write completions for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  parsewright completions bash > ~/.local/share/bash-completion/completions/parsewright")]
pub(super) struct CompletionsArgs {
    /// The shell
    shell: Shell,
}

/// Write the manual page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright man > ~/.local/share/man/man1/parsewright.1")]
pub(super) struct ManArgs {}

pub(super) fn completions(args: &CompletionsArgs) -> Result<Passed> {
    let mut text = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "parsewright", &mut text);
    output::write_result(&String::from_utf8_lossy(&text), None).map(|()| true)
}

/// Writes a single manual page, with a section for each command.
pub(super) fn man() -> Result<Passed> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let mut page = Vec::new();
    clap_mangen::Man::new(command.clone())
        .render(&mut page)
        .expect("writing to memory cannot fail");
    // The commands have no separate manual pages, so the references to such pages are removed.
    let mut page = String::from_utf8_lossy(&page)
        .replace("\nparsewright\\-", "\n")
        .replace("(1)\n", "\n");
    let heading = format!("\n{}:", flags::GLOBAL_HEADING);
    let leaves = command.get_subcommands().flat_map(|subcommand| {
        if subcommand.has_subcommands() {
            subcommand.get_subcommands().collect()
        } else {
            vec![subcommand]
        }
    });
    for leaf in leaves.filter(|leaf| leaf.get_name() != "help") {
        let help = leaf.clone().term_width(76).render_help().to_string();
        let specific_help = help.split(&heading).next().unwrap_or_default();
        let example = leaf
            .get_after_help()
            .map(ToString::to_string)
            .filter(|example| !specific_help.contains(example))
            .unwrap_or_default();
        let lines: String = format!("{specific_help}\n{example}")
            .lines()
            .map(|line| format!("\\&{}\n", line.replace('\\', "\\e")))
            .collect();
        page += &format!(
            ".SH \"{}\"\n.nf\n{lines}.fi\n",
            leaf.get_bin_name().unwrap_or_default().to_uppercase()
        );
    }
    output::write_result(&page, None).map(|()| true)
}
