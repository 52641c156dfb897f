//! Warnings from the library.

use crate::scheme::data::{Position, Value, printer};
use crate::scheme::runtime::warnings::warn_once;
use crate::scheme::vm::{Transfer, primitives};

primitives! {
    // The topic is any value that prints.
    "%warn-once" [&vm] (topic: Value, position: Position, message: String) {
        warn_once(vm, &printer::display(topic), position, &message)
    }
    // Where the user's innermost call stands, or 0.
    "%users-position" [vm] () { vm.transfer(Transfer::UsersPosition) }
}
