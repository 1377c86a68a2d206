use super::arguments::{Arguments, Check, Command, Identify, Sim, Target};
use super::output::{print, show, tell, unless_reader_left};
use anyhow::Result;
use clap::{CommandFactory, ValueEnum};
use std::io::{BufWriter, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use tcon::flow::{self, OutDir};
use tcon::{
    Board, Design, Imported, Machine, Module, Outcome, Plan, Preset, Report, Wd90c55Mode, capture,
    sim,
};

pub fn run(Arguments { command, verbose }: Arguments) -> Result<ExitCode> {
    match command {
        Command::Synth { target, bitstream } => {
            let (plan, mut out) = target.open(Ok)?;
            let write = if bitstream { flow::write_bitstream } else { flow::write_sources };
            return conclude(&write(&plan, &mut out)?, &out, false, verbose);
        }
        Command::Identify(arguments) => identify(arguments)?,
        Command::Sim(arguments) => return simulate(arguments, verbose),
        Command::Flash(target) => {
            let (plan, mut out) = target.open(Ok)?;
            tell_notes(plan.notes());
            flow::flash(&plan, &mut out)?;
        }
        Command::Check(arguments) => return check(arguments, verbose),
        Command::Sample { design, image } => sample(&design, image.as_deref())?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "tcon", &mut script);
            print(String::from_utf8_lossy(&script))?;
        }
        Command::Import { file, pick, panel } => {
            let imported = Imported::load(file, pick)?;
            if panel && imported.is_profile() {
                let rule = "--panel: an RGBtoHDMI profile describes a machine and no panel; leave the option out\n";
                clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, rule).exit()
            }
            let (table, notes) =
                if panel { imported.panel() } else { (imported.to_string(), imported.notes) };
            tell_notes(&notes);
            print(table)?;
        }
        Command::List => print(list()?)?,
        Command::New { preset } => print(Preset::named(&preset)?.text())?,
    }
    Ok(ExitCode::SUCCESS)
}

impl Target {
    fn open(self, adjust: impl FnOnce(Design) -> Result<Design>) -> Result<(Plan, OutDir)> {
        let mut design = adjust(Design::load(&self.design)?)?;
        if let Some(board) = &self.board {
            design = design.on_board(Board::load(board)?);
        }
        Ok((Plan::new(&design)?, out_dir(self.out, &design)?))
    }
}

fn in_mode(design: Design, mode: Option<Wd90c55Mode>) -> Result<Design> {
    match mode {
        Some(mode) => design.in_mode(mode),
        None => Ok(design),
    }
}

/// A source's mode begins with a digit, and a WD90C55's with a letter.
fn sending(design: Design, mode: Option<&str>) -> Result<Design> {
    match mode {
        Some(mode) if mode.starts_with(|first: char| first.is_ascii_digit()) => {
            design.sending(mode)
        }
        _ => in_mode(design, mode.map(wd90c55_mode)),
    }
}

fn wd90c55_mode(name: &str) -> Wd90c55Mode {
    Wd90c55Mode::from_str(name, true).unwrap_or_else(|_| {
        let names = Wd90c55Mode::value_variants()
            .iter()
            .filter_map(|mode| Some(mode.to_possible_value()?.get_name().to_owned()));
        let rule = format!(
            "--mode = {name}: expected a source's mode, such as 2 or 720x400, or one of {}\n",
            names.collect::<Vec<_>>().join(", ")
        );
        clap::Error::raw(clap::error::ErrorKind::InvalidValue, rule).exit()
    })
}

fn out_dir(chosen: Option<PathBuf>, design: &Design) -> Result<OutDir> {
    OutDir::open(chosen.unwrap_or_else(|| Path::new("build").join(design.name())))
}

fn identify(arguments: Identify) -> Result<()> {
    let name = arguments.capture.file_stem().unwrap_or("capture".as_ref());
    let mut out = OutDir::open(arguments.out.unwrap_or_else(|| Path::new("build").join(name)))?;
    let mut options = tcon::identify::Options::default();
    options.sample_rate = arguments.sample_rate;
    options.board = arguments.board;
    options.progress = true;
    let identified = tcon::identify::identify(&arguments.capture, &options, &mut out)?;
    print(&identified.design)?;
    tell(&format!("Found {}.", identified.summary));
    identified.notes.iter().for_each(|note| tell(&format!("note: {note}")));
    identified.warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
    tell(&written(&out));
    Ok(())
}

fn sample(design: &Path, image: Option<&Path>) -> Result<()> {
    let (plan, out) = (Plan::new(&Design::load(design)?)?, std::io::stdout());
    if out.is_terminal() {
        let rule = "the capture has millions of lines; send it to a file with `> capture.vcd`\n";
        clap::Error::raw(clap::error::ErrorKind::InvalidValue, rule).exit()
    }
    unless_reader_left(sim::sample(&plan, image, BufWriter::new(out.lock())))
}

fn simulate(arguments: Sim, verbose: bool) -> Result<ExitCode> {
    let (plan, mut out) =
        arguments.target.open(|design| sending(design, arguments.mode.as_deref()))?;
    let mut options = sim::Options::default();
    options.image = arguments.image;
    options.frames = arguments.frames;
    options.replay = arguments.replay;
    options.map = arguments.map;
    options.sample_rate = arguments.sample_rate;
    options.replay_for = arguments.replay_for;
    options.save_frames = arguments.save_frames;
    options.engine = arguments.engine;
    options.waves = arguments.waves;
    options.internals = arguments.internals;
    options.real_waits = arguments.real_waits;
    options.progress = true;
    conclude(&sim::simulate(&plan, &options, &mut out)?, &out, arguments.strict, verbose)
}

fn check(arguments: Check, verbose: bool) -> Result<ExitCode> {
    let design = in_mode(Design::load(&arguments.design)?, arguments.mode)?;
    let mut out = out_dir(arguments.out, &design)?;
    let mut options = capture::Options::default();
    options.map = arguments.map;
    options.sample_rate = arguments.sample_rate;
    options.still = arguments.still;
    options.progress = true;
    conclude(
        &capture::check(&design, &arguments.capture, &options, &mut out)?,
        &out,
        arguments.strict,
        verbose,
    )
}

fn tell_notes(notes: &[String]) {
    notes.iter().for_each(|note| tell(&format!("note: {}", note.replace('\n', " "))));
}

fn written(out: &OutDir) -> String {
    // A folder stands for all that is in it.
    let mut files: Vec<&str> =
        out.written().flat_map(|name| name.split_inclusive('/').next()).collect();
    files.dedup();
    let mut text = format!("Wrote in {}: {}\n", out.path().display(), files.join(", "));
    if let Some(page) = files.iter().find(|name| name.ends_with(".html")) {
        text += &format!("Open {}\n", out.path().join(page).display());
    }
    text
}

fn conclude(report: &Report, out: &OutDir, strict: bool, verbose: bool) -> Result<ExitCode> {
    show(&(if verbose { format!("{report}\n") } else { report.summary() } + &written(out)))?;
    let falls_short = strict && report.verdict == Some(Outcome::NotAllShown);
    Ok(ExitCode::from(u8::from(!report.violations.is_empty() || falls_short)))
}

fn list() -> Result<String> {
    let mut text = "Presets:\n".to_owned();
    for preset in Preset::all() {
        text += &format!("  {:<18}{}\n", preset.name(), preset.summary());
    }
    text += "\nBoards:\n";
    for name in Board::names() {
        text += &format!("  {name:<18}{}\n", Board::load(name)?.title());
    }
    text += &format!("{:20}With a smaller FPGA: ulx3s-12f, ulx3s-25f or ulx3s-45f\n", "");
    text += "\nModules, for `module` in [panel], with where their figures are from:\n";
    for module in Module::all() {
        let (name, (width, height)) = (module.name(), module.size());
        let size = format!("{width}x{height}");
        text += &format!("  {name:<21}{size:<10}{} ({})\n", module.title(), module.figures_from());
    }
    text += "\nMachines, for `machine` in [source], with their wires and where their figures are from:\n";
    for machine in Machine::all() {
        let sizes = machine.sizes().into_iter().map(|(width, height)| format!("{width}x{height}"));
        let sizes = sizes.collect::<Vec<_>>().join(" ");
        text += &format!("  {:<18}{sizes:<17}{}\n", machine.name(), machine.title());
        let wires = machine.wires("in_d").join("; ");
        let details = [
            (!wires.is_empty()).then(|| format!("in_d, from bit 0: {wires}")),
            Some(machine.figures_from()),
            machine.assumed().map(|assumed| format!("assumed: {assumed}")),
        ];
        text.extend(details.iter().flatten().map(|detail| format!("{:20}{detail}\n", "")));
    }
    Ok(text)
}
