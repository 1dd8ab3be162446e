//! The bit sets of the control state and of the marks, and constant masks over them.

use std::collections::BTreeMap;
use std::ops::Range;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::tokens::{any_of, literal};
use crate::layout::Layout;
use crate::lower::ops::{Action, Op, Point, PointKind, for_each_op};
use crate::program::Program;

/// A range over more words than this is handled by a loop.
const UNROLLED: usize = 3;

/// One field of the control state or of the marks.
pub struct Set {
    owner: Ident,
    pub name: Ident,
    /// Whether the machine has any use for it. Changes to one that is not there are left out.
    pub exists: bool,
    word_bits: usize,
    words: usize,
    /// Whether its first member is found without a search.
    is_indexed: bool,
}

pub struct Sets {
    /// The points at which a trail stands.
    pub live: Set,
    /// Those whose timer or future is due, while a `when` of an enclosing machine holds them back.
    pub held: Set,
    /// The timers that were started with a zero duration.
    pub overdue: Set,
    /// The trails of suspended bodies.
    pub parked: Set,
    /// The `suspend`s that hold, and the `sustain`s that a `when` has held back.
    pub still: Set,
    pub flags: Set,
    /// The runtime's `Marks` has the rest.
    pub ready: Set,
    pub woken: Set,
    pub done: Set,
    pub present: Set,
}

/// Members of a set, by word.
pub struct Mask(BTreeMap<usize, u64>);

impl Sets {
    pub fn new(program: &Program, layout: &Layout) -> Self {
        let (points, kinds) =
            (layout.points.order.len(), layout.lowered.points.values().map(|it| &it.kind));
        let mut stops = false;
        for segment in &layout.segments {
            for_each_op(&segment.ops, &mut |op| {
                if let Op::Act(Action::Stop(point)) = op {
                    stops |= !layout.lowered.points[*point].is_open_pause();
                }
            });
        }
        let has_until =
            kinds.clone().any(|it| matches!(it, PointKind::Preempt { within_instant: true, .. }));
        let suspends = kinds.clone().any(|it| matches!(it, PointKind::Suspend { .. }));
        let sustains = kinds.clone().any(|it| matches!(it, PointKind::Sustain { .. }));
        let can_refuse =
            |it: &Point| matches!(it.kind, PointKind::Await { .. }) && it.guard.is_some();
        let can_be_zero = kinds.clone().any(|it| it.timer().is_some_and(|timer| timer.can_be_zero));
        let can_be_held = layout.lowered.points.values().any(|point| match &point.kind {
            PointKind::Sources(it) => {
                it.late.is_none() && (it.timer.is_some() || !it.futures.is_empty())
            }
            _ => false,
        });
        let control = |name, exists| Set { exists, ..Set::new("__control", name, points) };
        let marks = |name, members| Set { is_indexed: true, ..Set::new("__marks", name, members) };
        // Any item machine may be run inside an `until` or a `when`.
        let is_item = program.header.is_item();
        Self {
            live: control("live", true),
            held: control("held", can_be_held && is_item),
            overdue: control("overdue", can_be_zero),
            parked: control("parked", suspends),
            still: control("still", suspends || sustains),
            flags: Set::new("__control", "flags", layout.lowered.flags),
            ready: marks("ready", points),
            woken: marks("woken", points),
            done: Set {
                exists: stops && (has_until || is_item)
                    || layout.lowered.points.values().any(can_refuse),
                ..Set::new("__marks", "done", points)
            },
            present: marks("present", layout.points.signal_count),
        }
    }
}

impl ToTokens for Set {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { owner, name, .. } = self;
        tokens.extend(quote!(#owner.#name));
    }
}

/// The smallest unsigned type of at least `bits` bits, up to 64.
fn word_type(bits: usize) -> TokenStream {
    let name = format_ident!("u{}", bits.next_power_of_two().clamp(8, 64));
    quote!(__rt::#name)
}

impl Set {
    fn new(owner: &str, name: &str, members: usize) -> Self {
        // A mask of 32 bits fits in an instruction.
        let word_bits = if members > 64 { 32 } else { members.next_power_of_two().max(8) };
        let (name, words) = (format_ident!("{name}"), members.div_ceil(word_bits));
        Self {
            owner: format_ident!("{owner}"),
            name,
            exists: members > 0,
            word_bits,
            words,
            is_indexed: false,
        }
    }

    pub fn is_one_word(&self) -> bool {
        self.words == 1
    }

    /// The type of a word, and how many the set and its summary have.
    pub fn shape(&self) -> TokenStream {
        let (word, words) = (word_type(self.word_bits), literal(self.words));
        let summary =
            literal(if self.is_one_word() { 0 } else { self.words.div_ceil(self.word_bits) });
        quote!(#word, #words, #summary)
    }

    pub fn ty(&self) -> TokenStream {
        let shape = self.shape();
        if self.is_indexed {
            quote!(__rt::IndexedBits<#shape>)
        } else {
            self.type_up_to(self.words * self.word_bits - 1)
        }
    }

    /// The type of a plain set with the same words, as far as that of `member`.
    pub fn type_up_to(&self, member: usize) -> TokenStream {
        let (word, words) = (word_type(self.word_bits), literal(member / self.word_bits + 1));
        quote!(__rt::Bits<#word, #words>)
    }

    pub fn mask(&self, members: impl IntoIterator<Item = usize>) -> Mask {
        let mut words = BTreeMap::new();
        for member in members {
            *words.entry(member / self.word_bits).or_default() |= 1 << (member % self.word_bits);
        }
        Mask(words)
    }

    /// The part of `range` that is in the same word as `member`.
    pub fn near(&self, range: Range<usize>, member: usize) -> Range<usize> {
        let first = member - member % self.word_bits;
        range.start.max(first)..range.end.min(first + self.word_bits)
    }

    pub fn is_long(&self, range: &Range<usize>) -> bool {
        range.len() > UNROLLED * self.word_bits
    }

    pub fn has(&self, member: usize) -> TokenStream {
        let member = literal(member);
        if self.exists { quote!(#self.has(#member)) } else { quote!(false) }
    }

    pub fn insert(&self, member: usize) -> Option<TokenStream> {
        let member = literal(member);
        self.exists.then(|| quote!(#self.insert(#member);))
    }

    pub fn remove(&self, member: usize) -> Option<TokenStream> {
        let member = literal(member);
        self.exists.then(|| quote!(#self.remove(#member);))
    }

    pub fn clear(&self) -> Option<TokenStream> {
        self.exists.then(|| quote!(#self.clear();))
    }

    pub fn add(&self, mask: &Mask) -> TokenStream {
        mask.words().map(|(word, bits)| quote!(#self.add(#word, #bits);)).collect()
    }

    pub fn subtract(&self, mask: &Mask) -> TokenStream {
        mask.words().map(|(word, bits)| quote!(#self.subtract(#word, #bits);)).collect()
    }

    /// Adds the members of `mask` that are in `other`.
    pub fn add_from(&self, other: &Self, mask: &Mask) -> TokenStream {
        mask.words()
            .map(|(word, bits)| quote!(#self.add(#word, #other.word(#word) & #bits);))
            .collect()
    }

    pub fn any(&self, mask: &Mask) -> TokenStream {
        any_of(mask.words().map(|(word, bits)| quote!(#self.word(#word) & #bits != 0)))
    }

    pub fn any_in(&self, range: Range<usize>) -> TokenStream {
        let (start, end) = (literal(range.start), literal(range.end));
        if self.is_long(&range) {
            quote!(#self.any_in(#start..#end))
        } else {
            self.any(&self.mask(range))
        }
    }

    pub fn clear_range(&self, range: Range<usize>) -> Option<TokenStream> {
        let (start, end) = (literal(range.start), literal(range.end));
        self.exists.then(|| {
            if self.is_long(&range) {
                quote!(#self.clear_range(#start..#end);)
            } else {
                self.subtract(&self.mask(range))
            }
        })
    }
}

impl Mask {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The index and the bits of each word that has a member.
    pub fn words(&self) -> impl DoubleEndedIterator<Item = (Literal, Literal)> + use<> {
        let hexadecimal = |bits: u64| format!("{bits:#x}").parse().expect("a number is a literal");
        self.0.clone().into_iter().map(move |(word, bits)| (literal(word), hexadecimal(bits)))
    }
}
