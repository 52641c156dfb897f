//! Which files a program has read or looked for, so that a sweep can tell when its results are out of date.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::encoding::decode;

#[derive(Default)]
struct Notes {
    /// The fingerprint of each file that was read, or `None` for one that was written first.
    touched: BTreeMap<PathBuf, Option<String>>,
    missed: BTreeMap<PathBuf, BTreeSet<String>>,
}

thread_local! {
    /// If anyone has asked.
    static NOTES: RefCell<Option<Notes>> = const { RefCell::new(None) };
}

pub fn start_noting() {
    NOTES.set(Some(Notes::default()));
}

fn note(path: &Path, fingerprint: impl FnOnce() -> Option<String>) {
    NOTES.with_borrow_mut(|notes| {
        if let Some(notes) = notes
            && let Ok(path) = fs::canonicalize(path)
        {
            notes.touched.entry(path).or_insert_with(fingerprint);
        }
    });
}

pub fn note_read(path: &Path, bytes: &[u8]) {
    note(path, || Some(fingerprint(bytes)));
}

pub fn note_written(path: &Path) {
    note(path, || None);
}

/// The program would have read this file, in any letter case, if the folder had it.
pub fn note_missed(folder: &Path, name: &str) {
    NOTES.with_borrow_mut(|notes| {
        if let Some(notes) = notes {
            notes.missed.entry(folder.into()).or_default().insert(name.to_lowercase());
        }
    });
}

/// It leaves out the files that the program has written itself. Paths are absolute.
pub struct Noted {
    /// With their fingerprints.
    pub read: Vec<(PathBuf, String)>,
    /// For each folder.
    pub missed: BTreeMap<PathBuf, Vec<String>>,
}

pub fn take() -> Noted {
    let Notes { touched, missed: by_given_folder } = NOTES.take().unwrap_or_default();
    let mut missed = BTreeMap::<_, Vec<_>>::new();
    for (folder, names) in by_given_folder {
        let Some(folder) = resolve(&Path::new(".").join(folder)) else { continue };
        let names = names.into_iter().filter(|name| !touched.contains_key(&folder.join(name)));
        missed.entry(folder.clone()).or_default().extend(names);
    }
    let read = touched.into_iter().filter_map(|(path, fingerprint)| Some((path, fingerprint?))).collect();
    Noted { read, missed }
}

/// The folder itself need not exist.
fn resolve(folder: &Path) -> Option<PathBuf> {
    fs::canonicalize(folder).ok().or_else(|| Some(resolve(folder.parent()?)?.join(folder.file_name()?)))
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
