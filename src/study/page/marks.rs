//! What a sweep has decided, and how the plots show it.

use std::collections::HashMap;

use crate::output::drawing::svg::{Anchor, INK, Point, Svg, text_width};

pub const LIMIT: &str = "class=\"limit\" stroke=\"#c8433f\" stroke-width=\"1.5\" stroke-dasharray=\"6 4\"";

/// The numbers are those of combinations, as in the plan.
#[derive(Default)]
pub struct Marks {
    pub best: Vec<usize>,
    pub tied: Vec<usize>,
    pub infeasible: Vec<usize>,
    /// The results that are minimized or maximized, which are plotted first.
    pub goals: Vec<String>,
    /// Results with their bounds, which are drawn as lines.
    pub limits: Vec<(String, f64)>,
    /// A sentence for the top of the page.
    pub conclusion: Option<String>,
}

/// A later one is painted over an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    Infeasible,
    Tied,
    Best,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        ["infeasible", "tied", "best"][self as usize]
    }
}

/// The mean of one combination.
pub fn paint_mean(svg: &mut Svg, (x, y): Point, colour: &str, verdict: Option<Verdict>) {
    let Some(verdict) = verdict else { return svg.dot((x, y), 3.0, colour) };
    svg.group(verdict.name(), |svg| match verdict {
        Verdict::Infeasible => {
            svg.path(
                &format!("M{x:.1} {y:.1}m-4 -4l8 8m0 -8l-8 8"),
                &format!("stroke=\"{colour}\" stroke-width=\"1.5\""),
            );
        }
        Verdict::Tied => {
            svg.circle((x, y), 6.5, &format!("fill=\"#fff3c4\" stroke=\"{INK}\""));
            svg.dot((x, y), 3.0, colour);
        }
        Verdict::Best => {
            let star = "m0 -11l2.9 7 7.6 .6 -5.8 4.9 1.8 7.4 -6.5 -4 -6.5 4 1.8 -7.4 -5.8 -4.9 7.6 -.6";
            svg.area(&format!("M{x:.1} {y:.1}{star}"), &format!("fill=\"#ffd23f\" stroke=\"{INK}\""));
            svg.dot((x, y), 2.5, colour);
        }
    });
}

pub struct Verdicts {
    by_combination: HashMap<usize, Verdict>,
    has_limits: bool,
}

impl Verdicts {
    pub fn of(marks: &Marks) -> Verdicts {
        let infeasible = marks.infeasible.iter().map(|&combination| (combination, Verdict::Infeasible));
        let tied = marks.tied.iter().map(|&combination| (combination, Verdict::Tied));
        let best = marks.best.iter().map(|&combination| (combination, Verdict::Best));
        Verdicts { by_combination: infeasible.chain(tied).chain(best).collect(), has_limits: !marks.limits.is_empty() }
    }

    pub fn on(&self, combination: usize) -> Option<Verdict> {
        self.by_combination.get(&combination).copied()
    }

    pub fn is_empty(&self) -> bool {
        self.by_combination.is_empty()
    }

    pub fn legend(&self) -> String {
        let (mut svg, mut x) = (Svg::default(), 0.0);
        let meanings =
            [(Verdict::Best, "the best"), (Verdict::Tied, "tied with it"), (Verdict::Infeasible, "breaks a limit")];
        for (verdict, meaning) in meanings {
            if self.by_combination.values().any(|&given| given == verdict) {
                paint_mean(&mut svg, (x + 12.0, 13.0), INK, Some(verdict));
                svg.text((x + 28.0, 13.0), Anchor::Start, meaning, "");
                x += text_width(meaning) + 48.0;
            }
        }
        if self.has_limits {
            svg.path(&format!("M{x} 13h26"), LIMIT);
            svg.text((x + 32.0, 13.0), Anchor::Start, "a limit", "");
            x += 90.0;
        }
        if x > 0.0 { format!("<div>{}</div>\n", svg.finish(x, 26.0)) } else { String::new() }
    }
}
