//! What the parentheses of a text tell, without reading its data.

use super::tokens::{Token, skip_atmosphere, token};

/// Finds where data end, in a text that grows by whole lines. It goes on from where it stopped.
pub struct Extent {
    pub offset: usize,
    depth: usize,
}

impl Extent {
    pub fn new(offset: usize) -> Extent {
        Extent { offset, depth: 0 }
    }

    pub fn is_within_list(&self) -> bool {
        self.depth > 0
    }

    /// Moves past the next atom or list. False if the text ends first.
    pub fn advance(&mut self, text: &str) -> bool {
        loop {
            let rest = skip_atmosphere(&text[self.offset..]);
            self.offset = text.len() - rest.len();
            let Some((rest, token)) = token(rest) else { return false };
            match token {
                Token::Unclosed(_) => return false,
                Token::Open(_) | Token::OpenVector => self.depth += 1,
                Token::Close(_) => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
            self.offset = text.len() - rest.len();
            if self.depth == 0 && !matches!(token, Token::Abbreviation(_) | Token::Label(_) | Token::DatumComment) {
                return true;
            }
        }
    }
}

/// The column of what follows the gap, if that is the first thing on its line.
fn indentation(gap: &str) -> Option<usize> {
    let (_, margin) = gap.rsplit_once('\n')?;
    Some(margin.chars().fold(0, |column, blank| if blank == '\t' { column / 8 * 8 + 8 } else { column + 1 }))
}

/// Within the unclosed list at `start`: the last token before a line that is indented as if a list had ended.
pub fn likely_end(text: &str, start: usize) -> Option<usize> {
    // For each open list, the indentation of the nearest one around it, or itself, that starts a line.
    let mut margins: Vec<usize> = Vec::new();
    let (mut rest, mut previous) = (&text[start..], start);
    loop {
        let next = skip_atmosphere(rest);
        let column = indentation(&rest[..rest.len() - next.len()]);
        let (after, token) = token(next)?;
        match token {
            Token::Close(_) => drop(margins.pop()),
            _ if column.zip(margins.last()).is_some_and(|(column, &margin)| column <= margin) => return Some(previous),
            Token::Open(_) | Token::OpenVector => margins.push(column.or(margins.last().copied()).unwrap_or(0)),
            _ => {}
        }
        (rest, previous) = (after, text.len() - next.len());
    }
}
