//! Phase diagrams with continuous variables, under the command's own tools.

use serde_json::Value as Json;

use crate::support::Sandbox;

const BALL: &str = "
(define-atomic ball
  (outports height)
  (variables (gravity (parameter 'gravity 2)))
  (continuous (height 1) (speed 0))
  (results (speed speed))
  (phase falling
    (rate height speed)
    (rate speed (- gravity))
    (when (< height 0) (output height height) (set! speed (- speed)) (goto falling))))
(simulate ball 'until 1.5)
";

fn with_ball() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ball.scm", BALL);
    sandbox
}

#[test]
fn the_report_has_points_on_the_curve_that_lines_can_join() {
    let sandbox = with_ball();
    sandbox.devs(&["ball.scm", "--report", "report.html"]).output();
    let page = sandbox.read("report.html");
    let data: Json = serde_json::Deserializer::from_str(&page[page.find("{\"start\"").unwrap()..])
        .into_iter()
        .next()
        .unwrap()
        .unwrap();
    let series = &data["tracks"]["by_path"][0][1]["series"][0];
    assert!(series["name"] == "height" && series["is_smooth"] == true);
    let point = |stretch: &Json| Some((stretch[0].as_f64()?, stretch[1].as_f64()?));
    let points: Vec<_> = series["course"].as_array().unwrap().iter().filter_map(point).collect();
    let height = |time: f64| 1.0 - time.min(2.0 - time).powi(2);
    assert!(points[points.len() - 1].0 > 1.499);
    for &[(start, first), (end, last)] in points.array_windows() {
        assert!(
            (first - height(start)).abs() < 1e-9 && (first.midpoint(last) - height(start.midpoint(end))).abs() < 1e-3
        );
    }
}

#[test]
fn a_trace_has_the_values_at_the_time_of_each_event() {
    let sandbox = with_ball();
    sandbox.devs(&["ball.scm", "--trace", "trace.jsonl", "--trace", "trace.vcd"]).output();
    let events: Vec<Json> =
        sandbox.read("trace.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(events.iter().filter(|event| event["event"] == "output").count(), 1);
    for event in events.iter().filter(|event| event["event"] != "output") {
        let (time, height) = (event["time"].as_f64().unwrap(), event["state"]["height"].as_f64().unwrap());
        assert!((height - 1.0 + time.min(2.0 - time).powi(2)).abs() < 1e-9, "{event}");
    }
}

#[test]
fn a_drawing_has_the_rates_and_the_when_edges() {
    let sandbox = with_ball();
    sandbox.devs(&["draw", "ball.scm", "ball", "-o", "ball.svg"]).output();
    let picture = sandbox.read("ball.svg");
    assert!(
        ["height′ = speed", "when (&#60; height 0)", "continuous speed = 0"].iter().all(|text| picture.contains(text))
    );
}

#[test]
fn check_follows_the_crossings() {
    let sandbox = with_ball();
    assert_eq!(sandbox.devs(&["check", "ball.scm"]).output(), "");
    let guards = "(when (< height 0) (given (< speed -1)) (goto falling)) (when (< height 0) (given (< speed 0))";
    sandbox.write("ball.scm", BALL.replace("(when (< height 0)", guards));
    let finished = sandbox.devs(&["check", "ball.scm"]);
    assert!(finished.status == 1 && finished.stdout.contains("ball is not proper (C1)"), "{finished}");
}

#[test]
fn a_sweep_records_the_values_at_the_end() {
    let sandbox = with_ball();
    sandbox.devs(&["sweep", "ball.scm", "--set", "gravity=0.25,0.5", "--jobs", "1", "--out", "out"]).output();
    let runs = sandbox.read("out/runs.csv");
    let speeds = runs.lines().skip(1).map(|line| line.rsplit(',').next().unwrap().parse::<f64>().unwrap());
    assert_eq!(
        speeds.map(|speed| format!("{speed:.9}")).collect::<Vec<_>>(),
        ["-0.375000000", "-0.750000000"],
        "{runs}"
    );
}

#[test]
fn transform_gives_a_continuous_variable_its_attribute() {
    let structure = "(entity-structure (version 1) (root yard) (entity yard (children parts))
        (aspect parts (children ball)) (entity ball (attribute height 9)))";
    let script = "(load-entstr e:yard) (transform (prune e:yard '())) (send r:yard run-until 2)
        (format #t \"~,9f\" (send (car (send (send r:yard get-devs-component) get-children)) get-sv 'height))";
    let sandbox = Sandbox::new();
    sandbox.write("enbase/yard.e", structure).write("mbase/ball.scm", BALL.replace("(simulate ball 'until 1.5)", ""));
    assert_eq!(sandbox.devs(&["eval", script]).output(), "5.000000000");
}
