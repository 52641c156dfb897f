//! The `devs` command.

mod arguments;
mod commands;
mod completion;
mod diagnostics;
mod dialogue;
mod editor;
mod examples;
mod inspection;
mod reference;
mod repl;
mod serve;
mod ses;
mod session;
mod signals;
mod sweep;
mod tty;

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command, Options};
pub use self::serve::serve_between;
use self::session::Session;
use crate::scheme::data::{self, Primitive};
use crate::scheme::program::files;

/// The primitives that need the command's terminal, under their headings in the reference.
static TABLES: &[(&str, &[Primitive])] = &[("From PC Scheme", dialogue::PRIMITIVES)];

/// The exit status for an error in the program or its model.
const PROGRAM_FAILED: u8 = 1;
/// The exit status for a command that could not start its work.
const WRONG_CALL: u8 = 2;
const INTERRUPTED: u8 = 130;

pub fn main() -> ExitCode {
    data::heap::dedicate_process();
    let Arguments { command, files, options } = Arguments::parse();
    ExitCode::from(match perform(command.unwrap_or(Command::Run { files, options })) {
        Ok(status) => status,
        Err(error) if error.downcast_ref::<std::io::Error>().is_some_and(|it| it.kind() == ErrorKind::BrokenPipe) => 0,
        Err(error) => {
            // With standard error closed too, the status is all that is left to tell.
            let _ = writeln!(std::io::stderr(), "error: {error:#}");
            WRONG_CALL
        }
    })
}

fn perform(command: Command) -> Result<u8> {
    match command {
        Command::Run { files, options } => run(&files, options),
        Command::Eval { forms, options } => Ok(Session::new(options, None)?.run(|interpreter| {
            let value = interpreter.evaluate_text("eval", &forms.join("\n"))?;
            repl::print_result(&interpreter.vm, value)
        })),
        Command::Serve { options } => {
            ensure!(!options.interactive, "devs serve takes its requests from standard input, so it has no REPL");
            Ok(Session::serving(options)?.run(serve::serve))
        }
        Command::Examples { name, copy: Some(folder), .. } => examples::copy(name.as_deref(), &folder).map(|()| 0),
        Command::Examples { name: Some(name), options, .. } => examples::run(&name, options),
        Command::Examples { .. } => print(&examples::list()),
        Command::Ses(arguments) => ses::perform(arguments),
        Command::Check { file, options } => inspection::check(&file, options),
        Command::Draw { file, name, out, options } => inspection::draw(&file, &name, &out, options),
        Command::Sweep(sweep) => sweep::perform(*sweep),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "devs", &mut script);
            print(&String::from_utf8(script)?)
        }
        Command::Reference => print(&reference::markdown()),
    }
}

fn run(files: &[PathBuf], mut options: Options) -> Result<u8> {
    for file in files {
        let is_command = || Arguments::command().find_subcommand(file).is_some();
        ensure!(file.exists() || !is_command(), "put the command {} first, and its options after it", file.display());
        ensure!(file.exists(), "there is no file or command named {} (see devs --help)", file.display());
        ensure!(!file.is_dir(), "{} is a folder, not a script", file.display());
    }
    options.interactive |= files.is_empty();
    let session = Session::new(options, files.first().map(PathBuf::as_path))?;
    Ok(session.run(|interpreter| files.iter().try_for_each(|file| interpreter.load_file(file).map(drop))))
}

fn print(text: &str) -> Result<u8> {
    std::io::stdout().write_all(text.as_bytes())?;
    Ok(0)
}

/// The cause alone, for a fault that has no place in a program.
fn plain(error: data::Error) -> anyhow::Error {
    anyhow::Error::msg(error.message.clone())
}

fn write_file(path: &Path, contents: &[u8]) -> Result<()> {
    files::write_atomically(path, contents).map_err(plain)
}
