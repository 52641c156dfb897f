//! Cuts source text into tokens.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_till1, take_while1};
use nom::character::complete::{anychar, char, digit1, hex_digit1, one_of};
use nom::combinator::{recognize, value};
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{IResult, Parser};

use crate::scheme::data::Symbol;
use crate::scheme::data::characters::{CHARACTER_NAMES, is_blank, is_delimiter};

type Lexed<'a, T> = IResult<&'a str, T, ()>;

#[derive(Clone)]
pub enum Token<'a> {
    /// With the mark that must close it.
    Open(char),
    OpenVector,
    Close(char),
    /// `'x` and its like.
    Abbreviation(Symbol),
    DatumComment,
    Label(&'a str),
    LabelReference(&'a str),
    /// The text between the quotes.
    Text(&'a str),
    /// The text after `#\`.
    Character(&'a str),
    /// A number, a symbol, a dot, or something that starts with `#`.
    Word(&'a str),
    /// A string, a symbol in bars or a block comment that the text ends within.
    Unclosed(&'static str),
}

/// Block comments nest.
fn block_comment(input: &str) -> Lexed<'_, &str> {
    let (mut rest, mut depth) = (tag("#|").parse(input)?.0, 1);
    while depth > 0 {
        let change;
        (rest, change) = alt((value(1, tag("#|")), value(-1, tag("|#")), value(0, anychar))).parse(rest)?;
        depth += change;
    }
    Ok((rest, ""))
}

/// Skips a first line that is meant for the shell or for another Scheme.
pub fn skip_script_line(text: &str) -> &str {
    let is_foreign = ["#!/", "#! ", "#lang"].iter().any(|start| text.starts_with(start));
    text.trim_start_matches(|character| is_foreign && character != '\n')
}

/// Skips blanks and comments.
pub fn skip_atmosphere(input: &str) -> &str {
    let line_comment = preceded(char(';'), take_till(|character| character == '\n'));
    many0_count(alt((take_while1(is_blank), line_comment, block_comment))).parse(input).map_or(input, |(rest, _)| rest)
}

/// The text up to a closing mark, which a backslash escapes. The mark is consumed.
fn quoted<'a>(closers: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = ()> {
    let plain = take_till1(move |character| character == '\\' || closers.contains(character));
    (recognize(many0_count(alt((plain, recognize((char('\\'), anychar)))))), one_of(closers)).map(|(text, _)| text)
}

fn word(input: &str) -> Lexed<'_, &str> {
    let plain = take_till1(|character| character == '|' || is_delimiter(character));
    recognize(many0_count(alt((plain, preceded(char('|'), quoted("|")))))).parse(input)
}

/// The next token and the text after it. `None` at the end of the text.
pub fn token(input: &str) -> Option<(&str, Token<'_>)> {
    let first = input.chars().next()?;
    let rest = &input[first.len_utf8()..];
    let text = |closers| quoted(closers).map(Token::Text).parse(rest).unwrap_or(("", Token::Unclosed("string")));
    Some(match first {
        '(' => (rest, Token::Open(')')),
        '[' => (rest, Token::Open(']')),
        ')' | ']' => (rest, Token::Close(first)),
        '\'' | '‘' | '’' => (rest, Token::Abbreviation(Symbol::QUOTE)),
        '`' => (rest, Token::Abbreviation(Symbol::QUASIQUOTE)),
        ',' if let Some(rest) = rest.strip_prefix('@') => (rest, Token::Abbreviation(Symbol::UNQUOTE_SPLICING)),
        ',' => (rest, Token::Abbreviation(Symbol::UNQUOTE)),
        '"' => text("\""),
        '“' | '”' => text("\"”“"),
        '#' if let Ok(lexed) = after_hash(rest) => lexed,
        _ => match word(input) {
            Ok((rest, word)) if !rest.starts_with('|') => (rest, Token::Word(word)),
            _ => ("", Token::Unclosed("symbol in bars")),
        },
    })
}

fn after_hash(input: &str) -> Lexed<'_, Token<'_>> {
    let name = take_while1(char::is_alphanumeric);
    alt((
        value(Token::OpenVector, char('(')),
        value(Token::DatumComment, char(';')),
        value(Token::Unclosed("block comment"), char('|')),
        preceded(char('\\'), alt((name, recognize(anychar)))).map(Token::Character),
        (digit1, char('=')).map(|(label, _)| Token::Label(label)),
        (digit1, char('#')).map(|(label, _)| Token::LabelReference(label)),
    ))
    .parse(input)
}

fn from_hexadecimal(digits: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

pub fn character(name: &str) -> Option<char> {
    let named = || CHARACTER_NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, it)| it);
    name.parse().ok().or_else(named).or_else(|| from_hexadecimal(name.strip_prefix(['x', 'X'])?))
}

/// An unknown escape keeps its backslash, as the paths of DOS need. So do `\a` and `\b`, unless the text is R7RS.
pub fn unescape(mut text: &str, is_r7rs: bool) -> String {
    let mut plain = String::new();
    while let Some((before, after)) = text.split_once('\\') {
        plain += before;
        let coded = (char::<_, ()>('x'), hex_digit1, char(';')).parse(after).ok();
        let (escaped, rest) = match after.chars().next() {
            _ if let Some((rest, (_, digits, _))) = coded
                && let Some(coded) = from_hexadecimal(digits) =>
            {
                (Some(coded), rest)
            }
            _ if let Some(next_line) = after.trim_start_matches([' ', '\t']).strip_prefix('\n') => {
                (None, next_line.trim_start_matches([' ', '\t']))
            }
            Some('n') => (Some('\n'), &after[1..]),
            Some('t') => (Some('\t'), &after[1..]),
            Some('r') => (Some('\r'), &after[1..]),
            Some('a') if is_r7rs => (Some('\x07'), &after[1..]),
            Some('b') if is_r7rs => (Some('\x08'), &after[1..]),
            Some(same @ ('\\' | '"' | '|')) => (Some(same), &after[1..]),
            _ => (Some('\\'), after),
        };
        plain.extend(escaped);
        text = rest;
    }
    plain + text
}

/// The name of the symbol that a word spells. What stands between bars is never folded.
pub fn symbol_name(word: &str, folds_case: bool) -> Cow<'_, str> {
    let fold = |part: &str| if folds_case { part.to_lowercase() } else { part.to_owned() };
    if word.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase() && byte != b'|') {
        return word.into();
    }
    let (mut name, mut rest) = (String::new(), word);
    while let Some((before, after)) = rest.split_once('|')
        && let Ok((after, barred)) = quoted("|").parse(after)
    {
        name = name + &fold(before) + &unescape(barred, false);
        rest = after;
    }
    (name + &fold(rest)).into()
}
