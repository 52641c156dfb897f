//! Numbers as people write them: with either decimal mark, thousands separators, a percent sign or an exponent.

const MINUS_SIGNS: [char; 3] = ['-', '\u{2212}', '\u{2013}'];
/// These can only separate thousands.
const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub fn character(self) -> char {
        if self == Mark::Point { '.' } else { ',' }
    }

    pub fn other(self) -> Mark {
        if self == Mark::Point { Mark::Comma } else { Mark::Point }
    }

    pub fn name(self) -> &'static str {
        if self == Mark::Point { "point" } else { "comma" }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Whole(i128),
    Real(f64),
}

/// `12.0` is whole, since a workbook cannot tell it from `12`.
impl From<f64> for Number {
    #[inline]
    fn from(x: f64) -> Number {
        const MOST_EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
        let whole = x as i64;
        if whole as f64 == x && x.abs() <= MOST_EXACT { Number::Whole(whole.into()) } else { Number::Real(x) }
    }
}

impl Number {
    pub fn real(self) -> f64 {
        match self {
            Number::Whole(whole) => whole as f64,
            Number::Real(real) => real,
        }
    }
}

/// What a number says of the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Evidence {
    None,
    Shows(Mark),
    /// As `1,050`, whose mark may as well separate thousands.
    TwoWays(Mark),
}

/// A text that is a number, with one decimal mark or with both.
#[derive(Clone, Copy)]
pub struct Numeral {
    pub is_percent: bool,
    pub evidence: Evidence,
}

impl Numeral {
    #[inline(always)]
    pub fn scan(text: &str) -> Option<Numeral> {
        // Only the names of what is not finite start with a letter.
        let is_word = text.starts_with(|first: char| first.is_ascii_alphabetic()) && !is_not_finite(text);
        if is_word { None } else { Parts::of(text)?.numeral() }
    }
}

/// Of a text that [`Numeral::scan`] accepts, with a mark that its evidence allows.
#[inline(never)]
pub fn value(text: &str, mark: Mark) -> Option<Number> {
    let as_rust_spells_it = text.parse::<f64>().ok().filter(|_| mark == Mark::Point && text.contains('.'));
    as_rust_spells_it.map(Number::from).or_else(|| Parts::of(text)?.value(mark))
}

/// What most numbers are: up to 15 digits, with at most a minus before them and one mark between them. One look at such a
/// text gives both its evidence and its value.
#[derive(Clone, Copy)]
pub struct ShortNumeral {
    digits: i64,
    /// How many follow the mark.
    decimals: usize,
    mark: Mark,
    /// Whether the digits before the mark could be those before a thousands separator.
    may_lead_groups: bool,
}

impl ShortNumeral {
    /// These and the digits are exact as doubles, so their quotient is rounded rightly.
    const POWERS_OF_TEN: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    #[inline(always)]
    pub fn scan(text: &str) -> Option<ShortNumeral> {
        Self::scan_start(text.as_bytes(), true).filter(|&(_, length)| length == text.len()).map(|(short, _)| short)
    }

    /// The one that a text starts with, and its length.
    #[inline(always)]
    pub fn scan_start(text: &[u8], may_have_comma: bool) -> Option<(ShortNumeral, usize)> {
        let (start, mut digits) = (usize::from(text.first() == Some(&b'-')), 0);
        let at_mark = take_digits(text, start, &mut digits)?;
        let (mark, end) = match text.get(at_mark) {
            Some(b'.') => (Mark::Point, take_digits(text, at_mark + 1, &mut digits)?),
            Some(b',') if may_have_comma => (Mark::Comma, take_digits(text, at_mark + 1, &mut digits)?),
            _ => (Mark::Point, at_mark),
        };
        let short = ShortNumeral {
            digits: if start == 0 { digits } else { digits.wrapping_neg() },
            decimals: (end - at_mark).saturating_sub(1),
            mark,
            may_lead_groups: at_mark - start <= 3 && text[start] != b'0',
        };
        (end - start < Self::POWERS_OF_TEN.len()).then_some((short, end))
    }

    #[inline(always)]
    pub fn evidence(self) -> Evidence {
        match self.decimals {
            0 => Evidence::None,
            3 if self.may_lead_groups => Evidence::TwoWays(self.mark),
            _ => Evidence::Shows(self.mark),
        }
    }

    /// Its value, if it has no mark.
    #[inline(always)]
    pub fn plain_whole(self) -> Option<i64> {
        (self.decimals == 0).then_some(self.digits)
    }

    /// In a column with this decimal mark. Any other mark separates thousands.
    #[inline(always)]
    pub fn value(self, decimal: Mark) -> Number {
        let quotient = || self.digits as f64 / Self::POWERS_OF_TEN[self.decimals];
        match self.digits % 10 {
            _ if self.decimals == 0 || self.mark != decimal => Number::Whole(self.digits.into()),
            0 => quotient().into(),
            _ => Number::Real(quotient()),
        }
    }
}

/// Appends the digits from `start` on to a number, and gives their end. `None` if there are none.
#[inline(always)]
fn take_digits(text: &[u8], start: usize, number: &mut i64) -> Option<usize> {
    let mut end = start;
    while let Some(digit @ 0..10) = text.get(end).map(|&byte| u64::from(byte).wrapping_sub(b'0'.into())) {
        *number = number.wrapping_mul(10).wrapping_add_unsigned(digit);
        end += 1;
    }
    (end > start).then_some(end)
}

struct Parts<'a> {
    is_negative: bool,
    /// With their marks and separators, or the name of what is not finite.
    digits: &'a str,
    exponent: Option<i16>,
    is_percent: bool,
}

#[inline]
fn is_not_finite(text: &str) -> bool {
    ["nan", "inf", "infinity"].iter().any(|name| text.eq_ignore_ascii_case(name))
}

impl Parts<'_> {
    fn of(text: &str) -> Option<Parts<'_>> {
        let unsigned = text.strip_prefix(MINUS_SIGNS);
        let (is_negative, digits) = (unsigned.is_some(), unsigned.or(text.strip_prefix('+')).unwrap_or(text));
        if !digits.starts_with(|first: char| first.is_ascii_digit() || first == '.' || first == ',') {
            return is_not_finite(digits).then_some(Parts { is_negative, digits, exponent: None, is_percent: false });
        }
        let before_percent = digits.strip_suffix('%');
        let digits = before_percent.map_or(digits, str::trim_end);
        let (digits, exponent) = match digits.bytes().position(|byte| byte.eq_ignore_ascii_case(&b'e')) {
            Some(at) => (&digits[..at], Some(digits[at + 1..].replace(MINUS_SIGNS, "-").parse().ok()?)),
            None => (digits, None),
        };
        Some(Parts { is_negative, digits, exponent, is_percent: before_percent.is_some() })
    }

    fn numeral(&self) -> Option<Numeral> {
        let evidence = match ungrouped_evidence(self.digits).or_else(|| grouped_evidence(self.digits)) {
            Some(Evidence::TwoWays(mark)) if self.exponent.is_some() => Evidence::Shows(mark),
            Some(evidence) => evidence,
            None => is_not_finite(self.digits).then_some(Evidence::None)?,
        };
        Some(Numeral { is_percent: self.is_percent, evidence })
    }

    fn value(&self, mark: Mark) -> Option<Number> {
        let mut plain = String::with_capacity(self.digits.len() + 8);
        plain.extend(self.is_negative.then_some('-'));
        let kept = self.digits.chars().filter(|&it| it.is_ascii_alphanumeric() || it == mark.character());
        plain.extend(kept.map(|it| if it == ',' { '.' } else { it }));
        // Dividing by 100 would round a second time.
        let exponent = i32::from(self.exponent.unwrap_or(0)) - 2 * i32::from(self.is_percent);
        if exponent != 0 {
            plain += &format!("e{exponent}");
        }
        plain.parse().map(Number::Whole).or_else(|_| plain.parse::<f64>().map(Number::from)).ok()
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn may_lead_groups(digits: &str) -> bool {
    (1..=3).contains(&digits.len()) && !digits.starts_with('0') && is_digits(digits)
}

/// For digits with at most one mark among them.
fn ungrouped_evidence(text: &str) -> Option<Evidence> {
    let Some(at) = text.bytes().position(|byte| !byte.is_ascii_digit()) else {
        return (!text.is_empty()).then_some(Evidence::None);
    };
    let mark = match text.as_bytes()[at] {
        b'.' => Mark::Point,
        b',' => Mark::Comma,
        _ => return None,
    };
    let fraction = &text.as_bytes()[at + 1..];
    match fraction.len() {
        _ if !fraction.iter().all(u8::is_ascii_digit) => None,
        0 => (mark == Mark::Point && at > 0).then_some(Evidence::None),
        3 if may_lead_groups(&text[..at]) => Some(Evidence::TwoWays(mark)),
        _ => Some(Evidence::Shows(mark)),
    }
}

/// For digits with thousands separators.
fn grouped_evidence(text: &str) -> Option<Evidence> {
    let separator = text.chars().find(|character| !character.is_ascii_digit())?;
    let marks = [Mark::Point, Mark::Comma];
    let grouping_mark = marks.into_iter().find(|mark| mark.character() == separator);
    if grouping_mark.is_none() && !GROUPERS.contains(&separator) {
        return None;
    }
    let decimal = grouping_mark.map(Mark::other).or(marks.into_iter().find(|mark| text.contains(mark.character())));
    let (whole, fraction) = decimal.and_then(|mark| text.split_once(mark.character())).unwrap_or((text, "0"));
    let mut groups = whole.split(separator);
    let (first, last) = (groups.next()?, groups.next_back()?);
    let all_have = |length| groups.clone().all(|group| group.len() == length && is_digits(group));
    // India writes 12,34,567.
    let is_grouped = may_lead_groups(first) && (all_have(3) || separator == ',' && all_have(2));
    let is_valid = is_grouped && last.len() == 3 && is_digits(last) && !fraction.is_empty() && is_digits(fraction);
    is_valid.then_some(decimal.map_or(Evidence::None, Evidence::Shows))
}
