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
    /// A fingerprint of each file that it read.
    pub files: BTreeMap<String, String>,
}

pub fn findings_text(vm: &Vm) -> String {
    let results = vm.singleton::<Results>().as_text();
    let files: BTreeMap<_, _> =
        inputs::take().into_iter().map(|(path, print)| (path.display().to_string(), print)).collect();
    serde_json::to_string(&Findings { results, files }).expect("it is all text")
}
