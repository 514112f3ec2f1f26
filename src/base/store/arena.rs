//! Stores lists of words that threads share, such as macrostates and the edges of nodes. Nothing is ever removed.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use super::Slab;
use crate::base::error::Halt;
use crate::base::ids;

/// The words that a thread takes from an arena at a time, so that threads write to different cache lines.
const LEASE_WORDS: u64 = 512;

/// Lists of words, each known by its address. No list has the address 0.
///
/// A thread that hands an address to another must do so with release and acquire ordering, or under a lock.
#[derive(Debug, Default)]
pub(crate) struct Arena {
    words: Slab<AtomicU32>,
    leased: AtomicU64,
}

/// The part of one arena that one thread may fill.
#[derive(Debug, Default)]
pub(crate) struct Lease {
    next: u64,
    end: u64,
}

impl Arena {
    pub fn push(&self, lease: &mut Lease, list: &[u32]) -> Result<u32, Halt> {
        let size = list.len() as u64 + 1;
        if lease.next + size > lease.end {
            let words = size.max(LEASE_WORDS);
            lease.next = self.leased.fetch_add(words, Relaxed) + 1;
            lease.end = lease.next + words;
        }
        let address = ids::checked(usize::try_from(lease.next + size).unwrap_or(usize::MAX))? - size as u32;
        lease.next += size;
        if let Some([length, slots @ ..]) = self.words.run_from(address).get(..=list.len()) {
            length.store(list.len() as u32, Relaxed);
            slots.iter().zip(list).for_each(|(slot, &word)| slot.store(word, Relaxed));
            return Ok(address);
        }
        self.words.get(address).store(list.len() as u32, Relaxed);
        let mut rest = list;
        for run in self.runs(address) {
            run.iter().zip(rest).for_each(|(slot, &word)| slot.store(word, Relaxed));
            rest = &rest[run.len()..];
        }
        Ok(address)
    }

    #[inline]
    pub fn len_of(&self, address: u32) -> usize {
        self.words.get(address).load(Relaxed) as usize
    }

    /// Appends the list at `address` to `out`.
    #[inline]
    pub fn read(&self, address: u32, out: &mut Vec<u32>) {
        self.runs(address).for_each(|run| out.extend(run.iter().map(|word| word.load(Relaxed))));
    }

    #[inline]
    pub fn holds(&self, address: u32, mut list: &[u32]) -> bool {
        self.len_of(address) == list.len()
            && self.runs(address).all(|run| {
                let (head, rest) = list.split_at(run.len());
                list = rest;
                run.iter().zip(head).all(|(slot, &word)| slot.load(Relaxed) == word)
            })
    }

    /// The list at `address`, in one piece per segment that it touches.
    #[inline]
    fn runs(&self, address: u32) -> impl Iterator<Item = &[AtomicU32]> {
        let head = self.words.run_from(address);
        let (mut at, mut left, mut rest) = (address + 1, head[0].load(Relaxed) as usize, Some(&head[1..]));
        std::iter::from_fn(move || {
            let run = (left > 0).then(|| rest.take().unwrap_or_else(|| self.words.run_from(at)))?;
            let run = &run[..run.len().min(left)];
            at += run.len() as u32;
            left -= run.len();
            Some(run)
        })
    }
}
