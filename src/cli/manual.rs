//! Shell completions and the man page, made from the same definitions as `--help`.

use std::io;

use clap::CommandFactory;
use clap_mangen::Man;

use super::Arguments;
use crate::error::{Error, Result};

pub fn completions(shell: clap_complete::Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "polcraft", &mut script);
    script
}

/// One page, with a section for each command.
pub fn man_page() -> Result<String> {
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    let render = || {
        let mut page =
            sections(&program, &[Man::render_title, Man::render_name_section])? + &body(&program)?;
        for command in program.get_subcommands() {
            let about = command.get_about().map(ToString::to_string).unwrap_or_default();
            let heading = command.get_name().to_uppercase();
            page += &format!(
                ".SH \"POLCRAFT {heading}\"\n{about}\n{}",
                body(command)?.replace(".SH ", ".SS ")
            );
        }
        Ok(page)
    };
    render().map_err(|error| Error::io("make", "the man page", error))
}

type Section = fn(&Man, &mut dyn io::Write) -> io::Result<()>;

fn sections(command: &clap::Command, wanted: &[Section]) -> io::Result<String> {
    let (man, mut text) = (Man::new(command.clone()), Vec::new());
    wanted.iter().try_for_each(|section| section(&man, &mut text))?;
    Ok(String::from_utf8_lossy(&text).into_owned())
}

fn body(command: &clap::Command) -> io::Result<String> {
    let mut text = sections(command, &[Man::render_synopsis_section, Man::render_options_section])?;
    if let Some(examples) = command.get_after_help() {
        let escaped = examples.to_string().replace('\\', "\\e").replace('-', "\\-");
        text += &format!(".SH NOTES\n.nf\n{escaped}\n.fi\n");
    }
    Ok(text)
}
