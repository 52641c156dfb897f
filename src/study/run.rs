//! One run of a sweep: how it is ordered, and what may come of it.

use std::ffi::OsString;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::findings::Findings;

#[derive(Serialize, Deserialize)]
pub struct Order {
    /// What follows `devs`.
    pub words: Vec<String>,
    /// If it is not that of the sweep.
    pub working_folder: Option<OsString>,
    /// In seconds.
    pub timeout: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub enum RunOutcome {
    Succeeded {
        findings: Findings,
        warnings: Vec<String>,
    },
    /// The program is at fault.
    Failed(String),
    /// A signal ended it, or its host went away, so another attempt may succeed.
    Lost(String),
}

/// What follows `devs`.
pub fn command_line(script: &Path, base: Option<&Path>, arguments: &[String]) -> Vec<String> {
    let script = script.display().to_string();
    let script = if script.starts_with('-') { format!("./{script}") } else { script };
    let mut words = vec!["run".to_owned(), script];
    words.extend(base.map(|base| format!("--base={}", base.display())));
    words.extend_from_slice(arguments);
    words
}
