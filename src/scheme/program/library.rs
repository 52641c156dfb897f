//! The embedded `lib-scm`, and the index of its definitions that the build script makes.

/// The library's `%period-NAME` is what NAME means in the pc-scheme dialect.
pub const DIALECT_PREFIX: &str = "%period-";

pub struct File {
    /// Within `lib-scm`.
    pub path: &'static str,
    pub text: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Procedure,
    Variable,
    Syntax,
    Class,
    Method,
    /// A ready model, which is no global variable until `use-library` makes it one of the user's.
    Model,
}

pub struct Definition {
    pub name: &'static str,
    /// For a method, its class; for a model, its library; else empty.
    pub class: &'static str,
    pub role: Role,
    /// An index into [`FILES`].
    pub file: usize,
    pub line: usize,
    pub usage: &'static str,
    pub doc: &'static str,
}

// `DEFINITIONS` is sorted by name, then class.
include!(concat!(env!("OUT_DIR"), "/library.rs"));

impl Definition {
    /// Users see what is documented.
    pub fn is_public(&self) -> bool {
        !self.doc.is_empty() && !self.name.starts_with(DIALECT_PREFIX)
    }
}

fn named(name: &str) -> impl Iterator<Item = &'static Definition> {
    let first = DEFINITIONS.partition_point(|definition| definition.name < name);
    DEFINITIONS[first..].iter().take_while(move |definition| definition.name == name)
}

pub fn global(name: &str) -> Option<&'static Definition> {
    named(name).find(|definition| !matches!(definition.role, Role::Method | Role::Model))
}

/// The methods with this selector, in all classes.
pub fn methods(selector: &str) -> impl Iterator<Item = &'static Definition> {
    named(selector).filter(|definition| definition.role == Role::Method)
}
