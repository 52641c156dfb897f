//! A summary as a flat list of numbers, which a file can hold. Each has a name, for people who read the file.

#[derive(Default)]
pub struct Writer(pub Vec<(&'static str, f64)>);

impl Writer {
    pub fn number(&mut self, name: &'static str, number: f64) {
        self.0.push((name, number));
    }

    /// How many rows there are, and then each of them.
    pub fn rows<const N: usize>(
        &mut self,
        name: &'static str,
        columns: [&'static str; N],
        rows: impl Iterator<Item = [f64; N]>,
    ) {
        let rows: Vec<_> = rows.collect();
        self.number(name, rows.len() as f64);
        self.0.extend(rows.into_iter().flat_map(|row| columns.into_iter().zip(row)));
    }
}

/// The numbers that are yet to be read.
pub struct Reader<'a>(pub &'a [f64]);

impl Reader<'_> {
    pub fn number(&mut self) -> Option<f64> {
        self.0.split_off_first().copied()
    }

    pub fn rows<const N: usize>(&mut self) -> Option<Vec<[f64; N]>> {
        let length = (self.number()? as usize).checked_mul(N)?;
        Some(self.0.split_off(..length)?.as_chunks().0.to_vec())
    }
}
