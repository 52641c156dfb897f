//! Finds and reads the files of a program, and holds what the command line says about it.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};

use super::files;
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Origin, Position, Result, Singleton, Source, Symbol, Text, Value};
use crate::scheme::reader::{declares_dialect, read_sole_datum, read_source};

struct Parameter {
    name: Symbol,
    /// As it was typed, and what that reads as.
    text: String,
    datum: Option<Value>,
    was_asked_for: bool,
}

#[derive(Default)]
pub struct Loader {
    /// The folder that holds `mbase` and `enbase`.
    pub base: RefCell<PathBuf>,
    /// In a run of a sweep, the script's folder.
    pub second_data_folder: RefCell<Option<PathBuf>>,
    /// Whether all user code is in the pc-scheme dialect.
    pub is_all_period: Cell<bool>,
    parameters: RefCell<Vec<Parameter>>,
}

impl Singleton for Loader {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.parameters.borrow().iter().filter_map(|parameter| parameter.datum));
    }
}

impl Loader {
    pub fn dialect_of(&self, origin: Origin) -> Origin {
        if origin == Origin::User && self.is_all_period.get() { Origin::Period } else { origin }
    }

    /// Looks in the given folders, then in the working folder, then in the base.
    pub fn find(&self, name: &str, folders: &[String]) -> Result<Option<PathBuf>> {
        let base = self.base.borrow();
        let model_base = files::find(&base, "mbase")?;
        for folder in folders.iter().map(Path::new).chain([Path::new(""), &base]).chain(model_base.as_deref()) {
            if let Some(path) = files::find(folder, name)?.filter(|path| !path.is_dir()) {
                return Ok(Some(path));
            }
        }
        Ok(None)
    }

    /// The file of data that a name means. If there is none, the name as it is.
    pub fn find_data(&self, name: &str) -> Result<PathBuf> {
        let second = self.second_data_folder.borrow();
        for folder in [Path::new("")].into_iter().chain(second.as_deref()) {
            if let Some(path) = files::find(folder, name)? {
                return Ok(path);
            }
        }
        Ok(name.into())
    }

    /// The dialect of a source file, and its forms.
    pub fn read(&self, path: &Path) -> Result<(Origin, Vec<(Value, Position)>)> {
        self.read_text(&path.display().to_string(), files::read_text(path)?, 1)
    }

    pub fn read_text(&self, name: &str, text: String, first_line: usize) -> Result<(Origin, Vec<(Value, Position)>)> {
        let is_period_extension = |it: &std::ffi::OsStr| it.eq_ignore_ascii_case("m") || it.eq_ignore_ascii_case("s");
        let is_period = Path::new(name).extension().is_some_and(is_period_extension) || declares_dialect(&text);
        let forms = read_source(&Source::register_from_line(name, text.into(), false, first_line))?;
        Ok((self.dialect_of(if is_period { Origin::Period } else { Origin::User }), forms))
    }

    pub fn set_parameter(&self, name: &str, text: &str) {
        let name = Symbol::new(&name.to_lowercase());
        let mut parameters = self.parameters.borrow_mut();
        parameters.retain(|parameter| parameter.name != name);
        parameters.push(Parameter { name, text: text.to_owned(), datum: read_sole_datum(text), was_asked_for: false });
    }

    /// The datum that the given text is, or else the text. One who wants a string gets no other datum.
    pub fn parameter(&self, name: Symbol, wants_string: bool) -> Option<Value> {
        let mut parameters = self.parameters.borrow_mut();
        let parameter = parameters.iter_mut().find(|parameter| parameter.name == name)?;
        parameter.was_asked_for = true;
        let datum = parameter.datum.filter(|datum| !wants_string || datum.is::<Text>());
        Some(datum.unwrap_or_else(|| parameter.text.as_str().into()))
    }

    pub fn unused_parameters(&self) -> Vec<Symbol> {
        self.parameters.borrow().iter().filter(|parameter| !parameter.was_asked_for).map(|it| it.name).collect()
    }
}
