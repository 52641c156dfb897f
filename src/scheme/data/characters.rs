//! What the reader and the printer must agree on about characters.

pub const CHARACTER_NAMES: [(&str, char); 13] = [
    ("space", ' '),
    ("newline", '\n'),
    ("tab", '\t'),
    ("return", '\r'),
    ("null", '\0'),
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("escape", '\x1b'),
    ("delete", '\x7f'),
    ("page", '\x0c'),
    ("nul", '\0'),
    ("linefeed", '\n'),
    ("rubout", '\x7f'),
];

pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}')
}

pub fn is_delimiter(character: char) -> bool {
    matches!(character, '(' | ')' | '[' | ']' | '"' | ';' | '\'' | '`' | ',' | '‘' | '’' | '“' | '”')
        || is_blank(character)
}
