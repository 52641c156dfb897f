//! The ways to write a date, a time, or both.

use chrono::{Datelike, Month, NaiveDate, Weekday};
use nom::branch::alt;
use nom::bytes::complete::{tag_no_case, take_while, take_while_m_n, take_while1};
use nom::character::complete::{alpha1, char, digit1, one_of};
use nom::combinator::{all_consuming, consumed, opt, recognize, value};
use nom::sequence::preceded;
use nom::{IResult, Parser};

type Parsed<'a, T> = IResult<&'a str, T, ()>;

#[derive(Clone, Copy)]
pub struct Date {
    year: i32,
    month: u32,
    day: u32,
    /// Whether day and month are only numbers before the year, which may be meant the other way round.
    may_be_swapped: bool,
    /// As `24-01-31`.
    pub may_start_with_year: bool,
    /// Whether it is three numbers of at most two digits each.
    is_short: bool,
}

impl Date {
    fn new(year: i32, month: u32, day: u32) -> Date {
        Date { year, month, day, may_be_swapped: false, may_start_with_year: false, is_short: false }
    }

    /// `None` if the calendar has no such day.
    pub fn day_number(self, day_first: bool) -> Option<i32> {
        let (month, day) =
            if self.may_be_swapped && !day_first { (self.day, self.month) } else { (self.month, self.day) };
        NaiveDate::from_ymd_opt(self.year, month, day).map(|date| date.num_days_from_ce())
    }

    /// If `24/01/31` is the last of January. `None` if it cannot be read in that order.
    pub fn day_number_with_year_first(self) -> Option<i32> {
        let reversed = self.is_short.then(|| Date::new(with_century(self.day), self.month, self.year as u32 % 100));
        reversed?.day_number(true)
    }
}

pub struct Stamp {
    pub date: Option<Date>,
    /// Since midnight.
    pub seconds: f64,
    /// The seconds by which its time zone is ahead of UTC.
    pub offset: Option<f64>,
}

impl Stamp {
    pub fn parse(text: &str) -> Option<Stamp> {
        // The end of `2024-01-31 08:00-09:00` is more likely a span than a time in the zone -09:00.
        let last_word = text.rsplit(' ').next().and_then(|word| word.split_once('-'));
        if last_word.is_some_and(|(start, _)| start.len() <= "08:00".len() && start.contains(':')) {
            return None;
        }
        let time = || (clock, opt(preceded(blanks, offset)));
        let between = alt((tag_no_case("t"), take_while1(|it: char| it.is_whitespace() || it == ',')));
        let dated = (date, opt(preceded(between, time()))).map(|(date, time)| (Some(date), time.unwrap_or_default()));
        let undated = (clock, opt(value(0.0, char('Z')))).map(|time| (None, time));
        let (_, (date, (seconds, offset))) = alt((all_consuming(dated), all_consuming(undated))).parse(text).ok()?;
        Some(Stamp { date, seconds, offset })
    }
}

fn blanks(input: &str) -> Parsed<'_, &str> {
    take_while(char::is_whitespace)(input)
}

fn digits<'a>(least: usize, most: usize) -> impl Parser<&'a str, Output = u32, Error = ()> {
    take_while_m_n(least, most, |it: char| it.is_ascii_digit()).map_opt(|text: &str| text.parse().ok())
}

fn full_year(input: &str) -> Parsed<'_, i32> {
    digits(4, 4).map(|year| year as i32).parse(input)
}

/// Two digits mean 1969 to 2068, as in POSIX.
fn with_century(year: u32) -> i32 {
    year as i32 + if year < 69 { 2000 } else { 1900 }
}

fn short_year(input: &str) -> Parsed<'_, i32> {
    digits(2, 2).map(with_century).parse(input)
}

fn month_name(input: &str) -> Parsed<'_, u32> {
    let month = |name: &str| if name.eq_ignore_ascii_case("sept") { Some(Month::September) } else { name.parse().ok() };
    alpha1.map_opt(month).map(|month| month.number_from_month()).parse(input)
}

/// What stands between the parts of a date that names its month.
fn gap(input: &str) -> Parsed<'_, &str> {
    take_while_m_n(0, 2, |it: char| it.is_whitespace() || "-/.,".contains(it)).parse(input)
}

fn date(input: &str) -> Parsed<'_, Date> {
    let mark = || recognize((one_of("-/."), opt(char(' '))));
    let year = || alt((full_year, short_year));
    let suffix = || alt((tag_no_case("st"), tag_no_case("nd"), tag_no_case("rd"), tag_no_case("th")));
    let day = || (digits(1, 2), opt(suffix())).map(|(day, _)| day);
    let weekday = (alpha1.map_opt(|name: &str| name.parse::<Weekday>().ok()), gap);

    let year_first = (full_year, mark(), alt((digits(1, 2), month_name)), mark(), digits(1, 2))
        .map(|(year, _, month, _, day)| Date::new(year, month, day));
    let year_last = (digits(1, 2), mark(), digits(1, 2), mark(), consumed(year())).map(
        |(day, mark, month, _, (year_text, year)): (_, &str, _, _, (&str, _))| Date {
            may_be_swapped: true,
            may_start_with_year: mark == "-" && year_text.len() == 2,
            is_short: year_text.len() == 2,
            ..Date::new(year, month, day)
        },
    );
    let day_then_name =
        (day(), gap, month_name, gap, year()).map(|(day, _, month, _, year)| Date::new(year, month, day));
    let name_then_day = (month_name, gap, day(), take_while1(|it: char| " ,-/".contains(it)), full_year)
        .map(|(month, _, day, _, year)| Date::new(year, month, day));
    preceded(opt(weekday), alt((year_first, year_last, day_then_name, name_then_day))).parse(input)
}

fn sexagesimal<'a>() -> impl Parser<&'a str, Output = u32, Error = ()> {
    digits(2, 2).map_opt(|count| (count < 60).then_some(count))
}

fn second(input: &str) -> Parsed<'_, f64> {
    recognize((sexagesimal(), opt((one_of(".,"), digit1))))
        .map_opt(|text: &str| text.replace(',', ".").parse().ok())
        .parse(input)
}

/// The hours to add for `am` or `pm`.
fn half_of_day(input: &str) -> Parsed<'_, u32> {
    let letter = alt((value(0, one_of("aA")), value(12, one_of("pP"))));
    (blanks, letter, opt(char('.')), one_of("mM"), opt(char('.'))).map(|(_, hours, ..)| hours).parse(input)
}

/// The seconds since midnight. The hours may pass 24, as in a duration or a timetable.
fn clock(input: &str) -> Parsed<'_, f64> {
    let past_hour = (preceded(char(':'), sexagesimal()), opt(preceded(char(':'), second)))
        .map(|(minute, second)| f64::from(minute) * 60.0 + second.unwrap_or(0.0));
    let seconds = |(hour, past_hour, half): (u32, Option<f64>, Option<u32>)| {
        let hour = match half {
            Some(half) => (hour <= 12).then_some(hour % 12 + half)?,
            None => past_hour.map(|_| hour)?,
        };
        Some(f64::from(hour) * 3600.0 + past_hour.unwrap_or(0.0))
    };
    (digits(1, 8), opt(past_hour), opt(half_of_day)).map_opt(seconds).parse(input)
}

fn offset(input: &str) -> Parsed<'_, f64> {
    const FARTHEST_HOURS: u32 = 14;
    let sign = alt((value(1.0, char('+')), value(-1.0, one_of("-\u{2212}"))));
    let hours = digits(2, 2).map_opt(|hours| (hours <= FARTHEST_HOURS).then_some(hours));
    let numeric = (sign, hours, opt(preceded(opt(char(':')), sexagesimal())))
        .map(|(sign, hours, minutes)| sign * f64::from(hours * 3600 + minutes.unwrap_or(0) * 60));
    alt((numeric, value(0.0, alt((tag_no_case("z"), tag_no_case("utc"), tag_no_case("gmt")))))).parse(input)
}
