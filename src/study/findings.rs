//! What the process of a run hands back to its sweep.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::output::results::Results;
use crate::scheme::program::inputs;
use crate::scheme::vm::Vm;

#[derive(Clone, Serialize, Deserialize)]
pub struct Findings {
    /// Names and values, as text.
    pub results: Vec<(String, String)>,
    /// A fingerprint of each file that it read: by its absolute path, and once it is stored, by its portable name.
    pub files: BTreeMap<String, String>,
}

impl Findings {
    pub fn result(&self, name: &str) -> Option<&str> {
        let (_, value) = self.results.iter().find(|(known, _)| known == name)?;
        Some(value)
    }

    pub fn rename_files(&mut self, new_name: impl Fn(&str) -> String) {
        let files = std::mem::take(&mut self.files);
        self.files = files.into_iter().map(|(name, fingerprint)| (new_name(&name), fingerprint)).collect();
    }
}

/// What the program in this interpreter has found, as JSON.
pub fn findings_text(vm: &Vm) -> String {
    let results = vm.singleton::<Results>().0.borrow().clone();
    let files = inputs::take().into_iter().map(|(path, fingerprint)| (path.display().to_string(), fingerprint));
    let findings = Findings { results: results.into_iter().collect(), files: files.collect() };
    serde_json::to_string(&findings).expect("it is all text")
}
