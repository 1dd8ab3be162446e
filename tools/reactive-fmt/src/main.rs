//! The `reactive-fmt` command.

mod files;
mod options;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::process::ExitCode;
use std::sync::Mutex;
use std::{env, fs, thread};

use files::Cargo;
use options::{Options, Request};
use reactive_fmt::{Error, Rustfmt, format_all, format_machines};
use similar::TextDiff;

/// Enough for the deepest nesting that is accepted, in a debug build.
const STACK_SIZE: usize = 8 << 20;

fn main() -> ExitCode {
    let is_well = match options::parse() {
        Ok(Request::Print(text)) => print(text),
        Ok(Request::Format(options)) => match &options.stdin {
            Some(name) => filter(name, &options).unwrap_or_else(|error| fail(Some(name), &error)),
            None => format_files(&options).unwrap_or_else(|error| fail(None, &error)),
        },
        Err(error) => fail(None, &Error::new(format!("{error}; see `reactive-fmt --help`"))),
    };
    if is_well { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Formats standard input. Like the functions below, it says whether to exit with success.
fn filter(name: &Path, options: &Options) -> Result<bool, Error> {
    let source = io::read_to_string(io::stdin()).map_err(Error::new)?;
    let path = path::absolute(name).map_err(Error::new)?;
    let folder = path.ancestors().skip(1).find(|it| it.is_dir()).unwrap_or(&path);
    let edition = options.edition.clone().or_else(|| Cargo::default().edition(folder));
    let rustfmt = Rustfmt::new(folder, edition.as_deref(), &options.for_rustfmt)?;
    let formatted = format_all(&source, &rustfmt)?;
    if !options.check {
        return Ok(print(&formatted));
    }
    if formatted != source {
        print(&report(name, &source, &formatted, options));
    }
    Ok(formatted == source)
}

/// A file to format.
struct Job {
    /// As the user knows it.
    name: PathBuf,
    edition: Option<String>,
}

/// By their real paths, so that none is there twice.
type Jobs = BTreeMap<PathBuf, Job>;

fn format_files(options: &Options) -> Result<bool, Error> {
    let (mut cargo, mut jobs) = (Cargo::default(), Jobs::new());
    let mut manifests: Vec<_> = options.manifests.iter().map(|it| Some(it.as_path())).collect();
    if manifests.is_empty() && options.paths.is_empty() {
        manifests.push(None);
    }
    let here = env::current_dir().and_then(fs::canonicalize).map_err(Error::new)?;
    for manifest in manifests {
        for (path, edition) in cargo.workspace(manifest)? {
            let name = path.strip_prefix(&here).unwrap_or(&path).to_owned();
            jobs.insert(path, Job { name, edition: Some(edition) });
        }
    }
    let mut is_well = true;
    for path in &options.paths {
        if let Err(error) = add_path(path, &mut cargo, &mut jobs) {
            is_well = fail(Some(path), &Error::new(error));
        }
    }
    for (name, outcome) in run_all(&jobs, options) {
        is_well &= match outcome {
            Ok(None) => true,
            Ok(Some(report)) => print(&report) && !options.check,
            Err(error) => fail(Some(name), &error),
        };
    }
    Ok(is_well)
}

fn add_path(path: &Path, cargo: &mut Cargo, jobs: &mut Jobs) -> io::Result<()> {
    let mut names = Vec::new();
    match path.is_dir() {
        true => files::search(path, &mut names)?,
        false => names.push(path.to_owned()),
    }
    for name in names {
        let path = name.canonicalize()?;
        let edition = path.parent().and_then(|folder| cargo.edition(folder));
        jobs.entry(path).or_insert(Job { name, edition });
    }
    Ok(())
}

/// What to print about a file, if it differs.
type Outcome = Result<Option<String>, Error>;

/// Does the jobs on all cores. Those of one folder share rustfmt's settings.
fn run_all<'j>(jobs: &'j Jobs, options: &Options) -> BTreeMap<&'j Path, Outcome> {
    let (queue, outcomes) = (Mutex::new(jobs.iter()), Mutex::new(BTreeMap::new()));
    let next = || queue.lock().expect("no thread panics with the lock").next();
    let work = || {
        let mut known = BTreeMap::new();
        while let Some((path, job)) = next() {
            let folder = path.parent().unwrap_or(path);
            let edition = options.edition.as_deref().or(job.edition.as_deref());
            let outcome = format_file(path, &job.name, options, |source| {
                let start = || Rustfmt::new(folder, edition, &options.for_rustfmt);
                let rustfmt = known.entry((folder, edition)).or_insert_with(start);
                format_machines(source, rustfmt.as_ref().map_err(Error::clone)?)
            });
            outcomes.lock().expect("no thread panics with the lock").insert(&*job.name, outcome);
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            let builder = thread::Builder::new().stack_size(STACK_SIZE);
            builder.spawn_scoped(scope, work).expect("a thread can be started");
        }
    });
    outcomes.into_inner().expect("no thread panics with the lock")
}

fn format_file(
    path: &Path,
    name: &Path,
    options: &Options,
    format: impl FnOnce(&str) -> Result<String, Error>,
) -> Outcome {
    let source = fs::read_to_string(path).map_err(Error::new)?;
    let mut mentions = source.split("reactive").skip(1);
    if !mentions.any(|rest| rest.trim_start().starts_with(['!', '/'])) {
        return Ok(None);
    }
    let formatted = format(&source)?;
    if formatted == source {
        return Ok(None);
    }
    if !options.check {
        replace(path, &formatted).map_err(Error::new)?;
    }
    Ok(Some(report(name, &source, &formatted, options)))
}

/// Writes a new file and renames it, so that a full disk or a crash cannot cut the old one short.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let old = fs::metadata(path)?;
    if old.permissions().readonly() {
        return Err(io::Error::other("the file is read-only"));
    }
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    file.write_all(text.as_bytes())?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, and others need not.
        let _ = fchown(&file, Some(old.uid()), Some(old.gid()));
    }
    file.as_file().set_permissions(old.permissions())?;
    file.persist(path)?;
    Ok(())
}

fn report(name: &Path, source: &str, formatted: &str, options: &Options) -> String {
    let name = name.display().to_string();
    if options.names_only && !options.quiet {
        name + "\n"
    } else if options.check && !options.quiet {
        TextDiff::from_lines(source, formatted).unified_diff().header(&name, &name).to_string()
    } else {
        String::new()
    }
}

fn print(text: &str) -> bool {
    let mut stdout = io::stdout();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => fail(None, &Error::new(error)),
        _ => true,
    }
}

fn fail(file: Option<&Path>, error: &Error) -> bool {
    match (file, error.place) {
        (Some(file), Some(_)) => eprintln!("error: {}:{error}", file.display()),
        (Some(file), None) => eprintln!("error: {}: {error}", file.display()),
        (None, _) => eprintln!("error: {error}"),
    }
    false
}
