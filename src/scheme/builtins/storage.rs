//! What the base needs: folders, files of data, and the source of procedures.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use crate::scheme::data::{cons, list};
use crate::scheme::error::{Error, Result};
use crate::scheme::expander::macros::Macro;
use crate::scheme::expander::scope::strip;
use crate::scheme::globals::Origin;
use crate::scheme::primitive::primitives;
use crate::scheme::procedure::{Closure, Code};
use crate::scheme::reader::read_data;
use crate::scheme::symbol::Symbol;
use crate::scheme::tree::Form;
use crate::scheme::value::Value;
use crate::scheme::vm::raise::raised;
use crate::scheme::{equality, files, printer};

/// Whether a character can stand for itself in a file's name, on a file system that ignores letter case too.
fn is_plain(character: char) -> bool {
    let keeps_case = character.to_uppercase().flat_map(char::to_lowercase).eq([character]);
    (character.is_alphanumeric() && keeps_case) || "-_&@+=!$#~.".contains(character)
}

/// Any other character becomes `%` and two hexadecimal digits for each of its bytes.
fn file_stem(name: &str) -> String {
    let mut stem = String::new();
    for character in name.chars() {
        if is_plain(character) && !(stem.is_empty() && character == '.') {
            stem.push(character);
        } else {
            character
                .to_string()
                .bytes()
                .for_each(|byte| write!(stem, "%{byte:02x}").expect("a string takes any text"));
        }
    }
    stem
}

fn name_of_stem(stem: &str) -> String {
    let mut pieces = stem.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into()
}

fn folder_files(folder: &Path) -> Result<BTreeSet<String>> {
    let entries = match fs::read_dir(Path::new(".").join(folder)) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => return Ok([].into()),
        entries => entries.map_err(|error| files::failure("read the folder", folder, &error))?,
    };
    let found = entries.flatten().filter(|entry| !entry.path().is_dir());
    Ok(found.filter_map(|entry| entry.file_name().into_string().ok()).collect())
}

/// The global variables that the code uses, within its lambdas too.
fn globals_used(code: &'static Code) -> Vec<Symbol> {
    let (mut pending, mut names) = (vec![code], Vec::new());
    while let Some(code) = pending.pop() {
        code.lambda.body.walk(&mut |expr| match expr.form {
            Form::Global(global) if global.origin != Origin::Library => names.push(global.name),
            Form::Lambda(inner) => pending.push(inner),
            _ => {}
        });
    }
    names
}

primitives! {
    "%name->file-stem" (name: Symbol) { file_stem(&name.name()) }
    "%file-stem->name" (stem: String) { Symbol::transient(&name_of_stem(&stem)) }
    // A folder that does not exist has none.
    "%folder-files" (folder: String) { list(folder_files(folder.as_ref())?) }
    "%find-folder" (folder: String, name: String) {
        files::find(folder.as_ref(), &name)?.filter(|path| path.is_dir()).map(|path| path.display().to_string())
    }
    "%file-text" (path: String) { files::read_text(path.as_ref())? }
    "%read-data" (text: String) { list(read_data(&text)?) }
    "%reads-back?" (value: Value) {
        matches!(read_data(&printer::write(value)).as_deref(), Ok(&[read]) if equality::equal(read, value))
    }
    "%write-base-file" (path: String, text: String) {
        let folder = Path::new(&path).parent().unwrap_or(Path::new(""));
        fs::create_dir_all(folder).map_err(|error| files::failure("make the folder", folder, &error))?;
        files::write_atomically(path.as_ref(), text.as_bytes())?
    }

    // Raises an error again, from the same place, with some words before its message.
    "%raise-explained" (explanation: String, condition: Value) {
        let original = raised(condition);
        let mut error = Error::new(format!("{explanation}: {}", original.message));
        error.context = original.context.clone();
        Err::<Value, _>(error)?
    }

    "%user-variables" [vm] () {
        list(vm.globals.user_definitions().into_iter().map(|global| global.name))
    }
    // `(name origin (formals . body) captured-names global-names)`, or `#f` for a procedure that is not in Scheme.
    "%closure-parts" (procedure: Value) {
        match procedure.get::<Closure>() {
            Some(&Closure { code, .. }) => list([
                code.lambda.name.into(),
                code.lambda.origin.into(),
                strip(code.lambda.source)?,
                list(code.free_variables().iter().map(|variable| variable.name)),
                list(globals_used(code)),
            ]),
            None => Value::FALSE,
        }
    }
    "%closure-values" (closure: &Closure) { list(closure.captured.iter().copied()) }
    // `(family . field)`, or `#f` for anything but an accessor.
    "%accessor-parts" (value: Value) {
        value.as_accessor().map(|accessor| cons(accessor.names().family.into(), accessor.names().field.into()))
    }
    // For a macro of the user's: its `syntax-rules` form, or `#t` if it has none. For any other name `#f`.
    "%user-macro" [vm] (name: Symbol) {
        let global = vm.globals.existing(name, Origin::User).filter(|global| global.is_defined.get());
        match global.and_then(|global| global.syntax.get()?.get::<Macro>()) {
            Some(Macro::Rules(rules)) => strip(rules.source)?,
            other => other.is_some().into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{file_stem, name_of_stem};

    #[test]
    fn names_that_differ_get_files_that_differ_in_any_letter_case() {
        let names = ["shop", "Shop", "%53hop", "../shop", "a/b", "a\\b", "café", "CAFÉ", "σ", "ς", "e:x", "shop@big"];
        let stems: std::collections::BTreeSet<_> = names.iter().map(|name| file_stem(name).to_uppercase()).collect();
        assert_eq!(stems.len(), names.len());
        assert_eq!(file_stem("../shop@big"), "%2e.%2fshop@big");
        names.iter().for_each(|name| assert_eq!(name_of_stem(&file_stem(name)), *name));
    }
}
