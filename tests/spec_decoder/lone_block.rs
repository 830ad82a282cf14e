//! A block on its own, which a test can alter and still give the right checksum.

use crate::decoder::body::{Decoded, decode_before_checksum};
use crate::decoder::conventions::{Result, crc32, take};
use crate::decoder::header::{
    COLUMNS, DECIMALS, Header, LAST, RECIPE, REPEATS, TAGGED, take_header,
};

const STREAM_START: [u8; 5] = [0x89, 0x48, 0x55, 0x46, 0x01];

#[derive(Clone)]
pub struct LoneBlock {
    /// `RECIPE`, `REPEATS`, `DECIMALS`, 0, or `TAGGED` for columns.
    pub model_flag: u8,
    pub original_size: usize,
    /// The body, up to its checksum.
    pub fields: Vec<u8>,
}

impl LoneBlock {
    /// The blocks of formats 2 and 3, and those of columns, in a sound file's first stream.
    pub fn all_in(file: &[u8]) -> Vec<LoneBlock> {
        let mut unread: &[u8] = &file[STREAM_START.len()..];
        let mut blocks: Vec<LoneBlock> = Vec::new();
        loop {
            let flags: u8 = unread[3];
            let header: Header = take_header(&mut unread).unwrap();
            let body: &[u8] = take(&mut unread, header.body_size).unwrap();
            if header.has_recipe || header.has_repeats || header.has_columns {
                let fields: Vec<u8> = body[..body.len() - 4].to_vec();
                blocks.push(LoneBlock {
                    model_flag: flags & (RECIPE | REPEATS | DECIMALS | TAGGED),
                    original_size: header.original_size,
                    fields,
                });
            }
            if header.last {
                return blocks;
            }
        }
    }

    /// What the page makes of the block, whatever its checksum.
    pub fn decode(&self) -> Result<Decoded> {
        decode_before_checksum(&self.fields, &take_header(&mut &self.header()[..])?)
    }

    /// A file of just this block. It is not placed, so no link depends on the checksum.
    pub fn file(&self, checksum: u32) -> Vec<u8> {
        [&STREAM_START[..], &self.header(), &self.fields, &checksum.to_le_bytes()].concat()
    }

    fn header(&self) -> Vec<u8> {
        let mut header: Vec<u8> = vec![0xB1, 0x0C, 14, LAST | self.model_flag];
        header.extend(&self.original_size.to_le_bytes()[..3]);
        header.extend(&(self.fields.len() + 4).to_le_bytes()[..3]);
        if self.model_flag == TAGGED {
            header[2] += 1;
            header.push(COLUMNS);
        }
        header.extend(crc32(&header).to_le_bytes());
        header
    }
}
