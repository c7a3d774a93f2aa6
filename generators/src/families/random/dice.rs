//! SplitMix64. It is spelt out because a library's stream may change between releases, and this one
//! must not.

pub(super) struct Dice(u64);

impl Dice {
    pub fn new(seed: u64, draw: u64) -> Self {
        Dice(Dice(Dice(seed).next() ^ draw).next())
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.next() % bound as u64) as usize
    }

    pub fn one_in(&mut self, bound: usize) -> bool {
        self.below(bound) == 0
    }

    pub fn pick(&mut self, items: &[usize]) -> usize {
        items[self.below(items.len())]
    }

    /// One of the `preferred` items, or any if there is none.
    pub fn prefer(&mut self, items: &[usize], preferred: impl Fn(usize) -> bool) -> usize {
        let best: Vec<usize> = items.iter().copied().filter(|&item| preferred(item)).collect();
        self.pick(if best.is_empty() { items } else { &best })
    }

    /// `count` numbers below `bound`, which repeat only when there are too few.
    pub fn sample(&mut self, count: usize, bound: usize) -> Vec<usize> {
        let mut numbers: Vec<usize> = (0..bound).collect();
        for position in 0..count.min(bound) {
            numbers.swap(position, position + self.below(bound - position));
        }
        numbers.into_iter().cycle().take(count).collect()
    }
}
