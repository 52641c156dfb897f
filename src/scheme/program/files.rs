//! Finds, reads and writes files, by names as people and old systems spell them.

use std::fs;
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

pub use super::encoding::{decode, decode_checked};
use super::inputs;
use crate::scheme::data::{Error, Result, Topic, fail};
use crate::scheme::limits::FILE_BYTES;

/// An error of the operating system, without its number.
pub fn failure(action: &str, path: &Path, error: &io::Error) -> Error {
    let cause = error.to_string();
    let cause = cause.split(" (os error").next().unwrap_or_default();
    Error::new(format!("cannot {action} {}: {cause}", path.display())).about(Topic::File)
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = fs::File::open(path).and_then(|file| file.take(FILE_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| failure("read", path, &error))? as u64 > FILE_BYTES {
        fail!("cannot read {}: it is longer than the limit of {} MiB", path.display(), FILE_BYTES >> 20);
    }
    Ok(bytes)
}

pub fn read_text(path: &Path) -> Result<String> {
    let bytes = read_bytes(path)?;
    let text = decode_checked(&bytes, path)?.into_owned();
    inputs::note_read(path, &bytes);
    Ok(text)
}

/// Undoes the escapes that the reader saw in a DOS path such as `"mbase\transd.m"`.
fn with_backslashes(name: &str) -> String {
    name.replace('\t', "\\t").replace('\n', "\\n").replace('\r', "\\r")
}

/// Where to write a file. Its folder is found as by [`find`].
pub fn destination(name: &str) -> Result<PathBuf> {
    let spelled = with_backslashes(name);
    let Some((folder, file)) = spelled.rsplit_once(['/', '\\']).filter(|(folder, _)| !folder.is_empty()) else {
        return Ok(name.into());
    };
    Ok(find(Path::new(""), folder)?.unwrap_or_else(|| folder.into()).join(file))
}

/// The file of exactly this name, or else the one whose name differs in letter case alone. `\` separates folders too.
pub fn find(folder: &Path, name: &str) -> Result<Option<PathBuf>> {
    if folder.join(name).exists() {
        return Ok(Some(folder.join(name)));
    }
    let mut path = if name.starts_with('/') { PathBuf::from("/") } else { folder.to_owned() };
    for part in with_backslashes(name).split(['/', '\\']).filter(|part| !part.is_empty()) {
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let entries = fs::read_dir(Path::new(".").join(&path)).into_iter().flatten().flatten();
        let mut names: Vec<_> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        names.retain(|name| name.to_lowercase() == part.to_lowercase());
        names.sort();
        match &names[..] {
            [] => return Ok(None),
            [only] => path.push(only),
            _ => fail!(
                "{} could be any of {}, which differ only in letter case",
                path.join(part).display(),
                names.join(", ")
            ),
        }
    }
    Ok(Some(path))
}

/// Whatever happens meanwhile, the file is either as it was or whole.
pub fn write_atomically(path: &Path, contents: &[u8]) -> Result<()> {
    write_in_pieces(path, |write| write(contents))
}

/// Like [`write_atomically`], for contents that `produce` hands over a piece at a time. If it fails, the old file stays.
pub fn write_in_pieces(
    path: &Path,
    produce: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>,
) -> Result<()> {
    let failed = |error| failure("write", path, &error);
    let fill = |mut file: &fs::File| produce(&mut |piece| file.write_all(piece).map_err(failed));
    match start_draft(path).map_err(failed)? {
        None => fill(&fs::File::create(path).map_err(failed)?)?,
        Some((draft, target)) => {
            fill(draft.as_file())?;
            draft.as_file().sync_all().map_err(failed)?;
            draft.persist(target).map_err(|refusal| failed(refusal.error))?;
        }
    }
    inputs::note_written(path);
    Ok(())
}

/// Finds out early whether [`write_atomically`] would refuse the path.
pub fn check_writable(path: &Path) -> io::Result<()> {
    start_draft(path).map(drop)
}

/// An empty file, and the path that it is to take. `None` for a device or a pipe, which is written in place.
fn start_draft(path: &Path) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let permissions = match fs::metadata(path) {
        Ok(present) if !present.is_file() => return Ok(None),
        Ok(present) if present.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        Ok(present) => {
            // Renaming asks only for the right to change the folder.
            fs::File::options().write(true).open(path)?;
            Some(present.permissions())
        }
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        // Such as a loop of links.
        Err(error) => return Err(error),
    };
    let target = follow_links(path)?;
    let folder = target.parent().unwrap_or(&target);
    // An error of `tempfile` names the draft, so only its kind is kept, and a missing folder is found before.
    fs::metadata(folder)?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let draft = builder.tempfile_in(folder).map_err(|error| error.kind())?;
    if let Some(permissions) = permissions {
        draft.as_file().set_permissions(permissions)?;
    }
    Ok(Some((draft, target)))
}

/// Unlike `fs::canonicalize`, this also reaches a file that does not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 64;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("too many links lead to it"))
}
