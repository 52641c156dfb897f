//! Turns bytes into text: UTF-8 or UTF-16, else Windows-1252, which takes any bytes and so stands in for DOS too.
//!
//! A text that is partly UTF-8 would be garbled by that. But legacy bytes form valid UTF-8 now and then, so
//! [`MixtureCheck`] counts only what has no likely reading as a legacy text.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memchr::{memchr, memchr3};

use crate::scheme::data::{Result, fail};

pub const CTRL_Z: u8 = 0x1a;

/// Without a byte-order mark, UTF-16 shows by the zero half of each ASCII character.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = before_ctrl_z(&bytes[..bytes.len().min(256)]);
    let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (even.abs_diff(odd) > start.len() / 8).then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

pub fn is_utf16(start: &[u8]) -> bool {
    Encoding::for_bom(start).map_or_else(|| unmarked_utf16(start).is_some(), |(encoding, _)| encoding != UTF_8)
}

fn before_ctrl_z(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr(CTRL_Z, bytes).unwrap_or(bytes.len())]
}

/// Takes any bytes. Every line end becomes `\n`, and Ctrl-Z ends the text.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (marked, mark_length) = Encoding::for_bom(bytes).unzip();
    let bytes = &bytes[mark_length.unwrap_or(0)..];
    let text = match marked.or_else(|| unmarked_utf16(bytes)) {
        Some(encoding) if encoding != UTF_8 => encoding.decode_without_bom_handling(bytes).0,
        _ => {
            let bytes = before_ctrl_z(bytes);
            str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Into::into)
        }
    };
    match text {
        Cow::Borrowed(text) => with_plain_ends(text),
        Cow::Owned(text) => with_plain_ends(&text).into_owned().into(),
    }
}

fn with_plain_ends(text: &str) -> Cow<'_, str> {
    // Old systems pad the last block of a file with zeros.
    let mut rest = text[..before_ctrl_z(text.as_bytes()).len()].trim_end_matches('\0');
    let mut plain = String::new();
    while let Some(end) = memchr(b'\r', rest.as_bytes()) {
        plain.reserve(rest.len());
        plain.extend([&rest[..end], "\n"]);
        rest = rest[end + 1..].strip_prefix('\n').unwrap_or(&rest[end + 1..]);
    }
    if plain.is_empty() { rest.into() } else { (plain + rest).into() }
}

/// Like [`decode`], but refuses a text that is only partly UTF-8. The path is for the message.
pub fn decode_checked<'a>(bytes: &'a [u8], path: &Path) -> Result<Cow<'a, str>> {
    match str::from_utf8(bytes) {
        // A large table is mostly plain already, and each pass over it takes time.
        Ok(text) if !text.starts_with('\u{feff}') && memchr3(0, CTRL_Z, b'\r', bytes).is_none() => {
            return Ok(text.into());
        }
        Ok(_) => {}
        Err(_) => MixtureCheck::default().add(bytes, path)?,
    }
    Ok(decode(bytes))
}

/// Watches a text, which may come a line at a time, for both UTF-8 and bytes that are not.
#[derive(Default)]
pub struct MixtureCheck {
    lines_ended: usize,
    /// The first byte that is not UTF-8, and its line.
    invalid: Option<(u8, usize)>,
    /// The first line that is surely UTF-8.
    utf8_line: Option<usize>,
    has_dos_frames: bool,
}

impl MixtureCheck {
    pub fn add(&mut self, lines: &[u8], path: &Path) -> Result<()> {
        if is_utf16(lines) {
            return Ok(());
        }
        let stretches = || before_ctrl_z(lines).chunk_by(|a, b| a.is_ascii() == b.is_ascii());
        self.has_dos_frames |= stretches().any(is_dos_frame);
        for stretch in stretches() {
            if stretch.is_ascii() {
                self.lines_ended += count_line_ends(stretch);
                continue;
            }
            let line = self.lines_ended + 1;
            let invalid_byte = stretch.utf8_chunks().find_map(|chunk| chunk.invalid().first());
            self.invalid = self.invalid.or(invalid_byte.map(|&byte| (byte, line)));
            if self.utf8_line.is_none() && self.is_surely_utf8(stretch) {
                self.utf8_line = Some(line);
            }
        }
        if let (Some((byte, line)), Some(utf8_line)) = (self.invalid, self.utf8_line) {
            fail!(
                "cannot read {}: line {line} has the byte 0x{byte:02X}, which is not UTF-8, though other text in line \
                 {utf8_line} is; save all of it as UTF-8",
                path.display()
            );
        }
        Ok(())
    }

    /// Of a stretch of bytes between ASCII characters.
    fn is_surely_utf8(&self, stretch: &[u8]) -> bool {
        if self.has_dos_frames && is_box_drawing(stretch) {
            return false;
        }
        let valid_parts = || stretch.utf8_chunks().map(|chunk| chunk.valid().as_bytes());
        let is_mostly_valid = 2 * valid_parts().map(<[u8]>::len).sum::<usize>() > stretch.len();
        is_mostly_valid && !valid_parts().all(may_be_legacy)
    }
}

fn count_line_ends(ascii: &[u8]) -> usize {
    let breaks = ascii.iter().filter(|&&byte| byte == b'\n' || byte == b'\r').count();
    breaks - ascii.windows(2).filter(|pair| pair == b"\r\n").count()
}

/// Whether these are all lines and shades in the code pages of DOS.
fn is_box_drawing(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| (0xb0..=0xdf).contains(byte))
}

fn is_dos_frame(stretch: &[u8]) -> bool {
    stretch.len() >= 3 && is_box_drawing(stretch) && str::from_utf8(stretch).is_err()
}

/// Whether valid UTF-8 may be an accident: `─┐` in DOS, or a letter before punctuation in Windows-1252, as in `É’`.
fn may_be_legacy(valid: &[u8]) -> bool {
    /// `…‘’“”–—™`, the no-break space, and `«®°´»`.
    const PUNCTUATION: &[u8] = b"\x85\x91\x92\x93\x94\x96\x97\x99\xa0\xab\xae\xb0\xb4\xbb";
    match valid {
        [] => true,
        // These start the common Latin, Greek and Cyrillic letters, and as `ÂÃÎÏÐÑ` they hardly ever end a word.
        [0xc2 | 0xc3 | 0xce..=0xd1, ..] => false,
        [_letter, rest @ ..] => is_box_drawing(valid) || rest.iter().all(|byte| PUNCTUATION.contains(byte)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checked(bytes: &[u8]) -> std::result::Result<String, String> {
        decode_checked(bytes, Path::new("f")).map(Cow::into_owned).map_err(|error| error.message.clone())
    }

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
        files.iter().for_each(|file| assert_eq!(checked(file).unwrap(), "(café)\n1"));
    }

    #[test]
    fn legacy_bytes_that_happen_to_be_utf8_stay_legacy() {
        let dos_frames = "ÚÄÄÄ¿\n³ a ³ Ã´ Â¿\nÀÄÄÄÙ ÉÍÍ» Û²±°";
        for text in ["‘CAFÉ’ é", "É’ é", "„Gruß“", "«\u{a0}café\u{a0}»", "“café…”", "³ a Ä¿", dos_frames]
        {
            assert_eq!(checked(&WINDOWS_1252.encode(text).0).unwrap(), text);
        }
    }

    #[test]
    fn utf8_beside_an_invalid_byte_is_refused_with_both_lines() {
        let expected = "cannot read f: line 4 has the byte 0xE9, which is not UTF-8, though other text in line 1 is; \
                        save all of it as UTF-8";
        for text in ["\u{feff}", "café", "für", "20°", "λ", "it’s", "Łódź", "да", "שלום", "待ち", "──", "🙂"]
        {
            assert_eq!(checked(&[text.as_bytes(), b"\r\n\r\ncaf\r\xe9"].concat()).unwrap_err(), expected, "{text}");
        }
        let cut_short = &"待ち行列".as_bytes()[..11];
        assert!(checked(cut_short).unwrap_err().contains("line 1 has the byte 0xE5"));
    }
}
