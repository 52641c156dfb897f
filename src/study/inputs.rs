//! The files that runs have read, and those that they have looked for in vain. Runs that disagree on one are never put
//! together.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::findings::Findings;
use super::program::Program;
use crate::scheme::program::inputs::fingerprint;

/// All by their portable names.
#[derive(Default)]
pub struct Inputs<'a> {
    fingerprints: BTreeMap<&'a str, &'a str>,
    /// For each folder, in lower case.
    missed: BTreeMap<&'a Path, BTreeSet<&'a str>>,
}

impl<'a> Inputs<'a> {
    /// Fails if the runs saw different versions of a file.
    pub fn agreed_by(runs: impl IntoIterator<Item = &'a Findings>) -> Result<Inputs<'a>> {
        let mut inputs = Inputs::default();
        for findings in runs {
            for (file, fingerprint) in &findings.files {
                ensure!(*inputs.fingerprints.entry(file).or_insert(fingerprint) == fingerprint, mixed(file));
            }
            for (folder, names) in &findings.missed {
                inputs.missed.entry(Path::new(folder)).or_default().extend(names.split(' '));
            }
        }
        for file in inputs.fingerprints.keys() {
            let missed = Path::new(file).parent().and_then(|folder| inputs.missed.get(folder));
            ensure!(!missed.is_some_and(|names| is_among(Path::new(file), names)), mixed(file));
        }
        Ok(inputs)
    }

    /// Refuses to add to the runs in the folder `out` if a run of the program would now read other files.
    pub fn check_unchanged(&self, program: &Program, out: &Path) -> Result<()> {
        let advice = format!("since the runs in {0} were made; use another --out, or remove {0}", out.display());
        let had_base = self.fingerprints.keys().any(|file| file.starts_with("base/"));
        let new_base = program.base.as_deref().filter(|_| !had_base);
        let path_of =
            |name: &Path| new_base.and_then(|base| counterpart_in(base, name)).unwrap_or_else(|| program.path_of(name));
        for (file, &known) in &self.fingerprints {
            let path = path_of(Path::new(file));
            let is_same = fs::read(&path).is_ok_and(|bytes| fingerprint(&bytes) == known);
            ensure!(is_same, "{} has changed {advice}", path.display());
        }
        for (folder, names) in &self.missed {
            let mut present = fs::read_dir(path_of(folder)).into_iter().flatten().flatten().map(|entry| entry.path());
            if let Some(path) = present.find(|path| is_among(path, names) && !path.is_dir()) {
                bail!("{}, which a run would read, is new {advice}", path.display());
            }
        }
        Ok(())
    }
}

fn mixed(file: &str) -> String {
    format!("{file} changed between two runs, so their results cannot be mixed; use another --out")
}

fn is_among(file: &Path, names: &BTreeSet<&str>) -> bool {
    file.file_name().is_some_and(|name| names.contains(&*name.to_string_lossy().to_lowercase()))
}

/// What a base has in place of what was read while the script's folder was the base.
fn counterpart_in(base: &Path, portable_name: &Path) -> Option<PathBuf> {
    let rest = portable_name.strip_prefix("script").ok()?;
    let is_of_base = rest.starts_with("mbase") || rest.starts_with("enbase");
    Some(base.join(rest)).filter(|path| is_of_base && path.exists())
}
