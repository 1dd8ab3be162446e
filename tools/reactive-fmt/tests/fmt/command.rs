//! The command, run in a folder of its own.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const UNTIDY: &str = "reactive!{machine A{halt;}}\n";
const TIDY: &str = "reactive! {\n    machine A {\n        halt;\n    }\n}\n";
const WRONG: &str = "reactive! {\n  machine A { await; }\n}\n";

struct Project(TempDir);

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in [("rustfmt.toml", "")].iter().chain(files) {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        Self(folder)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// The exit code, the standard output and the standard error.
    fn run(&self, arguments: &str, input: &str) -> (i32, String, String) {
        let mut child = Command::new(env!("CARGO_BIN_EXE_reactive-fmt"))
            .args(arguments.split_whitespace())
            .current_dir(&self.0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
    }
}

fn success(output: &str) -> (i32, String, String) {
    (0, output.into(), String::new())
}

fn manifest(name: &str, edition: &str) -> String {
    format!("[package]\nname = \"{name}\"\nedition = \"{edition}\"\n")
}

#[test]
fn check_prints_the_difference_and_changes_nothing() {
    let project = Project::new(&[("a.rs", UNTIDY)]);
    let (code, output, _) = project.run("--check a.rs", "");
    assert_eq!(code, 1);
    assert!(output.starts_with("--- a.rs\n") && output.contains("+        halt;\n"), "{output}");
    assert_eq!(project.run("--check -l a.rs", ""), (1, "a.rs\n".into(), String::new()));
    assert_eq!(project.read("a.rs"), UNTIDY);

    assert_eq!(project.run("a.rs ./a.rs", ""), success(""));
    assert_eq!(project.read("a.rs"), TIDY);
    assert_eq!(project.run("a.rs --check", ""), success(""));
}

#[test]
fn a_file_that_is_wrong_stays_and_the_others_are_formatted() {
    let both = UNTIDY.to_owned() + WRONG;
    let project = Project::new(&[("a.rs", &both), ("b.rs", UNTIDY)]);
    let (code, _, errors) = project.run("missing.rs a.rs b.rs", "");
    assert_eq!(code, 1);
    assert!(errors.contains("error: missing.rs: "), "{errors}");
    assert!(errors.contains("error: a.rs:3:20: expected a signal"), "{errors}");
    assert_eq!((project.read("a.rs"), project.read("b.rs")), (both, TIDY.into()));
}

#[test]
fn a_workspace_is_the_modules_of_its_targets() {
    let root = manifest("root", "2024") + "[workspace]\nmembers = [\"member\"]\n";
    let lib = "mod a; mod inline { pub mod b; } #[path = \"../odd.rs\"] pub(crate) mod c;\n\
               #[cfg(any())] mod absent; #[rustfmt::skip] mod skipped; include!(\"included.rs\");";
    let formatted = [
        "member/src/main.rs",
        "odd.rs",
        "src/a/inner.rs",
        "src/included.rs",
        "src/inline/b/mod.rs",
        "tests/it.rs",
    ];
    let member = manifest("member", "2021");
    let mut files = vec![
        ("Cargo.toml", &*root),
        ("member/Cargo.toml", &member),
        ("src/lib.rs", lib),
        ("src/a.rs", "mod inner;"),
        ("src/skipped.rs", UNTIDY),
        ("tests/ui/wrong.rs", WRONG),
    ];
    files.extend(formatted.map(|name| (name, UNTIDY)));
    let project = Project::new(&files);
    let (code, names, _) = project.run("--check -l --manifest-path member/Cargo.toml", "");
    assert_eq!((code, names.replace('\\', "/")), (1, formatted.join("\n") + "\n"));
    assert_eq!(project.run("", ""), success(""));
    assert_eq!(formatted.map(|name| project.read(name)), [TIDY; 6]);
    assert_eq!(project.read("src/skipped.rs"), UNTIDY);
}

#[test]
fn a_folder_is_searched_and_each_file_has_its_own_settings() {
    let project = Project::new(&[
        ("a.rs", UNTIDY),
        ("narrow/.rustfmt.toml", "tab_spaces = 2"),
        ("narrow/deep/b.rs", UNTIDY),
        ("off/rustfmt.toml", "disable_all_formatting = true"),
        ("off/c.rs", UNTIDY),
        ("build/CACHEDIR.TAG", ""),
        ("build/d.rs", WRONG),
        (".hidden/e.rs", WRONG),
        ("notes.md", WRONG),
    ]);
    assert_eq!(project.run(".", ""), success(""));
    assert_eq!(project.read("a.rs"), TIDY);
    assert_eq!(project.read("narrow/deep/b.rs"), TIDY.replace("    ", "  "));
    assert_eq!(project.read("off/c.rs"), UNTIDY);
}

#[test]
fn the_edition_is_that_of_the_package() {
    let source = "reactive! {\n    let gen = 1;\n    halt;\n}\n";
    let project = Project::new(&[("Cargo.toml", &manifest("old", "2021")), ("src/lib.rs", source)]);
    assert_eq!(project.run("--check", ""), success(""));
    assert_eq!(project.run("--check src/lib.rs", ""), success(""));
    assert_eq!(project.run("--stdin", source), success(source));
    assert_eq!(project.run("--edition 2024 src/lib.rs", "").0, 1);
}

#[test]
fn the_filter_runs_rustfmt_too() {
    let project = Project::new(&[("narrow/rustfmt.toml", "tab_spaces = 2")]);
    let (source, expected) =
        (format!("async fn  f( ){{}}\n{UNTIDY}"), format!("async fn f() {{}}\n{TIDY}"));
    assert_eq!(project.run("--stdin", &source), success(&expected));
    assert_eq!(project.run("- --edition=2021", &source), success(&expected));
    let narrow = success(&expected.replace("    ", "  "));
    assert_eq!(project.run("--stdin-path narrow/new.rs", &source), narrow);
    assert_eq!(project.run("- --config-path narrow", &source), narrow);
    assert_eq!(project.run("- --config tab_spaces=2", &source), narrow);
    assert_eq!(project.run("- --check", &expected), success(""));
    assert_eq!(project.run("- --check", &source).0, 1);

    let (code, output, errors) = project.run("--stdin", WRONG);
    assert_eq!((code, &*output), (1, ""));
    assert!(errors.starts_with("error: <stdin>:2:20: "), "{errors}");
}

#[test]
fn help_version_and_mistakes_in_the_arguments_and_settings() {
    let project = Project::new(&[("bad/rustfmt.toml", "max_width = \"x\""), ("bad/a.rs", UNTIDY)]);
    assert!(project.run("--help", "").1.contains("Usage: reactive-fmt"));
    let version = format!("reactive-fmt {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(project.run("--version", ""), success(&version));
    let mistakes = [
        ("--frobnicate", "--frobnicate"),
        ("--edition soon", "a year"),
        ("- a.rs", "cannot be mixed"),
        ("--manifest-path none/Cargo.toml", "none/Cargo.toml"),
        ("bad/a.rs", "max_width"),
    ];
    for (arguments, complaint) in mistakes {
        let (code, _, errors) = project.run(arguments, "");
        assert!(code == 1 && errors.contains(complaint), "{arguments}: {errors}");
    }
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_mode_and_a_link_stays_a_link() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let project = Project::new(&[("a.rs", UNTIDY)]);
    let (file, link) = (project.0.path().join("a.rs"), project.0.path().join("link.rs"));
    fs::set_permissions(&file, fs::Permissions::from_mode(0o754)).unwrap();
    symlink(&file, &link).unwrap();
    assert_eq!(project.run("link.rs", ""), success(""));
    assert_eq!(project.read("a.rs"), TIDY);
    assert!(link.is_symlink());
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o754);
}
