//! Writes values as text.
use super::value::Value;

/// The value as `write` shows it, cut short for an error message.
pub fn brief(_value: Value) -> String {
    String::new()
}
