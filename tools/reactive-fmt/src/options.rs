//! The command line.

use std::ffi::OsString;
use std::path::{self, PathBuf};

use lexopt::prelude::*;

const HELP: &str = "\
Formats the inside of `reactive!`, which rustfmt leaves alone.

Usage: reactive-fmt [OPTIONS] [PATH]...

A PATH is a file, or a folder to search for `.rs` files. Without any, the files are those of the
Cargo workspace.

Options:
      --check                 Change nothing; print the differences, and exit with 1 if there are any
  -l, --files-with-diff       Print the names of the files that differ, and no differences
  -q, --quiet                 Print only errors
      --stdin, -              Format standard input to standard output, running rustfmt on it too
      --stdin-path <FILE>     The same, with the settings that hold for FILE
      --manifest-path <FILE>  Format the workspace of this Cargo.toml; can be repeated
      --edition <YEAR>        The Rust edition, in place of that in Cargo.toml
      --style-edition <YEAR>  Passed to rustfmt
      --config <KEY=VALUE>    Passed to rustfmt
      --config-path <PATH>    Passed to rustfmt
  -h, --help                  Print this
  -V, --version               Print the version
";

#[derive(Default)]
pub struct Options {
    pub paths: Vec<PathBuf>,
    pub manifests: Vec<PathBuf>,
    /// The name under which to format standard input.
    pub stdin: Option<PathBuf>,
    pub check: bool,
    pub names_only: bool,
    pub quiet: bool,
    pub edition: Option<String>,
    pub for_rustfmt: Vec<OsString>,
}

pub enum Request {
    Format(Options),
    Print(&'static str),
}

pub fn parse() -> Result<Request, lexopt::Error> {
    let mut options = Options::default();
    let mut parser = lexopt::Parser::from_env();
    while let Some(argument) = parser.next()? {
        match argument {
            Long("check") => options.check = true,
            Short('l') | Long("files-with-diff") => options.names_only = true,
            Short('q') | Long("quiet") => options.quiet = true,
            // As `cargo fmt` needs it for a whole workspace, people will write it.
            Long("all" | "workspace") => {}
            Long("stdin") => drop(options.stdin.get_or_insert("<stdin>".into())),
            Value(path) if path == "-" => drop(options.stdin.get_or_insert("<stdin>".into())),
            // `cargo fmt -- --check`, likewise.
            Value(path) if path == "--check" => options.check = true,
            Value(path) => options.paths.push(path.into()),
            Long("stdin-path" | "stdin-filepath") => options.stdin = Some(parser.value()?.into()),
            Long("manifest-path") => options.manifests.push(parser.value()?.into()),
            Long("edition") => options.edition = Some(parser.value()?.parse_with(year)?),
            Long(name @ ("config" | "style-edition")) => {
                options.for_rustfmt.extend([format!("--{name}").into(), parser.value()?]);
            }
            Long("config-path") => {
                // rustfmt runs in the folder of each file.
                let path = path::absolute(parser.value()?).map_err(|error| error.to_string())?;
                options.for_rustfmt.extend(["--config-path".into(), path.into()]);
            }
            Short('h') | Long("help") => return Ok(Request::Print(HELP)),
            Short('V') | Long("version") => {
                return Ok(Request::Print(concat!(
                    "reactive-fmt ",
                    env!("CARGO_PKG_VERSION"),
                    "\n"
                )));
            }
            _ => return Err(argument.unexpected()),
        }
    }
    if options.stdin.is_some() && !(options.paths.is_empty() && options.manifests.is_empty()) {
        return Err("standard input cannot be mixed with files; `--stdin-path` names it".into());
    }
    Ok(Request::Format(options))
}

fn year(text: &str) -> Result<String, &'static str> {
    let is_year = text.len() == 4 && text.bytes().all(|digit| digit.is_ascii_digit());
    is_year.then(|| text.to_owned()).ok_or("an edition is a year, such as 2024")
}
