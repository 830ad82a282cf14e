//! Reads a JSON object of symbols and weights, in its own order and with every digit.

use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

pub struct Member<'a> {
    pub line: usize,
    pub symbol: String,
    pub weight: &'a str,
}

/// Whether it starts as a JSON object with members does.
pub fn is_object(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

pub fn members(text: &str) -> serde_json::Result<Vec<Member<'_>>> {
    let mut parser = serde_json::Deserializer::from_str(text);
    let members = parser.deserialize_map(Members { text })?;
    parser.end().map(|()| members)
}

/// A map type would hide a repeated symbol.
struct Members<'a> {
    text: &'a str,
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Vec<Member<'a>>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Self::Value, M::Error> {
        let (mut members, mut line, mut counted_to) = (Vec::new(), 1, 0);
        while let Some((symbol, value)) = map.next_entry::<String, &RawValue>()? {
            let start = value.get().as_ptr().addr() - self.text.as_ptr().addr();
            line += self.text[counted_to..start].matches('\n').count();
            counted_to = start;
            members.push(Member { line, symbol, weight: value.get().trim_matches('"') });
        }
        Ok(members)
    }
}
