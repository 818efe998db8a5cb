//! The last few values of something that is worked out at control rate.

/// Values by their age. Before the first, and beyond its capacity, it holds the default.
pub struct Ring<T> {
    values: Box<[T]>,
    newest: usize,
    len: usize,
}

impl<T: Copy + Default> Ring<T> {
    /// Room for at least `capacity` values.
    pub fn new(capacity: usize) -> Self {
        Self { values: vec![T::default(); capacity.next_power_of_two()].into(), newest: 0, len: 0 }
    }

    /// Forgets them all.
    pub fn reset(&mut self) {
        self.len = 0;
    }

    #[inline]
    pub fn push(&mut self, value: T) {
        self.newest = (self.newest + 1) & (self.values.len() - 1);
        self.values[self.newest] = value;
        self.len = (self.len + 1).min(self.values.len());
    }

    /// The value that has had `age` others after it.
    #[inline]
    pub fn at(&self, age: usize) -> T {
        let place = self.newest.wrapping_sub(age) & (self.values.len() - 1);
        if age < self.len { self.values[place] } else { T::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_values_by_age_and_the_default_where_it_has_none() {
        let mut ring = Ring::new(4);
        (1..=6).for_each(|value| ring.push(value));
        assert_eq!([0, 1, 3, 4].map(|age| ring.at(age)), [6, 5, 3, 0]);
        ring.reset();
        ring.push(7);
        assert_eq!([0, 1].map(|age| ring.at(age)), [7, 0]);
    }
}
