//! The page's "Conventions": how its terms are read, and how a broken "must" is reported.

#[derive(Debug, PartialEq)]
pub enum Refusal {
    /// The rule that the file breaks.
    Damaged(&'static str),
    Newer,
}

pub type Result<T> = std::result::Result<T, Refusal>;

pub fn must(holds: bool, rule: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Refusal::Damaged(rule)) }
}

pub fn take<'a>(input: &mut &'a [u8], count: usize) -> Result<&'a [u8]> {
    input.split_off(..count).ok_or(Refusal::Damaged("a field fits in what holds it"))
}

pub fn take_last<'a>(input: &mut &'a [u8], count: usize) -> Result<&'a [u8]> {
    must(count <= input.len(), "a field fits in what holds it")?;
    let last: &[u8];
    (*input, last) = input.split_at(input.len() - count);
    Ok(last)
}

pub fn take_u8(input: &mut &[u8]) -> Result<u8> {
    Ok(take(input, 1)?[0])
}

pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

pub fn take_number(input: &mut &[u8]) -> Result<usize> {
    let mut value: usize = 0;
    for place in 0..4 {
        let byte: u8 = take_u8(input)?;
        value |= usize::from(byte & 0x7F) << (7 * place);
        if byte & 0x80 == 0 {
            must(byte != 0 || place == 0, "a longer number does not end in 0")?;
            return Ok(value);
        }
    }
    Err(Refusal::Damaged("a number has at most 4 bytes"))
}

pub fn crc32(bytes: &[u8]) -> u32 {
    let mut crc: u32 = 0xFFFF_FFFF;
    for &byte in bytes {
        crc ^= u32::from(byte);
        for _ in 0..8 {
            crc = if crc & 1 == 1 { (crc >> 1) ^ 0xEDB8_8320 } else { crc >> 1 };
        }
    }
    crc ^ 0xFFFF_FFFF
}

/// Bit `position` of a bit string, which then moves on by one.
pub fn take_bit(bits: &[u8], position: &mut usize) -> Result<usize> {
    must(*position < 8 * bits.len(), "a codeword ends within its bit string")?;
    let bit: u8 = (bits[*position / 8] >> (7 - *position % 8)) & 1;
    *position += 1;
    Ok(usize::from(bit))
}
