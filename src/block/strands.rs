//! The model of a block of columns: a layout, and a model for each of its strands.
//!
//! Short strands do not repay tables of their own. They lie end to end in one more strand, the *pool*.

use super::model::{Model, Plane, Role};
use super::recipe_bytes::{read_recipe, write_recipe};
use crate::columns::{self, Layout};
use crate::cursor::{Cursor, put_number};
use crate::error::{Fault, reserve};
use crate::kernel::{Filler, Kernel};
use crate::repeats::Sizes;

const POOLED: usize = 0;
const BYTES: usize = 1;
const ARRAY: usize = 2;
const REPEATS: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strands {
    pub layout: Layout,
    /// The layout's strands, and last the pool.
    pub list: Vec<Strand>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strand {
    pub length: usize,
    /// `None` if it is the next bytes of the pool. It is never a model of columns.
    pub model: Option<Model>,
}

impl Strands {
    /// The most bytes that the strands of a block may have, pool aside. This keeps a decoder's time
    /// and memory in proportion to the block.
    pub fn most_bytes(block_length: usize) -> usize {
        2 * block_length
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        self.layout.write(output);
        for Strand { length, model } in &self.list {
            let kind = match model {
                None => POOLED,
                Some(Model::Array(_)) => ARRAY,
                Some(Model::Repeats(_)) => REPEATS,
                Some(_) => BYTES,
            };
            put_number(length << 2 | kind, output);
            match model {
                Some(Model::Array(recipe)) => write_recipe(recipe, output),
                Some(Model::Repeats(sizes)) => sizes.write(output),
                _ => {}
            }
        }
    }

    /// For a block of `length` bytes.
    pub fn read(input: &mut Cursor<'_>, length: usize) -> Result<Self, Fault> {
        let layout = Layout::read(input)?;
        let read = (0..=layout.strand_count()).map(|_| Strand::read(input));
        let list: Vec<_> = read.collect::<Result<_, _>>()?;
        let (pool, others) = list.split_last().expect("there is a pool");
        let total = others.iter().fold(0, |total, strand| strand.length.saturating_add(total));
        Fault::unless_within("total size of strands", total, 0..=Self::most_bytes(length))?;
        let pooled = list.iter().filter(|it| it.model.is_none()).map(|it| it.length).sum();
        Fault::unless_within("pool's size", pool.length, pooled..=pooled)?;
        if pool.model.is_none() && pooled > 0 {
            return Err(Fault::StrandModel("is the pool, and lies in itself"));
        }
        Ok(Self { layout, list })
    }

    pub fn planes(&self) -> Vec<Plane> {
        let of_strand = |(index, strand): (usize, &Strand)| {
            let planes = strand.model.as_ref().map_or(Vec::new(), |it| it.planes(strand.length));
            planes.into_iter().map(move |plane| Plane { role: Role::Strand(index), ..plane })
        };
        self.list.iter().enumerate().flat_map(of_strand).collect()
    }

    /// Leaves the strands in `arena`, and returns where each but the pool is.
    pub fn expand(
        &self,
        kernel: Kernel,
        mut planes: &[&[u8]],
        arena: &mut Vec<u8>,
    ) -> Result<Vec<std::ops::Range<usize>>, Fault> {
        let (pool, others) = self.list.split_last().expect("there is a pool");
        let stored =
            others.iter().filter(|it| it.model.is_some()).map(|it| it.length).sum::<usize>();
        arena.clear();
        reserve(arena, 2 * (stored + pool.length))?;
        let (mut ranges, mut in_pool) = (Vec::with_capacity(self.list.len()), stored);
        for Strand { length, model } in &self.list {
            let Some(model) = model else {
                ranges.push(in_pool..in_pool + length);
                in_pool += length;
                continue;
            };
            ranges.push(arena.len()..arena.len() + length);
            let own = planes.split_off(..model.planes(*length).len()).expect("they were listed");
            Filler::append_to(arena, *length, |strand| {
                model.merge(kernel, own, &mut Vec::new(), strand)
            })?;
        }
        ranges.pop();
        Ok(ranges)
    }

    pub fn merge(
        &self,
        kernel: Kernel,
        planes: &[&[u8]],
        arena: &mut Vec<u8>,
        output: &mut Filler<'_>,
    ) -> Result<(), Fault> {
        let ranges = self.expand(kernel, planes, arena)?;
        columns::merge(kernel, &self.layout, arena, &ranges, output)
    }
}

impl Strand {
    fn read(input: &mut Cursor<'_>) -> Result<Self, Fault> {
        input.part = "list of strands";
        let opening = input.number()?;
        let length = opening >> 2;
        let model = match opening & 3 {
            POOLED => None,
            BYTES => Some(Model::Bytes),
            REPEATS => Some(Model::Repeats(Sizes::read(input, length)?)),
            _ => match read_recipe(input, length, false)? {
                recipe if recipe.fields.len() == 1 && recipe.frames(length) == (0..length) => {
                    Some(Model::Array(recipe))
                }
                _ => return Err(Fault::StrandModel("is no whole array of one field")),
            },
        };
        Ok(Self { length, model })
    }
}
