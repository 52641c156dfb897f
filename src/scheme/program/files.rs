//! Files as people and old systems save them.

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::inputs;
use crate::scheme::data::{Error, Result, fail};
use crate::scheme::limits::FILE_BYTES;

pub const CTRL_Z: u8 = 0x1a;

/// Without a byte-order mark, UTF-16 shows by the zero half of each ASCII character.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.iter().position(|&byte| byte == CTRL_Z).unwrap_or(bytes.len()).min(256)];
    let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (even.abs_diff(odd) > start.len() / 8).then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

pub fn is_utf16(start: &[u8]) -> bool {
    Encoding::for_bom(start).map_or_else(|| unmarked_utf16(start).is_some(), |(encoding, _)| encoding != UTF_8)
}

/// UTF-8 or UTF-16, else Windows-1252. Every line end becomes `\n`, and Ctrl-Z ends the text.
pub fn decode(bytes: &[u8]) -> String {
    let (marked, mark_length) = Encoding::for_bom(bytes).unzip();
    let bytes = &bytes[mark_length.unwrap_or(0)..];
    let text = match marked.or_else(|| unmarked_utf16(bytes)) {
        Some(encoding) if encoding != UTF_8 => encoding.decode_without_bom_handling(bytes).0,
        _ => {
            let bytes = bytes.split(|&byte| byte == CTRL_Z).next().unwrap_or_default();
            str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Into::into)
        }
    };
    // Old systems pad the last block of a file with zeros.
    let text = text.split(CTRL_Z as char).next().unwrap_or_default().trim_end_matches('\0');
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// An error of the operating system, without its number.
pub fn failure(action: &str, path: &Path, error: &std::io::Error) -> Error {
    let cause = error.to_string();
    Error::new(format!("cannot {action} {}: {}", path.display(), cause.split(" (os error").next().unwrap_or_default()))
}

pub fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = fs::File::open(path).and_then(|file| file.take(FILE_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| failure("read", path, &error))? as u64 > FILE_BYTES {
        fail!("cannot read {}: it is longer than the limit of {} MiB", path.display(), FILE_BYTES >> 20);
    }
    let text = decode(&bytes);
    inputs::note_read(path, &text);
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
    let write = || {
        // A link is followed, not replaced.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let present = fs::metadata(&path).ok();
        if present.as_ref().is_some_and(|present| !present.is_file()) {
            return fs::write(&path, contents);
        }
        let folder = path.parent().unwrap_or(&path);
        fs::metadata(folder)?;
        let mut file = builder.tempfile_in(folder).map_err(|error| error.kind())?;
        present.map_or(Ok(()), |present| file.as_file().set_permissions(present.permissions()))?;
        file.as_file_mut().write_all(contents)?;
        file.as_file().sync_all()?;
        file.persist(&path).map(drop).map_err(|failure| failure.error)
    };
    write().map(|()| inputs::note_written(path)).map_err(|error| failure("write", path, &error))
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_and_line_end_gives_one_text() {
        let utf16 = |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        let files = [
            "(café)\n1".as_bytes().to_vec(),
            "\u{feff}(café)\r1".as_bytes().to_vec(),
            b"(caf\xe9)\r\n1".to_vec(),
            b"(caf\xc3\xa9)\n1\x1a\xff\0\0\0\0\0\0".to_vec(),
            b"(caf\xe9)\n1\0\0\0\0\0\0\0\0".to_vec(),
            utf16(u16::to_le_bytes, "\u{feff}(café)\r\n1"),
            utf16(u16::to_le_bytes, "(café)\n1\x1a("),
            utf16(u16::to_be_bytes, "(café)\n1"),
        ];
        files.iter().for_each(|file| assert_eq!(decode(file), "(café)\n1"));
    }
}
