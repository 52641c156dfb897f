//! What the process of a run hands back to its sweep.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::output::results::Results;
use crate::scheme::program::inputs;
use crate::scheme::runtime::random;
use crate::scheme::vm::Vm;

#[derive(Clone, Serialize, Deserialize)]
pub struct Findings {
    /// Names and values, as text.
    pub results: Vec<(String, String)>,
    /// The names of the results that are texts, whatever they look like.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub texts: Vec<String>,
    /// A fingerprint of each file that it read: by its absolute path, and once it is stored, by its portable name.
    pub files: BTreeMap<String, String>,
    /// The files of models that it looked for in vain, with spaces between them, for each folder. That is named as a file is.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub missed: BTreeMap<String, String>,
    /// Whether it drew random numbers.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_random: bool,
    /// The version of `devs` that made the run.
    #[serde(default = "first_release")]
    pub devs: String,
}

pub const DEVS_VERSION: &str = env!("CARGO_PKG_VERSION");

/// It left no note of its version.
fn first_release() -> String {
    "0.1.0".to_owned()
}

impl Findings {
    /// What the program in this interpreter has found.
    pub fn of(vm: &Vm) -> Findings {
        let (results, inputs::Noted { read, missed }) = (vm.singleton::<Results>(), inputs::take());
        Findings {
            results: results.as_text(),
            texts: results.names_of_texts(),
            files: read.into_iter().map(|(path, fingerprint)| (path.display().to_string(), fingerprint)).collect(),
            missed: missed.into_iter().map(|(folder, names)| (folder.display().to_string(), names.join(" "))).collect(),
            is_random: random::has_drawn(),
            devs: DEVS_VERSION.to_owned(),
        }
    }

    pub fn result(&self, name: &str) -> Option<&str> {
        let (_, value) = self.results.iter().find(|(known, _)| known == name)?;
        Some(value)
    }

    pub fn rename_files(&mut self, new_name: impl Fn(&str) -> String) {
        for named in [&mut self.files, &mut self.missed] {
            *named = std::mem::take(named).into_iter().map(|(name, value)| (new_name(&name), value)).collect();
        }
    }
}
