//! The frame of a chart: two axes, a grid and the titles.

use super::axis::Axis;
use super::svg::{Anchor, INK, Point, Svg, text_width};

pub const BLUE: &str = "#2762a8";
pub const GRID: &str = "stroke=\"#e1e5eb\"";
const BOTTOM: f64 = 42.0;
const RIGHT: f64 = 28.0;

pub struct Chart {
    pub svg: Svg,
    pub x: Axis,
    pub y: Axis,
    left: f64,
    top: f64,
    /// That of the area within the axes.
    inner: Point,
}

impl Chart {
    /// The title stands above the vertical axis. `size` includes all text.
    pub fn new(size: Point, title: &str, y: Axis, x_title: &str, x: Axis) -> Chart {
        let left = y.labelled_ticks().map(|(_, label)| text_width(&label)).fold(24.0, f64::max) + 14.0;
        let top = if title.is_empty() { 14.0 } else { 28.0 };
        let inner = (size.0 - left - RIGHT, size.1 - top - BOTTOM);
        let mut chart = Chart { svg: Svg::default(), x, y, left, top, inner };
        chart.svg.text((left, 10.0), Anchor::Start, title, "");
        chart.svg.text((left + inner.0 / 2.0, size.1 - 10.0), Anchor::Middle, x_title, "");
        chart.paint_axes();
        chart
    }

    pub fn point(&self, x: f64, y: f64) -> Point {
        (self.left + self.inner.0 * self.x.share(x), self.top + self.inner.1 * (1.0 - self.y.share(y)))
    }

    /// The data of a path through the values.
    pub fn through(&self, values: impl IntoIterator<Item = (f64, f64)>) -> String {
        let points = values.into_iter().map(|(x, y)| self.point(x, y));
        format!("M{}", points.map(|(x, y)| format!("{x:.1} {y:.1}")).collect::<Vec<_>>().join("L"))
    }

    pub fn line(&mut self, values: impl IntoIterator<Item = (f64, f64)>, attributes: &str) {
        self.svg.path(&self.through(values), attributes);
    }

    /// From one side to the other, at this value.
    pub fn rule(&mut self, y: f64, attributes: &str) {
        self.line([(self.x.low, y), (self.x.high, y)], attributes);
    }

    fn paint_axes(&mut self) {
        for (tick, label) in self.y.clone().labelled_ticks() {
            self.rule(tick, GRID);
            self.svg.text((self.left - 7.0, self.point(self.x.low, tick).1), Anchor::End, &label, "");
        }
        let (ink, mut taken) = (format!("stroke=\"{INK}\""), f64::MIN);
        self.rule(self.y.low, &ink);
        for (tick, label) in self.x.clone().labelled_ticks() {
            let ((x, y), half_width) = (self.point(tick, self.y.low), text_width(&label) / 2.0);
            self.svg.path(&format!("M{x:.1} {y:.1}v4"), &ink);
            if x - half_width > taken {
                self.svg.text((x, y + 13.0), Anchor::Middle, &label, "");
                taken = x + half_width + 4.0;
            }
        }
    }
}
