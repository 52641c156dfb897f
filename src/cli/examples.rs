//! The bundled examples. Each is `NAME.scm`, or a folder with a `main.scm`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::arguments::Options;
use crate::scheme::data::{Symbol, suggestion};

/// Each file's path within `examples`, and its text.
static FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

struct Example {
    name: &'static str,
    script: &'static str,
    title: &'static str,
}

fn all() -> impl Iterator<Item = Example> {
    FILES.iter().filter_map(|&(script, text)| {
        let name =
            script.strip_suffix("/main.scm").or(script.strip_suffix(".scm")).filter(|name| !name.contains('/'))?;
        Some(Example { name, script, title: text.lines().next()?.trim_start_matches([';', ' ']) })
    })
}

fn find(name: &str) -> Result<Example> {
    all().find(|example| example.name == name || example.script == name).with_context(|| {
        let hint = suggestion(Symbol::new(name), all().map(|example| Symbol::new(example.name)));
        format!("there is no example named {name} (devs examples lists them){hint}")
    })
}

pub fn list() -> String {
    let width = all().map(|example| example.name.len()).max().unwrap_or(0);
    all().map(|Example { name, title, .. }| format!("{name:width$}  {title}\n")).collect()
}

/// Writes out one example or all, unless that would replace a file which differs.
pub fn copy(name: Option<&str>, folder: &Path) -> Result<()> {
    let chosen = name.map(find).transpose()?.and_then(|example| example.script.split('/').next());
    let is_chosen = |path: &str| chosen.is_none() || path.split('/').next() == chosen;
    let wanted: Vec<(PathBuf, &str)> =
        FILES.iter().filter(|(path, _)| is_chosen(path)).map(|&(path, text)| (folder.join(path), text)).collect();
    for (path, text) in &wanted {
        let is_free = !path.exists() || fs::read(path).is_ok_and(|present| present == text.as_bytes());
        ensure!(is_free, "{} exists and differs from the example; nothing was written", path.display());
    }
    for (path, text) in wanted.iter().filter(|(path, _)| !path.exists()) {
        let parent = path.parent().unwrap_or(folder);
        fs::create_dir_all(parent).with_context(|| format!("cannot make the folder {}", parent.display()))?;
        super::write_file(path, text.as_bytes())?;
    }
    Ok(())
}

pub fn run(name: &str, options: Options) -> Result<u8> {
    let scratch = tempfile::Builder::new().prefix("devs-").tempdir().context("cannot make a folder for the example")?;
    copy(Some(name), scratch.path())?;
    super::run(&[scratch.path().join(find(name)?.script)], options)
}
