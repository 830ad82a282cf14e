//! Decides which of the headers found are the input's own, and which streams they form.
//!
//! A hufz file stored raw inside another brings valid headers of its own. They are told apart by
//! *chains*: blocks that each start exactly where the one before ends. An inner chain cannot get
//! out of the block that holds it, since that block's checksum and the next header interrupt it.
//! So a chain is *proven* to be the input's own if it starts the input, reaches its end, is longer
//! than any block, or goes on with the stream that was open. Other chains count only where they fill a gap in a proven stream.

use std::collections::HashSet;

use super::scan::{FoundHeader, Scan};
use crate::block::{MAX_BODY, MAX_HEADER};
use crate::error::Error;
use crate::stream::STREAM_START;

pub struct Selection<'a> {
    /// In the order of their positions.
    pub own: Vec<&'a FoundHeader>,
    /// Where each stream starts that is left out because it may be an inner file.
    pub passed_over: Vec<u64>,
}

/// `raw_end` tells where a block's raw bytes end at the latest, or 0 if it has none.
pub fn select(
    scan: &Scan,
    mut raw_end: impl FnMut(&FoundHeader) -> Result<u64, Error>,
) -> Result<Selection<'_>, Error> {
    let mut chains = chains(scan);
    let (mut previous, mut raw_until): (Option<&FoundHeader>, u64) = (None, 0);
    for chain in &mut chains {
        let (first, last, reach) = (chain.first(), chain.last(), chain.reach(scan));
        let is_among_known_blocks =
            previous.is_some_and(|previous| first.position < previous.position);
        chain.is_inner = first.position < raw_until;
        let starts_in_previous = previous.is_some_and(|previous| first.position < previous.end());
        // An inner file starts with a block at offset 0. So a chain that starts with a later one
        // and is cut off by the end of the input has lost its start, unless another stream is open.
        let is_cut_off = first.header.offset() > 0
            && previous.is_none_or(|previous| previous.header.last)
            && (last.end() > scan.length
                || !last.header.last && scan.length - last.end() < MAX_HEADER as u64);
        // What starts within the bounds of a block that cannot hold it came after that block was
        // cut.
        let follows_a_cut = starts_in_previous && !chain.is_inner;
        let goes_on = previous.is_some_and(|previous| {
            let is_later = first.header.offset() > previous.header.offset();
            !previous.header.last && previous.stream_id() == first.stream_id() && is_later
        });

        chain.proven = !is_among_known_blocks
            && reach >= raw_until
            && (first.position <= STREAM_START.len() as u64
                || reach > last.position
                || last.position - first.position > MAX_BODY as u64
                || goes_on
                || is_cut_off
                || follows_a_cut);
        if chain.proven {
            (previous, raw_until) = (Some(last), raw_end(last)?);
        }
    }

    let proven = chains.iter().filter(|chain| chain.proven).flat_map(|chain| &chain.blocks);
    let mut places: HashSet<(u32, u64)> = proven
        .filter_map(|found| found.stream_id().map(|id| (id, found.header.offset())))
        .collect();
    let own_ids: HashSet<u32> =
        places.iter().map(|&(id, _)| id).chain(unrivalled_id(scan)).collect();
    let (mut selection, mut reach) = (Selection { own: Vec::new(), passed_over: Vec::new() }, 0);
    for chain in chains {
        let first = chain.first();
        if first.position < reach {
            continue;
        }
        let mut fills_a_gap =
            |id| own_ids.contains(&id) && places.insert((id, first.header.offset()));
        if chain.proven || first.stream_id().is_some_and(&mut fills_a_gap) {
            reach = chain.reach(scan);
            selection.own.extend(chain.blocks);
        } else if !chain.is_inner {
            let starts = chain.blocks.iter().filter(|found| found.header.offset() == 0);
            selection.passed_over.extend(
                starts.map(|found| found.position.saturating_sub(STREAM_START.len() as u64)),
            );
        }
    }
    Ok(selection)
}

/// Heavy damage can leave no chain proven. If all headers are of one stream, they are the input's
/// own, unless they could be a whole file inside a single block.
fn unrivalled_id(scan: &Scan) -> Option<u32> {
    let id = scan.headers.first()?.stream_id()?;
    let has_an_end =
        scan.headers.iter().any(|found| found.header.offset() == 0 || found.header.last);
    let could_be_inner = has_an_end && scan.length <= (MAX_BODY + MAX_HEADER) as u64;
    (!could_be_inner && scan.headers.iter().all(|found| found.stream_id() == Some(id)))
        .then_some(id)
}

/// It has at least one block.
struct Chain<'a> {
    blocks: Vec<&'a FoundHeader>,
    proven: bool,
    /// Whether it starts among the raw bytes of a proven chain's last block.
    is_inner: bool,
}

impl<'a> Chain<'a> {
    fn first(&self) -> &'a FoundHeader {
        self.blocks[0]
    }

    fn last(&self) -> &'a FoundHeader {
        self.blocks[self.blocks.len() - 1]
    }

    /// How far it is known to be unbroken: to the end of the input, or else to its last header.
    fn reach(&self, scan: &Scan) -> u64 {
        let last = self.last();
        if (scan.padding_start..=scan.length).contains(&last.end()) {
            last.end()
        } else {
            last.position
        }
    }
}

/// Every header is in one chain. The chains are in the order of their first blocks.
fn chains(scan: &Scan) -> Vec<Chain<'_>> {
    let headers = &scan.headers;
    let mut taken = vec![false; headers.len()];
    let mut chains = Vec::new();
    for first in 0..headers.len() {
        let (mut blocks, mut next) = (Vec::new(), Some(first));
        while let Some(index) = next.filter(|&index| !std::mem::replace(&mut taken[index], true)) {
            let found = &headers[index];
            blocks.push(found);
            let after = headers.partition_point(|other| other.position < found.end());
            next = headers
                .get(after)
                .filter(|other| other.padding_start <= found.end())
                .map(|_| after);
        }
        chains.extend((!blocks.is_empty()).then_some(Chain {
            blocks,
            proven: false,
            is_inner: false,
        }));
    }
    chains
}

/// How many of `blocks`, from the first on, are of one stream.
pub fn stream_length(blocks: &[&FoundHeader]) -> usize {
    let Some(id) = blocks[0].stream_id() else { return 1 };
    let mut offsets = HashSet::from([blocks[0].header.offset()]);
    // Streams with the same first block have the same id. An offset that comes again starts
    // another, unless the block was simply written twice.
    let continues = |pair: &&[&FoundHeader]| {
        pair[1].stream_id() == Some(id)
            && (offsets.insert(pair[1].header.offset()) || pair[1].position == pair[0].end())
    };
    1 + blocks.windows(2).take_while(continues).count()
}
