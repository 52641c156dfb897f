//! Which files a program has read, so that a sweep can tell when its results are out of date.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::encoding::decode;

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

pub fn note_read(path: &Path, bytes: &[u8]) {
    note(path, || Some(fingerprint(bytes)));
}

pub fn note_written(path: &Path) {
    note(path, || None);
}

/// The files that the program has read, and did not write first, with their fingerprints.
pub fn take() -> Vec<(PathBuf, String)> {
    TOUCHED.take().into_iter().flatten().filter_map(|(path, fingerprint)| Some((path, fingerprint?))).collect()
}

/// Such as a workbook.
pub fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// Tells one version of a file from another. The encoding and the line ends of a text do not count.
pub fn fingerprint(bytes: &[u8]) -> String {
    let mut fingerprint = Fingerprint::default();
    if is_archive(bytes) {
        fingerprint.add(bytes)
    } else {
        fingerprint.add(decode(bytes).as_bytes())
    }
    fingerprint.text()
}

/// The FNV-1a hash of the bytes so far.
pub struct Fingerprint(u64);

impl Default for Fingerprint {
    fn default() -> Fingerprint {
        Fingerprint(0xcbf2_9ce4_8422_2325)
    }
}

impl Fingerprint {
    pub fn add(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    }

    pub fn note_read(&self, path: &Path) {
        note(path, || Some(self.text()));
    }

    pub fn text(&self) -> String {
        format!("{:016x}", self.0)
    }
}
