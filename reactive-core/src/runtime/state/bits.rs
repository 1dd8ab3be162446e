//! Sets of points and signals. Generated code names a word and a constant mask, so most operations
//! compile to one instruction.

use core::ops::{BitAnd, BitOr, Not, Range};

use super::Vacant;

/// An unsigned integer that holds part of a set.
pub trait Word:
    Copy + Eq + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self>
{
    const ZERO: Self;
    const ONE: Self;
    const BITS: usize;
    /// Keeps the low bits.
    fn narrow(bits: u64) -> Self;
    fn widen(self) -> u64;
    /// The position of the lowest bit that is set.
    fn lowest(self) -> usize;
    /// This word without the bits below `position`, which may be as large as `BITS`.
    fn at_or_after(self, position: usize) -> Self;
    fn bit(position: usize) -> Self;
}

macro_rules! words {
    ($($word:ty: $wider:ty),*) => {$(
        impl Word for $word {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            const BITS: usize = <$word>::BITS as usize;

            #[cfg_attr(optimized, inline(always))]
            fn narrow(bits: u64) -> Self {
                bits as Self
            }

            #[cfg_attr(optimized, inline(always))]
            fn widen(self) -> u64 {
                self.into()
            }

            #[cfg_attr(optimized, inline(always))]
            fn lowest(self) -> usize {
                <$wider>::from(self).trailing_zeros() as usize
            }

            #[cfg_attr(optimized, inline(always))]
            fn at_or_after(self, position: usize) -> Self {
                if <$wider>::BITS == <$word>::BITS && position >= <Self as Word>::BITS {
                    return 0;
                }
                self & <$wider>::MAX.wrapping_shl(position as u32) as Self
            }

            #[cfg_attr(optimized, inline(always))]
            fn bit(position: usize) -> Self {
                <$wider>::wrapping_shl(1, position as u32) as Self
            }
        }
    )*};
}

words!(u8: u32, u16: u32, u32: u32, u64: u64);

/// `word` if `holds`, and otherwise the empty one.
#[cfg_attr(optimized, inline(always))]
pub fn only_if<W: Word>(holds: bool, word: W) -> W {
    if holds { word } else { W::ZERO }
}

/// The part of `range` that falls in word `index`.
#[cfg_attr(optimized, inline(always))]
fn mask_of<W: Word>(range: &Range<usize>, index: usize) -> W {
    let from = |position: usize| {
        (!W::ZERO).at_or_after(position.saturating_sub(index * W::BITS).min(W::BITS))
    };
    from(range.start) & !from(range.end)
}

#[cfg_attr(optimized, inline(always))]
fn words_of<W: Word>(range: &Range<usize>) -> Range<usize> {
    range.start / W::BITS..range.end.div_ceil(W::BITS)
}

/// A set of `N` words.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Bits<W, const N: usize>(pub [W; N]);

impl<W: Word, const N: usize> Vacant for Bits<W, N> {
    const VACANT: Self = Self([W::ZERO; N]);
}

impl<W: Word, const N: usize> Bits<W, N> {
    /// The set whose only member is zero, if there is room for it.
    pub const FIRST: Self = {
        let mut set = Self::VACANT;
        if N > 0 {
            set.0[0] = W::ONE;
        }
        set
    };

    #[cfg_attr(optimized, inline(always))]
    pub fn word(&self, word: usize) -> W {
        self.0[word]
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn set(&mut self, member: usize, is_member: bool) {
        if is_member { self.insert(member) } else { self.remove(member) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn clear(&mut self) {
        *self = Self::VACANT;
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn has(&self, member: usize) -> bool {
        self.0[member / W::BITS] & W::bit(member % W::BITS) != W::ZERO
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn insert(&mut self, member: usize) {
        self.add(member / W::BITS, W::bit(member % W::BITS));
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn remove(&mut self, member: usize) {
        self.subtract(member / W::BITS, W::bit(member % W::BITS));
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn add(&mut self, word: usize, mask: W) {
        self.0[word] = self.0[word] | mask;
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn subtract(&mut self, word: usize, mask: W) {
        self.0[word] = self.0[word] & !mask;
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn is_empty(&self) -> bool {
        // Optimizing for size would leave even a loop over one word.
        if N == 1 { self.0[0] == W::ZERO } else { self.0.iter().all(|word| *word == W::ZERO) }
    }

    /// The members modulo 32.
    #[cfg_attr(optimized, inline(always))]
    pub fn folded(&self) -> u64 {
        let words =
            if N == 1 { self.0[0] } else { self.0.iter().fold(W::ZERO, |all, &it| all | it) };
        (words.widen() | words.widen() >> 32) & u64::from(u32::MAX)
    }

    #[inline]
    pub fn any_in(&self, range: Range<usize>) -> bool {
        let Range { start: first, end } = words_of::<W>(&range);
        let edge = |index: usize| self.0[index] & mask_of(&range, index) != W::ZERO;
        if first >= end || edge(first) || edge(end - 1) {
            return first < end;
        }
        // Trails mostly end in order, one way or the other, so the last to be left are at an edge.
        crate::runtime::seldom();
        let between = self.0.get(first + 1..end - 1).unwrap_or_default();
        // A call would keep a few words out of the registers. A loop over many slows the caller.
        if N <= 8 { any_set(between) } else { crate::runtime::out_of_line(|| any_set(between)) }
    }

    #[inline]
    pub fn clear_range(&mut self, range: Range<usize>) {
        for index in words_of::<W>(&range) {
            self.subtract(index, mask_of(&range, index));
        }
    }

    /// The lowest member that is at least `from`.
    #[inline]
    pub fn first_from(&self, from: usize) -> Option<usize> {
        let mut skipped = from % W::BITS;
        for index in from / W::BITS..N {
            let word = self.0[index].at_or_after(skipped);
            if word != W::ZERO {
                return Some(index * W::BITS + word.lowest());
            }
            skipped = 0;
        }
        None
    }
}

/// A set whose next member is found without looking at empty words.
///
/// Bit `i` of the summary is set exactly when word `i` is not empty. A single word needs no
/// summary, and has `S = 0`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct IndexedBits<W, const N: usize, const S: usize> {
    pub bits: Bits<W, N>,
    pub summary: Bits<W, S>,
}

impl<W: Word, const N: usize, const S: usize> Vacant for IndexedBits<W, N, S> {
    const VACANT: Self = Self { bits: Bits::VACANT, summary: Bits::VACANT };
}

impl<W: Word, const N: usize, const S: usize> IndexedBits<W, N, S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn word(&self, word: usize) -> W {
        self.bits.word(word)
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn set(&mut self, member: usize, is_member: bool) {
        if is_member { self.insert(member) } else { self.remove(member) }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn has(&self, member: usize) -> bool {
        self.bits.has(member)
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn insert(&mut self, member: usize) {
        self.add(member / W::BITS, W::bit(member % W::BITS));
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn remove(&mut self, member: usize) {
        self.subtract(member / W::BITS, W::bit(member % W::BITS));
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn add(&mut self, word: usize, mask: W) {
        if S == 0 {
            self.bits.add(word, mask);
        } else if mask != W::ZERO {
            self.bits.add(word, mask);
            self.summary.insert(word);
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn subtract(&mut self, word: usize, mask: W) {
        self.bits.subtract(word, mask);
        if S > 0 && self.bits.0[word] == W::ZERO {
            self.summary.remove(word);
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn is_empty(&self) -> bool {
        if S == 0 { self.bits.is_empty() } else { self.summary.is_empty() }
    }

    #[inline]
    pub fn clear_range(&mut self, range: Range<usize>) {
        for index in words_of::<W>(&range) {
            self.subtract(index, mask_of(&range, index));
        }
    }

    /// Removes `member`, and says whether it was there.
    #[cfg_attr(optimized, inline(always))]
    pub fn take(&mut self, member: usize) -> bool {
        let is_member = self.has(member);
        if is_member {
            self.remove(member);
        }
        is_member
    }

    /// The same if there can be no other member. Emptying the set tells the optimizer so.
    #[cfg_attr(optimized, inline(always))]
    pub fn take_only(&mut self, member: usize) -> bool {
        let is_member = self.has(member);
        if is_member {
            if S == 0 { self.clear() } else { self.remove(member) }
        }
        is_member
    }

    /// Empties the set, touching only the words in use.
    #[cfg_attr(optimized, inline(always))]
    pub fn clear(&mut self) {
        if S == 0 {
            self.bits = Bits::VACANT;
            return;
        }
        while let Some(word) = self.summary.first_from(0) {
            self.subtract(word, !W::ZERO);
        }
    }

    /// The lowest member that is at least `from`.
    #[cfg_attr(optimized, inline(always))]
    pub fn first_from(&self, from: usize) -> Option<usize> {
        let (mut index, skipped) =
            if S == 0 { (0, from) } else { (from / W::BITS, from % W::BITS) };
        let mut word = self.bits.0.get(index)?.at_or_after(skipped);
        if word == W::ZERO {
            index = self.summary.first_from(index + 1)?;
            word = *self.bits.0.get(index)?;
        }
        Some(index * W::BITS + word.lowest())
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        core::iter::successors(self.first_from(0), |last| self.first_from(last + 1))
    }
}

#[inline(always)]
fn any_set<W: Word>(words: &[W]) -> bool {
    words.iter().any(|word| *word != W::ZERO)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_cross_word_boundaries() {
        let mut set = Bits([u64::MAX; 3]);
        set.clear_range(60..130);
        assert!(!set.any_in(60..130));
        assert!(set.any_in(59..130) && set.any_in(60..131));
        assert_eq!(set.first_from(60), Some(130));
    }

    #[test]
    fn a_member_is_found_between_the_edges_of_a_range() {
        let (mut few, mut many) = (Bits([0_u64; 3]), Bits([0_u64; 12]));
        (few.0[1], many.0[5]) = (1, 1);
        assert!(few.any_in(1..190) && !few.any_in(65..190));
        assert!(many.any_in(1..700) && !many.any_in(321..700) && !many.any_in(1..2));
    }

    #[test]
    fn members_come_out_in_order_from_the_cursor() {
        let mut set = IndexedBits::<u64, 70, 2>::VACANT;
        for member in [3, 64, 4200, 4479] {
            set.insert(member);
        }
        assert_eq!(set.first_from(4), Some(64));
        assert_eq!(set.first_from(65), Some(4200));
        assert_eq!(set.first_from(4201), Some(4479));
        assert_eq!(set.first_from(4480), None);
        assert!(set.iter().eq([3, 64, 4200, 4479]));
        set.clear();
        assert!(set.is_empty());
    }

    #[test]
    fn a_cursor_past_a_full_word_finds_nothing() {
        let mut set = IndexedBits::<u32, 1, 0>::VACANT;
        set.insert(31);
        assert_eq!(set.first_from(32), None);
        assert_eq!(set.first_from(31), Some(31));
    }
}
