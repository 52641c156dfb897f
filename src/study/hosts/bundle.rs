//! The files that a run on another machine needs.
//!
//! They are the text files and tables of the script's folder, of the base and of the working folder. A worker lays them out below a
//! scratch folder at their absolute paths, and works in its copy of the working folder. So a relative name leads to the
//! same file as in a local run, and a path without the scratch folder is the path on the sweep's machine.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::study::program::{Program, as_reported};
use crate::study::store::Store;

const EXTENSIONS: [&str; 12] = ["scm", "sld", "ss", "inc", "m", "s", "e", "p", "state", "txt", "csv", "dat"];
/// These are left out if they do not fit, since a program's folder may hold large ones that it never reads.
const OPTIONAL_EXTENSIONS: [&str; 4] = ["tsv", "tab", "xlsx", "xlsm"];
const DEEPEST_FOLDER: usize = 3;
const MOST_BYTES: u64 = 16 << 20;
/// The working folder may be anything, such as a home, and every run gets a copy of what is sent.
const MOST_WORKING_ENTRIES: usize = 1000;

/// All paths are absolute, and of the sweep's machine.
#[derive(Serialize, Deserialize)]
pub struct Bundle {
    pub working_folder: PathBuf,
    pub script: Argument,
    pub base: Option<Argument>,
    /// A script may write into a folder that has no file to send.
    folders: BTreeSet<PathBuf>,
    /// The length of each file. The contents follow one another, in this order.
    lengths: BTreeMap<PathBuf, usize>,
    #[serde(skip)]
    pub contents: Vec<u8>,
}

/// A path on the command line of a run.
#[derive(Serialize, Deserialize)]
pub struct Argument {
    typed: PathBuf,
    absolute: PathBuf,
}

impl Argument {
    fn new(typed: &Path, absolute: &Path) -> Argument {
        Argument { typed: as_reported(typed), absolute: as_reported(absolute) }
    }

    /// As it was typed if that leads to the copy, since a program can see the path, and shows it in its messages.
    pub fn in_copy(&self, root: &Path, working_folder: &Path) -> PathBuf {
        let copy = below(root, &self.absolute);
        let leads_to_copy = fs::canonicalize(working_folder.join(&self.typed)).is_ok_and(|path| path == copy);
        if leads_to_copy { self.typed.clone() } else { copy }
    }
}

/// Where the copy of a path is. It is never outside the root.
pub fn below(root: &Path, path: &Path) -> PathBuf {
    let names = path.components().filter(|part| matches!(part, Component::Normal(_)));
    root.components().chain(names).collect()
}

impl Bundle {
    /// Also gives a warning if a table or the working folder does not fit.
    pub fn gather(program: &Program, host_file: &Path) -> Result<(Bundle, Option<String>)> {
        let script = program.script_folder.join(program.script_name());
        let mut selection = Selection::default();
        selection.add_required(&script)?;
        for (_, folder) in program.folders() {
            selection.add_program_folder(folder)?;
        }
        let left_out = selection.add_optional();
        // It may hold passwords.
        let host_file = fs::canonicalize(host_file).unwrap_or_default();
        let is_whole = selection.add_working_folder(&program.working_folder, &host_file);
        let is_of_program = program.folders().any(|(_, folder)| folder == program.working_folder);
        let warning = (!is_whole && !is_of_program).then(|| {
            let limits = format!("{MOST_WORKING_ENTRIES} files and folders, and {} MiB", MOST_BYTES >> 20);
            format!("warning: hosts get only a part of the working folder, since the limits are {limits}")
        });
        let warning = left_out
            .map(|file| {
                format!("warning: hosts do not get {}, since the limit is {} MiB", file.display(), MOST_BYTES >> 20)
            })
            .or(warning);

        let mut bundle = Bundle {
            working_folder: as_reported(&program.working_folder),
            script: Argument::new(&program.script, &script),
            base: program.base.as_ref().zip(program.base_folder.as_ref()).map(|(typed, at)| Argument::new(typed, at)),
            folders: selection.folders,
            lengths: BTreeMap::new(),
            contents: Vec::new(),
        };
        for (path, bytes) in selection.files {
            bundle.lengths.insert(path, bytes.len());
            bundle.contents.extend(bytes);
        }
        Ok((bundle, warning))
    }

    pub fn length(&self) -> usize {
        self.lengths.values().sum()
    }

    pub fn unpack(&self, root: &Path) -> Result<()> {
        for folder in &self.folders {
            fs::create_dir_all(below(root, folder))?;
        }
        let mut rest = &self.contents[..];
        for (path, &length) in &self.lengths {
            let copy = below(root, path);
            fs::create_dir_all(copy.with_file_name(""))?;
            fs::write(&copy, &rest[..length])?;
            rest = &rest[length..];
        }
        Ok(())
    }
}

#[derive(Default)]
struct Selection {
    folders: BTreeSet<PathBuf>,
    files: BTreeMap<PathBuf, Vec<u8>>,
    bytes: u64,
    /// Files of the program that wait until all that must fit is in.
    optional: Vec<PathBuf>,
}

impl Selection {
    fn has(&self, file: &Path) -> bool {
        self.files.contains_key(&as_reported(file))
    }

    fn add_required(&mut self, file: &Path) -> Result<()> {
        if self.has(file) {
            return Ok(());
        }
        let fits = self.bytes + size_of(file) <= MOST_BYTES;
        ensure!(fits, "the files to send, such as {}, come to more than {} MiB", file.display(), MOST_BYTES >> 20);
        let bytes = fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
        self.bytes += bytes.len() as u64;
        self.files.insert(as_reported(file), bytes);
        Ok(())
    }

    /// All but its optional files must fit.
    fn add_program_folder(&mut self, top: &Path) -> Result<()> {
        self.folders.insert(as_reported(top));
        for listing in walk(top) {
            for file in listing?.files {
                if has_extension(&file, &OPTIONAL_EXTENSIONS) {
                    self.optional.push(file);
                } else {
                    self.add_required(&file)?;
                }
            }
        }
        Ok(())
    }

    /// Adds the smallest first, and returns the first that does not fit.
    fn add_optional(&mut self) -> Option<PathBuf> {
        let mut files = std::mem::take(&mut self.optional);
        files.sort_by_cached_key(|file| size_of(file));
        files.retain(|file| self.add_required(file).is_err());
        files.into_iter().next()
    }

    /// Adds what fits, the nearest and then the smallest first, and returns whether that is all.
    fn add_working_folder(&mut self, top: &Path, except: &Path) -> bool {
        let mut room = MOST_WORKING_ENTRIES;
        let mut is_whole = true;
        self.folders.insert(as_reported(top));
        // What cannot be read here could not be read by a local run either.
        for Listing { folder, mut files } in walk(top).flatten() {
            files.retain(|file| !self.has(file) && file != except);
            files.sort_by_cached_key(|file| size_of(file));
            self.folders.insert(as_reported(&folder));
            for file in files.iter().take(room) {
                is_whole &= self.add_required(file).is_ok();
            }
            match room.checked_sub(files.len() + 1) {
                Some(rest) => room = rest,
                None => return false,
            }
        }
        is_whole
    }
}

fn size_of(file: &Path) -> u64 {
    file.metadata().map_or(0, |metadata| metadata.len())
}

/// A folder, and its text files and tables in the order of their names.
struct Listing {
    folder: PathBuf,
    files: Vec<PathBuf>,
}

/// Goes breadth first, and passes over hidden names and the folders of sweeps.
fn walk(top: &Path) -> impl Iterator<Item = Result<Listing>> {
    let mut waiting = VecDeque::from([(top.to_owned(), 0)]);
    std::iter::from_fn(move || {
        let (folder, depth) = waiting.pop_front()?;
        Some(visible_entries(&folder).map(|entries| {
            let (inner, mut files): (Vec<_>, Vec<_>) = entries.into_iter().partition(|path| path.is_dir());
            let wanted = inner.into_iter().filter(|inner| depth < DEEPEST_FOLDER && !Store::is_at(inner));
            waiting.extend(wanted.map(|inner| (inner, depth + 1)));
            files.retain(|file| is_wanted(file));
            Listing { folder, files }
        }))
    })
}

fn visible_entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))? {
        let entry = entry?;
        if entry.file_name().to_str().is_some_and(|name| !name.starts_with('.')) {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

fn has_extension(file: &Path, extensions: &[&str]) -> bool {
    let extension = file.extension().unwrap_or_default();
    extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

fn is_wanted(file: &Path) -> bool {
    (has_extension(file, &EXTENSIONS) || has_extension(file, &OPTIONAL_EXTENSIONS)) && file.is_file()
}
