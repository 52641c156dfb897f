//! FMI units: one that is built here from C, in good and in bad archives, and beside FMPy.

use std::fs;
use std::io::{Cursor, Write};
use std::time::Duration;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::scripts::assert_snapshot;
use crate::support::{Sandbox, files_below, is_installed, repository};

const BINARY: &str = "binaries/linux64/Cistern.so";

fn archive(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for &(name, bytes) in files {
        writer.start_file(name, SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// The files of `tests/fmi`, with `cistern.fmu`, and a folder for temporary files.
struct Workshop(Sandbox);

impl Workshop {
    /// `None` without FMPy, whose package has the headers of the standard.
    fn new() -> Option<Workshop> {
        is_installed("python3", &["-c", "import fmpy"]).then(|| {
            let workshop = Workshop(Sandbox::copy_of(&repository().join("tests/fmi")));
            fs::create_dir(workshop.0.path().join("tmp")).unwrap();
            workshop.compile("-UONCE");
            workshop.pack("cistern.fmu", &[]);
            workshop
        })
    }

    fn compile(&self, option: &str) {
        let package = self.0.other("python3", &["-c", "import fmpy; print(fmpy.__path__[0])"]).0;
        let headers = format!("-I{}/c-code", package.trim());
        let warnings = ["-Wall", "-Wextra", "-Werror", "-Wno-unused-parameter"];
        self.0.other(
            "cc",
            &[&warnings[..], &[&headers, option, "-shared", "-fPIC", "cistern.c", "-o", "unit.so", "-lm"]].concat(),
        );
    }

    fn binary(&self) -> Vec<u8> {
        fs::read(self.0.path().join("unit.so")).unwrap()
    }

    /// With each first text in its description replaced by the second.
    fn pack(&self, name: &str, changes: &[(&str, &str)]) {
        let description =
            changes.iter().fold(self.0.read("modelDescription.xml"), |text, (old, new)| text.replace(old, new));
        let files = [
            ("modelDescription.xml", description.as_bytes()),
            (BINARY, &self.binary()),
            ("resources/label.txt", b"east"),
        ];
        self.0.write(name, archive(&files));
    }

    /// The exit status, and all that it prints.
    fn devs(&self, arguments: &[&str]) -> (Option<i32>, String) {
        let mut command = self.0.command(arguments);
        let output = command.env("TMPDIR", self.0.path().join("tmp")).env("CISTERN_TELLS_END", "1").output().unwrap();
        (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }

    fn leftovers(&self) -> usize {
        fs::read_dir(self.0.path().join("tmp")).unwrap().count()
    }

    #[track_caller]
    fn assert_refused(&self, message: &str) {
        let (status, printed) = self.devs(&["eval", "(simulate (make-fmu 'm \"bad.fmu\") 'until 1)"]);
        assert!(status == Some(1) && printed.contains(message), "expected {message:?}:\n{printed}");
        assert_eq!(self.leftovers(), 0);
    }
}

/// The archive of the unit in `tests/fmi`, if it can be built here.
pub fn cistern() -> Option<Vec<u8>> {
    Workshop::new().map(|workshop| fs::read(workshop.0.path().join("cistern.fmu")).unwrap())
}

#[test]
fn a_unit_gives_the_very_numbers_that_it_gives_in_fmpy() {
    let Some(Workshop(sandbox)) = Workshop::new() else { return };
    let numbers = |text: String| text.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<f64>>();
    let ours = numbers(sandbox.devs(&["twin.scm"]).output());
    assert_eq!((ours.len(), &ours), (64, &numbers(sandbox.other("python3", &["twin.py"]).0)));
}

#[test]
fn a_unit_works_with_every_tool_that_it_allows() {
    let Some(workshop) = Workshop::new() else { return };
    let (serializes, keeps) = (("canSerializeFMUstate", "ignored"), ("canGetAndSetFMUstate", "unknown"));
    workshop.pack("rigid.fmu", &[("StepSize=\"true\"", "StepSize=\"false\""), serializes, ("stepSize=\"0.1\"", "")]);
    workshop.pack("closed.fmu", &[serializes, keeps]);
    workshop.compile("-DONCE");
    workshop.pack("once.fmu", &[("<CoSimulation", "<CoSimulation canBeInstantiatedOnlyOncePerProcess=\"true\"")]);
    assert_snapshot("units", "uses", &workshop.0.devs_with_input(&[], &workshop.0.read("uses.repl")).to_string());

    let damaged = workshop.0.read("cistern.state").replacen("0000", "0001", 1);
    workshop.0.write("cistern.state", damaged);
    let resume =
        "(make-fmu 'm \"cistern.fmu\" 'step 1) (send m resume-all-state \"cistern.state\") (simulate m 'until 9)";
    workshop.0.devs(&["eval", resume]).assert_fails(1, "the saved state of its unit is damaged");

    workshop.0.devs(&["check", "twin.scm"]).output();
    workshop.0.devs(&["draw", "twin.scm", "cistern", "-o", "unit.svg"]).output();
    assert!(workshop.0.read("unit.svg").contains("inflow : number"));
    workshop.0.devs(&["twin.scm", "--trace", "trace.txt", "--report", "report.html"]).output();
    assert!(
        workshop.0.read("trace.txt").contains("inflow=0.5")
            && workshop.0.read("report.html").contains("\"name\":\"level\"")
    );
}

#[test]
fn wrong_and_damaged_units_are_refused() {
    let Some(workshop) = Workshop::new() else { return };
    let deep = format!("{}<ModelVariables>", "<a>".repeat(200_000));
    let crowded = format!("{}<ModelVariables>", "=".repeat(10_000_000));
    for (old, new, message) in [
        ("\"2.0\"", "\"3.0\"", "cannot use bad.fmu: it is for FMI 3.0"),
        ("CoSimulation", "ModelExchange", "for Model Exchange only"),
        ("=\"Cistern\" can", "=\"Tank\" can", "no binary for this platform, which would be binaries/linux64/Tank.so"),
        ("</ModelVariables>", "", "modelDescription.xml is damaged"),
        ("<ModelVariables>", &deep, "modelDescription.xml is damaged"),
        ("<ModelVariables>", &crowded, "more than the limit of 10000000 tags and attributes"),
        ("valueReference=\"6\"", "valueReference=\"-6\"", "the variable sigma has no valid valueReference"),
        ("name=\"K\"", "name=\"k\"", "two variables are named k"),
        ("stepSize=\"0.1\"", "", "has no step of its own"),
        ("{cistern}", "{other}", "the unit of m failed at time 0: fmi2Instantiate failed: the guid {other} is wrong"),
    ] {
        workshop.pack("bad.fmu", &[(old, new)]);
        workshop.assert_refused(message);
    }

    let (description, binary) = (workshop.0.read("modelDescription.xml"), workshop.binary());
    let with = |name, bytes| archive(&[("modelDescription.xml", description.as_bytes()), (name, bytes)]);
    let (whole, mut flipped, mut overstated) = (with(BINARY, &binary), with(BINARY, &binary), with(BINARY, &binary));
    flipped[whole.len() / 2] ^= 0xff;
    let last_entry = whole.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    overstated[last_entry + 24..][..4].copy_from_slice(&(3_u32 << 30).to_le_bytes());
    for (bytes, message) in [
        (whole[..whole.len() / 2].to_vec(), "it is damaged, or no ZIP archive"),
        (flipped, "it is damaged, or no ZIP archive"),
        (overstated, "it unpacks to more than the limit of 1024 MiB"),
        (archive(&[(BINARY, &binary)]), "it has no modelDescription.xml"),
        (with("binaries/win64/Cistern.dll", b""), "but only win64/Cistern.dll"),
        (with(BINARY, b"text"), "its binary does not load: binaries/linux64/Cistern.so"),
        (with("resources/../../escaped", b""), "a path that leads outside it: resources/../../escaped"),
        (with("..\\escaped", b""), "a path that leads outside it"),
    ] {
        workshop.0.write("bad.fmu", bytes);
        workshop.assert_refused(message);
    }
}

#[test]
fn each_run_of_a_sweep_ends_its_unit_and_leaves_no_files() {
    let Some(workshop) = Workshop::new() else { return };
    let study = "(make-fmu 'm \"cistern.fmu\" 'k (parameter 'k 1)) (simulate m 'until 1) (record 'level (send m get-sv 'level))";
    workshop.0.write("study.scm", study);
    assert!(workshop.devs(&["study.scm"]).1.contains("m: terminated") && workshop.leftovers() == 0);

    let (status, printed) = workshop.devs(&["sweep", "study.scm", "--set", "k=0,1,2,3", "--jobs", "1", "--out", "out"]);
    assert!(status == Some(0) && workshop.leftovers() == 0, "{printed}");
    let runs = workshop.0.read("out/runs.csv");
    assert!(["0.36787944", "0.13533528", "0.04978706"].iter().all(|level| runs.contains(level)), "{runs}");

    // The unit crashes, and another process clears up after it.
    assert_eq!(workshop.devs(&["study.scm", "--set", "k=-1"]).0, None);
    let is_clear = |_| {
        std::thread::sleep(Duration::from_millis(20));
        workshop.leftovers() == 0
    };
    assert!((0..3000).any(is_clear), "{:?}", files_below(&workshop.0.path().join("tmp")));
}
