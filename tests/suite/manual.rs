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

fn slug(heading: &str) -> String {
    let is_dropped = |c: char| !c.is_alphanumeric() && !" -_".contains(c);
    heading.to_lowercase().replace(is_dropped, "").replace(' ', "-")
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
fn the_dead_tube_tutorial_ends_with_the_machines_picture() {
    // The other tutorials build bitstreams.
    let (folder, commands) = follow("docs/dead-tube.md", |line| !line.contains("--bitstream"));
    assert!(commands >= 3);
    let [sent, shown] =
        ["tube/source.png", "mine/panel.png"].map(|name| png(&folder.path().join("build"), name));
    assert_eq!(sent.dimensions(), (720, 350));
    // The picture is stretched, so a pixel may be any of the dots under it.
    let under = |at: u32, side: u32, dots: u32| at * dots / side..=((at + 1) * dots - 1) / side;
    for (x, y, pixel) in shown.enumerate_pixels() {
        let mut rows = under(y, shown.height(), 350);
        let is_like = |dot: (u32, u32)| sent[dot][1].abs_diff(pixel[1]) < 8;
        assert!(
            rows.any(|row| under(x, shown.width(), 720).any(|column| is_like((column, row)))),
            "{x}, {y}"
        );
    }
    let design = read(folder.path(), "mine.toml");
    assert!(design.contains("machine = \"mda\"") && !design.contains("warning"), "{design}");
    assert_mentions(&read(folder.path(), "build/mine/report.json"), &["\"all-shown", "rebuilt"]);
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
            let mut table: toml::Table =
                match matches(r"^# Start from `tcon new ([\w-]+)`", &example).first() {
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

/// A key: the panel's kind if it is a panel's, the table that it stands in, and its name.
type Key = (String, String, String);

/// Adds the keys of the table at `path` and of those within it, as the refusal of a wrong one lists them.
fn ask_for_keys(
    file: &toml::Table,
    path: &[&str],
    refusal: &impl Fn(&toml::Table) -> String,
    keys: &mut BTreeSet<Key>,
) {
    let mut asked = file.clone();
    let mut table = &mut asked;
    for name in path {
        let mut value = table.entry(*name).or_insert(toml::Table::new().into());
        if value.get(0).is_some() {
            value = &mut value[0];
        }
        let Some(inner) = value.as_table_mut() else { return };
        table = inner;
    }
    table.insert("000".to_owned(), 0.into());
    let refused = refusal(&asked);
    let Some((_, names)) = refused.split_once("000 = 0: unknown key; expected one of ") else {
        return;
    };
    let kind = match path.first() {
        Some(&"panel") => file["panel"].get("kind").map_or("tft", |kind| kind.as_str().unwrap()),
        _ if file.contains_key("device") => "board",
        _ => "",
    };
    for name in names.split(", ") {
        keys.insert((kind.to_owned(), path.join("."), name.to_owned()));
        ask_for_keys(file, &[path, &[name]].concat(), refusal, keys);
    }
}

fn keys_that_are_taken() -> BTreeSet<Key> {
    let (folder, mut keys) = (tempfile::tempdir().unwrap(), BTreeSet::new());
    let refusal = |table: &toml::Table| {
        let file = folder.path().join("asked.toml");
        std::fs::write(&file, table.to_string()).unwrap();
        let error = match table.contains_key("device") {
            true => Board::load(file.to_str().unwrap()).err(),
            false => Design::load(&file).err(),
        };
        error.map(|error| format!("{error:#}")).unwrap_or_default()
    };
    let presets = tcon::Preset::all().map(|preset| preset.text().to_owned());
    let examples =
        blocks("toml", &whole_manual()).into_iter().filter(|text| text.starts_with("format"));
    let mut kinds = BTreeSet::new();
    for file in presets.chain(examples).map(|text| text.parse::<toml::Table>().unwrap()) {
        let kind = |table: &str| {
            file.get(table)
                .map(|table| ["kind", "clock"].map(|key| table.get(key).map(ToString::to_string)))
        };
        let tables = ["source", "panel", "wd90c55", "w33d0160", "w33d0160-chip", "device"];
        let new = tables.map(|table| kinds.insert((table, kind(table))));
        if new.contains(&true) {
            ask_for_keys(&file, &[], &refusal, &mut keys);
        }
    }
    keys
}

/// A stretch of the manual under one heading, or one table of keys that names its TOML table.
struct Passage {
    /// As links: its page, and its heading of the second level there.
    places: [String; 2],
    /// The TOML tables that it is about.
    tables: Vec<String>,
    /// What it has in backquotes, up to any ` = `.
    names: Vec<String>,
    rows: Vec<String>,
}

fn passages() -> Vec<Passage> {
    let [examples, keyed] = [r"(?s)```.*?```", r"(?m)^\| Key of .*\n(\|.*\n)+"]
        .map(|pattern| Regex::new(pattern).unwrap());
    let mut passages = Vec::new();
    for (path, page) in pages() {
        let (name, mut chapter) = (path.file_name().unwrap().display().to_string(), String::new());
        for section in examples.replace_all(&page, "").split("\n#") {
            if let Some(heading) = section.strip_prefix("# ") {
                chapter = slug(heading.lines().next().unwrap());
            }
            let rest = keyed.replace_all(section, "");
            let tables = keyed
                .find_iter(section)
                .map(|table| (table.as_str().lines().next().unwrap(), table.as_str()));
            passages.extend(tables.chain([(&*rest, &*rest)]).map(|(subject, text)| Passage {
                places: [name.clone(), format!("{name}#{chapter}")],
                tables: matches(r"`\[+([\w.-]+)\]+`", subject),
                rows:
                    text.lines().filter(|line| line.starts_with('|')).map(str::to_owned).collect(),
                names: matches(r"`\[*([\w.-]+)(?:\]+| = [^`]*)?`", text),
            }));
        }
    }
    passages
}

#[test]
fn every_key_is_in_the_manual_under_its_own_table() {
    let (keys, passages) = (keys_that_are_taken(), passages());
    // The refusals list them all, but for those that are read before the rest.
    let names = keys.iter().map(|key| key.2.as_str()).chain(["format", "kind"]);
    let names: BTreeSet<String> = names.map(str::to_owned).collect();
    assert_eq!(keys_in_the_source().difference(&names).collect::<Vec<_>>(), [""; 0]);
    assert!(keys.contains(&("dbi".into(), "panel.limits".into(), "spi-hold".into())));

    let kinds = Regex::new(r"(?m)\[(`[^\]]*`)\]\(([a-z][^)]*)\)").unwrap();
    let table = read(root(), "docs/design-files.md");
    let table = table.split("| `kind` | Panel |").nth(1).unwrap().split("\n\n").next().unwrap();
    let homes: Vec<[&str; 2]> = kinds.captures_iter(table).map(|found| found.extract().1).collect();
    assert!(homes.len() >= 5);
    let is_documented = |(kind, table, name): &&Key| {
        // The manual sends the reader there for this table's keys.
        let table = &table.replace("wd90c55.host.timing", "source.timing");
        let path = if table.is_empty() { name.clone() } else { format!("{table}.{name}") };
        passages.iter().any(|Passage { places, tables, names, rows }| {
            let home = homes.iter().find(|[_, link]| places.iter().any(|place| place == link));
            let is_of_another_panel = table.starts_with("panel")
                && home.is_some_and(|[kinds, _]| !kinds.contains(&format!("`{kind}`")));
            let is_about_it = match (kind.as_str(), table.as_str()) {
                ("board", _) => places[1] == "boards.md#your-own-board",
                (_, "") => places[1] == "design-files.md#design-files",
                _ => tables.contains(table),
            };
            // A small table's keys may stand in its own row of the table above it.
            let is_in_its_row = table.rsplit_once('.').is_some_and(|(above, own)| {
                let has_both = |row: &String| {
                    row.split('|').nth(1).is_some_and(|cell| cell.contains(&format!("`{own}`")))
                        && row.contains(&format!("`{name}`"))
                };
                tables.iter().any(|table| table == above) && rows.iter().any(has_both)
            });
            let has_path = is_in_its_row
                || path.contains('.') && names.contains(&path)
                || tables.contains(&path);
            !is_of_another_panel && (has_path || is_about_it && names.contains(name))
        })
    };
    let missing: Vec<&Key> = keys.iter().filter(|key| !is_documented(key)).collect();
    assert!(
        missing.is_empty(),
        "not named beside their `[table]`, nor as `table.key`: {missing:?}"
    );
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
            let has_heading = || {
                matches(r"(?m)^#+ (.*)", &std::fs::read_to_string(&target).unwrap())
                    .iter()
                    .any(|heading| slug(heading) == anchor)
            };
            assert!(anchor.is_empty() || has_heading(), "{}: {link}", path.display());
        }
    }
}
