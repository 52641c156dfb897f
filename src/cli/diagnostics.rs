//! Shows errors, in colour at a terminal.

use std::io::IsTerminal;

use crate::scheme::data::Error;
use crate::scheme::runtime::port;
use crate::scheme::vm::Vm;

pub fn wants_colour() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub fn report(vm: &Vm, error: &Error) {
    let text = error.to_string();
    let is_coloured = std::io::stderr().is_terminal() && wants_colour();
    port::warn(vm, &if is_coloured { text.replacen("error:", "\x1b[1;31merror:\x1b[0m", 1) } else { text });
}
