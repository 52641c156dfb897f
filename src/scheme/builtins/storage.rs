//! What the base needs: folders, and files of data.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use crate::scheme::data::{Result, Symbol, Value, equal, list, printer};
use crate::scheme::program::{files, inputs};
use crate::scheme::reader::read_data;
use crate::scheme::vm::primitives;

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

primitives! {
    "%name->file-stem" (name: Symbol) { file_stem(&name.name()) }
    "%file-stem->name" (stem: String) { Symbol::transient(&name_of_stem(&stem)) }
    // A folder that does not exist has none.
    "%folder-files" (folder: String) { list(folder_files(folder.as_ref())?) }
    "%note-missed-file!" (folder: String, name: String) { inputs::note_missed(folder.as_ref(), &name) }
    "%find-folder" (folder: String, name: String) {
        files::find(folder.as_ref(), &name)?.filter(|path| path.is_dir()).map(|path| path.display().to_string())
    }
    "%file-text" (path: String) { files::read_text(path.as_ref())? }
    "%read-data" (text: String) { list(read_data(&text)?) }
    "%reads-back?" (value: Value) {
        matches!(read_data(&printer::write(value)).as_deref(), Ok(&[read]) if equal(read, value))
    }
    "%write-base-file" (path: String, text: String) {
        let folder = Path::new(&path).parent().unwrap_or(Path::new(""));
        fs::create_dir_all(folder).map_err(|error| files::failure("make the folder", folder, &error))?;
        files::write_atomically(path.as_ref(), text.as_bytes())?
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
