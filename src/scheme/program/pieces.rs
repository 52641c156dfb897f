//! Reads a text file a piece at a time, so that it need not fit in memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use super::encoding::{CTRL_Z, MixtureCheck, decode, is_utf16};
use super::files::failure;
use super::inputs::Fingerprint;
use crate::scheme::data::{Result, fail};
use crate::scheme::limits::FILE_BYTES;

const PIECE_BYTES: u64 = 256 << 10;

pub struct Pieces {
    path: PathBuf,
    /// `None` after the last piece.
    file: Option<BufReader<File>>,
    mixture: MixtureCheck,
    fingerprint: Fingerprint,
}

impl Pieces {
    pub fn open(path: &Path) -> Result<Pieces> {
        let file = BufReader::new(File::open(path).map_err(|error| failure("read", path, &error))?);
        let (mixture, fingerprint) = Default::default();
        Ok(Pieces { path: path.to_owned(), file: Some(file), mixture, fingerprint })
    }

    /// Some whole lines, decoded as any text is.
    pub fn next(&mut self) -> Result<Option<String>> {
        let Some(file) = &mut self.file else { return Ok(None) };
        let (bytes, is_last) = read_piece(file).map_err(|error| failure("read", &self.path, &error))?;
        if bytes.len() as u64 > FILE_BYTES {
            fail!("cannot read {}: a line is longer than the limit of {} MiB", self.path.display(), FILE_BYTES >> 20);
        }
        self.mixture.add(&bytes, &self.path)?;
        let text = decode(&bytes);
        self.fingerprint.add(text.as_bytes());
        if is_last {
            self.file = None;
            self.fingerprint.note_read(&self.path);
        }
        Ok(Some(text.into_owned()))
    }
}

/// Also says whether the text ends with it.
fn read_piece(file: &mut BufReader<File>) -> io::Result<(Vec<u8>, bool)> {
    let mut bytes = Vec::new();
    file.take(PIECE_BYTES).read_to_end(&mut bytes)?;
    let mut rest = file.take(FILE_BYTES + 1 - PIECE_BYTES);
    // The lines of UTF-16 do not end at a byte.
    if is_utf16(&bytes) {
        rest.read_to_end(&mut bytes)?;
        return Ok((bytes, true));
    }
    rest.read_until(b'\n', &mut bytes)?;
    let is_last = file.fill_buf()?.is_empty() || bytes.contains(&CTRL_Z);
    Ok((bytes, is_last))
}

#[cfg(test)]
mod tests {
    use super::super::{files, inputs};
    use super::*;

    #[test]
    fn the_pieces_and_their_fingerprint_are_those_of_the_whole_text() {
        let text = "(café 1)\r\n".repeat(60_000);
        let utf16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let legacy = encoding_rs::WINDOWS_1252.encode(&text).0.into_owned();
        for (bytes, count) in [(format!("\u{feff}{text}\x1a{text}").into_bytes(), 3), (legacy, 3), (utf16, 1)] {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, &bytes).unwrap();
            let mut reader = Pieces::open(file.path()).unwrap();
            let pieces: Vec<_> = std::iter::from_fn(|| reader.next().unwrap()).collect();
            assert_eq!((pieces.len(), pieces.concat() == files::decode(&bytes)), (count, true));
            assert_eq!(reader.fingerprint.text(), inputs::fingerprint(&bytes));
        }
    }
}
