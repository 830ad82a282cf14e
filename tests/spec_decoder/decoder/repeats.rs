//! The page's "Repeats".

use super::conventions::{Result, must, take, take_number, take_u8};

/// The lengths of the eleven planes.
pub fn take_sizes(body: &mut &[u8], original_size: usize) -> Result<Vec<usize>> {
    let mut lengths: Vec<usize> = Vec::new();
    for planes in [1, 1, 1, 1, 1, 1, 2, 3] {
        lengths.extend(vec![take_number(body)?; planes]);
    }
    must(
        lengths.iter().sum::<usize>() <= 2 * original_size,
        "planes hold at most twice the block",
    )?;
    Ok(lengths)
}

pub fn follow_commands(planes: &[Vec<u8>], original_size: usize) -> Result<Vec<u8>> {
    let mut planes: Vec<&[u8]> = planes.iter().map(Vec::as_slice).collect();
    let [literals, commands, overflows, counts, lengths, distances @ ..] = &mut planes[..] else {
        unreachable!("there are eleven planes");
    };
    let (mut output, mut distance): (Vec<u8>, usize) = (Vec::new(), 1);
    for &command in *commands {
        let mut aside = |plane: &mut &[u8]| match take_u8(plane)? {
            255 => Ok(255 + take_number(overflows)?),
            byte => Ok(usize::from(byte)),
        };
        let count: usize = match command >> 6 {
            3 => aside(counts)?,
            count => count.into(),
        };
        let length: usize = match command & 15 {
            15 => aside(lengths)?,
            length => usize::from(length) + 3,
        };
        let own_planes: &[usize] =
            [&[][..], &[0], &[1, 2], &[3, 4, 5]][usize::from(command >> 4 & 3)];
        let mut stored: usize = 0;
        for (byte, &plane) in own_planes.iter().enumerate() {
            stored += usize::from(take_u8(&mut distances[plane])?) << (8 * byte);
        }
        if stored != 0 {
            distance = stored;
        }

        must(output.len() + count + length <= original_size, "commands stay within the block")?;
        output.extend(take(literals, count)?);
        must(distance <= output.len(), "a copy starts within the block")?;
        for _ in 0..length {
            output.push(output[output.len() - distance]);
        }
    }
    output.extend(*literals);
    must(output.len() == original_size, "the output has the original size")?;
    must(planes[2..].iter().all(|rest| rest.is_empty()), "every plane is used up")?;
    Ok(output)
}
