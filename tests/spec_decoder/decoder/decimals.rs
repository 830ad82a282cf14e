//! The page's "Decimals".

use super::conventions::{Result, little_endian, must, take_number, take_u8};

pub struct Decimals {
    places: u8,
    is_multiplied: bool,
    pub exception_count: usize,
}

pub fn take_decimals(body: &mut &[u8], width: usize) -> Result<Decimals> {
    let scale: u8 = take_u8(body)?;
    let places: u8 = scale & 0x7F;
    must(places <= if width == 4 { 10 } else { 22 }, "the power of ten is exact")?;
    Ok(Decimals { places, is_multiplied: scale >= 0x80, exception_count: take_number(body)? })
}

impl Decimals {
    /// `planes` are the corrections, and then the planes of the exceptions.
    pub fn floats(&self, integers: Vec<u64>, planes: &[Vec<u8>]) -> Result<Vec<u64>> {
        let marked: usize = planes[0].iter().filter(|&&correction| correction == 255).count();
        must(marked == self.exception_count, "as many exceptions are marked as stored")?;
        let mut exceptions = (0..marked)
            .map(|i| little_endian(&planes[1..].iter().map(|plane| plane[i]).collect::<Vec<u8>>()));
        let float = |(integer, &correction): (u64, &u8)| match correction {
            255 => exceptions.next().unwrap(),
            even if even % 2 == 0 => {
                self.nearest(integer, planes.len() - 1).wrapping_add(u64::from(even / 2))
            }
            odd => self.nearest(integer, planes.len() - 1).wrapping_sub(u64::from(odd / 2 + 1)),
        };
        Ok(integers.into_iter().zip(&planes[0]).map(float).collect())
    }

    fn nearest(&self, integer: u64, width: usize) -> u64 {
        let power: String = format!("1e{}", self.places);
        if width == 4 {
            let (q, p): (f32, f32) = (((integer as i32) << 9 >> 9) as f32, power.parse().unwrap());
            (if self.is_multiplied { q * (1.0 / p) } else { q / p }).to_bits().into()
        } else {
            let (q, p): (f64, f64) =
                (((integer as i64) << 12 >> 12) as f64, power.parse().unwrap());
            (if self.is_multiplied { q * (1.0 / p) } else { q / p }).to_bits()
        }
    }
}
