//! The templates of `format`.

use crate::scheme::data::{Error, Result, Value, fail, number, printer};
use crate::scheme::limits::LENGTH;

const MOST_COLUMNS: usize = 10_000;

pub fn format(template: &str, values: &[Value]) -> Result<String> {
    let (mut text, mut rest, mut values) = (String::new(), template, values.iter());
    while let Some((before, after)) = rest.split_once('~') {
        let (sizes, after) =
            after.split_at(after.find(|it: char| !it.is_ascii_digit() && it != ',').unwrap_or(after.len()));
        let mut sizes = sizes.split(',').map(|size| size.parse::<usize>().ok().map(|size| size.min(MOST_COLUMNS)));
        let (width, decimals) = (sizes.next().flatten().unwrap_or(0), sizes.next().flatten());
        let Some(directive) = after.chars().next() else { fail!("the template ends in the middle of a ~ directive") };
        let mut next =
            || values.next().copied().ok_or_else(|| Error::new(format!("no value is left for ~{directive}")));
        let in_radix = |value: Value, radix| number::to_string(value, radix).unwrap_or_else(|| printer::display(value));
        text += before;
        text += &match directive.to_ascii_lowercase() {
            'a' => format!("{:width$}", printer::display(next()?)),
            's' => format!("{:width$}", printer::write(next()?)),
            'd' => format!("{:>width$}", in_radix(next()?, 10)),
            'b' => format!("{:>width$}", in_radix(next()?, 2)),
            'o' => format!("{:>width$}", in_radix(next()?, 8)),
            'x' => format!("{:>width$}", in_radix(next()?, 16)),
            'f' => format!("{:>width$}", fixed(next()?, decimals)?),
            '%' => "\n".to_owned(),
            '~' => "~".to_owned(),
            _ => fail!("~{directive} is not one of ~a ~s ~d ~b ~o ~x ~f ~% ~~"),
        };
        if text.len() > LENGTH && text.chars().count() > LENGTH {
            fail!("a string may have at most {LENGTH} characters");
        }
        rest = &after[directive.len_utf8()..];
    }
    if values.len() > 0 {
        fail!("the template has no place for the last {} of the values", values.len());
    }
    Ok(text + rest)
}

fn fixed(value: Value, decimals: Option<usize>) -> Result<String> {
    let x = value.to::<f64>()?;
    Ok(decimals.filter(|_| x.is_finite()).map_or_else(|| printer::display(value), |decimals| format!("{x:.decimals$}")))
}
