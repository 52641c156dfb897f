//! The library's text. It is expanded on first use, so nothing else notices a misspelt name on a rare path.

use std::collections::BTreeMap;
use std::fs;

use crate::support::{files_below, repository};

#[test]
fn each_private_name_is_both_defined_and_used() {
    let files = ["lib-scm", "src"].into_iter().flat_map(|folder| files_below(&repository().join(folder)));
    let text: String = files.filter_map(|file| fs::read_to_string(file).ok()).collect();
    let mut mentions = BTreeMap::new();
    for word in text.split(|it: char| it.is_whitespace() || "()\"'`,@".contains(it)) {
        *mentions.entry(word.trim_end_matches('.')).or_insert(0) += 1;
    }
    let is_private = |word: &str| word.strip_prefix('%').is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    let mut of_structures = Vec::new();
    for line in text.lines().filter_map(|line| line.strip_prefix("(define-structure ")) {
        let (name, fields) = line.trim_end_matches(')').split_once(' ').unwrap_or((line, ""));
        of_structures.extend(fields.split(' ').map(|field| format!("{name}-{field}")).chain([name.to_owned()]));
    }
    // These are found by names that are put together.
    let is_computed = |word: &str| {
        ["%command-", "%period-"].iter().any(|prefix| word.starts_with(prefix))
            || of_structures.iter().any(|name| name == word)
            || text.contains(&format!("(define-record-type {word} "))
    };
    mentions.retain(|word, count| *count == 1 && is_private(word) && !is_computed(word));
    assert_eq!(mentions.into_keys().collect::<Vec<_>>(), [""; 0]);
}
