//! Plots the time of a hop against the size of the ring, on logarithmic axes.

/// The stations, and the nanoseconds for a hop of `devs` and of the bare loop.
pub type Point = (f64, [f64; 2]);

const LINES: [(&str, &str); 2] = [("devs, model in Scheme", "#2762a8"), ("bare loop in Rust", "#7a8494")];

pub fn growth(points: &[Point]) -> String {
    let x = |stations: f64| 70.0 + 130.0 * (stations.log10() - 3.0);
    let y = |nanoseconds: f64| 230.0 - 100.0 * (nanoseconds / 30.0).log10();
    let text = |x: f64, y: f64, anchor: &str, text: &str| {
        format!("<text x=\"{x:.0}\" y=\"{y:.0}\" text-anchor=\"{anchor}\">{text}</text>\n")
    };
    let mut svg = text(70.0, 18.0, "start", "Nanoseconds for one hop (two transitions)")
        + &text(265.0, 270.0, "middle", "stations in the ring");
    for tick in [30.0, 100.0, 300.0, 1000.0, 3000.0] {
        svg += &format!(
            "<path d=\"M70 {:.0}H460\" stroke=\"#d5dae1\"/>\n{}",
            y(tick),
            text(60.0, y(tick) + 4.0, "end", &tick.to_string())
        );
    }
    points.iter().for_each(|&(stations, _)| svg += &text(x(stations), 250.0, "middle", &stations.to_string()));
    for (index, (name, colour)) in LINES.into_iter().enumerate() {
        let corners: Vec<_> = points.iter().map(|&(stations, times)| (x(stations), y(times[index]))).collect();
        let line: String = corners.iter().map(|(x, y)| format!("{x:.0},{y:.0} ")).collect();
        svg += &format!("<polyline points=\"{line}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\"/>\n");
        corners
            .iter()
            .for_each(|(x, y)| svg += &format!("<circle cx=\"{x:.0}\" cy=\"{y:.0}\" r=\"3.5\" fill=\"{colour}\"/>\n"));
        corners.last().iter().for_each(|(x, y)| svg += &text(x + 10.0, y + 4.0, "start", name));
    }
    let frame = "width=\"620\" height=\"280\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\"";
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {frame}>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{svg}</svg>\n"
    )
}
