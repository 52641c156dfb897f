//! The replay of the report, as Chromium shows it.

use crate::browser::{browse, has_browser, report_of};
use crate::support::{Sandbox, repository};
use crate::traces::traced;

/// `shown()` tells the time, each box that says something or is lit, and each lit coupling by the boxes at its ends.
const READER: &str = "const slider = document.getElementById('replay');
    const all = (selector, within = document) => [...within.querySelectorAll(selector)];
    const name = (box) => box.querySelector('text, b').textContent;
    const boxAt = (path, length) => {
        const { x, y } = path.getPointAtLength(length);
        const distance = (box) => {
            const it = all('rect', box).at(-1).getBBox();
            return Math.hypot(Math.max(it.x - x, x - it.x - it.width, 0), Math.max(it.y - y, y - it.y - it.height, 0));
        };
        return name(all('.node', path.ownerSVGElement).sort((a, b) => distance(a) - distance(b))[0]);
    };
    const shown = () => [
        document.getElementById('replay-time').textContent,
        ...all('.node.lit').map((box) => `*${name(box)}`),
        ...all('.node:not(.absent):has(.reading)').map((box) => `${name(box)} [${all('.reading', box).map((it) => it.textContent).join('; ')}]`),
        ...all('.edge.lit path:first-child').map((path) => `${boxAt(path, 0)}>${boxAt(path, path.getTotalLength())}`).sort(),
    ].join(', ');
    const at = (step) => {
        slider.value = step;
        slider.dispatchEvent(new Event('input'));
        return shown();
    };";

/// What the replay shows at each of these steps.
#[track_caller]
fn assert_shows(sandbox: &Sandbox, steps: &[(usize, &str)]) {
    let (numbers, expected): (Vec<_>, Vec<_>) = steps.iter().copied().unzip();
    let found = browse(sandbox, &format!("{READER} const found = {numbers:?}.map(at).join('|')"));
    assert_eq!(found.split('|').collect::<Vec<_>>(), expected);
}

fn example(name: &str) -> String {
    std::fs::read_to_string(repository().join("examples").join(name)).unwrap()
}

const LINE: &str = "(use-library 'stations)
    (define-atomic source (outports out) (phase on (hold 2) (timeout (output out 'job) (goto on))))
    (define-atomic sink (inports in) (variables (done 0)) (phase open (on in (set! done (+ done 1)) (continue))))
    (define-coupled shop (inports in) (outports out) (components (desk station 'service 5 'servers 2))
      (couple (shop in) (desk in)) (couple (desk out) (shop out)))
    (define-coupled line (inports rush) (components source shop sink)
      (couple (line rush) (shop in)) (couple (source out) (shop in)) (couple (shop out) (sink in)))";

#[test]
fn couplings_light_up_through_the_levels_and_a_station_shows_its_crew() {
    for mode in ["classic", "parallel"].into_iter().filter(|_| has_browser()) {
        let run = format!(
            "(define r (make-root line 'mode '{mode})) (send r run-until 1) (send r inject 'rush 'job) (send r run-until 7)"
        );
        let boxes = |done, busy, waiting| {
            let crew = format!("crew: {busy} of 2 busy, {waiting} waiting; processes: {}", busy + waiting);
            format!("source [on], sink [open; done: {done}], desk [{crew}]")
        };
        assert_shows(
            &report_of(&format!("{LINE} {run}"), &[]),
            &[
                (0, &format!("time 0, {}", boxes(0, 0, 0))),
                (1, &format!("time 1, {}, in>desk, rush>shop", boxes(0, 1, 0))),
                (3, &format!("time 4, {}, in>desk, source>shop", boxes(0, 2, 1))),
                (5, &format!("time 7, {}, desk>out, shop>sink", boxes(2, 2, 0))),
                (2, &format!("time 2, {}, in>desk, source>shop", boxes(0, 2, 0))),
            ],
        );
    }
}

#[test]
fn play_takes_steps_until_it_is_paused_or_the_run_ends() {
    if has_browser() {
        let script = "const [button, time] = ['replay-play', 'replay-time'].map((id) => document.getElementById(id)), found = [];
            for (const milliseconds of [600, 600, 3000]) {
                button.click();
                await new Promise((resolve) => setTimeout(resolve, milliseconds));
                found.push(`${button.textContent} at ${time.textContent}`);
            }";
        let sandbox = report_of(&format!("{LINE} (simulate line 'until 9)"), &[]);
        assert_eq!(browse(&sandbox, script), "Pause at time 4,Play at time 4,Play at time 9");
    }
}

#[test]
fn a_phase_diagram_lights_its_phase() {
    if has_browser() {
        let script = "(define-atomic lamp (variables (jobs (make-queue)))
              (phase dark (hold 1) (timeout (enqueue! jobs 1) (goto flash)))
              (phase lit (phase flash (hold 0) (timeout (goto glow))) (phase glow (hold 2) (timeout (goto dark)))))
            (simulate lamp 'until 3)";
        let steps = [
            (1, "time 1, *lit / glow, lamp [glow; jobs: length 1]"),
            (2, "time 3, *dark, lamp [dark; jobs: length 1]"),
        ];
        assert_shows(&report_of(script, &[]), &steps);
    }
}

#[test]
fn processes_show_their_resources_and_stores_and_a_shift_that_is_no_event() {
    if has_browser() {
        let script = "(define-processes dock (resources (crew (make-schedule '(0 3) '(1 2)))) (stores (ramp)) (stocks (sand 2.5))
              (start (put ramp 'box) (using (crew) (wait 5)) (get sand 1)))
            (simulate dock)";
        let boxes = |time, crew, sand, processes| {
            format!(
                "time {time}, resource crew [{crew} busy, 0 waiting], store ramp [holds 1], stock sand [holds {sand}], \
                 dock [crew: {crew} busy, 0 waiting; ramp: holds 1; sand: holds {sand}; processes: {processes}]"
            )
        };
        let steps =
            [(0, &*boxes(0, "1 of 1", 2.5, 1)), (1, &boxes(3, "1 of 2", 2.5, 1)), (2, &boxes(5, "0 of 2", 1.5, 0))];
        assert_shows(&report_of(script, &[]), &steps);
    }
}

#[test]
fn a_model_is_shown_only_where_and_while_it_is_in_a_network() {
    if has_browser() {
        let script = format!(
            "{READER} const found = [0, 3, 6].map((step) => (at(step), all('.live').slice(1, 3).map((picture) =>
                 all('.node:not(.absent):has(.reading)', picture).map(name).join(' ') + ' ' + all('.edge:not(.absent)', picture).length)))"
        );
        let (with, without) = ("host shop agent 5", "host shop 2");
        let expected = [with, without, without, with, without, without].join(",");
        assert_eq!(browse(&report_of(&example("mobile-agent.scm"), &[]), &script), expected);
    }
}

#[test]
fn only_what_is_watched_is_shown_and_it_still_leaves() {
    if has_browser() {
        let sandbox = report_of(&example("mobile-agent.scm"), &["--watch", "agent"]);
        assert_shows(
            &sandbox,
            &[(1, "time 1, agent [waiting; offers: length 0], agent>shop"), (2, "time 3, agent>host")],
        );
        assert!(sandbox.read("r.html").contains(">(not recorded)<"));
    }
}

#[test]
fn the_members_of_a_kernel_model_pass_contents_by_its_rule() {
    if has_browser() {
        let script = format!("{READER} const found = [0, 1, 7].map((step) => at(step).match(/\\w+>\\w+/g).join(' '))");
        let expected =
            "start>s0 start>s1 start>s2 start>s3 start>s4 start>s5,s0>s1 s1>s2 s2>s3 s3>s4 s4>s5 s5>s0,s2>leader";
        assert_eq!(browse(&report_of(&example("ring.scm"), &[]), &script), expected);

        let growing = "(define-atomic cell (inports in) (outports out)
              (phase dry (on in (goto wet))) (phase wet (hold 1) (timeout (output out) (goto soaked))) (phase soaked))
            (send cell make-class 'cells) (make-cellular cells) (send ce-cells set-structure 'variable)
            (send ce-cells make-init-active-cells 'c '((0 0)))
            (send ce-cells set-infl-origin '((1))) (send ce-cells add-port-pair 'out 'in)
            (send c0 inject 'in #t) (simulate ce-cells 'until 2)";
        let steps = [(0, "time 0, c0 [wet]"), (1, "time 1, c0 [soaked], c1 [wet], c0>c1, c0>out")];
        assert_shows(&report_of(growing, &[]), &steps);
    }
}

#[test]
fn a_thinned_replay_says_so_and_its_states_are_still_true() {
    if has_browser() {
        let script = format!(
            "{READER} const texts = [100, slider.max - 300, slider.max - 7].map(at);
             const number = (text, pattern) => Number(text.match(pattern)[1]);
             const isTrue = (text) => number(text, /done: (\\d+)/) === Math.floor((number(text, /time (\\d+)/) - 1) / 2);
             const found = [texts.map(isTrue), texts.map((text) => text.includes('thinned')), texts.map((text) => text.split('>').length - 1),
                 document.getElementById('replay-note').textContent.includes('a step covers 64 units')].join('|')"
        );
        let sandbox =
            report_of(&format!("{} (simulate line 'until 100000)", LINE.replace("'service 5", "'service 1")), &[]);
        assert_eq!(browse(&sandbox, &script), "true,true,true|false,true,true|2,4,4|true");
    }
}

#[test]
fn markup_in_a_name_stays_text() {
    if has_browser() {
        let script = format!("{READER} const found = [at(1), document.scripts.length]");
        let odd = r#"=a,"b" </script><script>alert(1)</script>"#;
        let found = browse(&traced(&["--report", "r.html"]), &script);
        assert!(found.starts_with(&format!("time 1.5, {odd} [@busy; ")) && found.ends_with(">ear,3"), "{found}");
    }
}
