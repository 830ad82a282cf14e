//! As digits, 12:00:00 is 4,041 more than 11:59:59. Counted in seconds it is 1 more.

use crate::kernel::pictures::POWERS_OF_TEN;

/// Where a number's digits hold a time of day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    pub has_seconds: bool,
    /// So many digits follow the time. They stay as they are, and so do those before it.
    pub digits_after: u8,
}

impl Clock {
    pub const MOST_DIGITS_AFTER: u8 = 15;

    /// The last `00:00:00` in a picture, or else the last `00:00`.
    pub fn in_picture(picture: &[u8]) -> Option<Self> {
        let end = picture.windows(5).rposition(|it| it == b"00:00")? + 5;
        let digits_after = picture[end..].iter().filter(|&&byte| byte == b'0').count() as u8;
        Some(Self { has_seconds: picture[..end].ends_with(b"00:00:00"), digits_after })
    }

    /// `None` if the digits are no time of day.
    #[inline(always)]
    pub fn count(self, digits: u64) -> Option<u64> {
        let (time, after, worth) = self.part(digits);
        let (time, seconds, minute) =
            if self.has_seconds { (time / 100, time % 100, 60) } else { (time, 0, 1) };
        let (days, hours, minutes) = (time / 10_000, time / 100 % 100, time % 100);
        (hours < 24 && minutes < 60 && seconds < 60)
            .then(|| (((days * 24 + hours) * 60 + minutes) * minute + seconds) * worth + after)
    }

    /// The reverse of [`Self::count`].
    #[inline(always)]
    pub fn digits(self, count: u64) -> u64 {
        let (time, after, worth) = self.part(count);
        let (time, seconds, minute) =
            if self.has_seconds { (time / 60, time % 60, 100) } else { (time, 0, 1) };
        let (days, hours, minutes) = (time / 1440, time / 60 % 24, time % 60);
        let append =
            |front: u64, worth: u64, back: u64| front.wrapping_mul(worth).wrapping_add(back);
        let time = append(append(days, 10_000, hours * 100 + minutes), minute, seconds);
        append(time, worth, after)
    }

    /// Parts a number from the digits after its time. Also returns what the first part is worth.
    #[inline(always)]
    fn part(self, number: u64) -> (u64, u64, u64) {
        match POWERS_OF_TEN[usize::from(self.digits_after)] {
            1 => (number, 0, 1),
            worth => (number / worth, number % worth, worth),
        }
    }
}
