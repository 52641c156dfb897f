//! What a sweep is asked to decide.

use std::fmt;
use std::str::FromStr;

use anyhow::Result;
use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Question {
    #[serde(flatten)]
    pub aim: Aim,
    pub precision: Precision,
    /// The most runs to make.
    pub budget: usize,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Aim {
    /// These results of every combination. With none named, all that are numbers.
    Estimate(Vec<String>),
    Choose(Choice),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    /// One or two.
    pub goals: Vec<Goal>,
    pub limits: Vec<Limit>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Goal {
    pub result: String,
    pub is_maximum: bool,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Limit {
    pub result: String,
    /// Whether the mean must be at least the bound, and not at most.
    pub is_floor: bool,
    pub bound: f64,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Precision {
    Percent(f64),
    Absolute(f64),
}

impl Question {
    pub const FIRST_REPLICATIONS: usize = 10;

    /// The results, or parameters, that it is about. For a choice, the goals come first, and then the limits.
    pub fn measures(&self) -> Vec<String> {
        match &self.aim {
            Aim::Estimate(results) => results.clone(),
            Aim::Choose(Choice { goals, limits }) => {
                goals.iter().map(|goal| &goal.result).chain(limits.iter().map(|limit| &limit.result)).cloned().collect()
            }
        }
    }

    pub fn has_goal(&self, result: &str) -> bool {
        let is_named = |goal: &Goal| goal.result.to_lowercase() == result.to_lowercase();
        matches!(&self.aim, Aim::Choose(choice) if choice.goals.iter().any(is_named))
    }
}

impl Choice {
    /// Each with its place among the measures.
    pub fn limits(&self) -> impl Iterator<Item = (&Limit, usize)> + Clone {
        self.limits.iter().zip(self.goals.len()..)
    }
}

impl Goal {
    /// The goal as something to minimize.
    pub fn cost(&self, value: f64) -> f64 {
        if self.is_maximum { -value } else { value }
    }
}

impl Limit {
    /// How far a value is on the wrong side. It is not above 0 for one that meets the limit, to twelve digits.
    pub fn excess(&self, value: f64) -> f64 {
        let excess = if self.is_floor { self.bound - value } else { value - self.bound };
        if excess.abs() <= 1e-12 * self.bound.abs() { 0.0 } else { excess }
    }
}

impl Precision {
    /// In the unit of a result that has this mean.
    pub fn around(self, mean: f64) -> f64 {
        match self {
            Precision::Percent(percent) => mean.abs() * percent / 100.0,
            Precision::Absolute(amount) => amount,
        }
    }
}

fn finite(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

impl FromStr for Precision {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Precision, Self::Err> {
        let positive = |text| finite(text).filter(|&number| number > 0.0);
        let precision = match text.trim().strip_suffix('%') {
            Some(percent) => positive(percent).map(Precision::Percent),
            None => positive(text).map(Precision::Absolute),
        };
        precision.ok_or("expected a number above 0, such as 0.5, or a share of the mean, such as 2%")
    }
}

impl FromStr for Limit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Limit, Self::Err> {
        let with = |operator, is_floor| {
            let (result, bound) = text.rsplit_once(operator)?;
            // Moving the point in the text makes 7% the very number that 0.07 is.
            let bound =
                finite(&bound.trim().strip_suffix('%').map_or(bound.to_owned(), |it| format!("{}e-2", it.trim())))?;
            Some(Limit { result: result.trim().to_owned(), is_floor, bound }).filter(|limit| !limit.result.is_empty())
        };
        let limit = with("<=", false).or_else(|| with(">=", true));
        limit.ok_or("expected 'RESULT<=NUMBER' or 'RESULT>=NUMBER', in quotes so that the shell leaves it whole")
    }
}

impl fmt::Display for Precision {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Precision::Percent(percent) => write!(formatter, "{percent}%"),
            Precision::Absolute(amount) => write!(formatter, "{amount}"),
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} {} {}", self.result, if self.is_floor { ">=" } else { "<=" }, self.bound)
    }
}
