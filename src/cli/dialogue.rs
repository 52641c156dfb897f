//! How a running program talks to the person at the terminal.

use super::editor::{Input, Terminal, is_at_terminal};
use super::repl;
use crate::scheme::data::{Error, Value, fail, printer};
use crate::scheme::runtime::port;
use crate::scheme::vm::primitives;

primitives! {
    /// Shows the message and the value, and opens a REPL within the program, which Ctrl-D leaves. Needs a terminal.
    "bkpt" [vm] (message: Option<Value>, value: Option<Value>) {
        let shown = [message.map(printer::display), value.map(printer::brief)].into_iter().flatten();
        let shown = shown.collect::<Vec<_>>().join(" ");
        if !is_at_terminal() {
            fail!("{shown} (a breakpoint, with no terminal to stop at)");
        }
        port::warn(vm, &format!("breakpoint: {shown}\nCtrl-D goes on."));
        repl::converse(vm, "bkpt> ")?
    }

    "%at-terminal?" () { is_at_terminal() }

    // One line, or `#f` after Ctrl-D.
    "%read-answer" [vm] (prompt: String, choices: Value) {
        port::fresh_line(vm)?;
        match vm.singleton::<Terminal>().read_answer(vm, &prompt, choices.items().map(printer::display).collect())? {
            Input::Text(text) => Some(text.trim().to_owned()),
            Input::Cancelled => return Err(Error::interrupted()),
            Input::Ended => None,
        }
    }
}
