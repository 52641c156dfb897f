//! Each kind of model in `kinds/models.scm`, against each thing that can be done with a model.

use std::fs;
use std::panic::catch_unwind;

use crate::support::{Finished, Sandbox, repository};
use crate::sweeps::rows;
use crate::units::cistern;

/// Each must come to the answer of the kind.
const USES: &[(&str, Use)] = &[
    ("run alone", |kind| kind.prints(ALONE)),
    ("couple", |kind| kind.prints("(try it)")),
    ("run in parallel mode", |kind| kind.prints("(try it 'mode 'parallel)")),
    ("copy", |kind| kind.prints("(define twin (send it copy 'twin)) (simulate (bench-for it) 'until 6) (try twin)")),
    ("kernel member", as_one_of_two_members),
    ("join a network", |kind| kind.prints(HIRED)),
    ("check", check),
    ("trace", trace),
    ("step back", |kind| kind.prints(STEPPED_BACK)),
    ("save and resume", save_and_resume),
    ("draw", draw),
    ("report", report),
    ("transform", |kind| kind.prints(TRANSFORMED)),
    ("transform from the base", transform_from_the_base),
    ("transform its own structure", |kind| {
        kind.prints("(finish (make-root (transform (inv-transform (bench-for it)))))")
    }),
    ("sweep", sweep),
];

type Use = fn(&Kind) -> String;

const ALONE: &str = "
    (define r (make-root it))
    (define heard '())
    (send r on-output (lambda (time port value) (when (eq? port out) (set! heard (cons (list time value) heard)))))
    (for-each (lambda (time job) (send r run-until time) (send r inject in job)) '(1 5) '(2 3))
    (send r run-until 10)
    (writeln (in-words heard))";

const HIRED: &str = "
    (define-executive hirer
      (phase hiring
        (hold 0)
        (timeout (let ((me (this-model)))
                   (send me add-model it)
                   (send me link (send me get-network) in it in)
                   (send me link it out (send me get-network) out))
                 (goto done)))
      (phase done))
    (make-pair network-models 'firm)
    (send firm set-executive hirer)
    (try firm)";

/// After a reset, each step is taken, undone, and taken again.
const STEPPED_BACK: &str = "
    (define r (simulate (bench-for it) 'until 6))
    (send r reset)
    (define (due? time) (and (number? time) (<= time 10)))
    (do () ((not (due? (send r next-time))))
      (let ((before (list (send r agenda) (send r get-results))))
        (send r step)
        (send r step-back)
        (unless (equal? before (list (send r agenda) (send r get-results))) (error \"not undone:\" before))
        (send r step)))
    (finish r)";

const TRANSFORMED: &str = "
    (eval `(define-family line
             (parts feeder it ear) (couple (feeder job) (it ,in)) (couple (it ,out) (ear sound))))
    (transform (prune e:line '()))
    (finish r:line)";

fn as_one_of_two_members(kind: &Kind) -> String {
    let both = kind
        .prints("(define pair (make-broadcast (send it make-class 'its))) (send pair make-members 'k 2) (try pair)");
    let events: Vec<_> = both[1..both.len() - 1].split(") (").collect();
    assert!(events.chunks(2).all(|twins| twins.len() == 2 && twins[0] == twins[1]), "{both}");
    format!("({})", Vec::from_iter(events.into_iter().step_by(2)).join(") ("))
}

/// Of the two couplings of the model, it misses just the one that has been taken away.
fn check(kind: &Kind) -> String {
    let bench = "(unless (send it get-inports) (send it def-inports (list in)) (send it def-outports (list out)))
                 (define bench (bench-for it))";
    let cut = format!("{bench} (send bench remove-couple it (send bench get-child 'ear) out 'sound)");
    let findings = kind.devs("check", &cut, &[]);
    let printed = kind.prints(&format!("{bench} (writeln in) (writeln out) (finish (make-root bench))"));
    let [input, output, answer] = printed.lines().collect::<Vec<_>>()[..] else { panic!("{printed}") };
    let misses = |port: String| findings.matches(&format!("bench.it: the {port} is never coupled")).count();
    assert_eq!((misses(format!("input port {input}")), misses(format!("output port {output}"))), (0, 1), "{findings}");
    answer.to_owned()
}

/// The outputs that the trace has from within the model, and that reach the ear.
fn trace(kind: &Kind) -> String {
    kind.devs("run", "(try it)", &["--trace", "trace.csv"]);
    kind.prints(
        "(define (events model kind)
           (filter-map (lambda (row)
                         (and (string-prefix? model (cell row 'model)) (equal? (cell row 'event) kind)
                              (list (cell row 'time)
                                    (or (string->number (cell row 'value)) (cell row 'value)))))
                       (read-table \"trace.csv\" 'text '(value))))
         (writeln (in-words (filter (lambda (event) (member event (events \"bench.it\" \"output\")))
                                    (events \"bench.ear\" \"input\"))))",
    )
}

/// In two processes, with the second job under way.
fn save_and_resume(kind: &Kind) -> String {
    kind.prints(
        "(define bench (bench-for it)) (simulate bench 'until 5.25) (send bench save-all-state \"half.state\")",
    );
    kind.prints(
        "(define bench (bench-for it)) (send bench resume-all-state \"half.state\")
         (define r (make-root bench))
         (unless (= (send r get-clock) 5.25) (error \"it starts anew\"))
         (finish r)",
    )
}

/// Both pictures name the model, and drawing leaves it as it was.
fn draw(kind: &Kind) -> String {
    let answer = kind.prints(
        "(draw it \"it.svg\") (define bench (bench-for it)) (draw bench \"bench.svg\") (finish (make-root bench))",
    );
    let (own, bench) = (kind.folder.read("it.svg"), kind.folder.read("bench.svg"));
    assert!(own.contains(">it<"), "{own}");
    assert!([">feeder<", ">it<", ">ear<"].iter().all(|name| bench.contains(name)), "{bench}");
    answer
}

fn report(kind: &Kind) -> String {
    let answer = kind.devs("run", "(try it)", &["--report", "report.html"]);
    let page = kind.folder.read("report.html");
    assert!(page.contains("bench.it") && page.contains(&answer));
    answer
}

/// A later process has only the file in the base. For a class with methods, the user has to write that.
fn transform_from_the_base(kind: &Kind) -> String {
    let ports = kind.prints("(write `(begin (define in ',in) (define out ',out)))");
    if kind.source.contains("define-method") {
        kind.attempt("run", "(save-model it)", &[]).assert_fails(1, "whose methods and variables cannot be written");
        kind.folder.write("mbase/it.scm", kind.source);
    } else {
        kind.prints("(save-model it)");
    }
    kind.folder.write("later.scm", format!("(load \"bench.scm\") {ports} {TRANSFORMED}"));
    let answer = kind.folder.devs(&["later.scm"]).output();
    fs::remove_dir_all(kind.folder.path().join("mbase")).unwrap();
    answer.trim().to_owned()
}

/// Jobs that come earlier give another answer, which is that of a run by itself.
fn sweep(kind: &Kind) -> String {
    kind.devs("sweep", "(try it)", &["--set", "start=0.5,1", "--jobs", "1"]);
    let runs = rows(&kind.folder.read("results/runs.csv"));
    let [earlier, usual] = [0, 1].map(|row| runs[row].last().unwrap().clone());
    assert_eq!(earlier, kind.devs("run", "(try it)", &["--set", "start=0.5"]));
    assert_ne!(earlier, usual);
    usual
}

struct Kind<'a> {
    source: &'a str,
    folder: Sandbox,
}

impl Kind<'_> {
    /// Gives the command a script that defines the model, and goes on with this program.
    fn attempt(&self, command: &str, program: &str, options: &[&str]) -> Finished {
        self.folder.write("use.scm", format!("(load \"bench.scm\")\n{}\n{program}", self.source));
        self.folder.devs(&[&[command, "use.scm"], options].concat())
    }

    fn devs(&self, command: &str, program: &str, options: &[&str]) -> String {
        self.attempt(command, program, options).output().trim().to_owned()
    }

    fn prints(&self, program: &str) -> String {
        self.devs("run", program, &[])
    }
}

#[test]
fn each_kind_of_model_gives_its_answer_in_each_use() {
    let [bench, models] = ["bench.scm", "models.scm"]
        .map(|name| fs::read_to_string(repository().join("tests/cli/kinds").join(name)).unwrap());
    let mut holes = Vec::new();
    for section in models.split("\n;;; ").skip(1) {
        let (heading, source) = section.split_once('\n').unwrap();
        let (name, answer) = heading.split_once(": ").unwrap();
        let kind = Kind { source, folder: Sandbox::new() };
        kind.folder.write("bench.scm", &bench);
        if source.contains("cistern.fmu") {
            let Some(unit) = cistern() else { continue };
            kind.folder.write("cistern.fmu", unit);
        }
        for (purpose, use_it) in USES {
            match catch_unwind(|| use_it(&kind)) {
                Ok(found) if found == answer => {}
                Ok(found) => holes.push(format!("{name}, {purpose}: {found}, not {answer}")),
                Err(_) => holes.push(format!("{name}, {purpose}: fails, as told above")),
            }
        }
    }
    assert!(holes.is_empty(), "{}", holes.join("\n"));
}
