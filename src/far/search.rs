//! Turns the anchors that a chunk shares with the window into copies.

use std::cmp::Reverse;

use super::anchors::{Anchor, HASHED, Occurrence};
use super::list::{CopyList, FarCopy, LEAST_LENGTH, MAX_SOURCES, Source};
use super::own::OwnBytes;
use super::window::Window;
use crate::kernel::{STRIDE, equal_prefix};

// The least lengths of copies, in words of eight bytes that differ from the one before. Raising one
// leaves more to the block. Lowering it cuts up the own bytes, which later blocks then copy in more pieces.
/// For a stretch that the chunk has once.
const LEAST_WORDS: usize = 8;
/// For one that it has several times, so that the block could copy it from itself.
const LEAST_WORDS_IF_REPEATED: usize = 24;
/// For one on a track, since that is cheap to list.
const LEAST_WORDS_ON_A_TRACK: usize = 2;
const WORD: usize = 8;

/// How many of the latest tracks are followed, and how far past the last copy. More takes longer, and finds little.
const TRACKS: usize = 4;
const TRACK_REACH: usize = 256;

/// An anchor that has been seen in the window.
pub struct Hit {
    pub anchor: Anchor,
    /// Of the block that had it.
    pub age: usize,
    /// Where in that block.
    pub from: usize,
}

/// Fills `list`, all but its checks. `hits` are in the order of their places.
pub fn search(chunk: &[u8], window: &Window, hits: &[Hit], list: &mut CopyList) {
    let source = |age| Some((age, window.aged(age)?));
    let sources: Vec<_> = best_sources(hits, window).into_iter().filter_map(source).collect();
    let mut search = Search { chunk, list, done: 0, followed: 0, tracks: Vec::new() };
    let mut tried_until = 0;
    for &Hit { anchor, age, from } in hits {
        let place = anchor.place as usize;
        search.follow_tracks(place);
        if place >= search.done.max(tried_until)
            && let Some(&(_, (source_offset, own))) = sources.iter().find(|it| it.0 == age)
        {
            let shift = from as isize - place as isize;
            let mut track = Track { source_offset, own, shift, stretch: (0, &[]), tried_until: 0 };
            let least_words = match anchor.occurrence {
                Occurrence::Only => LEAST_WORDS,
                Occurrence::First | Occurrence::Later => LEAST_WORDS_IF_REPEATED,
            };
            if search.take(&mut track, place, least_words) {
                search.tracks.truncate(TRACKS - 1);
                search.tracks.insert(0, track);
            }
            tried_until = track.tried_until.saturating_sub(HASHED);
        }
    }
    search.follow_tracks(chunk.len());
}

/// The ages of the blocks that have the most of the chunk.
fn best_sources(hits: &[Hit], window: &Window) -> Vec<usize> {
    let mut votes = vec![0; window.block_count()];
    hits.iter().for_each(|hit| votes[hit.age] += usize::from(hit.anchor.is_new()));
    let mut ages: Vec<_> = (0..votes.len()).filter(|&age| votes[age] > 0).collect();
    ages.sort_by_key(|&age| Reverse(votes[age]));
    ages.truncate(MAX_SOURCES);
    ages
}

/// Goes from the start of a chunk to its end.
struct Search<'a> {
    chunk: &'a [u8],
    list: &'a mut CopyList,
    /// Where the last copy ends.
    done: usize,
    /// How far the tracks have been followed.
    followed: usize,
    /// Those of the last copies, the newest first.
    tracks: Vec<Track<'a>>,
}

/// A source, laid beside the chunk so that a copy lines up.
#[derive(Clone, Copy)]
struct Track<'a> {
    source_offset: u64,
    own: OwnBytes<'a>,
    /// From a place in the chunk to the place beside it in the source.
    shift: isize,
    /// Where the stretch of own bytes that it has got to starts in the source, and that stretch.
    stretch: (usize, &'a [u8]),
    /// Where in the chunk its last match ends, taken or not.
    tried_until: usize,
}

impl<'a> Track<'a> {
    /// The stretch of own bytes beside `place`, cut in two there. Places must not go back.
    #[inline(always)]
    fn beside(&mut self, place: usize) -> Option<(&'a [u8], &'a [u8])> {
        let from = place.wrapping_add_signed(self.shift);
        if from >= self.stretch.0 + self.stretch.1.len() {
            self.stretch = self.own.stretch_from(from);
        }
        self.stretch.1.split_at_checked(from.checked_sub(self.stretch.0)?)
    }
}

impl Search<'_> {
    /// After a small change, or after a copy of its own, a source often goes on as before. Such
    /// pieces may be too short to have an anchor.
    fn follow_tracks(&mut self, until: usize) {
        while self.followed <= until.min(self.done + TRACK_REACH)
            && let Some(word) = self.chunk[self.followed..].first_chunk::<WORD>()
        {
            let place = self.followed;
            self.followed += WORD;
            for index in 0..self.tracks.len() {
                let track = &mut self.tracks[index];
                if place >= track.tried_until
                    && track.beside(place).is_some_and(|(_, it)| it.first_chunk() == Some(word))
                {
                    let mut track = *track;
                    let is_taken = self.take(&mut track, place, LEAST_WORDS_ON_A_TRACK);
                    self.tracks[index] = track;
                    if is_taken {
                        self.tracks[..=index].rotate_right(1);
                        break;
                    }
                }
            }
        }
    }

    /// Extends a match both ways from `place`, and makes it a copy if it is long enough.
    fn take(&mut self, track: &mut Track<'_>, place: usize, least_words: usize) -> bool {
        let Some((before, after)) = track.beside(place) else { return false };
        let start = place - equal_end(&self.chunk[self.done..place], before);
        let end = place + equal_start(&self.chunk[place..], after);
        track.tried_until = end;
        if end - start < LEAST_LENGTH || !has_words(&self.chunk[start..end], least_words) {
            return false;
        }
        let (sources, offset) = (&mut self.list.sources, track.source_offset);
        let source = sources.iter().position(|it| it.offset == offset).unwrap_or_else(|| {
            sources.push(Source { offset, check: 0 });
            sources.len() - 1
        });
        let from = start.wrapping_add_signed(track.shift);
        self.list.copies.push(FarCopy { start, length: end - start, source, from });
        (self.done, self.followed) = (end, end);
        true
    }
}

/// Words that repeat the one before do not count: padding is cheap to code anyway.
fn has_words(bytes: &[u8], least: usize) -> bool {
    let words = bytes.as_chunks::<WORD>().0;
    1 + words.array_windows().filter(|[a, b]| a != b).take(least).count() >= least
}

/// How many bytes at their starts are equal.
fn equal_start(a: &[u8], b: &[u8]) -> usize {
    let mut length = 0;
    for (a, b) in a.as_chunks::<STRIDE>().0.iter().zip(b.as_chunks().0) {
        match equal_prefix(a, b) {
            STRIDE => length += STRIDE,
            equal => return length + equal,
        }
    }
    length + a[length..].iter().zip(&b[length..]).take_while(|(a, b)| a == b).count()
}

/// How many bytes at their ends are equal.
fn equal_end(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_rchunks::<WORD>().1.iter().rev().zip(b.as_rchunks::<WORD>().1.iter().rev());
    let length = WORD * words.take_while(|(a, b)| a == b).count();
    let bytes = a.iter().rev().zip(b.iter().rev()).skip(length);
    length + bytes.take_while(|(a, b)| a == b).count()
}
