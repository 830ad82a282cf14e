//! How a block's bytes are rearranged before they are cut into segments.

use std::fmt;
use std::ops::Range;

use crate::error::Fault;
use crate::kernel::planes::{Layout, Step};

/// An array of numbers that starts `lead` bytes into the block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transform {
    pub layout: Layout,
    /// Less than the width of an element.
    pub lead: u8,
}

/// In the order of their numbers in the header, which start at 1.
const STEPS: [Step; 3] = [Step::Keep, Step::Rotate, Step::Delta];

impl Transform {
    /// The whole frames of a block of `length` bytes. The bytes around them are stored as they are.
    pub fn frames(self, length: usize) -> Range<usize> {
        let start = length.min(self.lead.into());
        start..length - (length - start) % self.layout.planes()
    }

    pub fn to_bytes(self) -> [u8; 4] {
        let kind = 1 + STEPS.iter().take_while(|&&step| step != self.layout.step()).count();
        [kind as u8, self.layout.width() as u8, self.layout.channels() as u8, self.lead]
    }

    /// Reads the transform of a block of `length` bytes.
    pub fn from_bytes(
        [kind, width, channels, lead]: [u8; 4],
        length: usize,
    ) -> Result<Self, Fault> {
        let step = STEPS.get(usize::from(kind.wrapping_sub(1)));
        let step = *step.ok_or_else(|| Fault::Newer(format!("transform {kind}")))?;
        Layout::new(step, width, channels)
            .map(|layout| Self { layout, lead })
            .filter(|transform| lead < width && !transform.frames(length).is_empty())
            .ok_or(Fault::TransformParameters { width, channels, lead })
    }
}

impl fmt::Display for Transform {
    /// For example `delta16x2+1`: the step, the bits in an element, the channels and the lead.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let step = match self.layout.step() {
            Step::Keep => "planes",
            Step::Rotate => "rotate",
            Step::Delta => "delta",
        };
        write!(formatter, "{step}{}", 8 * self.layout.width())?;
        if self.layout.channels() > 1 {
            write!(formatter, "x{}", self.layout.channels())?;
        }
        if self.lead > 0 {
            write!(formatter, "+{}", self.lead)?;
        }
        Ok(())
    }
}
