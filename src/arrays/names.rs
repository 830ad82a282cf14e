//! The short names of recipes that `inspect` shows.

use std::fmt;

use super::recipe::{ByteOrder, Decimal, Divisor, Field, Map, Recipe};
use super::transform::{Step, Transform};

impl fmt::Display for Recipe {
    /// Format 1's name if there is one, or else the fields and the lead: `16be:lag1,480+1`.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(transform) = Transform::naming(self) {
            return transform.fmt(formatter);
        }
        let names: Vec<String> = self.fields.iter().map(Field::to_string).collect();
        for (index, alike) in names.chunk_by(|a, b| a == b).enumerate() {
            let gap = if index > 0 { " " } else { "" };
            match alike.len() {
                1 => write!(formatter, "{gap}{}", alike[0])?,
                count => write!(formatter, "{gap}{count}x{}", alike[0])?,
            }
        }
        if self.lead > 0 {
            write!(formatter, "+{}", self.lead)?;
        }
        Ok(())
    }
}

impl fmt::Display for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let order = match self.order {
            _ if self.width == 1 => "bit",
            ByteOrder::Little => "le",
            ByteOrder::Big => "be",
        };
        write!(formatter, "{}{order}", 8 * self.width)?;
        if let Some(Decimal { scale, .. }) = self.decimal {
            write!(
                formatter,
                ":{}{}",
                if scale.is_multiplied { "times1e-" } else { "places" },
                scale.places
            )?;
        }
        match self.map {
            Map::Keep => {}
            Map::Rotate => write!(formatter, ":rotate")?,
            Map::Dictionary(values) => write!(formatter, ":dict{values}")?,
            Map::Divide(Divisor { step: 1, .. }) => write!(formatter, ":offset")?,
            Map::Divide(divisor) => write!(formatter, ":div{}", divisor.step)?,
        }
        for (index, lag) in self.lags.iter().enumerate() {
            write!(formatter, "{}{lag}", if index == 0 { ":lag" } else { "," })?;
        }
        Ok(())
    }
}

impl fmt::Display for Transform {
    /// For example `delta16x2+1`: the step, the bits in an element, the channels and the lead.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let step = match self.layout.step {
            Step::Keep => "planes",
            Step::Rotate => "rotate",
            Step::Delta => "delta",
        };
        write!(formatter, "{step}{}", 8 * self.layout.width)?;
        if self.layout.channels > 1 {
            write!(formatter, "x{}", self.layout.channels)?;
        }
        if self.lead > 0 {
            write!(formatter, "+{}", self.lead)?;
        }
        Ok(())
    }
}
