//! Rounding for the reader.

/// To so many significant decimal digits.
pub fn to_digits(number: f64, digits: usize) -> f64 {
    format!("{number:.0$e}", digits - 1).parse().unwrap_or(number)
}
