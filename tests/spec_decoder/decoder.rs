//! A slow, obvious decoder written from `docs/format.md` alone, in the order of that page.

#[derive(Debug, PartialEq)]
pub enum Refusal {
    /// The rule that the file breaks.
    Damaged(&'static str),
    Newer,
}

type Result<T> = std::result::Result<T, Refusal>;

fn must(holds: bool, rule: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Refusal::Damaged(rule)) }
}

// Conventions

fn take<'a>(input: &mut &'a [u8], count: usize) -> Result<&'a [u8]> {
    input.split_off(..count).ok_or(Refusal::Damaged("a field fits in what holds it"))
}

fn take_last<'a>(input: &mut &'a [u8], count: usize) -> Result<&'a [u8]> {
    must(count <= input.len(), "a field fits in what holds it")?;
    let last: &[u8];
    (*input, last) = input.split_at(input.len() - count);
    Ok(last)
}

fn take_u8(input: &mut &[u8]) -> Result<u8> {
    Ok(take(input, 1)?[0])
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

fn take_number(input: &mut &[u8]) -> Result<usize> {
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
fn take_bit(bits: &[u8], position: &mut usize) -> Result<usize> {
    must(*position < 8 * bits.len(), "a codeword ends within its bit string")?;
    let bit: u8 = (bits[*position / 8] >> (7 - *position % 8)) & 1;
    *position += 1;
    Ok(usize::from(bit))
}

// Files and streams

pub fn decode(mut file: &[u8]) -> Result<Vec<u8>> {
    let mut content: Vec<u8> = take_stream(&mut file)?;
    while !file.is_empty() {
        match file {
            [0, rest @ ..] => file = rest,
            _ => content.extend(take_stream(&mut file)?),
        }
    }
    Ok(content)
}

fn take_stream(file: &mut &[u8]) -> Result<Vec<u8>> {
    must(take(file, 4)? == [0x89, 0x48, 0x55, 0x46], "a stream starts with the magic")?;
    if take_u8(file)? != 1 {
        return Err(Refusal::Newer);
    }
    let mut original: Vec<u8> = Vec::new();
    let mut stream_id: Option<u64> = None;
    let mut link_before: [u8; 4] = [0; 4];
    loop {
        let header: Header = take_header(file)?;
        let body: &[u8] = take(file, header.body_size)?;
        if let Some([offset, id, link]) = header.place {
            must(offset == original.len() as u64, "the offset is the sum of earlier sizes")?;
            must(id == *stream_id.get_or_insert(id), "a stream has one id")?;
            let expected: u32 = crc32(&[&link_before[..], &body[body.len() - 4..]].concat());
            must(
                link == u64::from(expected),
                "the link follows from the one before and the checksum",
            )?;
            link_before = expected.to_le_bytes();
        } else {
            // Any earlier block was placed, and so has left its id.
            must(stream_id.is_none() && header.last, "an unplaced block is first and last")?;
        }
        original.extend(decode_body(body, &header)?);
        if header.last {
            return Ok(original);
        }
    }
}

// Block header

const LAST: u8 = 1;
const PLACED: u8 = 2;
const TRANSFORMED: u8 = 4;

struct Header {
    last: bool,
    original_size: usize,
    body_size: usize,
    /// The offset, the stream id and the link.
    place: Option<[u64; 3]>,
    transform: Option<Transform>,
}

fn take_header(file: &mut &[u8]) -> Result<Header> {
    must(matches!(file, [0xB1, 0x0C, 8..=255, ..]), "a marker, then a length of at least 8")?;
    let mut fields: &[u8] = take(file, usize::from(file[2]))?;
    let check: &[u8] = take_last(&mut fields, 4)?;
    must(check == crc32(fields).to_le_bytes(), "a header ends in its check")?;
    let flags: u8 = take(&mut fields, 4)?[3];
    if flags & !(LAST | PLACED | TRANSFORMED) != 0 {
        return Err(Refusal::Newer);
    }
    let last: bool = flags & LAST != 0;
    let original_size: usize = little_endian(take(&mut fields, 3)?) as usize;
    must(original_size <= 1_048_576, "the original size is at most 1,048,576")?;
    must(original_size > 0 || last, "only a last block is empty")?;
    let body_size: usize = little_endian(take(&mut fields, 3)?) as usize;
    must((4..=1_052_672).contains(&body_size), "the body size is 4 to 1,052,672")?;
    let place: Option<[u64; 3]> = match flags & PLACED {
        0 => None,
        _ => Some(
            [take(&mut fields, 8)?, take(&mut fields, 4)?, take(&mut fields, 4)?]
                .map(little_endian),
        ),
    };
    let transform: Option<Transform> = match flags & TRANSFORMED {
        0 => None,
        _ => Some(Transform::parse(take(&mut fields, 4)?, original_size)?),
    };
    must(fields.is_empty(), "the header length is that of the fields present")?;
    Ok(Header { last, original_size, body_size, place, transform })
}

// Block body

enum Kind {
    Raw,
    Coded { rounds: usize, table: Table },
    Run(u8),
}

struct Segment {
    length: usize,
    kind: Kind,
    /// Those of its bytes that are decoded so far.
    bytes: Vec<u8>,
}

fn decode_body(mut body: &[u8], header: &Header) -> Result<Vec<u8>> {
    let checksum: &[u8] = take_last(&mut body, 4)?;
    let plane_count: usize = header.transform.as_ref().map_or(1, |t| t.width * t.channels);
    let lead: usize = header.transform.as_ref().map_or(0, |t| t.lead);
    let plane_length: usize = (header.original_size - lead) / plane_count;

    let mut segments: Vec<Segment> = take_segment_list(&mut body, plane_count, plane_length)?;
    let edge: &[u8] = take(&mut body, header.original_size - plane_count * plane_length)?;
    for segment in &mut segments {
        match segment.kind {
            Kind::Raw => segment.bytes = take(&mut body, segment.length)?.to_vec(),
            Kind::Run(byte) => segment.bytes = vec![byte; segment.length],
            Kind::Coded { .. } => {}
        }
    }
    let has_rounds: bool =
        segments.iter().any(|s| matches!(s.kind, Kind::Coded { rounds: 1.., .. }));
    let tail: Vec<u8> = if has_rounds { decode_lanes(body, &mut segments)? } else { body.to_vec() };
    decode_tail(&tail, &mut segments)?;

    let planes: Vec<u8> = segments.into_iter().flat_map(|segment| segment.bytes).collect();
    let original: Vec<u8> = match &header.transform {
        None => planes,
        Some(transform) => [&edge[..lead], &transform.undo(&planes), &edge[lead..]].concat(),
    };
    must(checksum == crc32(&original).to_le_bytes(), "a body ends in its original's checksum")?;
    Ok(original)
}

fn take_segment_list(body: &mut &[u8], planes: usize, plane_length: usize) -> Result<Vec<Segment>> {
    let mut segments: Vec<Segment> = Vec::new();
    for _ in 0..planes {
        let mut unfilled: usize = plane_length;
        while unfilled > 0 {
            let opening: usize = take_number(body)?;
            let length: usize = opening / 4;
            must((1..=unfilled).contains(&length), "a segment has bytes, all in one plane")?;
            must(segments.len() < 4096, "a block has at most 4,096 segments")?;
            let kind: Kind = match opening % 4 {
                0 => Kind::Raw,
                1 => {
                    let rounds: usize = take_number(body)?;
                    must(rounds <= length / 256, "the rounds fit in their segment")?;
                    Kind::Coded { rounds, table: take_table(body, rounds)? }
                }
                3 => Kind::Run(take_u8(body)?),
                _ => return Err(Refusal::Damaged("no segment is of kind 2")),
            };
            segments.push(Segment { length, kind, bytes: Vec::new() });
            unfilled -= length;
        }
    }
    Ok(segments)
}

struct Table {
    /// How many codewords have each length, from 1 up.
    counts: Vec<usize>,
    symbols: Vec<u8>,
}

fn take_table(body: &mut &[u8], rounds: usize) -> Result<Table> {
    let longest: usize = usize::from(take_u8(body)?);
    must((1..=28).contains(&longest), "longest is 1 to 28")?;
    must(longest <= 12 || rounds == 0, "longest is at most 12 with rounds")?;
    let counts: Vec<usize> = (0..longest).map(|_| take_number(body)).collect::<Result<_>>()?;
    let symbol_count: u64 = counts.iter().map(|&count| count as u64).sum();
    must(symbol_count <= 256, "a table has at most 256 symbols")?;
    let symbols: Vec<u8> = take(body, symbol_count as usize)?.to_vec();
    must((0..symbols.len()).all(|i| !symbols[..i].contains(&symbols[i])), "no symbol repeats")?;
    must(counts[longest - 1] != 0, "the last count is not 0")?;
    // The sum of count[l] / 2^l, times 2^longest to keep it whole.
    let scaled_sum: u64 = counts.iter().fold(0, |sum, &count| sum * 2 + count as u64);
    must(scaled_sum == 1 << longest, "the code is complete")?;
    Ok(Table { counts, symbols })
}

fn take_symbol(table: &Table, bits: &[u8], position: &mut usize) -> Result<u8> {
    let (mut code, mut first_code, mut first_index): (usize, usize, usize) = (0, 0, 0);
    for &count in &table.counts {
        code = code * 2 + take_bit(bits, position)?;
        if code - first_code < count {
            return Ok(table.symbols[first_index + code - first_code]);
        }
        first_code = (first_code + count) * 2;
        first_index += count;
    }
    unreachable!("in a complete code, any bits start with a codeword")
}

// Payload

fn decode_tail(tail: &[u8], segments: &mut [Segment]) -> Result<()> {
    let mut position: usize = 0;
    for segment in segments {
        let Kind::Coded { table, .. } = &segment.kind else { continue };
        while segment.bytes.len() < segment.length {
            segment.bytes.push(take_symbol(table, tail, &mut position)?);
        }
    }
    must(tail.len() == position.div_ceil(8), "the tail ends in the byte of its last bit")?;
    while position < 8 * tail.len() {
        must(take_bit(tail, &mut position)? == 0, "the rest of the tail's last byte is zero")?;
    }
    Ok(())
}

/// The page's `x` and `p`.
struct Lane {
    word: u64,
    used_bits: usize,
}

/// `unread` is the payload before the page's `r`.
fn refill(lanes: &mut [Lane], unread: &mut &[u8]) -> Result<()> {
    for lane in lanes.iter_mut().rev() {
        let count: usize = lane.used_bits / 8;
        lane.word = lane.word << (8 * count) | little_endian(take_last(unread, count)?);
        lane.used_bits %= 8;
    }
    Ok(())
}

/// Decodes every round into its segment, and returns the tail.
fn decode_lanes(mut unread: &[u8], segments: &mut [Segment]) -> Result<Vec<u8>> {
    let mut lanes: Vec<Lane> = Vec::new();
    for word in take_last(&mut unread, 64 * 8)?.chunks(8).map(little_endian) {
        must(word.leading_zeros() <= 7, "a word has at most 7 leading zeros")?;
        lanes.push(Lane { word, used_bits: word.leading_zeros() as usize + 1 });
    }
    refill(&mut lanes, &mut unread)?;
    for segment in segments {
        let Kind::Coded { rounds, table } = &segment.kind else { continue };
        for _ in 0..*rounds {
            for lane in &mut lanes {
                // Big-endian bytes make the word a bit string that starts at its top.
                let bits: [u8; 8] = lane.word.to_be_bytes();
                for _ in 0..4 {
                    segment.bytes.push(take_symbol(table, &bits, &mut lane.used_bits)?);
                }
            }
            refill(&mut lanes, &mut unread)?;
        }
    }
    must(lanes.iter().all(|lane| lane.used_bits == 0), "every lane ends with no bits used")?;
    let words = lanes.iter().flat_map(|lane| lane.word.to_le_bytes());
    Ok(unread.iter().copied().chain(words).collect())
}

// Transforms

const PLANES: u8 = 1;
const ROTATE: u8 = 2;
const DELTA: u8 = 3;

struct Transform {
    step: u8,
    width: usize,
    channels: usize,
    lead: usize,
}

impl Transform {
    fn parse(field: &[u8], original_size: usize) -> Result<Transform> {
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

    /// Turns the planes into the original's frames.
    fn undo(&self, planes: &[u8]) -> Vec<u8> {
        let frame_count: usize = planes.len() / (self.width * self.channels);
        let mut previous: Vec<u64> = vec![0; self.channels];
        let mut frames: Vec<u8> = Vec::new();
        for index in 0..frame_count {
            let frame: Vec<u8> = planes.chunks(frame_count).map(|plane| plane[index]).collect();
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
