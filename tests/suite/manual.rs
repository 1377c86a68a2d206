//! The manual against the product: its commands run, its examples load, and it leaves out no key.

use crate::support::*;
use regex::Regex;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use tcon::{Board, Design, Plan};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files =
        paths.flat_map(|path| if path.is_dir() { files_in(&path, extension) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

fn pages() -> Vec<(PathBuf, String)> {
    let paths = files_in(&root().join("docs"), "md").into_iter().chain([root().join("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

fn whole_manual() -> String {
    pages().into_iter().map(|page| page.1).collect()
}

fn matches(pattern: &str, text: &str) -> Vec<String> {
    Regex::new(pattern).unwrap().captures_iter(text).map(|found| found[1].to_owned()).collect()
}

fn blocks(language: &str, page: &str) -> Vec<String> {
    matches(&format!("(?s)```{language}\n(.*?)```"), page)
}

/// Runs each `tcon` line of a page's shell blocks, but for `flash`, which needs a board.
fn follow(page: &str, is_wanted: impl Fn(&str) -> bool) -> (tempfile::TempDir, usize) {
    let folder = tempfile::tempdir().unwrap();
    let bin = Path::new(env!("CARGO_BIN_EXE_tcon")).parent().unwrap();
    let path = format!("{}:{}", bin.display(), std::env::var("PATH").unwrap());
    let script = blocks("sh", &read(root(), page)).concat();
    let lines =
        script.lines().filter(|line| line.starts_with("tcon ") && !line.starts_with("tcon flash"));
    let lines: Vec<&str> = lines.filter(|line| is_wanted(line)).collect();
    for line in &lines {
        let ran = Outcome::of(
            Command::new("sh").args(["-c", line]).env("PATH", &path).current_dir(&folder),
        );
        assert_eq!(ran.code, 0, "{page}: {line}\n{}{}", ran.stdout, ran.stderr);
    }
    (folder, lines.len())
}

#[test]
#[ignore = "needs yosys, nextpnr and icestorm"]
fn the_dead_screen_tutorial_ends_with_the_machines_picture_and_a_bitstream() {
    let (folder, commands) = follow("docs/dead-screen.md", |_| true);
    assert!(commands >= 5 && folder.path().join("build/mine/mine.bin").exists());
    let [sent, shown] = ["capture/source.png", "mine/panel.png"]
        .map(|name| png(&folder.path().join("build"), name));
    let doubled = image::RgbImage::from_fn(640, 480, |x, y| sent[(x / 2, y / 2)]);
    assert!(sent.pixels().any(|pixel| *pixel != sent[(0, 0)]));
    assert_same_picture(&shown, &doubled, "the tutorial");
    assert_mentions(
        &read(folder.path(), "build/mine/report.html"),
        &["Shown on the panel", "meets timing", " of 7680"],
    );
}

#[test]
#[ignore = "needs yosys, nextpnr and icestorm"]
fn the_first_light_tutorial_runs() {
    assert!(follow("docs/first-light.md", |_| true).1 >= 3);
}

#[test]
fn the_readmes_commands_run() {
    // The tutorials build the same bitstreams.
    assert!(follow("README.md", |line| !line.contains("--bitstream")).1 >= 5);
}

#[test]
fn every_toml_example_loads_and_plans() {
    let (folder, mut count) = (tempfile::tempdir().unwrap(), 0);
    for (path, page) in pages() {
        for example in blocks("toml", &page) {
            let mut table: toml::Table = match matches(r"^# In ([\w-]+):", &example).first() {
                Some(preset) => Toml::preset(preset).text().parse().unwrap(),
                None => toml::Table::new(),
            };
            table.extend(example.parse::<toml::Table>().unwrap());
            let file = folder.path().join("example.toml");
            std::fs::write(&file, table.to_string()).unwrap();
            let loaded = match table.contains_key("device") {
                true => Board::load(file.to_str().unwrap()).map(drop),
                false => Design::load(&file).and_then(|design| Plan::new(&design)).map(drop),
            };
            loaded.unwrap_or_else(|error| panic!("{}: {error:#}\n{example}", path.display()));
            count += 1;
        }
    }
    assert!(count >= 10, "{count}");
}

/// The fields of every struct that a file's table is read into, and the keys that are taken by name.
fn keys_in_the_source() -> BTreeSet<String> {
    let mut keys = BTreeSet::new();
    let not_by_field_name = Regex::new(r"#\[serde\((skip|rename = .*)\)\]\n.*").unwrap();
    // The list of modules is tcon's own file.
    for path in files_in(&root().join("src"), "rs")
        .iter()
        .filter(|path| !path.ends_with("panels/modules.rs"))
    {
        let code = std::fs::read_to_string(path).unwrap();
        let code = code.split("#[cfg(test)]").next().unwrap();
        keys.extend(matches(r#"\.take(?:_table)?(?:::<.*>)?\("([\w-]+)"\)"#, code));
        for body in matches(r"(?s)deny_unknown_fields[^{;]*struct \w+ \{(.*?)\n\}", code) {
            keys.extend(matches(r#"rename = "([\w-]+)""#, &body));
            let body = not_by_field_name.replace_all(&body, "");
            keys.extend(
                matches(r"(?m)^    (?:pub\S* )?(\w+):", &body)
                    .iter()
                    .map(|key| key.replace('_', "-")),
            );
        }
    }
    keys
}

#[test]
fn every_key_is_in_the_manual() {
    let (keys, manual) = (keys_in_the_source(), whole_manual());
    assert!(
        keys.len() > 100
            && ["spi-clock", "hactive", "pll-pad", "module"].iter().all(|key| keys.contains(*key))
    );
    let examples = blocks("toml", &manual).concat();
    let code = matches("`([^`\n]+)`", &manual).join(" ")
        + &examples
            .lines()
            .map(|line| line.split('#').next().unwrap())
            .collect::<Vec<_>>()
            .join(" ");
    let named: BTreeSet<String> = matches(r"([\w-]+)", &code).into_iter().collect();
    assert_eq!(keys.difference(&named).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn every_command_flag_and_preset_is_in_the_manual() {
    let help = |arguments: &[&str]| tcon(root(), arguments).exits(0).stdout;
    let commands = matches(r"(?m)^  ([a-z]+) ", &help(&["--help"]));
    assert!(commands.len() > 8);
    let manual = whole_manual();
    for command in commands.iter().filter(|command| *command != "help") {
        assert_mentions(&read(root(), "docs/commands.md"), &[&format!("tcon {command}")]);
        for flag in matches(r"(--[a-z-]+)", &help(&[command, "--help"])) {
            assert!(flag == "--help" || manual.contains(&flag), "tcon {command} {flag}");
        }
    }
    for preset in tcon::Preset::all() {
        assert_mentions(&read(root(), "docs/choosing.md"), &[&format!("`{}`", preset.name())]);
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for (path, page) in pages() {
        for link in matches(r#"(?:\]\(|src=")([^)":]+)[)"]"#, &page) {
            let (file, anchor) = link.split_once('#').unwrap_or((&link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{}: {link}", path.display());
            let slug = |heading: &String| {
                heading
                    .to_lowercase()
                    .replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "")
                    .replace(' ', "-")
            };
            let has_heading = || {
                matches(r"(?m)^#+ (.*)", &std::fs::read_to_string(&target).unwrap())
                    .iter()
                    .any(|heading| slug(heading) == anchor)
            };
            assert!(anchor.is_empty() || has_heading(), "{}: {link}", path.display());
        }
    }
}
