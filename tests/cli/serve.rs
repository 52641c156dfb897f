//! `devs serve`, as a program that drives it sees it.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::{Value as Json, json};

use crate::support::Sandbox;

struct Server {
    child: Child,
    replies: BufReader<ChildStdout>,
    sandbox: Sandbox,
}

impl Server {
    fn start(options: &[&str]) -> Server {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(&[&["serve"], options].concat());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        Server { replies: BufReader::new(child.stdout.take().unwrap()), child, sandbox }
    }

    fn reply_to(&mut self, line: impl AsRef<[u8]>) -> Json {
        self.child.stdin.as_ref().unwrap().write_all(&[line.as_ref(), b"\n"].concat()).unwrap();
        self.next()
    }

    fn next(&mut self) -> Json {
        let mut line = String::new();
        self.replies.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    fn ask(&mut self, request: Json) -> Json {
        self.reply_to(request.to_string())
    }

    fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.wait().unwrap();
    }
}

#[test]
fn the_conversation_in_the_manual_goes_as_it_says() {
    let page = std::fs::read_to_string(crate::support::repository().join("docs/serve.md")).unwrap();
    let (mut server, mut replies) = (Server::start(&[]), 0);
    for line in page.lines() {
        if let Some(request) = line.strip_prefix("→ ") {
            writeln!(server.child.stdin.as_ref().unwrap(), "{request}").unwrap();
        } else if let Some(reply) = line.strip_prefix("← ") {
            assert_eq!(server.next(), serde_json::from_str::<Json>(reply).unwrap());
            replies += 1;
        }
    }
    assert!(replies > 5);
}

#[test]
fn what_is_no_request_and_what_would_hang_gets_an_error_and_the_server_goes_on() {
    let mut server = Server::start(&[]);
    server.ask(json!({"eval": "(define kept 7)"}));
    let eval = |code: &str| json!({"eval": code}).to_string().into_bytes();
    for (line, message) in [
        (b"(+ 1 2)".to_vec(), "the line is no request: expected value"),
        (Vec::new(), "the line is no request: EOF"),
        (b"{\"eval\": \"\xff\"}".to_vec(), "the line is no request: invalid unicode"),
        (format!("{{\"call\": \"list\", \"arguments\": {}}}", "[".repeat(100_000)).into(), "recursion limit"),
        (vec![b' '; 65 << 20], "a request may have at most 64 MiB"),
        (format!("{{\"call\": \"list\", \"arguments\": [{}1]}}", "{},".repeat(2_000_000)).into(), "2000000 arrays and"),
        (eval(&format!("(car \"{}\")", "[".repeat(2_000_001))), "expected a pair"),
        (br#"{"evil": "1"}"#.to_vec(), "unknown field `evil`"),
        (br#"{"eval": 1}"#.to_vec(), "expected a string"),
        (br#"{"eval": "1", "call": "car"}"#.to_vec(), "a request has one of"),
        (br#"{"call": "(exit)"}"#.to_vec(), "unbound variable"),
        (br#"{"call": "list", "arguments": [{"number": "(exit)"}]}"#.to_vec(), "(exit) is no number"),
        (br#"{"eval": "(let ((x (list 1))) (set-cdr! x x) x)", "exact": true}"#.to_vec(), "circular"),
        (eval("(exit 3)"), "the program called (exit 3), but the session goes on"),
        (eval("(read)"), "there is no standard input"),
        (eval("(read-line)"), "there is no standard input"),
        (eval("(car"), "never closed"),
        (eval("(do () (#f) (display (make-string 1000000 #\\x)))"), "a request may print at most 64 MiB"),
        (eval(",report"), "runs are not recorded"),
    ] {
        let reply = server.reply_to(line);
        assert!(
            reply["error"]["message"].as_str().is_some_and(|it| it.contains(message)),
            "{message}: {}",
            reply["error"]
        );
    }
    let around = "(call-with-output-file \"/dev/stdout\" (lambda (port) (write 1 port))) kept";
    assert_eq!(server.ask(json!({"id": "last", "eval": around}))["value"], 7);
}

#[test]
fn an_exact_value_comes_back_as_it_went() {
    let values = json!([
        "(exit)", {"symbol": "A b"}, 1, 1.0, true, null, [], {"number": "+nan.0"}, {"number": "-inf.0"},
        {"number": "123456789012345678901234567890"}, {"pair": [1, {"symbol": "b"}]}, {"table": [["symbol", "x"], [[1], 2]]}
    ]);
    assert_eq!(Server::start(&[]).ask(json!({"call": "list", "arguments": values, "exact": true}))["value"], values);
}

#[test]
fn sigint_ends_the_request_alone_and_sigterm_the_server_with_its_files_whole() {
    let mut server = Server::start(&["--results", "r.json"]);
    let endless = json!({"id": 1, "eval": "(record 'x 5) (display 1) (do () (#f))", "stream": true});
    assert_eq!(server.ask(endless), json!({"id": 1, "stream": "output", "text": "1"}));
    server.signal(Signal::SIGINT);
    assert_eq!(server.next()["error"]["message"], "interrupted");
    (0..3).for_each(|_| server.signal(Signal::SIGINT));
    assert_eq!(server.ask(json!({"eval": "(do ((i 0 (+ i 1))) ((= i 100000) i))"}))["value"], 100_000);
    let _still_open = server.child.stdin.take();
    server.signal(Signal::SIGTERM);
    assert_eq!(server.child.wait().unwrap().code(), Some(143));
    assert_eq!(server.sandbox.read("r.json"), "{\n  \"x\": 5\n}\n");
}

#[test]
fn a_notebook_gets_pictures_tables_and_the_report() {
    let mut server = Server::start(&[]);
    let mut show = |code: &str| server.ask(json!({"eval": code, "show": true}));
    let model = ",report on\n(define-atomic lamp (phase lit (hold 2) (timeout (goto lit))))\nlamp";
    for code in [model, "(make-tally)", "(define-family room (parts lamp)) e:room"] {
        assert!(show(code)["display"]["image/svg+xml"].as_str().unwrap().starts_with("<svg"), "{code}");
    }
    let table = show("'(((name . \"<b>\") (age . 3)) ((name . #f) (age . 4)))");
    assert!(
        table["display"]["text/html"]
            .as_str()
            .unwrap()
            .contains("<tr><td>&#60;b&#62;</td><td>3</td></tr>\n<tr><td></td>")
    );
    assert_eq!(show("'((a 1) (b 2))")["display"], json!({}));

    for until in [10, 30] {
        let start = if until == 10 { "(define r (make-root lamp))" } else { "" };
        let report = show(&format!("{start}\n,run {until}\n,report"));
        assert!(report["display"]["text/html"].as_str().unwrap().contains(&format!("run to time {until}")), "{until}");
    }
    assert_eq!(show(",report off\n,report")["error"]["message"], "runs are not recorded; ,report on starts that");
}
