//! Embeds `lib-scm` and `examples`, and indexes the library so that a file is read only when one of its names is used.
//! It also compiles the one function that has to be in C.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

const FMI_LOG: &str = "src/continuous/fmi/log.c";

/// Every file below a folder, in order.
fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

fn relative(path: &Path, folder: &Path) -> String {
    path.strip_prefix(folder).unwrap().to_str().unwrap().replace('\\', "/")
}

/// The text from an opening parenthesis to the one that closes it, or to the end of the line.
fn balanced(text: &str) -> &str {
    let mut depth = 0;
    let end = text.find(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0
    });
    end.map_or(text, |end| &text[..=end])
}

/// The name, the class of a method, the role and the call as users write it, if the line starts a definition.
fn definition(line: &str) -> Option<(&str, &str, &'static str, String)> {
    let (keyword, rest) = line.strip_prefix('(')?.split_once(' ')?;
    let mut words = rest.split([' ', '(', ')']).filter(|word| !word.is_empty());
    let name = words.next()?;
    Some(match keyword {
        "define" if rest.starts_with('(') => (name, "", "Procedure", balanced(rest).to_owned()),
        "define" | "define-structure" | "define-record-type" => (name, "", "Variable", name.to_owned()),
        "define-syntax" => (name, "", "Syntax", name.to_owned()),
        "define-class" => (name, "", "Class", name.to_owned()),
        "define-method" => {
            let selector = words.next()?;
            let formals = balanced(rest[balanced(rest).len()..].trim_start());
            let usage = match formals.strip_prefix('(') {
                Some(")") => format!("(send {name} {selector})"),
                Some(formals) => format!("(send {name} {selector} {formals}"),
                None => format!("(send {name} {selector} . {})", rest[balanced(rest).len()..].split(' ').nth(1)?),
            };
            (selector, name, "Method", usage)
        }
        _ => return None,
    })
}

/// The library and the name of the ready model that a file such as `models/frames/delay.scm` defines.
fn ready_model(path: &str) -> Option<(&str, &str)> {
    path.strip_prefix("models/")?.strip_suffix(".scm")?.split_once('/')
}

fn library(folder: &Path) -> String {
    let (mut files, mut definitions) = (String::new(), BTreeMap::new());
    let paths = files_below(folder).into_iter().filter(|path| path.extension().is_some_and(|it| it == "scm"));
    for (file, path) in paths.enumerate() {
        let path_text = relative(&path, folder);
        writeln!(files, "File {{ path: {path_text:?}, text: include_str!({path:?}) }},").unwrap();
        let text = fs::read_to_string(&path).unwrap();
        let mut doc = Vec::new();
        for (line_number, line) in text.lines().enumerate() {
            if let Some(doc_line) = line.strip_prefix(";;>") {
                doc.push(doc_line.strip_prefix(' ').unwrap_or(doc_line));
                continue;
            }
            let defined = match ready_model(&path_text) {
                // What such a file defines is no global of the library's. Only the doc text of its model is indexed.
                Some(_) if doc.is_empty() => None,
                Some((library, name)) => Some((name, library, "Model", name.to_owned())),
                None => definition(line),
            };
            if let Some((name, class, role, signature)) = defined {
                let usages = doc.iter().take_while(|line| line.starts_with('(')).count();
                let usage = if usages > 0 { doc[..usages].join("\n") } else { signature };
                let doc = doc[usages..].join("\n");
                let entry = format!(
                    "Definition {{ name: {name:?}, class: {class:?}, role: Role::{role}, file: {file}, \
                     line: {line_number}, usage: {usage:?}, doc: {doc:?} }},\n"
                );
                let earlier = definitions.insert((name.to_owned(), class.to_owned()), entry);
                assert!(earlier.is_none(), "lib-scm/{path_text}: {class} {name} is defined twice in the library");
            }
            doc.clear();
        }
    }
    let definitions: String = definitions.into_values().collect();
    format!("pub static FILES: &[File] = &[{files}];\npub static DEFINITIONS: &[Definition] = &[{definitions}];")
}

fn examples(folder: &Path) -> String {
    let entry = |path: &PathBuf| format!("({:?}, include_str!({path:?})),\n", relative(path, folder));
    format!("&[{}]", files_below(folder).iter().map(entry).collect::<String>())
}

fn main() {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap());
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    println!("cargo::rerun-if-changed=lib-scm\ncargo::rerun-if-changed=examples");
    println!("cargo::rerun-if-changed={FMI_LOG}");
    cc::Build::new().file(FMI_LOG).compile("fmi_log");
    fs::write(out.join("library.rs"), library(&root.join("lib-scm"))).unwrap();
    fs::write(out.join("examples.rs"), examples(&root.join("examples"))).unwrap();
}
