//! The schedule as text, which `#[reactive(schedule)]` shows.

use super::facts::Facts;
use super::graph::{Exit, exits};
use super::plan::{Block, Cause, Choice, ChoiceId, Cue, Descent, Reason, Schedule, Site};
use crate::layout::Layout;
use crate::program::Program;

struct Printer<'p> {
    facts: Facts<'p>,
    schedule: &'p Schedule,
    text: String,
}

/// Each entry with its first choice, and then each block with the ways on from it.
pub fn print(program: &Program, layout: &Layout, schedule: &Schedule) -> String {
    let mut printer = Printer { facts: Facts::new(program, layout), schedule, text: String::new() };
    for entry in &schedule.entries {
        let verdict = match entry.dynamic {
            None => "static".to_owned(),
            Some(Reason::Asked) => "dynamic, as `#[reactive(dynamic)]` asks".to_owned(),
            Some(Reason::Crowded(site)) => {
                format!("dynamic, too many trails can be next {}", printer.site(site))
            }
        };
        printer.line(0, &format!("entry {}: {verdict}", printer.cause(entry.cause)));
        printer.choice(1, entry.first);
    }
    printer.text.push('\n');
    (1..schedule.blocks.len()).for_each(|position| printer.block(position));
    printer.text
}

impl Printer<'_> {
    fn line(&mut self, depth: usize, line: &str) {
        self.text += &format!("{}{line}\n", "    ".repeat(depth));
    }

    fn name(&self, block: Block) -> &str {
        &self.schedule.names.blocks[self.schedule.positions[&block]]
    }

    fn cause(&self, cause: Cause) -> String {
        match cause {
            Cause::Input(event) => format!("input {}", self.facts.program.channel_name(event)),
            Cause::Resume => "after an output".to_owned(),
            Cause::Turn => "inside another machine".to_owned(),
            other => format!("{other:?}").to_lowercase(),
        }
    }

    fn site(&self, site: Site) -> String {
        let point = |number| &self.schedule.names.points[self.facts.id(number)];
        match site {
            Site::Entry(_) => "at its start".to_owned(),
            Site::Wait(_) | Site::Part(_) => {
                format!("after {}", point(self.facts.cursor(site).max(1) - 1))
            }
            Site::Spawn(emitter) => format!("after {}", point(self.facts.number(emitter))),
            Site::Wake(event) => {
                format!("when `{}` is emitted", self.facts.program.channel_name(event))
            }
        }
    }

    fn block(&mut self, position: usize) {
        let (schedule, block) = (self.schedule, self.schedule.blocks[position]);
        let note = if schedule.orphans.contains(&block) { " (never runs)" } else { "" };
        self.line(0, &format!("{}{note}", schedule.names.blocks[position]));
        let exits = match block {
            Block::Entries | Block::Search => return,
            Block::Hear(event) => {
                return self.choice(1, schedule.first_choice(Cause::Input(event)));
            }
            Block::Choice(choice) => return self.write_out(1, choice),
            Block::Wake(event) => return self.choice(1, schedule.choice_after(Site::Wake(event))),
            Block::Segment(label) => exits(&self.facts, self.facts.segments[&label]),
        };
        let mut printed = Vec::new();
        for exit in exits {
            let text = self.aside(|printer| match exit {
                Exit::Jump(block) => printer.line(1, &format!("go to {}", printer.name(block))),
                Exit::Site(site) => {
                    printer.line(1, "wait, and then");
                    printer.choice(2, schedule.choice_after(site));
                }
            });
            if !printed.contains(&text) {
                self.text += &text;
                printed.push(text);
            }
        }
    }

    fn choice(&mut self, depth: usize, choice: ChoiceId) {
        if self.schedule.positions.contains_key(&Block::Choice(choice)) {
            self.line(depth, &format!("go to {}", self.name(Block::Choice(choice))));
        } else {
            self.write_out(depth, choice);
        }
    }

    fn write_out(&mut self, depth: usize, id: ChoiceId) {
        let (choice, names) = (&self.schedule.choices[id], &self.schedule.names);
        let line = match choice {
            Choice::Idle { .. } => "stop".to_owned(),
            Choice::Go(label) => format!("go to {}", names.labels[*label]),
            Choice::Search { .. } => "ask the run-time scheduler".to_owned(),
            Choice::IfSweep { sweep, nested_reaction } => {
                return self.either(
                    depth,
                    [("in the sweep", *sweep), ("in a nested reaction", *nested_reaction)],
                );
            }
            Choice::IfAlone { alone, nested } => {
                return self
                    .either(depth, [("alone", *alone), ("inside another machine", *nested)]);
            }
            Choice::IfTick { tick, otherwise } => {
                let tick = ("in a tick that passes a deadline", *tick);
                return self.either(depth, [tick, ("otherwise", *otherwise)]);
            }
            Choice::Descend { to: Descent::Sweep, .. } => "return to the sweep".to_owned(),
            Choice::Descend { .. } => "return to the highest level that is left".to_owned(),
            Choice::Try { points, cue, .. } => {
                let points =
                    Vec::from_iter(points.iter().map(|&it| &*names.points[it])).join(" or ");
                let cue = match cue {
                    Cue::Ready => "ready",
                    Cue::Woken | Cue::Interrupted => "woken",
                    Cue::WokenAtLevel => "woken at this level",
                    Cue::Condition => "its condition holds",
                    Cue::Input(_) => "waiting",
                };
                format!("run {points} if {cue}")
            }
        };
        self.line(depth, &line);
        choice.continuations().into_iter().for_each(|next| self.choice(depth, next));
    }

    /// Two cases, unless they read alike.
    fn either(&mut self, depth: usize, cases: [(&str, ChoiceId); 2]) {
        let [first, second] = cases.map(|(_, choice)| self.aside(|it| it.choice(depth, choice)));
        if first == second {
            return self.text += &first;
        }
        for ((case, _), text) in cases.into_iter().zip([first, second]) {
            self.line(depth, &format!("{case}:"));
            text.lines().for_each(|line| self.line(1, line));
        }
    }

    /// What `print` would add to the text.
    fn aside(&mut self, print: impl FnOnce(&mut Self)) -> String {
        let start = self.text.len();
        print(self);
        self.text.split_off(start)
    }
}
