//! Which files a program has read, so that a sweep can tell when its results are out of date.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

thread_local! {
    /// If anyone has asked: the fingerprint of each file that was read, or `None` for one that was written first.
    static TOUCHED: RefCell<Option<BTreeMap<PathBuf, Option<String>>>> = const { RefCell::new(None) };
}

pub fn start_noting() {
    TOUCHED.set(Some(BTreeMap::new()));
}

fn note(path: &Path, fingerprint: impl FnOnce() -> Option<String>) {
    TOUCHED.with_borrow_mut(|touched| {
        if let Some(touched) = touched
            && let Ok(path) = fs::canonicalize(path)
        {
            touched.entry(path).or_insert_with(fingerprint);
        }
    });
}

pub fn note_read(path: &Path, text: &str) {
    note(path, || Some(fingerprint(text)));
}

pub fn note_written(path: &Path) {
    note(path, || None);
}

/// The files that the program has read, and did not write first, with their fingerprints.
pub fn take() -> Vec<(PathBuf, String)> {
    TOUCHED.take().into_iter().flatten().filter_map(|(path, fingerprint)| Some((path, fingerprint?))).collect()
}

/// FNV-1a, which tells one version of a text from another.
pub fn fingerprint(text: &str) -> String {
    format!(
        "{:016x}",
        text.bytes()
            .fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
    )
}
