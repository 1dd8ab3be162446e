//! Seeded programs of ordinary Rust. `PAUSE` stands where a machine waits and a function does not.

use fastrand::Rng;

pub const PAUSE: &str = "PAUSE";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Number,
    Guard,
    Pair,
    Tuple,
    Maybe,
    Message,
    List,
}

impl Type {
    const ALL: [Self; 7] = [
        Self::Number,
        Self::Guard,
        Self::Pair,
        Self::Tuple,
        Self::Maybe,
        Self::Message,
        Self::List,
    ];

    fn text(self) -> &'static str {
        match self {
            Self::Number => "u32",
            Self::Guard => "Guard",
            Self::Pair => "Pair",
            Self::Tuple => "(Guard, Guard)",
            Self::Maybe => "Option<Guard>",
            Self::Message => "Message",
            Self::List => "Vec<Guard>",
        }
    }
}

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Type,
    /// Whether it has a value, and no expression under way has borrowed it.
    is_free: bool,
}

pub struct Generator {
    rng: Rng,
    /// Whether every variable needs a written type, as in the item form.
    is_typed: bool,
    variables: Vec<Variable>,
    /// How many of the variables are declared outside the innermost loop, if there is one.
    outside_loop: Option<usize>,
    depth: usize,
    count: u32,
}

impl Generator {
    pub fn new(seed: u64, is_typed: bool) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            is_typed,
            variables: Vec::new(),
            outside_loop: None,
            depth: 0,
            count: 0,
        }
    }

    pub fn program(&mut self) -> String {
        let count = self.rng.usize(4..10);
        self.statements(count)
    }

    fn fresh(&mut self) -> u32 {
        self.count += 1;
        self.count
    }

    fn declare(&mut self, ty: Type) -> String {
        let name = format!("v{}", self.fresh());
        self.variables.push(Variable { name: name.clone(), ty, is_free: true });
        name
    }

    /// A name for a pattern, and what has to follow the pattern.
    fn bound(&mut self, ty: Type) -> (String, String) {
        let name = self.declare(ty);
        let typed = self.is_typed.then(|| format!("let mut {name}: {} = {name};\n", ty.text()));
        (format!("mut {name}"), typed.unwrap_or_default())
    }

    fn pick(&mut self, ty: Type, first: usize) -> Option<usize> {
        let fits = |&index: &usize| self.variables[index].ty == ty && self.variables[index].is_free;
        self.rng.choice(Vec::from_iter((first..self.variables.len()).filter(fits)))
    }

    fn name(&mut self, ty: Type) -> Option<String> {
        self.pick(ty, 0).map(|index| self.variables[index].name.clone())
    }

    /// A variable that is not used again.
    fn last(&mut self, ty: Type) -> Option<String> {
        let index = self.pick(ty, self.outside_loop.unwrap_or(0))?;
        self.variables[index].is_free = false;
        Some(self.variables[index].name.clone())
    }

    /// Code that `write` makes of a variable, which nothing else in it uses.
    fn borrowing(
        &mut self,
        ty: Type,
        write: impl FnOnce(&mut Self, &str) -> String,
    ) -> Option<String> {
        let index = self.pick(ty, 0)?;
        self.variables[index].is_free = false;
        let code = write(self, &self.variables[index].name.clone());
        self.variables[index].is_free = true;
        Some(code)
    }

    fn scoped(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let count = self.variables.len();
        self.depth += 1;
        let code = write(self);
        self.depth -= 1;
        self.variables.truncate(count);
        code
    }

    fn statements(&mut self, count: usize) -> String {
        (0..count).map(|_| self.statement() + "\n").collect()
    }

    /// A block that starts with `first`.
    fn block(&mut self, first: &str) -> String {
        let count = self.rng.usize(1..4);
        self.scoped(|this| format!("{{\n{first}{}}}", this.statements(count)))
    }

    fn looped(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.outside_loop.replace(self.variables.len());
        let code = self.scoped(write);
        self.outside_loop = outer;
        code
    }

    fn value(&mut self, ty: Type) -> String {
        if let Some(name) = (ty != Type::Number && self.rng.bool()).then(|| self.last(ty)).flatten()
        {
            return name;
        }
        let guard = |this: &mut Self| this.value(Type::Guard);
        match ty {
            Type::Number => self.number(),
            Type::Guard => self.guard(),
            Type::Pair => format!(
                "(Pair {{ left: {}, right: {}, count: {} }})",
                guard(self),
                guard(self),
                self.number()
            ),
            Type::Tuple => format!("({}, {})", guard(self), guard(self)),
            Type::Maybe => format!("maybe({}, {})", self.number(), guard(self)),
            Type::Message => format!("message({}, {})", self.number(), guard(self)),
            Type::List => format!("vec![{}, {}]", guard(self), guard(self)),
        }
    }

    fn guard(&mut self) -> String {
        let found = match self.rng.u8(..8) {
            0 => self.last(Type::Pair).map(|pair| format!("{pair}.left")),
            1 => self.last(Type::Guard).map(|guard| format!("{guard}.with({})", self.number())),
            _ => None,
        };
        found.unwrap_or_else(|| format!("guard({})", self.fresh()))
    }

    fn number(&mut self) -> String {
        let found = match self.rng.u8(..14) {
            0..=2 => self.name(Type::Number),
            3 => self.name(Type::Guard).map(|guard| format!("{guard}.expect_id()")),
            4 => self.name(Type::Pair).map(|pair| format!("{pair}.count")),
            5 => self.last(Type::Guard).map(|guard| format!("{guard}.len()")),
            6 => Some(format!("*guard({}).id()", self.fresh())),
            7 => self.name(Type::Guard).map(|guard| format!("{guard}.apply(|it| it + 1)")),
            8 => self.name(Type::Pair).map(|pair| format!("{pair}.right.expect_id()")),
            _ => None,
        };
        found.unwrap_or_else(|| format!("number({})", self.fresh()))
    }

    /// A number with a wait inside, which can change a variable or jump out.
    fn waiting_number(&mut self) -> String {
        let change =
            self.name(Type::Number).filter(|_| self.rng.bool()).map(|it| format!("{it} += 1;"));
        let jump = self.rng.u8(..4).eq(&0).then(|| self.jump());
        format!(
            "{{ {PAUSE}; {}{} {} }}",
            change.unwrap_or_default(),
            jump.unwrap_or_default(),
            self.number()
        )
    }

    fn jump(&mut self) -> String {
        let jump = self
            .outside_loop
            .map_or("return", |_| ["break", "continue", "return"][self.rng.usize(..3)]);
        let (condition, before) = (self.number(), self.variables.clone());
        // What a path that leaves has moved is still there on the other.
        let moved =
            self.last(Type::Guard).filter(|_| self.rng.bool()).map(|it| format!("{it}.len();"));
        self.variables = before;
        format!("if is_odd({condition}) {{ {} {jump}; }}", moved.unwrap_or_default())
    }

    fn statement(&mut self) -> String {
        let kinds = if self.depth < 3 { 20 } else { 14 };
        let found = match self.rng.u8(..kinds) {
            0..=3 => Some(self.declaration()),
            4..=6 => Some(format!("{PAUSE};")),
            7 | 8 => self.usage(),
            9 => self.taking_apart(),
            10 => self.closure(),
            11 => self.waiting_expression(),
            12 => Some(self.jump()),
            13 => self.temporary(),
            14 => Some(self.block("")),
            15 => Some(format!(
                "if is_odd({}) {} else {}",
                self.number(),
                self.block(""),
                self.block("")
            )),
            16 | 17 => Some(self.selection()),
            _ => Some(self.repetition()),
        };
        found.unwrap_or_else(|| self.declaration())
    }

    fn annotation(&mut self, ty: Type) -> String {
        if self.is_typed || self.rng.u8(..4) == 0 {
            format!(": {}", ty.text())
        } else {
            String::new()
        }
    }

    fn declaration(&mut self) -> String {
        let ty = if self.rng.bool() {
            Type::Guard
        } else {
            Type::ALL[self.rng.usize(..Type::ALL.len())]
        };
        let (value, annotation) = (self.value(ty), self.annotation(ty));
        format!("let mut {}{annotation} = {value};", self.declare(ty))
    }

    fn usage(&mut self) -> Option<String> {
        match self.rng.u8(..7) {
            0 => Some(format!("log({});", self.number())),
            1 => self.borrowing(Type::Guard, |this, it| format!("{it}.bump({});", this.number())),
            2 => self
                .borrowing(Type::Guard, |this, it| format!("{it} = {it}.with({});", this.number())),
            3 => self
                .borrowing(Type::Guard, |this, it| format!("{it} = {};", this.value(Type::Guard))),
            4 => self.name(Type::Guard).map(|it| format!("log(format!(\"{{{it}:?}}\"));")),
            5 => self.name(Type::Guard).map(|it| format!("show!({it});")),
            _ => {
                let ty = Type::ALL[self.rng.usize(1..Type::ALL.len())];
                self.last(ty).map(|it| format!("drop({it});"))
            }
        }
    }

    fn taking_apart(&mut self) -> Option<String> {
        let (ty, shape, parts): (_, _, &[Type]) = match self.rng.u8(..6) {
            0 => (Type::Pair, "Pair { count: #, .. }", &[Type::Number]),
            1 => (Type::Pair, "Pair { left: #, .. }", &[Type::Guard]),
            2 => (Type::Pair, "Pair { left: #, right: #, count: _ }", &[Type::Guard; 2]),
            3 => (Type::Tuple, "(_, #)", &[Type::Guard]),
            4 => (Type::Tuple, "(#, #)", &[Type::Guard; 2]),
            _ => (Type::Maybe, "Some(#)", &[Type::Guard]),
        };
        let value = self.value(ty);
        let (pattern, after) = self.pattern(shape, parts);
        let otherwise = if ty == Type::Maybe { " else { return; }" } else { "" };
        Some(format!("let {pattern} = {value}{otherwise};\n{after}"))
    }

    /// `shape` with a new name for each `#`, and what has to follow it.
    fn pattern(&mut self, shape: &str, parts: &[Type]) -> (String, String) {
        parts.iter().fold((shape.to_owned(), String::new()), |(pattern, after), &ty| {
            let (name, typed) = self.bound(ty);
            (pattern.replacen('#', &name, 1), after + &typed)
        })
    }

    fn closure(&mut self) -> Option<String> {
        match self.rng.u8(..5) {
            4 => self.last(Type::Guard).map(|it| format!("{it}.finish(|id| log(id.pow(1)));")),
            0 => self
                .name(Type::Pair)
                .map(|it| format!("log([\"a\"].map(move |s| s.len() as u32 + {it}.count)[0]);")),
            1 => self.last(Type::Pair).map(|it| format!("log((move || {it}.right.len())());")),
            2 => self.last(Type::Guard).map(|it| format!("log((move || {it}.expect_id())());")),
            _ => self.name(Type::Guard).map(|it| format!("log((|| {it}.expect_id())());")),
        }
    }

    fn waiting_expression(&mut self) -> Option<String> {
        // The item form has to see the type of an operand that it keeps.
        let number = |this: &mut Self| {
            if this.is_typed { format!("({} as u32)", this.number()) } else { this.number() }
        };
        Some(match self.rng.u8(..5) {
            0 => format!("log({} + {});", self.name(Type::Number)?, self.waiting_number()),
            1 => format!("log({} + {});", number(self), self.waiting_number()),
            2 => format!("log(is_odd({}) && is_odd({}));", self.number(), self.waiting_number()),
            3 => format!("drop(({}, {}));", self.last(Type::Guard)?, self.waiting_number()),
            _ => self.borrowing(Type::Guard, |this, it| {
                format!("{it}.bump({});", this.waiting_number())
            })?,
        })
    }

    fn temporary(&mut self) -> Option<String> {
        let id = self.fresh();
        Some(match self.rng.u8(..3) {
            0 => format!("let r{id} = &guard({id}); log(r{id}.0);"),
            1 => format!("let r{id} = &mut guard({id}).0; *r{id} += 1000;"),
            _ => format!("let _ = {};", self.value(Type::Guard)),
        })
    }

    fn arm(&mut self, shape: &str, parts: &[Type]) -> (String, String) {
        let mut pattern = String::new();
        let body = self.scoped(|this| {
            let after;
            (pattern, after) = this.pattern(shape, parts);
            this.block(&after)
        });
        (pattern, body)
    }

    fn selection(&mut self) -> String {
        type Shapes = &'static [(&'static str, &'static [Type])];
        let (head, shapes): (_, Shapes) = match self.rng.u8(..6) {
            0 => (format!("*guard({}).id() % 2", self.fresh()), &[("0", &[]), ("_", &[])]),
            1 => (self.value(Type::Maybe), &[("Some(#)", &[Type::Guard]), ("None", &[])]),
            2 => (self.value(Type::Maybe), &[("Some(_)", &[]), ("None", &[])]),
            3 => (self.value(Type::Tuple), &[("(#, _)", &[Type::Guard])]),
            4 => (
                self.value(Type::Message),
                &[
                    ("Message::One(#)", &[Type::Guard]),
                    ("Message::Counted(#, _)", &[Type::Number]),
                    ("_", &[]),
                ],
            ),
            _ => {
                let value = self.value(Type::Maybe);
                let (pattern, body) = self.arm("Some(#)", &[Type::Guard]);
                return format!("if let {pattern} = {value} {body} else {}", self.block(""));
            }
        };
        let arms = shapes.iter().map(|(shape, parts)| self.arm(shape, parts));
        format!(
            "match {head} {{\n{}}}",
            String::from_iter(arms.map(|(pattern, body)| format!("{pattern} => {body}\n")))
        )
    }

    fn repetition(&mut self) -> String {
        if self.rng.bool() {
            return self.looped(|this| format!("for _ in 0..2 {}", this.block("")));
        }
        let (value, list) = (self.value(Type::List), format!("l{}", self.fresh()));
        let (shape, parts): (_, &[Type]) =
            if self.rng.bool() { ("_", &[]) } else { ("#", &[Type::Guard]) };
        let rounds = self.looped(|this| {
            let (pattern, body) = this.arm(shape, parts);
            format!("for {pattern} in {list} {body}")
        });
        format!("let {list}: Vec<Guard> = {value};\n{rounds}")
    }
}
