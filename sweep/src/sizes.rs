//! The numbers of a range, which `until: limit` leaves without an end.

/// The most sizes that `until: limit` tries.
pub(crate) const MOST_SIZES: usize = 1000;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stride {
    Step(u64),
    Times(f64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub from: i64,
    pub to: i64,
    pub stride: Stride,
}

impl Range {
    /// Ascending, and each once. The powers of a factor are rounded.
    pub fn numbers(self) -> Box<dyn Iterator<Item = i64>> {
        let Range { from, to, stride } = self;
        match stride {
            Stride::Step(step) => Box::new((from..=to).step_by(step as usize)),
            Stride::Times(factor) => {
                let exact =
                    std::iter::successors(Some(from as f64 * factor), move |it| Some(it * factor));
                let later = exact.map(f64::round).take_while(move |&number| number <= to as f64);
                let numbers = std::iter::once(from).chain(later.map(move |it| (it as i64).min(to)));
                let mut last = None;
                Box::new(numbers.filter(move |&number| last.replace(number) != Some(number)))
            }
        }
    }
}

/// A parameter whose values go on as long as some procedure keeps up.
///
/// The plan holds the first few, and is extended whenever its last size is still reached.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Growth {
    /// Its position among the parameters.
    pub axis: usize,
    pub range: Range,
    /// How many numbers of the range the plan holds.
    pub taken: usize,
}

impl Growth {
    /// The next few sizes. They are few, since a template renders each whether or not it is run.
    pub fn advance(&mut self) -> Vec<i64> {
        let count = match self.range.stride {
            Stride::Step(_) => (self.taken / 2).max(4),
            Stride::Times(_) => 2,
        };
        let next: Vec<i64> =
            self.range.numbers().take(MOST_SIZES).skip(self.taken).take(count).collect();
        self.taken += next.len();
        next
    }
}
