//! The page's "Strands".

use super::conventions::{Result, must, take_number};
use super::recipe::{Recipe, take_recipe};
use super::repeats::{follow_commands, take_sizes};

pub struct Strand {
    length: usize,
    kind: Kind,
}

enum Kind {
    Pooled,
    Bytes,
    Array(Recipe),
    Repeats(Vec<usize>),
}

/// Takes the entries of `count` strands, and then that of the pool.
pub fn take_strands(body: &mut &[u8], count: usize, original_size: usize) -> Result<Vec<Strand>> {
    let strands: Vec<Strand> = (0..=count).map(|_| take_strand(body)).collect::<Result<_>>()?;
    let (others, pool): (&[Strand], &Strand) = (&strands[..count], &strands[count]);
    let total: u64 = others.iter().map(|strand| strand.length as u64).sum();
    must(total <= 2 * original_size as u64, "strands hold at most twice the block")?;
    let pooled = others.iter().filter(|strand| matches!(strand.kind, Kind::Pooled));
    must(pool.length == pooled.map(|it| it.length).sum(), "the pool is as long as what it holds")?;
    must(pool.length == 0 || !matches!(pool.kind, Kind::Pooled), "only an empty pool is pooled")?;
    Ok(strands)
}

fn take_strand(body: &mut &[u8]) -> Result<Strand> {
    let opening: usize = take_number(body)?;
    let length: usize = opening / 4;
    let kind: Kind = match opening % 4 {
        0 => Kind::Pooled,
        1 => Kind::Bytes,
        2 => {
            must(body.get(1) == Some(&1), "a strand's recipe has one field")?;
            let recipe: Recipe = take_recipe(body, length, false)?;
            must(recipe.edge_length == 0, "a strand has no edge bytes")?;
            Kind::Array(recipe)
        }
        _ => Kind::Repeats(take_sizes(body, length)?),
    };
    Ok(Strand { length, kind })
}

impl Strand {
    pub fn plane_lengths(&self) -> Vec<usize> {
        match &self.kind {
            Kind::Pooled => Vec::new(),
            Kind::Bytes => vec![self.length],
            Kind::Array(recipe) => recipe.plane_lengths(),
            Kind::Repeats(sizes) => sizes.clone(),
        }
    }
}

/// The bytes of each strand but the pool.
pub fn fill_strands(strands: &[Strand], mut planes: &[Vec<u8>]) -> Result<Vec<Vec<u8>>> {
    let mut filled: Vec<Vec<u8>> = Vec::new();
    for strand in strands {
        let own: &[Vec<u8>] = planes.split_off(..strand.plane_lengths().len()).unwrap();
        filled.push(match &strand.kind {
            Kind::Pooled | Kind::Bytes => own.concat(),
            Kind::Array(recipe) => recipe.undo(own)?,
            Kind::Repeats(_) => follow_commands(own, strand.length)?,
        });
    }
    let mut pool = filled.pop().unwrap().into_iter();
    for (strand, bytes) in strands.iter().zip(&mut filled) {
        if let Kind::Pooled = strand.kind {
            bytes.extend(pool.by_ref().take(strand.length));
        }
    }
    Ok(filled)
}
