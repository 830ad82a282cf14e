//! Decides which of the headers found are the input's own, and which streams they form.
//!
//! A hufz file stored raw inside another brings valid headers of its own. They are told apart by
//! *chains*: blocks that each start exactly where the one before ends. An inner chain cannot get
//! out of the block that holds it, since that block's checksum and the next header interrupt it.
//! So a chain is *proven* to be the input's own if it starts the input, reaches its end, or is
//! longer than any block. Other headers count only as parts of a stream that a proven chain has.

use std::collections::HashSet;

use super::scan::{Found, Scan};
use crate::block::{MAX_BODY, MAX_HEADER};
use crate::stream::STREAM_START;

/// The blocks of each stream, by offset. A stream with none stands for one that is wholly lost.
pub fn streams(scan: &Scan) -> Vec<Vec<Found>> {
    let chains = chains(scan);
    let proven = chains.iter().filter(|chain| chain.proven).flat_map(|chain| &chain.blocks);
    let own_ids: HashSet<u32> =
        proven.filter_map(Found::stream_id).chain(unrivalled_id(scan)).collect();
    let mut streams = Streams::default();
    for chain in &chains {
        let first = &chain.blocks[0];

        let has_room =
            first.stream_id().is_some_and(|id| own_ids.contains(&id)) && !streams.has(first);

        if (chain.proven || has_room) && first.position >= streams.reach {
            chain.blocks.iter().for_each(|found| streams.add(*found));
            streams.reach = chain.reach;
        }
    }
    streams.finish(scan)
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

struct Chain {
    blocks: Vec<Found>,
    proven: bool,
    /// How far it is known to be unbroken: to its last header, or to the end of the input.
    reach: u64,
}

/// Every header is in one chain. The chains are in the order of their first blocks.
fn chains(scan: &Scan) -> Vec<Chain> {
    let headers = &scan.headers;
    let mut taken = vec![false; headers.len()];
    let (mut chains, mut claimed_until) = (Vec::new(), 0);
    for first in 0..headers.len() {
        let (mut blocks, mut next) = (Vec::new(), Some(first));
        while let Some(index) = next.filter(|&index| !std::mem::replace(&mut taken[index], true)) {
            blocks.push(headers[index]);
            let after = headers.partition_point(|found| found.position < headers[index].end());
            next = headers
                .get(after)
                .filter(|found| found.padding_start <= headers[index].end())
                .map(|_| after);
        }
        let (Some(&first), Some(&last)) = (blocks.first(), blocks.last()) else { continue };
        let reaches_end = (scan.padding_start..=scan.length).contains(&last.end());
        // An inner file starts with a block at offset 0, so a chain that starts with a later one
        // and is cut off by the end of the input is the rest of a stream whose start is damaged.
        let is_cut_off = first.header.offset() > 0
            && (last.end() > scan.length
                || scan.length - last.end() < MAX_HEADER as u64 && !last.header.last);
        let proven = first.position <= STREAM_START.len() as u64
            || reaches_end
            || is_cut_off
            || last.position - first.position > MAX_BODY as u64;
        // A chain that stays within the bounds of a proven block may be an inner file, even if the
        // input ends with it.
        let reach = if reaches_end { last.end() } else { last.position };
        let proven = proven && reach >= claimed_until;
        if proven {
            claimed_until = last.end();
        }
        chains.push(Chain { blocks, proven, reach });
    }
    chains
}

#[derive(Default)]
struct Streams {
    done: Vec<Vec<Found>>,
    current: Vec<Found>,
    /// The offsets of the current stream's blocks.
    offsets: HashSet<u64>,
    has_last: bool,
    /// Headers before this position lie inside blocks already accepted.
    reach: u64,
}

impl Streams {
    fn continues_current(&self, found: &Found) -> bool {
        let Some(previous) = self.current.last() else { return false };
        // The same file twice in a row has one id, so there a repeated offset starts a new stream.
        let starts_again = self.offsets.contains(&found.header.offset())
            && (found.header.offset() == 0 && previous.end() < found.position
                || self.has_last && found.header.offset() < previous.header.offset());
        found.stream_id().is_some() && found.stream_id() == previous.stream_id() && !starts_again
    }

    /// Whether the current stream has this block already.
    fn has(&self, found: &Found) -> bool {
        self.current.last().is_some_and(|previous| previous.stream_id() == found.stream_id())
            && self.offsets.contains(&found.header.offset())
    }

    fn add(&mut self, found: Found) {
        if !self.continues_current(&found) {
            self.close(found.padding_start, found.header.offset() == 0);
        }
        self.offsets.insert(found.header.offset());
        self.has_last |= found.header.last;
        self.current.push(found);
    }

    /// Ends the current stream. The next thing known starts at `next_start`, and `is_fresh` says
    /// that it cannot account for any bytes before it.
    fn close(&mut self, next_start: u64, is_fresh: bool) {
        let end = self.current.last().map_or(0, Found::end);
        let has_lost_stream =
            is_fresh && next_start > end && (self.has_last || self.current.is_empty());
        let mut stream = std::mem::take(&mut self.current);
        stream.sort_by_key(|found| found.header.offset());
        self.done.extend(Some(stream).filter(|stream| !stream.is_empty()));
        self.done.extend(has_lost_stream.then(Vec::new));
        self.offsets = HashSet::new();
        self.has_last = false;
    }

    fn finish(mut self, scan: &Scan) -> Vec<Vec<Found>> {
        self.close(scan.padding_start, true);
        self.done
    }
}
