//! The control state, and the tests and actions on it.

use proc_macro2::TokenStream;
use quote::quote;

use super::sets::{Mask, Sets, all_of, any_of, word_type};
use super::{Generator, Setting, literal};
use crate::lower::ops::{Action, Emitter, Extent, PointId, PointKind};
use crate::program::Kind;

impl Generator<'_> {
    pub(super) fn control(&self) -> TokenStream {
        let mut fields: Vec<_> = self.sets.all().map(|set| (set.name.clone(), set.ty())).collect();
        let mut add = |name: &str, ty| fields.push((quote::format_ident!("{name}"), ty));
        let timers = self.layout.lowered.peak.timers;
        if timers > 0 {
            let timers = literal(timers);
            add("deadlines", quote!(__rt::Deadlines<#timers>));
        }
        if self.layout.has_levels {
            add("agenda", self.agenda_type(self.agenda_room()));
        }
        if !self.program.loop_rule.respawning.is_empty() {
            add("rounds", quote!(__rt::Rounds));
        }
        if self.header.is_async {
            add("rota", quote!(__rt::Rota));
        }
        let (live, ready) = (&self.sets.live, &self.sets.ready);
        let mut boot = quote! {
            __control.live = __rt::Bits::FIRST;
            __control.ready = __rt::Marks::FIRST;
        };
        let mut is_done = quote!(#live.is_empty());
        if !live.is_one_word() {
            add("alive", quote!(__rt::bool));
            boot.extend(quote!(__control.alive = true;));
            is_done = quote!(!__control.alive);
        }
        let (names, types): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
        let (raisers, signals) = (self.raisers(), self.signal_stash());
        let touched = self.sets.touched.exists.then(|| quote!(|| !__control.touched.is_empty()));
        let restless = live.any(&self.restless());
        quote! {
            #[derive(__rt::Clone)]
            pub struct __Control {
                #(#names: #types,)*
            }

            impl __rt::Vacant for __Control {
                const VACANT: Self = Self { #(#names: __rt::Vacant::VACANT,)* };
            }

            #[allow(dead_code, non_snake_case)]
            impl __Control {
                const BOOT: Self = {
                    let mut __control: Self = __rt::Vacant::VACANT;
                    #boot
                    __control
                };

                #raisers
            }

            impl __rt::Schedule for __Control {
                #signals

                #[inline(always)]
                fn status(&self) -> __rt::Status {
                    let __control = self;
                    if #is_done {
                        __rt::Status::Done
                    } else if !#ready.is_empty() #touched || #restless {
                        __rt::Status::Busy
                    } else {
                        __rt::Status::Waiting
                    }
                }

                #[inline(always)]
                fn is_fresh(&self) -> __rt::bool {
                    self.live.has(0)
                }

                #[inline(always)]
                fn is_done(&self) -> __rt::bool {
                    let __control = self;
                    #is_done
                }
            }
        }
    }

    /// The points that an instant without signals would move.
    fn restless(&self) -> Mask {
        let holds = |kind: &PointKind| kind.condition().is_some_and(|it| it.holds_in_silence());
        self.mask(
            self.points().filter(|(_, it)| it.guards.is_empty() && holds(&it.kind)).map(|it| it.0),
        )
    }

    pub(super) fn mask(&self, points: impl IntoIterator<Item = PointId>) -> Mask {
        self.sets.live.mask(points.into_iter().map(|point| self.number(point)))
    }

    pub(super) fn is_live(&self, point: PointId) -> TokenStream {
        self.sets.live.has(self.number(point))
    }

    /// Whether a trail stands at the point and has not been woken yet.
    pub(super) fn is_waiting(&self, point: PointId) -> TokenStream {
        let (Sets { live, ready, .. }, mask) = (&self.sets, self.mask([point]));
        any_of(
            mask.words()
                .map(|(word, bits)| quote!(#live.word(#word) & !#ready.word(#word) & #bits != 0)),
        )
    }

    /// Whether the signals of all the `when`s around the point are present.
    pub(super) fn is_open(&self, point: PointId) -> TokenStream {
        all_of(self.point(point).guards.iter().map(|&guard| self.is_present(guard)))
    }

    /// `code`, to run if a trail stands at the point and no `when` holds it back.
    pub(super) fn if_active(&self, point: PointId, code: &TokenStream) -> TokenStream {
        let guards = self.point(point).guards.iter().map(|&guard| self.is_present(guard));
        let is_active = all_of([self.is_live(point)].into_iter().chain(guards));
        quote!(if #is_active { #code })
    }

    /// Moves a trail to another point.
    pub(super) fn shift_trail(&self, from: PointId, to: PointId) -> TokenStream {
        let (leave, arrive) =
            (self.sets.live.remove(self.number(from)), self.sets.live.insert(self.number(to)));
        quote!(#leave #arrive)
    }

    /// Whether every trail of the range is done with the instant, leaving inner machines aside.
    pub(super) fn are_stopped(&self, range: std::ops::Range<usize>) -> TokenStream {
        let Sets { live, ready, done, .. } = &self.sets;
        let points = self.layout.points.order[range].iter().copied();
        let own = points.filter(|&point| !matches!(self.point(point).kind, PointKind::Part(_)));
        let (pauses, others): (Vec<PointId>, Vec<PointId>) =
            own.partition(|&it| self.point(it).is_open_pause());
        let others = self.mask(others);
        let moving = others.words().map(|(word, bits)| {
            let undone = done.exists.then(|| quote!(& !#done.word(#word)));
            quote!(#live.word(#word) #undone & #bits != 0)
        });
        let moving = any_of(moving.chain([ready.any(&self.mask(pauses))]));
        quote!(!(#moving))
    }

    /// How many trails can be listed at once.
    pub(super) fn agenda_room(&self) -> TokenStream {
        let room = literal(self.layout.lowered.peak.trails);
        quote!(#room)
    }

    pub(super) fn agenda_type(&self, room: TokenStream) -> TokenStream {
        let largest = self.layout.points.order.len().max(self.layout.lowered.peak.trails);
        let point = word_type((usize::BITS - largest.leading_zeros()) as usize);
        quote!(__rt::Agenda<#point, #room>)
    }

    /// A machine that has no nested reactions of its own has an agenda only inside another.
    pub(super) fn agenda(&self) -> TokenStream {
        if self.layout.has_levels { quote!(__control.agenda) } else { quote!(__extra.agenda) }
    }

    /// `code`, to run if there is an agenda.
    pub(super) fn if_listed(&self, setting: Setting, code: TokenStream) -> TokenStream {
        if self.layout.has_levels { code } else { setting.if_nested(code) }
    }

    /// Whether, when the machine stands alone, a trail can mark one that the sweep has passed.
    pub(super) fn wraps_round(&self) -> bool {
        self.layout.has_levels || self.sets.present.exists
    }

    /// Has the sweep go on from the point of this number.
    fn set_cursor(&self, number: &impl quote::ToTokens) -> TokenStream {
        let set = quote!(__turn.cursor = #number;);
        if self.wraps_round() { set } else { self.any_setting().if_nested(set) }
    }

    /// Has a trail wait while others react to it.
    pub(super) fn list_emitter(&self, Emitter { point, flag }: Emitter) -> TokenStream {
        let (number, agenda) = (self.number(point), self.agenda());
        let (arm, mark) = (self.sets.live.insert(number), self.sets.ready.insert(number));
        let (flag, number) =
            (flag.and_then(|flag| self.sets.flags.insert(flag.0)), literal(number));
        let list = quote!(#agenda.insert(__rt::emitter_level(__turn.level), #number););
        let list = self.if_listed(self.any_setting(), list);
        // Without an agenda nobody listens, so the emitter is the next in the sweep.
        let stay = (!self.layout.has_levels).then(|| self.set_cursor(&number));
        quote!(#arm #mark #flag #list #stay)
    }

    /// Ends the trails of `extent`, all of which are in the sweep or are waiting.
    pub(super) fn end_trails(&self, extent: &Extent) -> TokenStream {
        let Sets { live, ready, done, touched, .. } = &self.sets;
        let range = self.layout.points.range(extent);
        [live, ready, done, touched]
            .into_iter()
            .filter_map(|set| set.clear_range(range.clone()))
            .collect()
    }

    /// Brings the flag for the end of the machine in line with its trails.
    pub(super) fn revive(&self) -> Option<TokenStream> {
        (!self.sets.live.is_one_word())
            .then(|| quote!(__control.alive = !__control.live.is_empty();))
    }

    /// Marks the last step of the machine.
    pub(super) fn end_machine(&self) -> Option<TokenStream> {
        (!self.sets.live.is_one_word()).then(|| quote!(__control.alive = false;))
    }

    /// Consecutive actions, with those of one kind as one mask.
    pub(super) fn actions(&self, actions: &[&Action]) -> TokenStream {
        let starts: Vec<(PointId, u64)> = actions.iter().filter_map(|it| it.started()).collect();
        // No other action looks at a deadline, so the timers can go first.
        if let Some(table) = self.timer_table(&starts) {
            let others: Vec<&Action> =
                actions.iter().copied().filter(|it| it.started().is_none()).collect();
            let others = self.actions(&others);
            return quote!(__control.deadlines.start_all(#table, __turn.now); #others);
        }
        let runs = actions.chunk_by(|left, right| {
            matches!(
                (left, right),
                (Action::Arm(_), Action::Arm(_)) | (Action::Declare(_), Action::Declare(_))
            )
        });
        let run = |run: &[&Action]| match run {
            [only] => self.action(only),
            [Action::Arm(_), ..] => {
                self.sets.live.add(&self.mask(run.iter().filter_map(|it| it.armed())))
            }
            _ => self.forget_signals(run.iter().filter_map(|it| it.declared())),
        };
        runs.map(run).collect()
    }

    fn action(&self, action: &Action) -> TokenStream {
        let Sets { live, ready, done, flags, .. } = &self.sets;
        let simple = match action {
            Action::Arm(point) => live.insert(self.number(*point)),
            Action::Disarm(point) => live.remove(self.number(*point)),
            Action::Stop(point) if self.point(*point).is_open_pause() => None,
            Action::Stop(point) => done.insert(self.number(*point)),
            Action::Prompt(point) => Some(ready.add_from(live, &self.mask([*point]))),
            Action::Set(flag) => flags.insert(flag.0),
            Action::Unset(flag) => flags.remove(flag.0),
            Action::Silence(extent) => Some(self.silence(extent)),
            Action::Cursor(place) => Some(self.set_cursor(&literal(self.layout.points.at(*place)))),
            Action::Fork(points) => Some(self.fork(points)),
            Action::StartTimer(point, nanos) => Some(self.start_timer(*point, &quote!(#nanos))),
            Action::Declare(signal) => Some(self.forget_signals([*signal])),
            Action::SpendAlways => {
                let name = self.name();
                Some(quote!(__control.rounds.spend(#name);))
            }
            Action::Spend => {
                let name = self.name();
                Some(self.any_setting().if_nested(quote!(__extra.rounds.spend(#name);)))
            }
        };
        simple.unwrap_or_default()
    }

    fn silence(&self, extent: &Extent) -> TokenStream {
        let (range, agenda) = (self.layout.points.range(extent), self.agenda());
        let (start, end, ended) =
            (literal(range.start), literal(range.end), self.end_trails(extent));
        let cancel = self.if_listed(self.any_setting(), quote!(#agenda.cancel(#start..#end);));
        quote!(#ended #cancel)
    }

    fn fork(&self, points: &[PointId]) -> TokenStream {
        let Sets { live, ready, present, .. } = &self.sets;
        let (tests, starts): (Vec<PointId>, Vec<PointId>) =
            points.iter().partition(|&&point| self.point(point).kind.condition().is_some());
        let (all, agenda) = (self.mask(points.iter().copied()), self.agenda());
        let (arm, start) = (live.add(&all), ready.add(&self.mask(starts)));
        let word_type = live.word_type();
        let lists = all.words().rev().map(
            |(word, bits)| quote!(#agenda.insert_all::<#word_type>(__turn.level, #word, #bits);),
        );
        let mark_tests = ready.add(&self.mask(tests.iter().copied()));
        // While no signal is present a test decides nothing, and the first emission marks it.
        let test = (!tests.is_empty()).then(|| quote!(if !#present.is_empty() { #mark_tests }));
        let list = quote!(if __turn.level != __rt::SWEEP { #mark_tests #(#lists)* });
        let list = self.if_listed(self.any_setting(), list);
        quote!(#arm #start #test #list)
    }

    /// The methods that set the input signals aside during the boot.
    fn signal_stash(&self) -> TokenStream {
        let present = &self.sets.present;
        let inputs = self.channels(Kind::Signal).filter(|(_, signal)| signal.is_input());
        let restore: Vec<TokenStream> = inputs
            .map(|(id, _)| {
                let (bit, raise) = (literal(self.layout.points.signal_bits[id]), self.raise(id));
                quote!(if __present.has(#bit) { #raise })
            })
            .collect();
        let (ty, take) = match restore.is_empty() {
            true => (quote!(()), None),
            false => (
                present.ty(),
                Some(quote!(__rt::core::mem::replace(&mut self.present, __rt::Vacant::VACANT))),
            ),
        };
        quote! {
            type Present = #ty;

            fn take_present(&mut self) -> Self::Present {
                #take
            }

            fn restore_present(&mut self, __present: Self::Present) {
                let __control = self;
                #(#restore)*
            }
        }
    }
}
