//! Line editing at the terminal: history, input of several lines, bracket matching and completion.

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::{ErrorKind, IsTerminal};
use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter, MatchingBracketHighlighter};
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{ColorMode, CompletionType, Config, Context, Editor};

use super::diagnostics::{report, wants_colour};
use super::tty::Tty;
use super::{completion, signals};
use crate::scheme::code::Environment;
use crate::scheme::data::{Error, Result, Singleton};
use crate::scheme::reader;
use crate::scheme::runtime::port;
use crate::scheme::vm::Vm;

const HISTORY_SIZE: usize = 2000;
const NOT_UTF8: &str = "this input is not UTF-8, and is dropped; set the terminal to UTF-8. Press Enter to go on.";

pub fn is_at_terminal() -> bool {
    std::io::stdin().is_terminal()
}

/// `$DEVS_HISTORY`, or else `.devs_history` in the home folder.
fn history_file() -> Option<PathBuf> {
    std::env::var_os("DEVS_HISTORY").map(PathBuf::from).or_else(|| Some(std::env::home_dir()?.join(".devs_history")))
}

pub enum Input {
    Text(String),
    /// Ctrl-C.
    Cancelled,
    /// Ctrl-D.
    Ended,
}

/// What is being typed.
enum Expected {
    Forms(&'static Environment),
    Answer(Vec<String>),
}

struct Assistant {
    expected: Expected,
    brackets: MatchingBracketHighlighter,
}

#[derive(Default)]
pub struct Terminal(RefCell<Option<Editor<Assistant, FileHistory>>>);

impl Singleton for Terminal {}

impl Terminal {
    /// Reads until the text holds whole forms.
    pub fn read_forms(&self, vm: &Vm, prompt: &str) -> Result<Input> {
        self.read(vm, prompt, Expected::Forms(vm.environment))
    }

    /// Reads one line, which Tab completes to one of the choices.
    pub fn read_answer(&self, vm: &Vm, prompt: &str, choices: Vec<String>) -> Result<Input> {
        self.read(vm, prompt, Expected::Answer(choices))
    }

    fn read(&self, vm: &Vm, prompt: &str, expected: Expected) -> Result<Input> {
        let unusable = |error: ReadlineError| Error::new(format!("cannot use the terminal: {error}"));
        port::flush_all(vm)?;
        let mut editor = self.0.borrow_mut();
        let editor = match &mut *editor {
            Some(editor) => editor,
            none => none.insert(new_editor().map_err(unusable)?),
        };
        let is_kept = matches!(expected, Expected::Forms(_));
        editor.set_helper(Some(Assistant { expected, brackets: MatchingBracketHighlighter::new() }));
        let tty = Tty::of_standard_input();
        let mut typed = editor.readline(prompt);
        while matches!(&typed, Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData) {
            // The editor gives up in the middle of the line, and does not tell whether the end had come already.
            tty.drop_line(|| report(vm, &Error::new(NOT_UTF8)));
            typed = editor.readline(prompt);
        }
        signals::check().inspect_err(|_| tty.restore())?;
        match typed {
            Ok(text) => {
                // The REPL is of use without a history, too.
                if is_kept && editor.add_history_entry(text.trim_end()).unwrap_or(false) {
                    let _ = history_file().map(|file| editor.append_history(&file));
                }
                port::echo(vm, &format!("{prompt}{text}\n"))?;
                Ok(Input::Text(text))
            }
            Err(ReadlineError::Interrupted) => Ok(Input::Cancelled),
            Err(ReadlineError::Eof) => Ok(Input::Ended),
            Err(error) => Err(unusable(error)),
        }
    }
}

fn new_editor() -> rustyline::Result<Editor<Assistant, FileHistory>> {
    let colour = if wants_colour() { ColorMode::Enabled } else { ColorMode::Disabled };
    let config =
        Config::builder().completion_type(CompletionType::List).color_mode(colour).max_history_size(HISTORY_SIZE)?;
    let mut editor = Editor::with_config(config.build())?;
    let _there_may_be_none = history_file().map(|file| editor.load_history(&file));
    Ok(editor)
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (start, names) = match &self.expected {
            Expected::Answer(choices) => completion::among(choices.clone(), &line[..cursor]),
            // This lists the files without their folder.
            Expected::Forms(_) if completion::is_in_string(&line[..cursor]) => {
                return FilenameCompleter::new().complete_path(line, cursor);
            }
            Expected::Forms(globals) => completion::at_end_of(&line[..cursor], globals),
        };
        Ok((start, names.into_iter().map(|name| Pair { display: name.clone(), replacement: name }).collect()))
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let is_whole = matches!(self.expected, Expected::Answer(_)) || reader::is_complete(context.input());
        Ok(if is_whole { ValidationResult::Valid(None) } else { ValidationResult::Incomplete })
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        self.brackets.highlight(line, cursor)
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        format!("\x1b[1;32m{prompt}\x1b[0m").into()
    }

    fn highlight_char(&self, line: &str, cursor: usize, kind: CmdKind) -> bool {
        self.brackets.highlight_char(line, cursor, kind)
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::Helper for Assistant {}
