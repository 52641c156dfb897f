//! Where the program of a sweep is, and what its files are called in the sweep's folder.
//!
//! A file in the base or in the script's folder has a *portable name*, `base/...` or `script/...`, so that a study can be
//! moved and then continued. Any other file goes by its absolute path.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};

pub struct Program {
    /// As the caller gave them.
    pub script: PathBuf,
    pub base: Option<PathBuf>,
    /// These are absolute, with links resolved.
    pub script_folder: PathBuf,
    pub base_folder: Option<PathBuf>,
    pub working_folder: PathBuf,
}

fn resolve(folder: &Path) -> Result<PathBuf> {
    fs::canonicalize(Path::new(".").join(folder)).with_context(|| format!("cannot read {}", folder.display()))
}

impl Program {
    pub fn locate(script: PathBuf, base: Option<PathBuf>) -> Result<Program> {
        Ok(Program {
            script_folder: resolve(&script.with_file_name(""))?,
            base_folder: base.as_deref().map(resolve).transpose()?,
            working_folder: env::current_dir().context("cannot find the working folder")?,
            script,
            base,
        })
    }

    pub fn script_name(&self) -> String {
        self.script.file_name().unwrap_or_default().display().to_string()
    }

    /// The folders of the program, each with its portable name.
    pub fn folders(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        let base = self.base_folder.as_deref().map(|folder| ("base", folder));
        base.into_iter().chain([("script", self.script_folder.as_path())])
    }

    /// The name to store for a file that a run has read.
    pub fn portable_name(&self, absolute_path: &str) -> String {
        // A host has a plain copy of what is a link here.
        let path = fs::canonicalize(absolute_path).unwrap_or_else(|_| absolute_path.into());
        let path = as_reported(&path);
        let within =
            self.folders().filter_map(|(name, folder)| Some((name, path.strip_prefix(as_reported(folder)).ok()?)));
        match within.min_by_key(|(_, rest)| rest.components().count()) {
            Some((name, rest)) => Path::new(name).join(rest).display().to_string(),
            None => path.display().to_string(),
        }
    }

    /// The file that a run would now read in place of the one that is stored under this name.
    pub fn path_of(&self, portable_name: &Path) -> PathBuf {
        for (name, folder) in self.folders() {
            if let Ok(rest) = portable_name.strip_prefix(name) {
                return folder.join(rest);
            }
        }
        portable_name.into()
    }
}

/// Runs report paths as text, in which bytes that are not UTF-8 are replaced.
pub fn as_reported(path: &Path) -> PathBuf {
    path.display().to_string().into()
}
