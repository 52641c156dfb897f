//! The timeline, the plots and the tables of the report.

use serde_json::Value;

use crate::browser::{browse, has_browser, report_of};
use crate::support::Sandbox;
use crate::traces::traced;

/// A cycle takes 25 units of time, of which heating has 6.3.
const THERMOSTAT: &str = "(define-atomic thermostat
      (outports switch alarm)
      (variables (cycles 0) (temperature 18.0) (warmth (make-level 18)) (recent '()) (peaks (make-tally)))
      (define (change! by) (set! temperature (+ temperature by)) (level! warmth temperature))
      (phase heating (hold 0.7)
        (timeout (given (< temperature 22)) (change! 0.5) (set! recent (cons 'up recent)) (goto heating))
        (timeout else (tally! peaks temperature) (goto switching)))
      (phase switching (hold 0)
        (timeout (output switch) (when (= cycles 2345) (output alarm))
                 (set! recent '()) (set! cycles (+ cycles 1)) (goto cooling)))
      (phase cooling (hold 1.1)
        (timeout (given (> temperature 18)) (change! -0.25) (goto cooling))
        (timeout else (goto heating))))";

fn data_of(page: &str) -> Value {
    page.split("id=\"data\">").nth(1).unwrap().split("</script>").next().unwrap().parse().unwrap()
}

#[test]
fn the_report_can_be_searched_and_zoomed() {
    if has_browser() {
        let script = "const box = document.getElementById('search'), rows = document.getElementById('events').rows, all = rows.length;
            box.value = 'alert(1) internal'; box.dispatchEvent(new Event('input'));
            document.getElementById('zoom-in').click();
            const found = [all, rows.length, document.scripts.length, document.getElementById('timeline').title]";
        assert_eq!(browse(&traced(&["--report", "r.html"]), script), "12,2,3,from 0.75 to 2.25");
    }
}

#[test]
fn an_event_shows_the_last_variable_of_its_state_whole() {
    let sandbox = Sandbox::new();
    let script = "(define-atomic shelf (variables (pots (make-queue))) (phase idle)) (simulate shelf)";
    sandbox.write("shelf.scm", script).devs(&["shelf.scm", "--report", "r.html"]).output();
    let data = data_of(&sandbox.read("r.html")).to_string();
    assert!(data.contains("phase=idle pots=#<queue>\""), "{data}");
}

#[test]
fn the_report_plays_a_cell_space() {
    if has_browser() {
        let sandbox = Sandbox::new();
        let spreading = "(define-atomic cell (inports in) (outports out)
              (phase dry (on in (goto wet))) (phase wet (hold 1) (timeout (output out) (goto soaked))) (phase soaked))
            (send cell make-class 'cells) (make-cellular cells)
            (send ce-cells make-init-active-cells 'c '((0 4) (0 4)))
            (send ce-cells set-infl-origin (von-neumann-neighbours 2)) (send ce-cells add-port-pair 'out 'in)
            (send c0 inject 'in #t) (simulate ce-cells)";
        sandbox.devs(&["eval", spreading, "--report", "r.html"]).output();
        let script = "const slider = document.getElementById('frame'), canvas = document.getElementById('cells'), first = canvas.toDataURL();
            slider.value = 4; slider.dispatchEvent(new Event('input'));
            const found = [slider.max, document.getElementById('frame-time').textContent, canvas.toDataURL() !== first]";
        assert_eq!(browse(&sandbox, script), "9,time 4,true");
    }
}

#[test]
fn the_report_of_a_long_run_is_small() {
    let sandbox = Sandbox::new();
    sandbox.devs(&["examples", "mm1", "--report", "r.html"]).output();
    let page = sandbox.read("r.html");
    let data = data_of(&page);
    assert!(data["events"]["seen"].as_u64() > Some(8000) && data["events"]["items"].as_array().unwrap().len() <= 8000);
    assert!(page.len() < 3_000_000 && page.contains("<td>turnaround</td>"));
}

#[test]
fn a_periodic_signal_shows_no_beats_and_a_phase_of_no_duration_no_width() {
    // For each of some rows of pixels, whether it has one colour from end to end, but for rounding.
    let script = "const areEven = (canvas, rows) => {
            const pixels = canvas.getContext('2d').getImageData(225, 0, 780, 90).data;
            const isEven = (bytes) => bytes[3] === 255 && bytes.every((byte, index) => Math.abs(byte - bytes[index % 4]) <= 2);
            return rows.map((row) => isEven(pixels.subarray(4 * 780 * row, 4 * 780 * (row + 1))));
        };
        const [timeline, plots] = [document.getElementById('timeline'), [...document.getElementById('plots').children]];
        const found = [areEven(timeline, [3, 12, 18]), areEven(plots[0], [10, 47, 83]),
            document.getElementById('phase-legend').textContent, document.getElementById('track-note').textContent.includes('Thinned'),
            ...plots.map((plot) => plot.ariaLabel.split(': ')[1])].join('|')";
    for until in [14_000, 47_000, 200_000].into_iter().filter(|_| has_browser()) {
        let sandbox = report_of(&format!("{THERMOSTAT} (simulate thermostat 'until {until})"), &[]);
        let expected =
            "true,true,true|true,true,true|heating cooling |true|temperature|warmth (level)|recent (length)|cycles";
        assert_eq!(browse(&sandbox, script), expected, "until {until}");
    }
}

#[test]
fn each_kind_of_event_has_a_fair_share_of_the_table() {
    let page = report_of(&format!("{THERMOSTAT} (simulate thermostat 'until 200000)"), &[]).read("r.html");
    let data = data_of(&page);
    let later = &data["events"]["items"].as_array().unwrap()[1000..];
    let count = |text: &str| later.iter().filter(|cells| cells.to_string().contains(text)).count();
    assert_eq!(count("\"alarm\""), 1);
    let shares = ["phase=heating", "phase=cooling", "phase=switching", "\"switch\""].map(count);
    assert!(shares.iter().all(|share| (800..=2400).contains(share)), "{shares:?}");
}

#[test]
fn the_collectors_of_the_run_have_histograms() {
    let script = "(define gaps (make-tally)) (define unrelated (make-tally)) (tally! unrelated 1)
        (define-processes desk (variables (|<b>| (make-level))) (resources (clerk 1))
          (arrivals 2 (tally! gaps 2) (level! |<b>| (now)) (using (clerk) (wait 3))))
        (simulate desk 'until 9)";
    let page = report_of(script, &[]).read("r.html");
    let section = page.split("<h2>Tallies and levels</h2>").nth(1).unwrap().split("<h2>").next().unwrap();
    let texts = [
        ">desk: clerk (waits)<",
        ">3 observations: mean 1, least 0, greatest 2.<",
        ">gaps<",
        ">desk: &#60;b&#62;<",
        ">From time 0 to 9: mean 3.55556, least 0, greatest 8.<",
    ];
    assert!(texts.map(|text| section.find(text).expect(text)).is_sorted() && !section.contains("unrelated"));
    assert_eq!(section.matches("class=\"bar\"").count(), 3 + 1 + 5);
}

#[test]
fn a_list_that_is_too_long_to_count_is_said_to_be() {
    if has_browser() {
        let script = "(define-atomic log (variables (lines '()))
              (phase on (hold 1) (timeout (set! lines (append (iota 1500) lines)) (goto on))))
            (simulate log 'until 2)";
        let reader = "const slider = document.getElementById('replay'), found = [1, 2].map((step) => {
            slider.value = step; slider.dispatchEvent(new Event('input'));
            return document.querySelector('#tiles .reading:last-child').textContent; })";
        assert_eq!(browse(&report_of(script, &[]), reader), "lines: length 1500,lines: length over 2000");
    }
}
