//! Runs rustfmt, and reads its settings.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, thread};

use unicode_width::UnicodeWidthStr;

use crate::error::{Error, Result};

/// The settings under which rustfmt changes tokens least, and copes with the disguise.
const KEEP_TOKENS: [(&str, &str); 22] = [
    ("condense_wildcard_suffixes", "false"),
    ("error_on_line_overflow", "false"),
    ("error_on_unformatted", "false"),
    ("fn_single_line", "false"),
    ("format_code_in_doc_comments", "false"),
    ("format_generated_files", "true"),
    ("format_strings", "false"),
    ("group_imports", "Preserve"),
    ("imports_granularity", "Preserve"),
    ("match_arm_leading_pipes", "Preserve"),
    ("merge_derives", "false"),
    ("newline_style", "Unix"),
    ("normalize_comments", "false"),
    ("normalize_doc_attributes", "false"),
    ("remove_nested_parens", "false"),
    ("reorder_impl_items", "false"),
    ("reorder_imports", "false"),
    ("reorder_modules", "false"),
    ("trailing_semicolon", "true"),
    ("use_field_init_shorthand", "false"),
    ("use_try_shorthand", "false"),
    ("wrap_comments", "false"),
];

/// Under `use_small_heuristics = "Off"` these are too large for rustfmt to print.
const FINITE_WIDTHS: &str =
    "--config=array_width=0,attr_fn_like_width=0,chain_width=0,fn_call_width=0";

/// The settings that the layout depends on.
#[derive(Clone)]
pub struct Style {
    pub max_width: usize,
    /// The widest statement that goes on one line with its blocks.
    pub short_width: usize,
    pub tab_spaces: usize,
    pub hard_tabs: bool,
    pub newline: &'static str,
}

impl Style {
    /// One level of indentation.
    pub fn indent(&self) -> String {
        if self.hard_tabs { "\t".into() } else { " ".repeat(self.tab_spaces) }
    }

    /// The columns that the last line of `text` takes.
    pub fn width(&self, text: &str) -> usize {
        let line = text.rsplit('\n').next().unwrap_or(text);
        line.split('\t').map(|part| part.width() + self.tab_spaces).sum::<usize>() - self.tab_spaces
    }
}

/// rustfmt, as it is set up for the files of one folder.
pub struct Rustfmt {
    folder: PathBuf,
    arguments: Vec<OsString>,
    /// The lines of `--print-config`.
    settings: String,
}

impl Rustfmt {
    /// Finds the `rustfmt.toml` that holds in `folder`. The `arguments` go to each run of rustfmt.
    /// Without an `edition` it is that of `rustfmt.toml`, or else 2024.
    pub fn new(folder: &Path, edition: Option<&str>, arguments: &[OsString]) -> Result<Self> {
        let (folder, arguments) = (folder.to_owned(), arguments.to_vec());
        let mut rustfmt = Self { folder, arguments, settings: String::new() };
        rustfmt.settings =
            rustfmt.run(&[FINITE_WIDTHS, "--print-config", "current", "./lib.rs"], "")?;
        // rustfmt's default is 2015, which has no `async`.
        let is_unset = rustfmt.setting("edition") == Some("2015");
        if let Some(edition) = edition.or(is_unset.then_some("2024")) {
            rustfmt.arguments.extend(["--edition".into(), edition.into()]);
        }
        Ok(rustfmt)
    }

    fn setting(&self, name: &str) -> Option<&str> {
        let value = |line| str::strip_prefix(line, name)?.strip_prefix(" = ");
        self.settings.lines().find_map(value).map(|value| value.trim_matches('"'))
    }

    pub(crate) fn is_disabled(&self) -> bool {
        self.setting("disable_all_formatting") == Some("true")
    }

    /// The settings, with the line ends that `source` has.
    pub(crate) fn style(&self, source: &str) -> Style {
        let number =
            |name, default| self.setting(name).and_then(|it| it.parse().ok()).unwrap_or(default);
        Style {
            max_width: number("max_width", 100),
            short_width: number("single_line_if_else_max_width", 50),
            tab_spaces: number("tab_spaces", 4).max(1),
            hard_tabs: self.setting("hard_tabs") == Some("true"),
            newline: if has_crlf(source) { "\r\n" } else { "\n" },
        }
    }

    /// Formats a whole file, as `cargo fmt` would.
    pub(crate) fn format_file(&self, source: &str) -> Result<String> {
        // On its standard input, rustfmt does not see which line ends there are.
        let keeps_crlf = self.setting("newline_style") == Some("Auto") && has_crlf(source);
        self.run(if keeps_crlf { &["--config", "newline_style=Windows"] } else { &[] }, source)
    }

    pub(crate) fn format_disguise(&self, text: &str, style: &Style) -> Result<String> {
        let hard_tabs = [("hard_tabs", if style.hard_tabs { "true" } else { "false" })];
        let changes: Vec<String> = (KEEP_TOKENS.iter().chain(&hard_tabs))
            .filter(|(name, value)| self.setting(name).is_some_and(|now| now != *value))
            .map(|(name, value)| format!("--config={name}={value}"))
            .collect();
        self.run(&changes.iter().map(String::as_str).collect::<Vec<_>>(), text)
    }

    fn run(&self, arguments: &[&str], input: &str) -> Result<String> {
        let program = env::var_os("RUSTFMT").unwrap_or_else(|| "rustfmt".into());
        let cannot_run = |error| {
            let program = program.display();
            Error::new(format!(
                "cannot run `{program}`: {error}; try `rustup component add rustfmt`"
            ))
        };
        let mut child = Command::new(&program)
            .current_dir(&self.folder)
            .args(["--color", "never"])
            .args(&self.arguments)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(cannot_run)?;
        let stdin = child.stdin.take();
        let output = thread::scope(|scope| {
            // If rustfmt stops reading, its exit status says why.
            scope.spawn(|| stdin.map(|mut stdin| stdin.write_all(input.as_bytes())));
            child.wait_with_output().map_err(cannot_run)
        })?;
        let report = String::from_utf8_lossy(&output.stderr);
        match output.status.code() {
            // It prints nothing for a file that it has been told to leave alone.
            Some(0) if output.stdout.is_empty() && !input.trim().is_empty() => Ok(input.to_owned()),
            Some(0) => String::from_utf8(output.stdout).map_err(Error::new),
            // These are about lines that it could not format, and come with a whole result.
            Some(1) if report.contains("error[internal]") && !output.stdout.is_empty() => {
                String::from_utf8(output.stdout).map_err(Error::new)
            }
            _ => Err(first_error(&report)),
        }
    }
}

fn has_crlf(source: &str) -> bool {
    source.split_once('\n').is_some_and(|(line, _)| line.ends_with('\r'))
}

/// Reads `error: message`, and the `--> <stdin>:line:column` below it.
fn first_error(report: &str) -> Error {
    let placed = || {
        let mut lines = report.lines().skip_while(|line| !line.starts_with("error"));
        let (_, message) = lines.next()?.split_once(": ")?;
        let mut numbers = lines.find_map(|it| it.split_once("--> <stdin>:"))?.1.split(':');
        let place = (numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?);
        Some(Error { place: Some(place), message: message.into() })
    };
    placed().unwrap_or_else(|| Error::new(format!("rustfmt failed: {}", report.trim())))
}
