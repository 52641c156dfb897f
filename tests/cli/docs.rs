//! The code in the README and in `docs` runs, and prints what the page says.

use std::path::PathBuf;

use crate::support::{Sandbox, files_below, repository};

fn pages() -> impl Iterator<Item = PathBuf> {
    let files = files_below(&repository().join("docs")).into_iter().chain([repository().join("README.md")]);
    files.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
}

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
    for path in pages() {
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

#[test]
fn the_reference_is_current() {
    assert_current("docs/reference.md", &Sandbox::new().devs(&["reference"]).output());
}

#[test]
fn the_picture_in_the_readme_is_of_its_model() {
    let readme = std::fs::read_to_string(repository().join("README.md")).unwrap();
    let sandbox = Sandbox::new();
    sandbox
        .write("garage.scm", blocks(&readme, "scheme"))
        .devs(&["draw", "garage.scm", "garage", "-o", "garage.svg"])
        .output();
    assert_current("docs/pictures/garage.svg", &sandbox.read("garage.svg"));
}

#[test]
fn links_lead_to_files_and_headings() {
    for path in pages() {
        let page = std::fs::read_to_string(&path).unwrap();
        let links = page.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let text = std::fs::read_to_string(target).unwrap_or_else(|_| panic!("{}: {link}", path.display()));
            let mut anchors = text.lines().filter(|line| line.starts_with('#')).map(|heading| {
                let words = heading.replace(|letter: char| !letter.is_alphanumeric() && !" -".contains(letter), "");
                words.trim().to_lowercase().replace(' ', "-")
            });
            assert!(anchor.is_empty() || anchors.any(|found| found == anchor), "{}: {link}", path.display());
        }
    }
}

/// For a file that the product writes. `INSTA_UPDATE=always` brings it up to date.
pub fn assert_current(file: &str, contents: &str) {
    let path = repository().join(file);
    if std::env::var("INSTA_UPDATE").is_ok_and(|when| when == "always") {
        std::fs::write(&path, contents).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == contents, "{file} is out of date: test with INSTA_UPDATE=always");
}
