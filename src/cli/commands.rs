//! The REPL's commands, which start with a comma. Those that act on a run are in `lib-scm/workbench/commands.scm`.

use super::reference::{Entry, entries};
use crate::scheme::data::{Cause, Error, Result, Symbol, fail, suggestion};
use crate::scheme::reader::read_data;
use crate::scheme::runtime::port;
use crate::scheme::vm::Vm;

pub struct Command {
    pub name: &'static str,
    arguments: &'static str,
    most_arguments: usize,
    doc: &'static str,
}

const fn command(name: &'static str, arguments: &'static str, most_arguments: usize, doc: &'static str) -> Command {
    Command { name, arguments, most_arguments, doc }
}

pub static COMMANDS: &[Command] = &[
    command("help", "", 1, "list the commands"),
    command("doc", "NAME", 1, "explain a procedure, form, class or method"),
    command("apropos", "WORD", 1, "list what has the word in its name or its explanation"),
    command("step", "[N]", 1, "take one step, or N, and tell what happens"),
    command("run", "[T]", 1, "run until time T, a breakpoint or the end"),
    command("back", "[N]", 1, "undo one step, or N"),
    command("break", "[MODEL [PHASE] | (EXPR)]", 2, "stop when the model acts or enters the phase, or EXPR turns true"),
    command("unbreak", "", 0, "remove all breakpoints"),
    command("state", "[MODEL]", 1, "show the states"),
    command("agenda", "", 0, "show what is scheduled"),
    command("tree", "[MODEL]", 1, "show the models within one another"),
    command("quit", "", 0, "leave, as Ctrl-D does"),
];

/// `line` is what follows the comma.
pub fn obey(vm: &mut Vm, line: &str) -> Result<()> {
    let (name, rest) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
    let (name, word) = (name.to_lowercase(), rest.trim().trim_start_matches('\'').to_lowercase());
    let Some(command) = COMMANDS.iter().find(|command| command.name == name) else {
        let hint = suggestion(Symbol::new(&name), COMMANDS.iter().map(|command| Symbol::new(command.name)));
        fail!("there is no command ,{name} (,help lists them){hint}");
    };
    match command.name {
        "help" if word.is_empty() => port::print(vm, &help()),
        "doc" | "apropos" if word.is_empty() => fail!("expected ,{name} {}", command.arguments),
        "help" | "doc" => port::print(vm, &doc(&word)?),
        "apropos" => port::print(vm, &apropos(&word)),
        "quit" => Err(Error::caused(Cause::Exit(0), "quit")),
        _ => {
            let arguments = read_data(rest)?;
            if arguments.len() > command.most_arguments {
                fail!("expected ,{name} {}", command.arguments);
            }
            vm.call_library(&format!("%command-{name}"), &arguments).map(drop)
        }
    }
}

fn help() -> String {
    let line =
        |Command { name, arguments, doc, .. }: &Command| format!("{:32} {doc}\n", format!(",{name} {arguments}"));
    COMMANDS.iter().map(line).collect::<String>()
        + "The commands act on the latest run. Start one with (define r (make-root MODEL)).\n"
}

pub fn doc(name: &str) -> Result<String> {
    let entries = entries();
    let explain = |Entry { usage, doc, .. }: &Entry| format!("{usage}\n  {doc}\n");
    let mut text: String = entries.iter().filter(|entry| entry.name == name).map(explain).collect();
    if text.is_empty() {
        // The word may start a clause of some form.
        let clause = format!("({name} ");
        let has_clause = |entry: &&Entry| entry.usage.contains(&clause) || entry.doc.contains(&clause);
        text = entries.iter().filter(has_clause).map(explain).collect();
    }
    if text.is_empty() {
        let hint = suggestion(Symbol::new(name), entries.iter().map(|entry| Symbol::new(entry.name)));
        fail!("nothing is known about {name}{hint}");
    }
    Ok(text)
}

fn apropos(word: &str) -> String {
    let mut found = entries();
    found.retain(|entry| entry.name.contains(word) || entry.doc.to_lowercase().contains(word));
    found.sort_by_key(|entry| !entry.name.contains(word));
    let usages: String = found.iter().map(|entry| format!("{}\n", entry.usage)).collect();
    if usages.is_empty() { format!("nothing mentions {word}\n") } else { usages }
}
