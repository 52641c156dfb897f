//! Warnings about what a program may not have meant. Each is given once.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use super::port;
use crate::scheme::data::{Position, Singleton};
use crate::scheme::vm::Vm;

/// The topics that have been warned of.
#[derive(Default)]
struct Given(RefCell<FxHashSet<String>>);

impl Singleton for Given {}

fn is_new(vm: &Vm, topic: &str) -> bool {
    vm.singleton::<Given>().0.borrow_mut().insert(topic.to_owned())
}

/// For what is worth knowing, but need not be a mistake.
pub fn note_once(vm: &Vm, topic: &str, message: &str) {
    if is_new(vm, topic) {
        port::warn(vm, &format!("note: {message}"));
    }
}

/// The message says what happened, and the remedy. The topic tells this warning from others.
pub fn warn_once(vm: &Vm, topic: &str, position: Position, message: &str) {
    if is_new(vm, topic) {
        let place = position.place().map(|place| format!("{place}: ")).unwrap_or_default();
        port::warn(vm, &format!("warning: {place}{message}"));
    }
}
