//! The ZIP file that a unit comes in.

use std::env::consts::{ARCH, DLL_SUFFIX, OS};
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use zip::ZipArchive;

const MOST_UNPACKED_BYTES: u64 = 1 << 30;
const MOST_DESCRIPTION_BYTES: u64 = 128 << 20;
const MOST_FILES: usize = 100_000;
const DESCRIPTION: &str = "modelDescription.xml";

pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The path of each entry, which is known to stay within the archive. That of a folder ends in a slash.
    paths: Vec<String>,
}

fn damaged(cause: impl Display) -> Error {
    anyhow!("it is damaged, or no ZIP archive ({cause})")
}

fn leads_outside(path: &str) -> Error {
    anyhow!("it has a path that leads outside it: {path:.200}")
}

fn too_large() -> Error {
    anyhow!("it unpacks to more than the limit of {} MiB", MOST_UNPACKED_BYTES >> 20)
}

/// Archives from Windows may have backslashes.
fn checked_path(name: &[u8]) -> Result<String> {
    let path = String::from_utf8_lossy(name).replace('\\', "/");
    if path.starts_with('/') || path.get(1..2) == Some(":") || path.split('/').any(|part| part == "..") {
        return Err(leads_outside(&path));
    }
    Ok(path.trim_start_matches("./").to_owned())
}

/// The folders of `binaries` that are for this machine.
fn platforms() -> Vec<String> {
    let system = if OS == "macos" { "darwin" } else { OS };
    let short = if OS == "windows" { "win" } else { system };
    vec![format!("{short}{}", usize::BITS), format!("{ARCH}-{system}")]
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Archive<'a>> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        ensure!(zip.len() <= MOST_FILES, "it has more than the limit of {MOST_FILES} files");
        let (mut paths, mut size) = (Vec::new(), 0_u64);
        for index in 0..zip.len() {
            let entry = zip.by_index_raw(index).map_err(damaged)?;
            paths.push(checked_path(entry.name_raw())?);
            size = size.saturating_add(entry.size());
        }
        if size > MOST_UNPACKED_BYTES { Err(too_large()) } else { Ok(Archive { zip, paths }) }
    }

    pub fn description(&mut self) -> Result<String> {
        let index = self.paths.iter().position(|path| path == DESCRIPTION);
        let entry = self.zip.by_index(index.with_context(|| format!("it has no {DESCRIPTION} at its top"))?);
        let mut bytes = Vec::new();
        entry.map_err(damaged)?.take(MOST_DESCRIPTION_BYTES + 1).read_to_end(&mut bytes).map_err(damaged)?;
        let limit = MOST_DESCRIPTION_BYTES >> 20;
        ensure!(
            bytes.len() as u64 <= MOST_DESCRIPTION_BYTES,
            "its {DESCRIPTION} is longer than the limit of {limit} MiB"
        );
        // The standard asks for UTF-8, but some tools write Latin-1.
        let encoding = if str::from_utf8(&bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
        Ok(encoding.decode(&bytes).0.into_owned())
    }

    /// The path of the library for this machine.
    pub fn binary(&self, identifier: &str) -> Result<String> {
        let wanted: Vec<_> = platforms().iter().map(|it| format!("binaries/{it}/{identifier}{DLL_SUFFIX}")).collect();
        if let Some(path) = wanted.iter().find(|path| self.paths.contains(path)) {
            return Ok(path.clone());
        }
        let mut others: Vec<_> = self.paths.iter().filter_map(|path| path.strip_prefix("binaries/")).collect();
        others.retain(|path| !path.is_empty() && !path.ends_with('/'));
        let others = if others.is_empty() { String::new() } else { format!(", but only {:.300}", others.join(", ")) };
        bail!("it has no binary for this platform, which would be {}{others}", wanted[0])
    }

    pub fn unpack(&mut self, folder: &Path) -> Result<()> {
        let mut allowance = MOST_UNPACKED_BYTES;
        for (index, path) in self.paths.iter().enumerate() {
            let (mut entry, target) = (self.zip.by_index(index).map_err(damaged)?, folder.join(path));
            let unwritable = || format!("cannot unpack {path:.200}");
            if path.is_empty() || path.ends_with('/') {
                fs::create_dir_all(&target).with_context(unwritable)?;
                continue;
            }
            fs::create_dir_all(target.parent().unwrap_or(folder)).with_context(unwritable)?;
            #[cfg(unix)]
            if entry.is_symlink() {
                // A library may be a link to its neighbour. No such link can be made to lead elsewhere.
                let name = io::read_to_string(entry.by_ref().take(4096)).map_err(damaged)?;
                ensure!(!name.contains('/') && name != "..", leads_outside(&format!("{path}, a link to {name}")));
                std::os::unix::fs::symlink(name, &target).with_context(unwritable)?;
                continue;
            }
            let mut options = File::options();
            // Its resources may be programs.
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o700);
            let mut file = options.write(true).create_new(true).open(&target).with_context(unwritable)?;
            // An archive may understate its sizes.
            let size = io::copy(&mut entry.by_ref().take(allowance + 1), &mut file).map_err(|error| {
                match error.raw_os_error() {
                    Some(_) => Error::new(error).context(unwritable()),
                    None => damaged(format!("{path:.200}: {error}")),
                }
            })?;
            allowance = allowance.checked_sub(size).ok_or_else(too_large)?;
        }
        Ok(())
    }
}
