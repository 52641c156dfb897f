//! Tables in files: their encodings, where they are sought, and what a sweep makes of them.

use std::fs;

use crate::support::Sandbox;

pub const WORKBOOK: &[u8] = include_bytes!("../samples/tables/calls.xlsx");

#[test]
fn every_encoding_and_format_gives_one_table() {
    let text = "Hour\tShift name\tCalls\tLost\r\n08:00\tFrüh, A\t300\t5%\r\n09:30\tFrüh, A\t1.050,5\t\r\n";
    let utf16 =
        |order: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(order).collect::<Vec<_>>();
    let files = [
        ("t.tsv", text.as_bytes().to_vec()),
        ("t.csv", format!("\u{feff}{}", text.replace('\t', ";")).into_bytes()),
        ("t.csv", text.replace('\n', "").chars().map(|character| character as u8).collect()),
        ("t.txt", utf16(u16::to_le_bytes)),
        ("t.txt", utf16(u16::to_be_bytes)),
        ("t.xlsx", WORKBOOK.to_vec()),
    ];
    let expected = "(((hour . \"08:00\") (shift-name . \"Früh, A\") (calls . 300) (lost . 0.05)) \
                    ((hour . \"09:30\") (shift-name . \"Früh, A\") (calls . 1050.5) (lost . #f)))";
    for (name, bytes) in files {
        let script = format!("(write (read-table {name:?}))");
        assert_eq!(Sandbox::new().write(name, bytes).write("s.scm", script).devs(&["s.scm"]).output(), expected);
    }
}

#[test]
fn a_table_is_sought_beside_the_file_that_is_being_loaded() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", "(load \"data/part.scm\")").write("data/Calls.xlsx", WORKBOOK);
    sandbox.write("data/part.scm", "(write (column (read-table \"calls.xlsx\" 'sheet \"April\") 'day 'as 'days))");
    assert_eq!(sandbox.devs(&["s.scm"]).output(), "(0 1.5)");
}

#[test]
fn a_file_that_is_no_table_is_named() {
    let cases: [(_, &[u8], _); 4] = [
        ("cut.xlsx", &WORKBOOK[..2000], "cut.xlsx: it is damaged, or no .xlsx workbook"),
        ("text.xlsx", b"a,b\n1,2\n", "text.xlsx: it is damaged, or no .xlsx workbook"),
        ("old.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old.xls: it is an old .xls workbook, or has a password"),
        ("mixed.csv", b"caf\xc3\xa9\ncaf\xe9\n", "line 2 has the byte 0xE9, which is not UTF-8"),
    ];
    for (name, bytes, message) in cases {
        Sandbox::new().write(name, bytes).devs(&["eval", &format!("(read-table {name:?})")]).assert_fails(1, message);
    }
}

#[test]
fn a_changed_table_makes_a_sweep_stale() {
    // The two workbooks differ only after a byte that would end a text.
    let with_end = |end: &[u8]| [&WORKBOOK[..WORKBOOK.len() - 2], b"\x02\0\x1a", end].concat();
    let cases = [("t.xlsx", with_end(b"1"), with_end(b"2")), ("t.tsv", b"calls\n1".into(), b"calls\n2".into())];
    for (name, old, new) in cases {
        let sandbox = Sandbox::new();
        sandbox.write("s.scm", format!("(record 'y (apply + (column (read-table {name:?}) 'calls)))")).write(name, old);
        sandbox.devs(&["sweep", "s.scm", "--replications", "1"]).output();
        sandbox.devs(&["sweep", "s.scm", "--replications", "2"]).output();
        let stale = sandbox.write(name, new).devs(&["sweep", "s.scm", "--replications", "3"]);
        stale.assert_fails(2, &format!("{name} has changed"));
    }
}

#[test]
fn a_table_that_cannot_be_written_leaves_the_old_one() {
    let sandbox = Sandbox::new();
    let finished =
        sandbox.write("t.csv", "old").devs(&["eval", "(write-table \"t.csv\" '(((a . 1)) ((a . 2) (a . 3))))"]);
    finished.assert_fails(1, "a row has two columns called a");
    assert_eq!((&*sandbox.read("t.csv"), fs::read_dir(sandbox.path()).unwrap().count()), ("old", 1));
}

#[test]
fn a_log_starts_anew_with_each_program() {
    let sandbox = Sandbox::new();
    for _ in 0..2 {
        sandbox.devs(&["eval", "(log-row \"t.csv\" 'a 1)", "(log-row \"./t.csv\" 'a 2)"]).output();
        assert_eq!(sandbox.read("t.csv"), "a\n1\n2\n");
    }
}

#[test]
fn a_trace_spells_what_is_not_finite_as_a_table_does() {
    let model = r#"(define-atomic source (outports out)
                     (phase on (hold 1) (timeout (output out +nan.0) (output out +inf.0) (output out "+inf.0") (goto off)))
                     (phase off))
                   (simulate source 'mode 'parallel)"#;
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", model).devs(&["s.scm", "--trace", "t.csv"]).output();
    let trace = sandbox.read("t.csv");
    let values: Vec<_> =
        trace.lines().filter(|line| line.contains(",output,")).map(|it| it.split(',').nth(4)).collect();
    assert_eq!(values, ["NaN", "inf", "'+inf.0"].map(Some));
}

#[test]
fn rows_survive_collections_while_they_are_made() {
    let sandbox = Sandbox::new();
    let rows: String = (0..500).map(|row| format!("{row},n{row}\n")).collect();
    let mut command = sandbox
        .write("t.csv", format!("a,b\n{rows}"))
        .command(&["eval", "(write-table \"u.csv\" (read-table \"t.csv\"))"]);
    assert!(command.env("DEVS_GC_STRESS", "100").status().unwrap().success());
    assert_eq!(sandbox.read("u.csv"), sandbox.read("t.csv"));
}
