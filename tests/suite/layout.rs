//! The rules that keep the source readable, checked on its imports.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each module, as a path from `src`, with the modules that it imports.
type Graph = BTreeMap<String, BTreeSet<String>>;

const KINDS: [&str; 5] =
    ["parts/sources", "parts/panels", "parts/links", "parts/memories", "parts/chips"];

fn read_modules(folder: &Path, prefix: &str, modules: &mut BTreeMap<String, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = format!("{prefix}{}", path.file_stem().unwrap().display());
        if path.is_dir() {
            read_modules(&path, &format!("{name}/"), modules);
        } else {
            modules.insert(
                name.trim_end_matches("/mod").to_owned(),
                std::fs::read_to_string(path).unwrap(),
            );
        }
    }
}

/// The text of each module.
fn modules() -> BTreeMap<String, String> {
    let mut modules = BTreeMap::new();
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "", &mut modules);
    modules
}

fn imports() -> Graph {
    let modules = modules();
    let paths = regex::Regex::new(r"[^:\w$]((?:[a-z_0-9]+::)+)(\{[^}]*\}|\w+)").unwrap();
    let imported_by = |module: &String, text: &str| {
        let code = text.split("#[cfg(test)]").next().unwrap();
        let code: Vec<&str> = code.lines().filter(|line| !line.trim().starts_with("//")).collect();
        let mut found = BTreeSet::new();
        for parts in paths.captures_iter(&format!(" {}", code.join("\n"))) {
            for name in
                parts[2].split(['{', ',', '}']).map(str::trim).filter(|name| !name.is_empty())
            {
                let mut path: Vec<&str> = module.split('/').collect();
                for step in parts[1].split_terminator("::").chain([name]) {
                    match step {
                        "crate" => path.clear(),
                        "super" => drop(path.pop()),
                        step => path.push(step),
                    }
                }
                let mut holders = (0..=path.len()).rev().map(|length| path[..length].join("/"));
                found.insert(
                    holders.find(|path| modules.contains_key(path)).unwrap_or("lib".to_owned()),
                );
            }
        }
        found.remove(module);
        found
    };
    modules.iter().map(|(module, text)| (module.clone(), imported_by(module, text))).collect()
}

fn reachable(graph: &Graph, from: &str) -> BTreeSet<String> {
    let (mut seen, mut open) = (BTreeSet::new(), vec![from]);
    while let Some(module) = open.pop() {
        open.extend(
            graph[module].iter().filter(|&next| seen.insert(next.clone())).map(String::as_str),
        );
    }
    seen
}

fn in_circles(graph: &Graph) -> Vec<&String> {
    graph.keys().filter(|module| reachable(graph, module).contains(*module)).collect()
}

fn first_steps(module: &str, count: usize) -> String {
    module.split('/').take(count).collect::<Vec<_>>().join("/")
}

#[test]
fn imports_point_one_way_between_files_and_between_folders() {
    let files = imports();
    assert!(
        files["parts/panels/wfp/plan"].contains("video/needs")
            && files["parts/panels"].contains("video/panel")
    );
    assert_eq!(in_circles(&files), [""; 0]);
    let mut folders = Graph::new();
    for (module, imported) in &files {
        let folder = first_steps(module, 1);
        let others =
            imported.iter().map(|module| first_steps(module, 1)).filter(|other| *other != folder);
        folders.entry(folder.clone()).or_default().extend(others);
    }
    assert_eq!(in_circles(&folders), [""; 0]);
}

#[test]
fn a_kind_imports_no_other_kind() {
    let files = imports();
    let kind = |module: &str| {
        Some(first_steps(module, 3))
            .filter(|kind| Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(kind).is_dir())
            .filter(|kind| kind.split('/').count() == 3 && KINDS.contains(&&*first_steps(kind, 2)))
    };
    for (module, own) in files.keys().filter_map(|module| Some((module, kind(module)?))) {
        for other in reachable(&files, module).iter().filter_map(|module| kind(module)) {
            assert_eq!(other, own, "{module}");
        }
    }
}

#[test]
fn a_model_imports_no_plan_and_no_gateware() {
    let files = imports();
    let has_step =
        |module: &str, names: &[&str]| module.split('/').any(|step| names.contains(&step));
    // Whatever watches pins or measures them, wherever it lives. A panel's kind only makes them.
    let judges = regex::Regex::new(r"\bModel for\b|\bprobe\.measure|probe: &Probe").unwrap();
    let modules = modules();
    let is_model = |module: &&String| {
        *module != "design/models/panel"
            && (judges.is_match(&modules[*module]) || has_step(module, &["model", "probe"]))
    };
    let models: Vec<&String> = files.keys().filter(is_model).collect();
    for known in [
        "video/power/waits",
        "parts/glass/rgb_module",
        "parts/glass/passive/dots",
        "parts/sources/stn/model",
    ] {
        assert!(models.iter().any(|model| *model == known), "{known}");
    }
    for model in models {
        for module in reachable(&files, model) {
            assert!(!has_step(&module, &["plan", "gateware", "hdl"]), "{model} imports {module}");
        }
    }
    // This one puts a design's models together. It reads the keys, and must not ask the planner.
    for module in reachable(&files, "design/models/panel") {
        let plans = module == "design/plan" || module.starts_with("design/planner");
        assert!(!plans, "design/models/panel imports {module}");
    }
}

#[test]
fn the_circuit_layer_knows_nothing_of_displays() {
    for (module, imported) in imports().iter().filter(|(module, _)| module.starts_with("hdl")) {
        assert!(imported.iter().all(|other| other.starts_with("hdl")), "{module}: {imported:?}");
    }
}

#[test]
fn only_its_own_folder_names_a_familys_primitives_pll_fields_or_devices() {
    let families = [
        ("ice40", r"SB_[A-Z]|ICESTORM|\$sb_io|D_OUT_|(?i:\bdiv[rfq]\b|ice40|hx8k\b|up5k)"),
        ("gowin", r"rPLL|CLKDIV|OSER10|OVIDEO|LVDS_[OT]BUF|DIV_SEL|BSRAM|(?i:gowin|gw[12][an])"),
        ("ecp5", r"EHXPLL|ODDRX1F|TRELLIS|DP16KD|[IO]FS1P3|(?i:ecp5|lfe5u)"),
    ];
    let modules = modules();
    for (family, names) in families {
        let names = regex::Regex::new(names).unwrap();
        assert!(names.is_match(&modules[&format!("fpga/{family}/cells")]), "{family}");
        for (module, text) in modules.iter().filter(|(module, _)| !module.starts_with("fpga")) {
            // The names of boards are the user's words.
            let text = text.replace("olimex-hx8k", "").replace("hx8k-breakout", "");
            assert_eq!(text.lines().find(|line| names.is_match(line)), None, "{module}");
        }
    }
}

#[test]
fn each_folder_begins_by_saying_what_it_is_for() {
    let modules = modules();
    let is_folder =
        |module: &&String| modules.keys().any(|other| other.starts_with(&format!("{module}/")));
    let folders: Vec<&String> = modules.keys().filter(is_folder).collect();
    assert!(folders.iter().filter(|folder| !folder.contains('/')).count() <= 11, "{folders:?}");
    let silent: Vec<_> =
        folders.into_iter().filter(|folder| !modules[*folder].starts_with("//! ")).collect();
    assert!(silent.is_empty(), "{silent:?}");
}
