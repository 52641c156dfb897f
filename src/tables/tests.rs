//! Every ordinary form of a table gives the same rows, and every doubtful one an error that names its cause.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::numbers::ShortNumeral;
use super::*;

/// The keys and the rows, or the error.
fn outcome(source: Source, options: &Options) -> String {
    let lines = |table: Table| {
        let mut lines = Lines(vec![table.keys().collect::<Vec<_>>().join(" ")]);
        table.give_rows(options, &mut lines).map(|()| lines.0.join(" / "))
    };
    Table::read(source, options, &mut || Ok(())).and_then(lines).unwrap_or_else(|error| format!("error: {error}"))
}

/// The keys, and then each row.
struct Lines(Vec<String>);

impl Rows for Lines {
    type Value = String;

    fn value_of(entry: Entry) -> String {
        match entry {
            Entry::Empty => "_".to_owned(),
            Entry::Number(Number::Whole(whole)) => whole.to_string(),
            Entry::Number(Number::Real(real)) => format!("{real:?}"),
            Entry::Text(text) => format!("{text:?}"),
        }
    }

    fn add(&mut self, values: impl Iterator<Item = String>) {
        self.0.push(values.collect::<Vec<_>>().join(" "));
    }

    fn clear(&mut self) {
        self.0.truncate(1);
    }

    fn poll(&mut self) -> Result<()> {
        Ok(())
    }
}

fn read(text: &str) -> String {
    outcome(Source::Text(text), &Options::default())
}

#[track_caller]
fn assert_error(outcome: &str, message: &str) {
    assert!(outcome.starts_with("error: ") && outcome.contains(message), "expected {message:?}, but got {outcome}");
}

#[test]
fn every_layout_gives_the_same_rows() {
    let texts = [
        "Shift name,Calls\n\"Early, A\",300\nLate,1.5\n",
        "SHIFT  NAME ;calls\nEarly, A;300\nLate;1,5",
        "shift name\tcalls\t\nEarly, A\t 300\t\nLate\u{a0}\t1.5\t\n\t\t\n",
        "sep=;\nshift name;calls\nEarly, A;300\nLate;1,5\n",
        "\"sep=|\"\nshift name|calls\nEarly, A|300\nLate|1.5\n",
        "\"shift\nname\", \"calls\"\n  \"Early, A\" , \"300\"\n\n\nLate, 1.5\n",
        "Calls in March\nshift name,calls\n\"Early, A\",300\nLate,1.5\n",
        "Calls, March\n\nshift name,calls\n\"Early, A\",300\nLate,1.5\n",
        "Calls, March, north\nshift name;calls\nEarly, A;300\n;\nLate;1,5\n",
        "Year;2024\n;\nshift name;calls\nEarly, A;300\nLate;1,5\n",
        "# Exported: 2024-01-31\n# Source: north\nshift name,calls\n\"Early, A\",300\nLate,1.5\n",
        ",,\n,Report,\n,shift name,calls\n,\"Early, A\",300\n,Late,1.5\n",
    ];
    for text in texts {
        assert_eq!(read(text), r#"shift-name calls / "Early, A" 300 / "Late" 1.5"#, "{text}");
    }
}

#[test]
fn odd_tables_keep_their_header() {
    let cases = [
        ("a,b\n", "a b"),
        ("wait\n1,5\n2\n", "wait / 1.5 / 2"),
        ("Waits\n\nwait\n1\n2\n", "wait / 1 / 2"),
        ("Title\na,b,c\n1,,\n2,,\n3,,\n", "a b c / 1 _ _ / 2 _ _ / 3 _ _"),
        ("Title\nname,town\nAnn,Rome\n", r#"name town / "Ann" "Rome""#),
        ("Title\nday,08:00,2024\nMon,1,2\n", r#"day 08:00 2024 / "Mon" 1 2"#),
        ("Who,,Values\nname,town,n\nAnn,Rome,1\n", r#"name town n / "Ann" "Rome" 1"#),
        ("n,tags\n1,a;b\n2,c;d\n", r#"n tags / 1 "a;b" / 2 "c;d""#),
        ("a,b\n5\" nail,\"say \"\"x\"\"\"\n", r#"a b / "5\" nail" "say \"x\"""#),
        ("a,b\n=1+1,'=A1\n", r#"a b / "=1+1" "=A1""#),
        ("code\nA1\nB2\n7\n", r#"code / "A1" / "B2" / "7""#),
    ];
    cases.iter().for_each(|(text, rows)| assert_eq!(read(text), *rows, "{text}"));
}

#[test]
fn a_header_that_may_be_a_row_of_data_is_doubted() {
    let doubt = |text, header| {
        let table = Table::read(Source::Text(text), &Options { header, ..Options::default() }, &mut || Ok(())).unwrap();
        table.doubt_about_header().map(str::to_owned)
    };
    let stray = "Shift,Calls\n\nEarly,n/a\nLate,7\nNight,8\n";
    let expected = "line 3 is taken for the header, and line 1 for a title, but that may be the header";
    assert_eq!(doubt(stray, None).as_deref(), Some(expected));
    assert!(doubt("Name\nSmith, John\nDoe, Jane\n", None).is_some_and(|it| it.starts_with("line 2 is taken")));
    assert_eq!(doubt(stray, Some(3)), None);
    for other in ["Calls\n\n-\n7\n8\n", "Day,Calls\nMon,closed\n\nTue,closed\nWed,5\nThu,6\n"] {
        assert!(doubt(other, None).is_some_and(|it| it.contains("and line 1 for a title")), "{other}");
    }
    for titled in ["Site,Leeds\n\nhour,calls\n8,1\n", "Staff,\na,b\nx,y\n", "Our staff\na,b\nx,y\n"] {
        assert_eq!(doubt(titled, None), None, "{titled}");
    }
    for sure in
        ["a,b\nx,y\n", "Calls\na,b\nx,1\n", "Staff\n\na,b\nx,y\n", "Year,2024\n\na,b\nx,1\n", "Waits\n\nwait\n1\n"]
    {
        assert_eq!(doubt(sure, None), None, "{sure}");
    }
}

#[test]
fn a_column_shows_how_its_numbers_are_written() {
    let cases = [
        ("1,050|2.5", "1050 / 2.5"),
        ("1,050|2,5", "1.05 / 2.5"),
        ("1.050|1.234.567", "1050 / 1234567"),
        ("1.050|0.125", "1.05 / 0.125"),
        ("1,050|1234,567", "1.05 / 1234.567"),
        ("1.050,5|-,5", "1050.5 / -0.5"),
        ("1 050|12\u{202f}345,678|1\u{a0}000", "1050 / 12345.678 / 1000"),
        ("1'050.25|1’000", "1050.25 / 1000"),
        ("12,34,567|1,000", "1234567 / 1000"),
        ("5%|7,3 %|0|100%|0,5", "0.05 / 0.073 / 0 / 1 / 0.5"),
        ("1,234E+03|2e\u{2212}2|\u{2212}4|+3", "1234 / 0.02 / -4 / 3"),
        ("12.0|007|5.|0.1234567890123456789", "12 / 7 / 5 / 0.12345678901234568"),
        ("18446744073709551615|1e300", "18446744073709551615 / 1e300"),
        ("NaN|inf|-Infinity|1.5", "NaN / inf / -inf / 1.5"),
    ];
    for (cells, numbers) in cases {
        assert_eq!(read(&format!("x\t\n{}", cells.replace('|', "\t\n"))), format!("x / {numbers}"), "{cells}");
    }
}

#[test]
fn short_numbers_are_rounded_as_the_standard_library_rounds() {
    for step in 0..20_000_u64 {
        let digits = (step.wrapping_mul(0x9e37_79b9_7f4a_7c15) % 100_000_000_000_000).to_string();
        let (whole, fraction) = digits.split_at(step as usize % digits.len());
        let text = format!("{whole}.{fraction}");
        assert_eq!(numbers::value(&text, Mark::Point).unwrap().real(), text.parse::<f64>().unwrap(), "{text}");
    }
}

#[test]
fn the_rest_of_the_file_may_settle_a_column() {
    assert_eq!(read("a,b\n1.050,2\n"), "a b / 1.05 2");
    assert_eq!(read("a,b\n\"1,050\",2.5\n"), "a b / 1050 2.5");
    assert_eq!(read("a;b\n1.050;2,5\n"), "a b / 1050 2.5");
    assert_eq!(read("a;b\n1.050;2.5\n"), "a b / 1.05 2.5");
    for text in
        ["a,b\n\"1,050\",2", "a;b\n1.050;2", "a\tb\n1,050\t2", "a\n1,050", "a,b\n1.050,\"1,2\"", "a;b\n1,050;1.2"]
    {
        assert_error(&read(text), "may have a decimal mark or a thousands separator; give 'decimal #\\. or");
        assert_error(&read(text), "line 2, column a: ");
    }
}

#[test]
fn options_settle_what_is_open() {
    let with = |text, options| outcome(Source::Text(text), &options);
    let decimal = |mark| Options { decimal: Some(mark), ..Options::default() };
    let text = |name: &str| Options { text: vec![name.to_owned()], ..Options::default() };
    let header = |line| Options { header: Some(line), ..Options::default() };
    assert_eq!(with("a;b\n1,050;x", decimal(Mark::Comma)), r#"a b / 1.05 "x""#);
    assert_eq!(with("a;b\n1,050;x", decimal(Mark::Point)), r#"a b / 1050 "x""#);
    assert_error(&with("a\n1.050\n2.5", decimal(Mark::Comma)), "line 3, column a: \"2.5\" shows a decimal point");
    assert_eq!(with("a,b\n007,1\n1O,2", text("a")), r#"a b / "007" 1 / "1O" 2"#);
    assert_error(&with("a,b\n1,2", text("c")), "'text names c, but the columns are a, b");
    assert_eq!(with("Waits, \"all\nwait\n1\n2", header(2)), "wait / 1 / 2");
    assert_eq!(with("2023,2024\n1,2", header(1)), "2023 2024 / 1 2");
    assert_error(&with("a\n1", header(9)), "line 9 is empty, so it cannot be the header");
}

#[test]
fn an_error_names_the_line_and_the_column() {
    let cases = [
        ("\n \n", "it is empty"),
        ("a,b\n\n\"x\ny\",12\n\nz,1O\n", "line 6, column b: \"1O\" is not a number"),
        ("a,b (s)\n1,2\n3,n/a\n", "give 'text '(\"b-(s)\") to keep"),
        ("Waits\nwait\n1\n2\n", "if the header is there, give 'header 2"),
        ("a,b\nx,1\n#N/A,2\n", "line 3, column a: \"#N/A\" is an error of the spreadsheet"),
        ("a;b\n1,5;1\n2.5;1\n", "line 3, column a: \"2.5\" has another decimal mark than \"1,5\" in line 2"),
        ("a\n5%\n7\n", "line 3, column a: \"7\" has no percent sign, unlike \"5%\" in line 2"),
        ("a\n1\n1.23.456\n", "\"1.23.456\" is not a number"),
        ("sep=;\na;b\n1;2\n3\n", "line 4 has only 1 of the header's 2 cells"),
        ("a,b\n1,2\n3,4,5\n6,7\n", "line 3 has \"5\" in column 3, for which the header has no name"),
        ("a,b\n1,2,3\n", "line 2 has \"3\" in column 3"),
        ("a,,c\n1,2,3\n", "line 2 has \"2\" in column 2"),
        ("name,\nAnn,1\nBob,2\n", "line 2 has \"1\" in column 2"),
        ("name,,town\nAnn,x,Rome\nBob,y,Oslo\n", "line 2 has \"x\" in column 2"),
        ("Wait time,n,wait  time\n1,2,3\n", "line 1: the columns 1 and 3 are both called wait-time"),
        ("1,2\n3,4\n", "line 1 has values where the names of the columns should be"),
        ("a,b\n1,\"x\n2,y\n", "line 2 opens a quote that is not closed"),
        ("a,b\n1,\"x\n2,\"y\"\n", "line 2 opens a quote that is not closed"),
        ("a\n1\0", "line 2 has a zero byte"),
    ];
    cases.iter().for_each(|(text, message)| assert_error(&read(text), message));
}

#[test]
fn a_huge_table_is_refused() {
    assert_error(&read(&"a,".repeat(20_000)), "line 1 has more than the limit of 16384 columns");
    assert_error(&read(&format!("a,b\n{}", ",".repeat(2_000_000))), "line 2 has more than the limit of 16384 columns");
    let header: String = (0..16_000).map(|column| format!("c{column},")).collect();
    assert_error(&read(&(header + &"\n1,2".repeat(2000))), "2000 rows of 16000 columns are more than the limit");
}

#[test]
fn reading_stops_when_it_is_told_to() {
    let mut polls = 0;
    let mut poll = || {
        polls += 1;
        anyhow::ensure!(polls < 10, "stop");
        Ok(())
    };
    let text = "a\n".repeat(1000);
    let stopped = Table::read(Source::Text(&text), &Options::default(), &mut poll);
    assert_eq!((stopped.err().unwrap().to_string(), polls), ("stop".to_owned(), 10));
}

#[test]
fn late_rows_decide_a_column_as_early_ones_do() {
    let late = |early: &str, late: &str, count| {
        read(&format!("a;b\n{}{}", format!("{early};x\n").repeat(150), format!("{late};x\n").repeat(count)))
    };
    assert!(late("1,050", "2.5", 1).starts_with("a b / 1050 \"x\" / 1050 "));
    assert!(late("1.050", "2,5", 1).starts_with("a b / 1050 \"x\" / 1050 "));
    assert!(late("1.050", "2.5", 1).starts_with("a b / 1.05 \"x\" / 1.05 "));
    assert!(late("007", "n/a", 151).starts_with("a b / \"007\" \"x\" / \"007\" "));
    assert!(late("", "7", 1).ends_with(" / _ \"x\" / 7 \"x\""));
    assert_error(&late("7", "n/a", 1), "line 152, column a: \"n/a\" is not a number");
}

#[test]
fn a_short_numeral_is_read_as_any_other_is() {
    let (wholes, fractions) =
        (["0", "7", "07", "120", "1200", "99999999999"], ["", "0", "5", "50", "000", "050", "0001"]);
    for (whole, fraction) in wholes.iter().flat_map(|whole| fractions.map(|fraction| (whole, fraction))) {
        for (sign, mark) in [("", "."), ("-", "."), ("", ","), ("-", ",")] {
            let text = format!("{sign}{whole}{}{fraction}", if fraction.is_empty() { "" } else { mark });
            let Some(short) = ShortNumeral::scan(&text) else { continue };
            assert_eq!(Some(short.evidence()), numbers::Numeral::scan(&text).map(|it| it.evidence), "{text}");
            for decimal in [Mark::Point, Mark::Comma] {
                assert_eq!(Some(short.value(decimal)), numbers::value(&text, decimal), "{text}");
            }
        }
    }
    assert!(["", "-", "1.", ".5", "1.2.3", "1e3", "5%"].iter().all(|text| ShortNumeral::scan(text).is_none()));
}

#[test]
fn a_quote_in_the_header_changes_nothing_else() {
    let long = "x".repeat(70_000);
    let cells = ["", " ", "1", " 2 ", "12345678", "1234567.5", "é\u{a0}", "\u{feff}a b", "\u{b}+", &long];
    for (first, second) in cells.iter().flat_map(|first| cells.iter().map(move |second| (first, second))) {
        for end in ["", "\n", ",", ",,z\n", "\n\n,\n7"] {
            let body = format!("\n{first},{second}\n{first},{second}{end}");
            assert_eq!(read(&format!("a,b{body}")), read(&format!("\"a\",b{body}")), "{body:.60}");
        }
    }
    assert_eq!(read(&format!("a,b\n{long},1")), format!("a b / {long:?} 1"));
}

#[test]
fn a_number_ends_where_its_cell_does() {
    let cells =
        ["-3", "1,5", "1.5", "1.", "1.5x", "1.050", "7 ", "-", "", "123456789012345678901234", "12345678901234.5"];
    for separator in [',', ';', '\t', '.', '-'] {
        for (first, second) in cells.iter().flat_map(|first| cells.iter().map(move |second| (first, second))) {
            let body = format!("{separator}b\n1{separator}2\n3{separator}4\n{first}{separator}{second}");
            let [plain, quoted] = ["a", "\"a\""].map(|name| read(&format!("sep={separator}\n{name}{body}")));
            assert_eq!(plain, quoted, "{body}");
        }
    }
}

/// The hours for cells that `|` separates.
fn hours(cells: &str, day_first: Option<bool>) -> String {
    let cells: Vec<_> = cells.split('|').map(|cell| (!cell.is_empty()).then(|| cell.to_owned())).collect();
    let shown = |time: Option<Number>| time.map_or("_".to_owned(), |time| time.real().to_string());
    match times::elapsed(&cells, 3600.0, day_first, &mut || Ok(())) {
        Ok(times) => times.into_iter().map(shown).collect::<Vec<_>>().join(" "),
        Err(error) => format!("error: {error}"),
    }
}

#[test]
fn times_count_from_the_earliest_midnight() {
    let cases = [
        ("8:00|09:30:00||24:00|26:15|0:00:04.5", "8 9.5 _ 24 26.25 0.00125"),
        ("12:30 AM|12 pm|1:30\u{202f}p.m.|8am", "0.5 12 13.5 8"),
        ("2024-03-01|2024-02-28 06:00|2024/2/29T12:00:00", "48 6 36"),
        ("31.01.2024 08:00|01.02.2024", "8 24"),
        ("1/31/24 8:00 AM|2/1/24, 1:00 PM", "8 37"),
        ("13/03/24|14/03/24|02/04/24", "0 24 480"),
        ("24/03/01 08:00|24/03/01 09:00", "8 9"),
        ("31 Jan 2024|1-Feb-24|February 2nd, 2024|Sat, 3 Feb 2024 06:00", "0 24 48 78"),
        ("01/02/2024 08:00|01/02/2024 09:00", "8 9"),
        ("2024-03-31T01:00+01:00|2024-03-31T03:00+0200|2024-03-31 02:00Z", "1 2 3"),
    ];
    cases.iter().for_each(|(cells, expected)| assert_eq!(hours(cells, None), *expected, "{cells}"));
    assert_eq!(hours("01/02/2024|02/02/2024", Some(true)), "0 24");
    assert_eq!(hours("01/02/2024|02/02/2024", Some(false)), "0 744");
    assert_eq!(hours("24/03/01|24/03/02", Some(true)), "0 8760");
}

#[test]
fn a_doubtful_time_is_an_error() {
    let cases = [
        ("01/02/2024|02/02/2024", "cannot be told apart, as in \"01/02/2024\" in row 1; give 'day-first"),
        ("24-01-31", "\"24-01-31\" in row 1 may start with its year"),
        ("24/03/01|24/03/02|24/03/03", "\"24/03/01\" in row 1 may start with its year"),
        ("24.12.31|25.01.01", "\"24.12.31\" in row 1 may start with its year"),
        ("13/01/2024|01/13/2024", "with the day first, \"01/13/2024\" in row 2 is no day of the calendar; with the"),
        ("2023-02-29", "\"2023-02-29\" in row 1 is no day of the calendar"),
        ("8:00|8:60", "\"8:60\" in row 2 is no time or date"),
        ("13:00 pm", "is no time or date"),
        ("08:00-09:00", "is no time or date"),
        ("2024-01-01 08:00-09:00|2024-01-01 09:00-10:00", "is no time or date"),
        ("8:00|2024-01-01", "\"2024-01-01\" in row 2 has a date, but \"8:00\" in row 1 has none"),
        ("2024-01-01 08:00Z|2024-01-01 09:00", "has a time zone, but"),
    ];
    cases.iter().for_each(|(cells, message)| assert_error(&hours(cells, None), message));
    assert_error(&hours("01/13/2024", Some(true)), "is no day of the calendar");
}

/// The styles 1 and 2 are those of a date and of a duration.
const STYLES: &str =
    r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="46"/></cellXfs></styleSheet>"#;

/// A workbook whose sheets are called `s0`, `s1` and so on, and have these cells.
fn workbook_with(styles: &str, sheets: &[&str]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, text: &str| {
        archive.start_file(name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    };
    let link =
        |id: &str, kind, target: &str| format!(r#"<Relationship Id="{id}" Type="{KINDS}/{kind}" Target="{target}"/>"#);
    let (mut names, mut links) = (String::new(), String::new());
    for (index, cells) in sheets.iter().enumerate() {
        let (name, part) = (format!("s{index}"), format!("worksheets/{index}.xml"));
        names += &format!(r#"<sheet name="{name}" r:id="{name}"/>"#);
        links += &link(&name, "worksheet", &part);
        add(&format!("xl/{part}"), &format!("<worksheet><sheetData><row>{cells}</row></sheetData></worksheet>"));
    }
    add("_rels/.rels", &format!("<Relationships>{}</Relationships>", link("w", "officeDocument", "xl/workbook.xml")));
    add("xl/_rels/workbook.xml.rels", &format!("<Relationships>{links}</Relationships>"));
    add("xl/workbook.xml", &format!(r#"<workbook xmlns:r="{KINDS}"><sheets>{names}</sheets></workbook>"#));
    add("xl/styles.xml", styles);
    archive.finish().unwrap().into_inner()
}

fn word(place: &str, text: &str) -> String {
    format!(r#"<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>"#)
}

fn number(place: &str, style: usize, value: f64) -> String {
    format!(r#"<c r="{place}" s="{style}"><v>{value}</v></c>"#)
}

/// A sheet with the columns `a` and `b`.
fn sheet(cells: &[String]) -> String {
    word("A1", "a") + &word("B1", "b") + &cells.concat()
}

fn read_sheets(sheets: &[&str], name: Option<&str>) -> String {
    let options = Options { sheet: name.map(str::to_owned), ..Options::default() };
    outcome(Source::Workbook(&workbook_with(STYLES, sheets)), &options)
}

#[test]
fn a_workbook_gives_what_its_text_would() {
    let numbers = [1.005, 3.0, 1e-9].map(|value| (0, value));
    let times = [(1, 45322.0), (1, 45_322.354_166_666_664), (1, 0.333_333_333_333_333_3), (1, 1.0), (2, 100.000_5)];
    let column = |cells: &[(usize, f64)]| {
        let cells = (2..).zip(cells).map(|(row, &(style, value))| number(&format!("B{row}"), style, value));
        read_sheets(&[&sheet(&Vec::from_iter(cells))], None).replace(" / _", "")
    };
    assert_eq!(column(&numbers), "a b 1.005 3 1e-9");
    assert_eq!(column(&times), r#"a b "2024-01-31" "2024-01-31 08:30" "08:00" "24:00" "2400:00:43.200""#);
    assert_eq!(read_sheets(&[&sheet(&[number("A2", 0, 1.5), word("A3", " 2,5 ")])], None), "a b / 1.5 _ / 2.5 _");
}

#[test]
fn the_sheet_is_the_first_with_a_table_or_the_one_that_is_named() {
    let (notes, data) = (word("A1", "Read me"), sheet(&[number("A2", 0, 1.0)]));
    assert_eq!(read_sheets(&["", &data, &notes], None), "a b / 1 _");
    assert_eq!(read_sheets(&[&notes, &data], Some("S1")), "a b / 1 _");
    assert_error(&read_sheets(&[&notes, &data], None), r#"choose among "s0", "s1" with 'sheet NAME"#);
    assert_error(&read_sheets(&[&data], Some("x")), r#"it has no sheet "x", but only "s0""#);
}

#[test]
fn a_bad_cell_of_a_workbook_is_named() {
    let cases = [
        (word("XFD1048576", "x"), r#"row 1048576 of the sheet "s0" has "x" in column XFD"#),
        (r#"<c r="B3" t="e"><v>#DIV/0!</v></c>"#.to_owned(), r##"row 3 of the sheet "s0", column b: "#DIV/0!" is an"##),
        (r#"<c r="B3"><f>A2</f></c>"#.to_owned(), "column B: the formula has no saved value"),
        (number("B3", 1, -1e300), "is an error of the spreadsheet"),
        (number("A2", 0, 1.0), r#"the cells of row 2 of the sheet "s0" are out of order"#),
        (r#"<c r="B3" t="s"><v>7</v></c>"#.to_owned(), "it is damaged"),
    ];
    for (cell, message) in cases {
        assert_error(&read_sheets(&[&sheet(&[number("A2", 0, 1.0), number("B2", 0, 2.0), cell])], None), message);
    }
}

#[test]
fn a_damaged_workbook_never_gives_other_rows() {
    let whole = workbook_with(STYLES, &[&sheet(&[number("A2", 0, 12.5)])]);
    let read = |bytes: &[u8]| outcome(Source::Workbook(bytes), &Options::default());
    for at in 0..whole.len() {
        assert_error(&read(&whole[..at]), "it is damaged, or no .xlsx workbook");
        let mut changed = whole.clone();
        changed[at] ^= 0x11;
        let outcome = read(&changed);
        assert!(outcome == "a b / 12.5 _" || outcome.starts_with("error: it is damaged"), "{at}: {outcome}");
    }
    let bomb = workbook_with(&" ".repeat(17 << 20), &[""]);
    assert_error(&read(&bomb), "its part xl/styles.xml unpacks to more than the limit of 16 MiB");
}
