//! Writes SVG.

use crate::output::markup::escape;

pub type Point = (f64, f64);

pub const LINE_HEIGHT: f64 = 15.0;
pub const INK: &str = "#1c2430";

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// A little more than the width in Helvetica at 12 pixels, so that other fonts fit too.
pub fn text_width(text: &str) -> f64 {
    let width = |character: char| match character {
        'i' | 'j' | 'l' | '.' | ',' | ':' | ';' | '\'' | '|' => 3.6,
        ' ' | '(' | ')' | '-' | 'f' | 'r' | 't' | '!' | '/' | '[' | ']' => 4.5,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 11.4,
        '=' | '<' | '>' | '+' | '#' | '~' => 10.1,
        'A'..='Z' | '&' => 9.0,
        '0'..='9' => 7.7,
        _ if character.is_ascii() => 7.2,
        '\u{1100}'.. => 12.6,
        _ => 8.4,
    };
    text.chars().map(width).sum()
}

pub fn bold_width(text: &str) -> f64 {
    1.13 * text_width(text)
}

pub fn widest(lines: &[String]) -> f64 {
    lines.iter().map(|line| text_width(line)).fold(0.0, f64::max)
}

#[derive(Default)]
pub struct Svg(String);

impl Svg {
    /// The point is level with the middle of the line.
    pub fn text(&mut self, (x, y): Point, anchor: Anchor, text: &str, attributes: &str) {
        let (anchor, y) = (["start", "middle", "end"][anchor as usize], y + 4.2);
        self.0 +=
            &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" {attributes}>{}</text>\n", escape(text));
    }

    /// Lines from the point down, the first with attributes of its own.
    pub fn lines(&mut self, (x, y): Point, anchor: Anchor, lines: &[String], first_attributes: &str) {
        for (index, line) in lines.iter().enumerate() {
            self.text(
                (x, y + LINE_HEIGHT * (index as f64 + 0.5)),
                anchor,
                line,
                if index == 0 { first_attributes } else { "" },
            );
        }
    }

    pub fn path(&mut self, data: &str, attributes: &str) {
        self.0 += &format!("<path d=\"{data}\" fill=\"none\" {attributes}/>\n");
    }

    pub fn rectangle(&mut self, (x, y): Point, (width, height): Point, attributes: &str) {
        self.0 +=
            &format!("<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" {attributes}/>\n");
    }

    pub fn dot(&mut self, (x, y): Point, radius: f64, colour: &str) {
        self.0 += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{colour}\"/>\n");
    }

    pub fn circle(&mut self, (x, y): Point, radius: f64, attributes: &str) {
        self.0 += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" {attributes}/>\n");
    }

    pub fn area(&mut self, data: &str, attributes: &str) {
        self.0 += &format!("<path d=\"{data}z\" {attributes}/>\n");
    }

    /// With its tip at the point, heading right for a positive direction and left for a negative one.
    pub fn arrowhead(&mut self, (x, y): Point, direction: f64) {
        self.0 += &format!("<path d=\"M{x:.1} {y:.1}l{} -3.5v7z\" fill=\"{INK}\"/>\n", -8.0 * direction);
    }

    /// The class is for a page's script and style.
    pub fn group(&mut self, class: &str, paint: impl FnOnce(&mut Svg)) {
        self.0 += &format!("<g class=\"{class}\">\n");
        paint(self);
        self.0 += "</g>\n";
    }

    pub fn place(&mut self, (x, y): Point, part: Svg) {
        self.0 += &format!("<g transform=\"translate({x:.1} {y:.1})\">\n{}</g>\n", part.0);
    }

    pub fn finish(self, width: f64, height: f64) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\" fill=\"{INK}\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            self.0
        )
    }
}
