//! The commands that describe letstar itself.

use clap::CommandFactory;
use clap_complete::Shell;

use super::arguments::Arguments;
use super::files::print;
use crate::diagnostic::manual;
use crate::driver::Refusal;

pub fn help(topic: Option<&str>) -> Result<(), Refusal> {
    let mut letstar = Arguments::command();
    letstar.build();
    let text = match topic {
        None => letstar.render_help().to_string(),
        Some("codes") => manual::index(),
        Some(topic) => letstar
            .find_subcommand_mut(topic)
            .map(|command| command.render_long_help().to_string())
            .or_else(|| manual::explain(topic))
            .or_else(|| crate::typed::prelude::describe(topic))
            .ok_or_else(|| {
                Refusal::Usage(format!(
                    "`{topic}` is no command, message code or name of the prelude; try `letstar help codes` or `letstar help prelude`"
                ))
            })?,
    };
    print(&text)
}

pub fn completions(shell: Shell) -> Result<(), Refusal> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "letstar", &mut script);
    print(&String::from_utf8_lossy(&script))
}

/// One page, with a section for the options of each command.
pub fn man() -> Result<(), Refusal> {
    let page = render_man().map_err(|error| Refusal::Usage(error.to_string()))?;
    print(&page)
}

fn render_man() -> std::io::Result<String> {
    let mut letstar = Arguments::command();
    letstar.build();
    let mut opening = Vec::new();
    let man = clap_mangen::Man::new(letstar.clone());
    man.render_title(&mut opening)?;
    man.render_name_section(&mut opening)?;
    man.render_synopsis_section(&mut opening)?;
    man.render_options_section(&mut opening)?;
    let mut page = String::from_utf8_lossy(&opening).into_owned();
    for command in letstar.get_subcommands() {
        let (man, mut sections) = (clap_mangen::Man::new(command.clone()), Vec::new());
        man.render_synopsis_section(&mut sections)?;
        man.render_description_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        page += &format!(".SH \"LETSTAR {}\"\n", command.get_name().to_uppercase());
        page += &String::from_utf8_lossy(&sections).replace(".SH ", ".SS ");
    }
    let examples = letstar.get_after_help().map(ToString::to_string).unwrap_or_default();
    let examples = examples.trim_start_matches("Examples:\n").replace('-', "\\-");
    Ok(page + &format!(".SH EXAMPLES\n.nf\n{examples}\n.fi\n"))
}
