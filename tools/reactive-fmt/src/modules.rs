//! Follows `mod` declarations from the root of a crate, to find the files that `cargo fmt` would.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::invocations;
use crate::tokens::{Kind, Tokens};

/// Adds the file `root` and those of its modules and `include!`s, under any `cfg`, to `files`.
/// A file that cannot be read is added too, so that formatting it reports why.
pub fn module_files(root: &Path, files: &mut BTreeSet<PathBuf>) {
    visit(root, true, files);
}

/// A file that `owns_folder`, such as `lib.rs` or `mod.rs`, has its modules beside it.
fn visit(path: &Path, owns_folder: bool, files: &mut BTreeSet<PathBuf>) {
    // A module without a file is for another `cfg`, or is yet to be generated.
    let Ok(real_path) = path.canonicalize() else { return };
    if !files.insert(real_path) {
        return;
    }
    let Ok(source) = fs::read_to_string(path) else { return };
    if !source.split_whitespace().any(|word| word.ends_with("mod")) && !source.contains("include!")
    {
        return;
    }
    let Ok(tokens) = Tokens::new(source.trim_start_matches('\u{feff}')) else { return };
    let skipped = invocations::skipped(&tokens);
    let beside = path.parent().unwrap_or(path);
    let top = if owns_folder { beside.to_owned() } else { path.with_extension("") };
    // The inline modules that are open: where each ends, and the folder of its modules.
    let mut inline: Vec<(usize, PathBuf)> = Vec::new();
    for index in (0..tokens.len()).filter(|&index| !skipped[index]) {
        inline.retain(|&(end, _)| index < end);
        if tokens.text(index) == "include" && tokens.text(index + 1) == "!" {
            if let Some(file) = string(&tokens, index + 3).filter(|it| it.ends_with(".rs")) {
                visit(&beside.join(file), true, files);
            }
        } else if tokens.text(index) == "mod" && tokens.is(index + 1, Kind::Word) {
            let name = tokens.text(index + 1).trim_start_matches("r#");
            let innermost = inline.last().map(|(_, folder)| folder.as_path());
            let (folder, base) = (innermost.unwrap_or(&top), innermost.unwrap_or(beside));
            let given: Vec<PathBuf> = paths(&tokens, index).map(|it| base.join(it)).collect();
            if tokens.text(index + 2) == "{" {
                let folder = given.into_iter().next().unwrap_or_else(|| folder.join(name));
                inline.push((tokens[index + 2].partner, folder));
                continue;
            }
            for file in &given {
                visit(file, true, files);
            }
            visit(&folder.join(format!("{name}.rs")), false, files);
            visit(&folder.join(name).join("mod.rs"), true, files);
        }
    }
}

/// The values of `path = "…"` in the attributes before the `mod` at `keyword`.
fn paths<'a>(tokens: &'a Tokens<'a>, keyword: usize) -> impl Iterator<Item = String> {
    let mut start = keyword;
    while matches!(tokens.before(start), "]" | ")" | "#" | "pub") {
        start = tokens[start - 1].partner;
    }
    (start..keyword)
        .filter(|&index| tokens.text(index) == "path" && tokens.text(index + 1) == "=")
        .filter_map(|index| string(tokens, index + 2))
}

fn string(tokens: &Tokens<'_>, index: usize) -> Option<String> {
    let (prefix, rest) = tokens.text(index).split_once('"')?;
    let (value, _) = rest.rsplit_once('"')?;
    Some(if prefix.is_empty() { value.replace("\\\\", "\\") } else { value.to_owned() })
}
