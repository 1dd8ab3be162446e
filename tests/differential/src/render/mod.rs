//! Writes a program as a Rust module with a function `instance`.

mod phrases;

use crate::program::*;

/// Every machine gets the `attributes`, which have to ask for its schedule.
pub fn module(program: &Program, attributes: &str) -> String {
    let Program { main, is_item, .. } = program;
    let Definition { name, parameter, .. } = main;
    let mut writer =
        Writer { attributes, items: String::new(), schedules: Vec::new(), typed: *is_item };
    let setup = if *is_item {
        writer.item(main);
        format!("let machine = {name}::new(0);")
    } else {
        writer.schedules.push("machine.schedule()".into());
        let head =
            format!("{attributes}\nlet machine = machine {name}({parameter} = 0_i32) -> i32");
        format!("reactive! {}", braced(&format!("{head} {};", writer.machine_body(main))))
    };

    let mut arms = String::new();
    for port in main.ports.iter().filter(|port| port.direction != Direction::Output) {
        let variant = port.name.to_string().to_uppercase();
        let payload = match port.payload {
            Payload::None if port.is_level() => "(value % 2 == 1)",
            Payload::None => "",
            _ => "(value)",
        };
        arms += &format!("{} => {name}Input::{variant}{payload},\n", port.name.1);
    }
    let input = format!("|port, value| match port {}", braced(&(arms + "_ => unreachable!(),")));
    let schedules = writer.schedules.join(", ");
    let instance = braced(&format!("{setup}\nInstance::new(vec![{schedules}], machine, {input})"));
    format!(
        "#![allow(warnings, clippy::all)]\n\
         use std::time::Duration;\n\
         use reactive_core::{{Freeze, reactive}};\n\
         use crate::{{host::Instance, trace::{{Resource, log, log_time}}}};\n\
         {}pub fn instance() -> Instance {instance}\n",
        writer.items
    )
}

struct Writer<'a> {
    attributes: &'a str,
    /// The item machines so far.
    items: String,
    /// An expression for the schedule of each machine so far.
    schedules: Vec<String>,
    /// Whether variables get a written type, as the item form needs.
    typed: bool,
}

impl Writer<'_> {
    fn item(&mut self, machine: &Definition) {
        let typed = std::mem::replace(&mut self.typed, true);
        let Definition { name, parameter, .. } = machine;
        let head = format!("{}\nmachine {name}(mut {parameter}: i32) -> i32", self.attributes);
        let item = format!("{head} {}", self.machine_body(machine));
        self.schedules.push(format!("{name}::SCHEDULE"));
        self.items += &format!("reactive! {}\n", braced(&item));
        self.typed = typed;
    }

    fn machine_body(&mut self, machine: &Definition) -> String {
        let ports: String = machine.ports.iter().map(|port| format!("{port}\n")).collect();
        braced(&(ports + &self.lines(&machine.body)))
    }

    /// Writes the part's machine, and returns its wiring.
    fn wiring(&mut self, part: &Part) -> String {
        self.item(&part.machine);
        let wires = part.machine.ports.iter().zip(&part.wires);
        let wires = wires.filter_map(|(port, wire)| Some(format!("{}: {}, ", port.name, (*wire)?)));
        let rest = if part.wires.contains(&None) { ".. " } else { "" };
        format!("{{ {}{rest}}}", wires.collect::<String>())
    }

    fn lines(&mut self, block: &Block) -> String {
        block.iter().map(|statement| self.statement(statement) + "\n").collect()
    }

    fn block(&mut self, block: &Block) -> String {
        braced(&self.lines(block))
    }

    fn two_blocks(&mut self, head: String, body: &Block, otherwise: &Block) -> String {
        let first = format!("{head} {}", self.block(body));
        if otherwise.is_empty() { first } else { format!("{first} else {}", self.block(otherwise)) }
    }

    fn statement(&mut self, statement: &Statement) -> String {
        use Statement::*;
        match statement {
            Log(number, value) => format!("log({number}, {value});"),
            Let(name, value) if self.typed => format!("let mut {name}: i32 = {value};"),
            Let(name, value) => format!("let mut {name} = {value};"),
            Set(name, value) => format!("{name} = {value};"),
            Resource(number) if self.typed => {
                format!("let _r{number}: Resource = Resource({number});")
            }
            Resource(number) => format!("let _r{number} = Resource({number});"),
            Declare(channel) => channel.to_string(),
            Emit(name, None) => format!("emit {name};"),
            Emit(name, Some(value)) => format!("emit {name}({value});"),
            Sustain(name, None) => format!("sustain {name};"),
            Sustain(name, Some(value)) => format!("sustain {name}({value});"),
            Await(trigger, Some(name)) if binds_with_let(trigger, *name) => {
                format!("let mut {name} = await {trigger};")
            }
            Await(trigger, binding) => format!("await {};", phrases::head(trigger, *binding)),
            Every { label, trigger, binding, body } => {
                format!("'{label}: every {} {}", phrases::head(trigger, *binding), self.block(body))
            }
            Pause => "pause;".into(),
            Halt => "halt;".into(),
            Break(label) => format!("break '{label};"),
            Continue(label) => format!("continue '{label};"),
            Return(value) => format!("return {value};"),
            IfEven(value, then, otherwise) => {
                self.two_blocks(format!("if {value} % 2 == 0"), then, otherwise)
            }
            Labelled(label, body) => format!("'{label}: {}", self.block(body)),
            Loop { label, count: None, body } => format!("'{label}: loop {}", self.block(body)),
            Loop { label, count: Some(count), body } => {
                format!("'{label}: repeat {count} {}", self.block(body))
            }
            Finalize(body) => format!("finalize {}", self.block(body)),
            Par(join, branches) => {
                let branches: Vec<String> =
                    branches.iter().map(|branch| self.block(branch)).collect();
                format!("par {}", branches.join(if *join == Join::And { " and " } else { " or " }))
            }
            When(signal, body) => format!("when {signal} {}", self.block(body)),
            Present(test, then, otherwise) => {
                self.two_blocks(format!("present {test}"), then, otherwise)
            }
            Watching { trigger, binding, body, handler } => {
                let head = format!("watching {}", phrases::head(trigger, *binding));
                self.two_blocks(head, body, handler)
            }
            Suspend(condition, body) => format!("suspend {condition} {}", self.block(body)),
            Timed(number, body) => {
                // The item form needs a type for a value that outlasts an emitting finalizer.
                let has_finalizers = body.iter().any(|it| matches!(it, Finalize(_) | Pool { .. }));
                let ty = if self.typed && has_finalizers { ": ((), Duration)" } else { "" };
                let body = self.block(body);
                format!("let (_, took){ty} = timed {body};\nlog_time({number}, took);")
            }
            Until(test, body, handler) => self.two_blocks(format!("until {test}"), body, handler),
            Run { part, argument, result } => {
                format!(
                    "let mut {result} = run {}({argument}) {};",
                    part.machine.name,
                    self.wiring(part)
                )
            }
            Pool { name, places, part } => {
                let machine = part.machine.name;
                let storage =
                    places.map_or(format!("Vec<{machine}>"), |n| format!("[{machine}; {n}]"));
                format!("pool {name}: {storage} {};", self.wiring(part))
            }
            AwaitEmpty(pool) => format!("await empty {pool};"),
            Spawn { pool, machine, argument } => format!(
                "let started = spawn {pool}({machine}::new({argument}));\n\
                 log({}, i32::from(started.is_ok()));",
                pool.1
            ),
            Freezable { signal, part, argument, meanwhile } => {
                let (name, wiring) = (part.machine.name, self.wiring(part));
                let done = format!("log({}, result)", name.1);
                let frozen = braced(&format!(
                    "let frozen: {name} = frozen;\n{}\n\
                     let result = resume {name}(frozen) {wiring};\n{done};",
                    self.block(meanwhile)
                ));
                let arms =
                    format!("Freeze::Done(result) => {done},\nFreeze::Frozen(frozen) => {frozen}");
                format!(
                    "match freezable {signal} run {name}({argument}) {wiring} {}",
                    braced(&arms)
                )
            }
        }
    }
}

/// Where `let v = await x` and `await v in x` mean the same, the names take turns at them.
fn binds_with_let(trigger: &Trigger, name: Name) -> bool {
    match trigger {
        Trigger::Guarded(..) => false,
        Trigger::Final(_) => true,
        _ => !name.1.is_multiple_of(4),
    }
}

fn braced(text: &str) -> String {
    format!("{{\n{}}}", text.lines().map(|line| format!("    {line}\n")).collect::<String>())
}
