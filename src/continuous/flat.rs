//! Data as a sequence of numbers.

pub type Numbers<'a> = dyn ExactSizeIterator<Item = f64> + 'a;

pub trait Flat: Sized {
    fn write(&self, numbers: &mut Vec<f64>);

    /// `None` if the numbers are not what `write` gives.
    fn read(numbers: &mut Numbers) -> Option<Self>;
}

/// `flat!(Point { x, y })` implements [`Flat`] for a structure with these fields.
macro_rules! flat {
    ($type:ident { $($field:ident),* }) => {
        impl $crate::continuous::flat::Flat for $type {
            fn write(&self, numbers: &mut Vec<f64>) {
                $($crate::continuous::flat::Flat::write(&self.$field, numbers);)*
            }

            fn read(numbers: &mut $crate::continuous::flat::Numbers) -> Option<Self> {
                Some($type { $($field: $crate::continuous::flat::Flat::read(numbers)?),* })
            }
        }
    };
}
pub(crate) use flat;

impl Flat for f64 {
    #[inline]
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(*self);
    }

    fn read(numbers: &mut Numbers) -> Option<f64> {
        numbers.next().filter(|number| !number.is_nan())
    }
}

impl Flat for usize {
    #[inline]
    fn write(&self, numbers: &mut Vec<f64>) {
        numbers.push(*self as f64);
    }

    fn read(numbers: &mut Numbers) -> Option<usize> {
        numbers.next().filter(|&number| number == f64::from(number as u32)).map(|number| number as usize)
    }
}

impl Flat for bool {
    #[inline]
    fn write(&self, numbers: &mut Vec<f64>) {
        usize::from(*self).write(numbers);
    }

    fn read(numbers: &mut Numbers) -> Option<bool> {
        [false, true].get(usize::read(numbers)?).copied()
    }
}

impl<T: Flat> Flat for Vec<T> {
    #[inline]
    fn write(&self, numbers: &mut Vec<f64>) {
        self.len().write(numbers);
        self.iter().for_each(|item| item.write(numbers));
    }

    fn read(numbers: &mut Numbers) -> Option<Vec<T>> {
        (0..usize::read(numbers)?).map(|_| T::read(numbers)).collect()
    }
}

impl<T: Flat> Flat for Option<T> {
    #[inline]
    fn write(&self, numbers: &mut Vec<f64>) {
        self.is_some().write(numbers);
        self.iter().for_each(|item| item.write(numbers));
    }

    fn read(numbers: &mut Numbers) -> Option<Option<T>> {
        if bool::read(numbers)? { T::read(numbers).map(Some) } else { Some(None) }
    }
}

impl<T: Flat + Copy + Default, const N: usize> Flat for [T; N] {
    #[inline]
    fn write(&self, numbers: &mut Vec<f64>) {
        self.iter().for_each(|item| item.write(numbers));
    }

    fn read(numbers: &mut Numbers) -> Option<[T; N]> {
        let mut items = [T::default(); N];
        items.iter_mut().try_for_each(|item| T::read(numbers).map(|read| *item = read))?;
        Some(items)
    }
}
