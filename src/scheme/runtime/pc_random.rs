//! The generator behind `random` in PC Scheme: sums of two registers, shuffled through a table.

use num_bigint::BigInt;

const MODULUS: u16 = 1 << 14;
const TABLE_SIZE: usize = 16;

/// How many numbers the state has: the registers A and B, and then the table.
const STATE_SIZE: usize = 2 + TABLE_SIZE;

#[derive(Clone, Copy, PartialEq)]
pub struct PcRandom {
    a: u16,
    b: u16,
    table: [u16; TABLE_SIZE],
}

impl PcRandom {
    pub const START: PcRandom = PcRandom {
        a: 22425,
        b: 30029,
        table: [
            4053, 32361, 7773, 17385, 11177, 20413, 27513, 16501, 5953, 17673, 20725, 12247, 28429, 30861, 16849, 22375,
        ],
    };

    /// Another start, made of any bits. Its numbers are odd, like those of the original's.
    pub fn from_bits(bits: impl Fn(usize) -> u64) -> PcRandom {
        let number = |index| (bits(index) % u64::from(2 * MODULUS)) as u16 | 1;
        PcRandom { a: number(0), b: number(1), table: std::array::from_fn(|index| number(index + 2)) }
    }

    /// `None` for numbers that no run can have reached.
    pub fn from_state(state: &[u64]) -> Option<PcRandom> {
        let &[a, b, ref table @ ..] = <&[u64; STATE_SIZE]>::try_from(state).ok()?;
        let is_stuck = [a, b, table[0]].iter().all(|number| number % u64::from(MODULUS) == 0);
        let is_in_range = state.iter().all(|&number| number < u64::from(2 * MODULUS));
        (is_in_range && !is_stuck).then(|| PcRandom { a: a as u16, b: b as u16, table: table.map(|it| it as u16) })
    }

    pub fn state(self) -> impl Iterator<Item = u64> {
        [self.a, self.b].into_iter().chain(self.table).map(u64::from)
    }

    pub fn randomized(self, number: i64) -> PcRandom {
        PcRandom { b: number.rem_euclid(MODULUS.into()) as u16, ..self }
    }

    fn draw(&mut self) -> u16 {
        let old_b = self.b;
        self.b = (self.a + self.b) % MODULUS;
        let entry = &mut self.table[usize::from(self.b) / 1024];
        self.a = *entry;
        *entry = (self.a + old_b) % MODULUS;
        *entry
    }

    /// A number from 0 up to the bound, which must be positive.
    pub fn below(&mut self, bound: &BigInt) -> BigInt {
        const LARGEST: u16 = MODULUS - 1;
        let first = self.draw();
        if let Ok(small @ ..=10240) = u16::try_from(bound)
            && first < LARGEST - LARGEST % small
        {
            return (first % small).into();
        }
        let (mut number, enough) = (BigInt::from(first), bound * 1024);
        while number <= enough {
            number = number * 8192 + self.draw();
        }
        number % bound
    }
}
