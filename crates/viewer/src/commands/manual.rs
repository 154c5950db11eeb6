//! `nearplane completions` and `nearplane man`.

use clap::CommandFactory;
use clap_mangen::Man;

use crate::cli::Cli;
use crate::status::Status;
use crate::terminal;

pub(crate) fn completions(shell: clap_complete::Shell) -> anyhow::Result<Status> {
    // Through memory, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "nearplane", &mut script);
    terminal::output(|out| out.write_all(&script))?;
    Ok(Status::Success)
}

/// One page: the shared flags once, then what each command adds.
pub(crate) fn man_page() -> anyhow::Result<Status> {
    let root = Cli::command();
    terminal::output(|out| {
        let page = Man::new(root.clone());
        page.render_title(out)?;
        page.render_name_section(out)?;
        writeln!(out, ".SH SYNOPSIS\n.B nearplane\n[\\fICOMMAND\\fR] \\fIMODEL\\fR... [\\fIFLAG\\fR]...")?;
        writeln!(out, ".SH DESCRIPTION\nWith no command, it opens the models in a window.")?;
        writeln!(out, "The flags up to the first command below are shared by view, show, render and bench.")?;
        page.render_options_section(out)?;
        for command in root.get_subcommands() {
            let own = command.get_arguments().filter(|arg| {
                arg.is_positional() || root.get_arguments().all(|shared| shared.get_id() != arg.get_id())
            });
            let own = own.map(|arg| arg.clone().help_heading(None));
            let mut flags = Vec::new();
            Man::new(clap::Command::new("nearplane").disable_help_flag(true).args(own))
                .render_options_section(&mut flags)?;
            let (name, about) =
                (command.get_name().to_uppercase(), command.get_about().cloned().unwrap_or_default());
            let heading = format!(".SH \"NEARPLANE {name}\"\n{about}.");
            let flags = String::from_utf8_lossy(&flags).replace(".SH OPTIONS", "");
            writeln!(
                out,
                "{heading}\n{}",
                flags.lines().filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
            )?;
        }
        writeln!(
            out,
            ".SH \"EXIT STATUS\"\n0 on success, 1 when pictures differ or a reference is missing, 2 on any error."
        )
    })?;
    Ok(Status::Success)
}
