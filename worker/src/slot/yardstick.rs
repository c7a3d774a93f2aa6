//! How fast the machine is just now: the time of a fixed piece of work, taken around each job.
//!
//! The work must take as long in every build of forew, or a slow build would pass for a slow
//! machine. So all of it is the C library's, which sorts a fixed list of words.

use std::ffi::{c_char, c_int, c_void};
use std::time::{Duration, Instant};

const WORDS: usize = 600;
/// The best of these counts, so that a pause in one does not.
const ROUNDS: usize = 3;
/// A machine keeps its speed for far longer, so the shortest jobs can share a reading.
const SHELF_LIFE: Duration = Duration::from_millis(5);

/// Its last byte is zero.
type Word = [u8; 8];

pub(super) struct Yardstick {
    words: [Word; WORDS],
    /// When it was taken, and its seconds.
    last: Option<(Instant, f64)>,
}

impl Yardstick {
    pub(super) fn new() -> Self {
        // Times from different releases are compared, so the words must never change.
        const SCRAMBLER: u64 = 0x9e37_79b9_7f4a_7c15;
        let word = |index: usize| {
            let bits = (index as u64 + 1).wrapping_mul(SCRAMBLER).rotate_left(23);
            (bits.wrapping_mul(SCRAMBLER) >> 8).to_le_bytes()
        };
        Yardstick { words: std::array::from_fn(word), last: None }
    }

    /// The result of `job`, and the geometric mean of the seconds before and after it.
    pub(super) fn around<T>(&mut self, job: impl FnOnce() -> T) -> (T, f64) {
        let before = self.read();
        let result = job();
        (result, (before * self.read()).sqrt())
    }

    fn read(&mut self) -> f64 {
        if let Some((_, seconds)) = self.last.filter(|(taken, _)| taken.elapsed() < SHELF_LIFE) {
            return seconds;
        }
        let round = |_| {
            let (mut words, started) = (self.words, Instant::now());
            sort(&mut words);
            started.elapsed().as_secs_f64()
        };
        let seconds = (0..ROUNDS).map(round).fold(f64::INFINITY, f64::min);
        self.last = Some((Instant::now(), seconds));
        seconds
    }
}

fn sort(words: &mut [Word; WORDS]) {
    type Order<T> = unsafe extern "C" fn(*const T, *const T) -> c_int;
    // SAFETY: all thin pointers are passed alike, and `strcmp` stops at the zero that ends a word.
    unsafe {
        let order = std::mem::transmute::<Order<c_char>, Order<c_void>>(libc::strcmp);
        libc::qsort(words.as_mut_ptr().cast(), WORDS, size_of::<Word>(), Some(order));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_work_is_the_same_in_every_release() {
        let mut words = Yardstick::new().words;
        assert!(words.iter().all(|word| word[7] == 0));
        assert_eq!(&blake3::hash(words.as_flattened()).to_hex()[..16], "46d9c50aeae0fbfd");
        assert!(!words.is_sorted());
        sort(&mut words);
        assert!(words.is_sorted());
    }
}
