//! The page's "Transforms".

use super::conventions::{Refusal, Result, little_endian, must};

const PLANES: u8 = 1;
const ROTATE: u8 = 2;
const DELTA: u8 = 3;

pub struct Transform {
    step: u8,
    width: usize,
    channels: usize,
    pub lead: usize,
}

impl Transform {
    pub fn parse(field: &[u8], original_size: usize) -> Result<Transform> {
        let step: u8 = field[0];
        let [width, channels, lead]: [usize; 3] = [field[1], field[2], field[3]].map(usize::from);
        let shapes: &[(usize, usize)] = match step {
            PLANES => &[(1, 3), (2, 1), (4, 1), (8, 1)],
            ROTATE => &[(2, 1), (4, 1), (8, 1)],
            DELTA => &[(1, 1), (1, 3), (1, 4), (2, 1), (2, 2), (4, 1), (8, 1)],
            _ => return Err(Refusal::Newer),
        };
        must(shapes.contains(&(width, channels)), "the width and channels suit the step")?;
        must(lead < width, "the lead is less than the width")?;
        must(lead + width * channels <= original_size, "a whole frame follows the lead")?;
        Ok(Transform { step, width, channels, lead })
    }

    pub fn plane_lengths(&self, original_size: usize) -> Vec<usize> {
        let frame_size: usize = self.width * self.channels;
        vec![(original_size - self.lead) / frame_size; frame_size]
    }

    pub fn edge_length(&self, original_size: usize) -> usize {
        self.lead + (original_size - self.lead) % (self.width * self.channels)
    }

    /// Turns the planes into the original's frames.
    pub fn undo(&self, planes: &[Vec<u8>]) -> Vec<u8> {
        let mut previous: Vec<u64> = vec![0; self.channels];
        let mut frames: Vec<u8> = Vec::new();
        for index in 0..planes[0].len() {
            let frame: Vec<u8> = planes.iter().map(|plane| plane[index]).collect();
            for (channel, stored) in frame.chunks(self.width).map(little_endian).enumerate() {
                let element: u64 = match self.step {
                    PLANES => stored,
                    ROTATE => stored >> 1 | (stored & 1) << (8 * self.width - 1),
                    _ if stored % 2 == 0 => previous[channel].wrapping_add(stored / 2),
                    // (e + 1) / 2, in a form that cannot overflow.
                    _ => previous[channel].wrapping_sub(stored / 2 + 1),
                };
                previous[channel] = element;
                // Keeping only `width` bytes is the delta's modulo.
                frames.extend(&element.to_le_bytes()[..self.width]);
            }
        }
        frames
    }
}
