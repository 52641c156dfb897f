//! The code in the README and in `docs` runs, and prints what the page says.

use crate::support::{Sandbox, files_below, repository};

/// The contents of the fenced blocks of one language.
fn blocks(page: &str, language: &str) -> String {
    let fenced = page.split("\n```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .map(|code| format!("{code}\n"))
        .collect()
}

#[test]
fn each_page_prints_what_it_shows() {
    let pages = files_below(&repository().join("docs")).into_iter().chain([repository().join("README.md")]);
    for path in pages.filter(|path| path.extension().is_some_and(|extension| extension == "md")) {
        let page = std::fs::read_to_string(&path).unwrap();
        let finished = Sandbox::new().write("page.scm", blocks(&page, "scheme")).devs(&["page.scm"]);
        assert_eq!(
            (finished.status, &finished.stdout),
            (0, &blocks(&page, "output")),
            "{}\n{finished}",
            path.display()
        );
    }
}

#[test]
fn every_public_name_has_its_doc_text() {
    let reference = Sandbox::new().devs(&["reference"]).output();
    let undocumented: Vec<_> = reference.lines().filter(|line| line.trim_end().ends_with("`:")).collect();
    assert_eq!(undocumented, Vec::<&str>::new());
}

/// For a file that the product writes. `INSTA_UPDATE=always` brings it up to date.
pub fn assert_current(file: &str, contents: &str) {
    let path = repository().join(file);
    if std::env::var("INSTA_UPDATE").is_ok_and(|when| when == "always") {
        std::fs::write(&path, contents).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == contents, "{file} is out of date: test with INSTA_UPDATE=always");
}
