//! `kstep completions` and `kstep man`, both made from the definition of the command line.

use std::io::Write;

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use super::Cli;
use super::outcome::{Exit, Outcome, output};

#[derive(Args)]
#[command(after_help = "Examples:
  kstep completions bash > ~/.local/share/bash-completion/completions/kstep
  kstep completions fish > ~/.config/fish/completions/kstep.fish")]
pub struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Outcome {
        // The generator panics on a failed write, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "kstep", &mut script);
        print(&script)
    }
}

#[derive(Args)]
#[command(after_help = "Examples:
  kstep man | man -l -
  kstep man > ~/.local/share/man/man1/kstep.1")]
pub struct Manual {}

impl Manual {
    /// One page with a section for each command, so that one file installs it all.
    pub fn run(self) -> Outcome {
        let mut root = Cli::command().disable_help_subcommand(true);
        root.build();
        let (mut page, top) = (Vec::new(), Man::new(root.clone()));
        top.render_title(&mut page)?;
        top.render_name_section(&mut page)?;
        top.render_synopsis_section(&mut page)?;
        top.render_description_section(&mut page)?;
        top.render_extra_section(&mut page)?;
        let mut page = with_examples(&page);
        for command in root.get_subcommands() {
            let (mut section, man) = (Vec::new(), Man::new(command.clone()));
            man.render_description_section(&mut section)?;
            man.render_synopsis_section(&mut section)?;
            man.render_options_section(&mut section)?;
            if command.get_after_help().is_some() {
                man.render_extra_section(&mut section)?;
            }
            page.push_str(&format!(".SH \"KSTEP {}\"\n", command.get_name().to_uppercase()));
            page.push_str(&with_examples(&section).replace(".SH DESCRIPTION\n", "").replace(".SH ", ".SS "));
        }
        print(page.as_bytes())
    }
}

/// Names the closing section, and keeps its lines as they are laid out.
fn with_examples(roff: &[u8]) -> String {
    let roff = String::from_utf8_lossy(roff).replace("Examples:\n", "");
    roff.replace(".SH EXTRA\n", ".SH EXAMPLES\n.nf\n") + ".fi\n"
}

fn print(text: &[u8]) -> Outcome {
    let mut out = output();
    out.write_all(text)?;
    out.flush()?;
    Ok(Exit::FINE)
}
