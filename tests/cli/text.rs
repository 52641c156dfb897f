//! Text as it comes from files and pipes, and where it goes.

use std::fs::File;

use crate::support::Sandbox;

#[test]
fn piped_input_is_decoded_like_a_file() {
    let utf16: Vec<u8> = "\u{feff}(list 'café\r\n1)\r\n2".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [&utf16[..], b"(list 'caf\xe9\r1)\r2", b"(list 'caf\xc3\xa9\n1) 2\n\x1a\n(rubbish\n"] {
        let sandbox = Sandbox::new();
        let input = File::open(sandbox.write("input", bytes).path().join("input")).unwrap();
        let output = sandbox.command(&[]).stdin(input).output().unwrap();
        assert_eq!((&*String::from_utf8_lossy(&output.stdout), output.status.code()), ("(café 1)\n2\n", Some(0)));
    }
}

#[test]
fn a_piped_datum_may_have_many_lines() {
    let input = format!("(\n{})", "(a b)\n".repeat(200_000));
    assert_eq!(Sandbox::new().devs_with_input(&["eval", "(length (read))"], &input).output(), "200000\n");
}

#[test]
fn the_dialect_may_be_declared_after_a_script_line_or_a_comment() {
    for start in ["#!/usr/bin/env devs\n", "#lang scheme\n", "; A model\n"] {
        let script = format!("{start}#!pc-scheme\n(display (if '() 'modern 'period))");
        assert_eq!(Sandbox::new().write("script.scm", script).devs(&["script.scm"]).output(), "period");
    }
}

#[test]
fn an_integer_past_the_limit_is_refused() {
    let finished = Sandbox::new().write("script.scm", "9".repeat(6_000_000)).devs(&["script.scm"]);
    finished.assert_fails(1, "this integer has more than 16777216 bits");
}

#[test]
fn names_that_differ_only_in_case_are_both_named() {
    let sandbox = Sandbox::new();
    sandbox.write("Part.m", "1").write("PART.M", "2");
    sandbox.devs(&["eval", "(load \"part.m\")"]).assert_fails(1, "PART.M, Part.m");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_even_if_the_file_is_never_closed() {
    let finished = Sandbox::new().devs(&["eval", "(display 1 (open-output-file \"/dev/full\"))"]);
    finished.assert_fails(1, "cannot write /dev/full: No space left on device");
}

#[test]
fn a_text_that_is_partly_utf8_is_refused_with_its_line() {
    let (sandbox, mixed) = (Sandbox::new(), b"; caf\xc3\xa9\n\n(caf\xe9)\n");
    let message =
        |name| format!("{name}: line 3 has the byte 0xE9, which is not UTF-8, though other text in line 1 is");
    for (file, form) in [
        ("a.scm", "(load \"a.scm\")"),
        ("a.txt", "(open-input-file \"a.txt\")"),
        ("enbase/a.e", "(load-entstr 'a)"),
        ("a.state", "(make-pair atomic-models 'm) (send m resume-all-state \"a.state\")"),
    ] {
        sandbox.write(file, mixed).devs(&["eval", form]).assert_fails(1, &message(file));
    }
    for arguments in [&[][..], &["eval", "(read)"], &["eval", "(read-string 100)"]] {
        let input = File::open(sandbox.path().join("a.txt")).unwrap();
        let output = sandbox.command(arguments).stdin(input).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains(&message("the standard input")), "{output:?}");
        assert_eq!((output.status.code(), output.stdout), (Some(1), Vec::new()));
    }
}

#[test]
fn a_dos_file_with_a_frame_of_comments_loads() {
    let script = b"; \xda\xc4\xc4\xbf\r\n; \xc3\xb4 \xc4\xbf\r\n; \xc8\xcd\xcd\xbc\r\n(display 1988)\r\n\x1a";
    assert_eq!(Sandbox::new().write("OLD.M", script).devs(&["OLD.M"]).output(), "1988");
}
