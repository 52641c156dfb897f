//! Drives a report in headless Chromium.

use crate::support::{Sandbox, is_installed};

pub fn has_browser() -> bool {
    is_installed("chromium", &["--version"])
}

/// A folder that has the program's report as `r.html`.
pub fn report_of(program: &str, options: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", program).devs(&[&["s.scm", "--report", "r.html"], options].concat()).output();
    sandbox
}

/// Opens `r.html`, runs the script in it, and returns what that leaves in `found`. The script may await timers.
pub fn browse(sandbox: &Sandbox, script: &str) -> String {
    let driver = format!("<script>(async () => {{ {script}; document.title = `[${{found}}]` }})()</script>");
    let page = sandbox.read("r.html").replace("</body>", &format!("{driver}</body>"));
    let url = format!("file://{}/driven.html", sandbox.write("driven.html", page).path().display());
    let profile = format!("--user-data-dir={}/profile", sandbox.path().display());
    let mut flags =
        vec!["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"];
    flags.extend(["--disable-component-update", "--disable-sync", "--enable-logging=stderr", &profile]);
    flags.extend(["--virtual-time-budget=10000", "--dump-dom", &url]);
    // Chromium does not start as root with its sandbox on.
    flags.extend((sandbox.other("id", &["-u"]).0.trim() == "0").then_some("--no-sandbox"));
    let (document, log) = sandbox.other("chromium", &flags);
    assert!(!log.contains(":CONSOLE"), "{log}");
    let title = document.split_once("<title>[").and_then(|(_, rest)| rest.split_once("]</title>"));
    title.expect("the script ran").0.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
}
