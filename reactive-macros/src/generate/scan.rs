//! The sweep of a small machine, as straight-line code.
//!
//! If no trail can mark one that comes earlier, the sweep is one test for each point, and a trail
//! that waits goes on to the next test. That spares the search and the jump table.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Lifetime;

use super::Generator;
use super::code::Writer;
use super::dispatch::{GROUP, block_label};
use crate::lower::ops::{Action, Label, Op, for_each_op};

/// Beyond this many tests a search of the set is quicker.
const MOST_TESTS: usize = 12;

#[derive(Default)]
pub struct Scan {
    /// One for each point that can be marked, in order. There are none if the machine searches.
    tests: Vec<Test>,
    /// For a segment after which only later points can be marked, the first test that is left.
    next: HashMap<usize, usize>,
}

struct Test {
    point: usize,
    resume: Label,
    /// The segment in front of which it stands, so that it can jump forward to any later point.
    before: usize,
}

fn test_label(test: usize) -> Lifetime {
    Lifetime::new(&format!("'__test_{test}"), Span::call_site())
}

impl Generator<'_> {
    pub(super) fn scans(&self) -> bool {
        let resumable = self.points().filter(|(_, point)| point.resume.is_some());
        !self.wraps_round()
            && self.layout.segments.len() <= GROUP
            && resumable.count() <= MOST_TESTS
    }
}

impl Writer<'_> {
    pub(super) fn plan_scan(&self) -> Scan {
        if !self.scans() {
            return Scan::default();
        }
        let mut jumped: HashSet<Label> = self
            .layout
            .after_emits
            .iter()
            .filter(|it| self.is_called(*it.1).is_some())
            .map(|it| *it.0)
            .collect();
        let mut forks = HashSet::new();
        for segment in &self.layout.segments {
            for_each_op(&segment.ops, &mut |op| {
                jumped.extend(op.targets());
                forks.extend(matches!(op, Op::Act(Action::Fork(_))).then_some(segment.label));
            });
        }
        let resumes =
            self.points().filter_map(|(id, point)| Some((self.number(id), point.resume?)));
        let mut tests: Vec<Test> = resumes
            .map(|(point, resume)| Test { point, resume, before: self.segments[&resume] })
            .collect();
        for later in (1..tests.len()).rev() {
            tests[later - 1].before = tests[later - 1].before.min(tests[later].before);
        }
        let next = |(index, test): (usize, &Test)| {
            let segment = self.segments[&test.resume];
            let is_forward = tests.get(index + 1).is_none_or(|next| next.before > segment);
            (is_forward && !jumped.contains(&test.resume) && !forks.contains(&test.resume))
                .then_some((segment, index + 1))
        };
        Scan { next: tests.iter().enumerate().filter_map(next).collect(), tests }
    }

    /// A branch of the choice of the next state.
    pub(super) fn start_scan(&self) -> Option<TokenStream> {
        let (ready, is_nested) = (&self.sets.ready, self.setting.is_nested());
        self.scans().then(|| {
            quote! {
                else if !#is_nested {
                    if #ready.is_empty() { return __rt::Step::Idle; }
                    __State::Scan
                }
            }
        })
    }

    pub(super) fn scan_arm(&self) -> Option<TokenStream> {
        let label = test_label(0);
        self.scans().then(|| quote!(__State::Scan => break #label,))
    }

    fn go_to_test(&self, test: usize) -> TokenStream {
        let label = test_label(test);
        if test < self.scan.tests.len() {
            quote!(break #label;)
        } else {
            quote!(return __rt::Step::Idle;)
        }
    }

    /// Goes on with the scan from the current segment, if it can.
    pub(super) fn scan_on(&self) -> Option<TokenStream> {
        let (jump, is_nested) =
            (self.go_to_test(*self.scan.next.get(&self.segment)?), self.setting.is_nested());
        Some(quote!(if !#is_nested { #jump }))
    }

    /// `code`, followed by the tests that stand in front of the segment.
    pub(super) fn with_tests(&self, segment: usize, code: TokenStream) -> TokenStream {
        let (ready, tests) = (&self.sets.ready, self.scan.tests.iter().enumerate());
        tests.filter(|(_, test)| test.before == segment).fold(code, |code, (index, test)| {
            let (label, resume) = (test_label(index), block_label(self.layout, test.resume));
            let (is_ready, take, next) =
                (ready.has(test.point), ready.remove(test.point), self.go_to_test(index + 1));
            quote!(#label: { #code } { if #is_ready { #take break #resume; } #next })
        })
    }
}
