//! Sizes and ranges as people type them.

/// Reads `4096`, `4K`, `4KB` or `4KiB`, up to `T`. As in xz and zstd, all units are powers of 1024.
pub fn parse(text: &str) -> Result<u64, String> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_lowercase().as_str() {
        _ if digits.is_empty() => None,
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    let shift = shift.ok_or("a size is a whole number, which K, M, G or T may follow")?;
    digits
        .parse::<u64>()
        .ok()
        .and_then(|count| count.checked_mul(1 << shift))
        .ok_or_else(|| "the size is too large".into())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ByteRange {
    pub start: u64,
    pub length: u64,
}

/// Reads `START:LENGTH`. With no start it is 0, and with no length the range runs to the end.
pub fn parse_range(text: &str) -> Result<ByteRange, String> {
    let (start, length) = text.split_once(':').ok_or("a range is START:LENGTH, such as 4M:512")?;
    let parse_or = |text: &str, missing| if text.is_empty() { Ok(missing) } else { parse(text) };
    Ok(ByteRange { start: parse_or(start, 0)?, length: parse_or(length, u64::MAX)? })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units_and_refuse_the_rest() {
        assert_eq!(
            ["7", "4k", "4M", "1GiB", "2TB"].map(parse),
            [7, 4 << 10, 4 << 20, 1 << 30, 2 << 40].map(Ok)
        );
        for bad in ["", "K", "-1", "1.5M", "4X", "99999999999T", "99999999999999999999"] {
            assert!(parse(bad).is_err(), "{bad}");
        }
        assert_eq!(parse_range("1K:"), Ok(ByteRange { start: 1024, length: u64::MAX }));
        assert!(parse_range("1K").is_err());
    }
}
