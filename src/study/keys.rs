//! How tables, plots and sentences tell combinations apart.
//!
//! That is by their parameters, except that a pruning goes by each of its choices. If those are too many to read in a line,
//! the pruning goes by a number, as a *design*.

use super::factors::split_at;
use super::plan::{CHOICES, Plan};

const DESIGN: &str = "design";
/// Of choices as they are written.
const LONGEST_WITHOUT_NUMBER: usize = 60;

/// A name, and its value.
type Setting = (String, String);

pub struct Keys<'a> {
    pub plan: &'a Plan,
    /// Those that any pruning makes, in the order in which they are made.
    pub choices: Vec<String>,
}

impl Keys<'_> {
    pub fn of(plan: &Plan) -> Keys<'_> {
        let mut choices: Vec<String> = Vec::new();
        for pruning in plan.prunings() {
            let mut next = 0;
            for (name, _) in parse_choices(&pruning).unwrap_or_default() {
                let index = choices.iter().position(|known| *known == name);
                next = 1 + index.unwrap_or_else(|| {
                    choices.insert(next, name);
                    next
                });
            }
        }
        Keys { plan, choices }
    }

    pub fn has_numbered_designs(&self) -> bool {
        has_numbered_designs(self.plan)
    }

    /// Of the columns that say for a reader what a row is about.
    pub fn names(&self) -> Vec<String> {
        let parameters = self.plan.factors.iter().map(|factor| factor.name.clone()).collect();
        self.with_first_replaced(parameters, || DESIGN.to_owned(), || self.choices.clone())
    }

    pub fn cells(&self, combination: usize) -> Vec<String> {
        let number = || design(self.plan, combination).to_string();
        self.with_first_replaced(self.plan.values(combination), number, || self.options(combination))
    }

    fn with_first_replaced(
        &self,
        mut row: Vec<String>,
        design: impl FnOnce() -> String,
        choices: impl FnOnce() -> Vec<String>,
    ) -> Vec<String> {
        if self.has_numbered_designs() {
            row[0] = design();
        } else if !self.choices.is_empty() {
            row.splice(..1, choices());
        }
        row
    }

    /// One for each choice. It is empty if the pruning does not come to that choice.
    pub fn options(&self, combination: usize) -> Vec<String> {
        let made = self.plan.values(combination).first().and_then(|text| parse_choices(text)).unwrap_or_default();
        let option = |name| made.iter().find(|(known, _)| known == name).map(|(_, option)| option.clone());
        self.choices.iter().map(|name| option(name).unwrap_or_default()).collect()
    }

    /// Of the columns that end each table in a file.
    pub fn last_names(&self) -> Vec<String> {
        self.choices.iter().cloned().chain(self.has_numbered_designs().then(|| DESIGN.to_owned())).collect()
    }

    pub fn last_cells(&self, combination: usize) -> Vec<String> {
        let number = self.has_numbered_designs().then(|| design(self.plan, combination).to_string());
        self.options(combination).into_iter().chain(number).collect()
    }
}

fn design(plan: &Plan, combination: usize) -> usize {
    plan.indexes(combination)[0] + 1
}

fn has_numbered_designs(plan: &Plan) -> bool {
    plan.prunings().next().is_some_and(|text| text.len() > LONGEST_WITHOUT_NUMBER && parse_choices(&text).is_some())
}

/// A combination in a few words, such as `load = 0.5, servers = 2`.
pub fn label(plan: &Plan, combination: usize) -> String {
    let in_words = |(name, value): Setting| format!("{name} = {value}");
    let mut parts = Vec::new();
    for (index, (factor, value)) in plan.factors.iter().zip(plan.values(combination)).enumerate() {
        match parse_choices(&value).filter(|choices| factor.name == CHOICES && !choices.is_empty()) {
            Some(_) if index == 0 && has_numbered_designs(plan) => {
                parts.push(format!("{DESIGN} {}", design(plan, combination)));
            }
            Some(choices) => parts.extend(choices.into_iter().map(in_words)),
            None => parts.push(in_words((factor.name.clone(), value))),
        }
    }
    format!("{:.160}", parts.join(", "))
}

/// From `((oven-kind gas) (packing servers 3))`, with the names that `devs ses prune` takes.
fn parse_choices(text: &str) -> Option<Vec<Setting>> {
    let setting = |choice| match items(choice)?[..] {
        [item, option] => Some((item.to_owned(), option.to_owned())),
        [item, attribute, value] => Some((format!("{item}.{attribute}"), value.to_owned())),
        _ => None,
    };
    items(text)?.into_iter().map(setting).collect()
}

fn items(list: &str) -> Option<Vec<&str>> {
    Some(split_at(' ', list.strip_prefix('(')?.strip_suffix(')')?).filter(|item| !item.is_empty()).collect())
}
