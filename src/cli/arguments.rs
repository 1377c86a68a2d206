use clap::{Args, Parser, Subcommand};
use std::path::PathBuf;
use tcon::sim::{Engine, Span};

/// LCD timing controllers: see the picture and the margins, then build the bitstream.
#[derive(Parser)]
#[command(
    name = "tcon",
    version,
    after_help = "Exit status: 0 fine, 1 a limit was violated or a tool failed, 2 bad input."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print every limit, sum and note
    #[arg(long, short, global = true)]
    pub verbose: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the bus in a capture of an unknown cable, and print a design file for it
    Identify(Identify),
    /// Write the Verilog, the pin constraints and the wiring table
    Synth {
        #[command(flatten)]
        target: Target,
        /// Also run yosys and nextpnr, and pack the bitstream
        #[arg(long)]
        bitstream: bool,
    },
    /// Send a picture, or a capture of your machine, through the design and models of its panel
    Sim(Sim),
    /// Build the bitstream if needed, then program the board
    Flash(Target),
    /// Run the models of a design's panel on a logic analyser's or a simulator's capture
    Check(Check),
    /// Print a `[source.timing]` table from a modeline, a device tree or an EDID, or `[source]` from an RGBtoHDMI profile
    Import {
        /// The file, a folder of sub-profiles, or - for standard input
        file: PathBuf,
        /// Which of the file's timings to take, from 1 [default: the one that it prefers]
        #[arg(long, value_name = "N")]
        pick: Option<usize>,
        /// Print a `[panel]` table for a TFT module instead
        #[arg(long)]
        panel: bool,
    },
    /// Print a VCD of a design's source as an analyser would record it, to practise on
    Sample {
        /// A preset's name or a design file
        design: PathBuf,
        /// A PNG, JPEG, BMP or GIF for the source to send
        #[arg(long, value_name = "FILE")]
        image: Option<PathBuf>,
    },
    /// Print a script that completes tcon's commands in a shell
    Completions {
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
    /// List the presets, the boards, the modules and the machines
    List,
    /// Print a preset as a commented design file
    New {
        /// A name from `tcon list`
        preset: String,
    },
}

#[derive(Args)]
pub struct Target {
    /// A preset's name or a design file
    #[arg(default_value = tcon::DEFAULT_PRESET)]
    pub design: PathBuf,
    /// Where to write [default: build/NAME]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// A board's name or a board file, in place of the design's
    #[arg(long)]
    pub board: Option<String>,
}

#[derive(Args)]
pub struct Identify {
    /// A VCD, a CSV, a sigrok session, or a folder that Logic 2 exported
    pub capture: PathBuf,
    /// A board's name or a board file, to write the design for; with an HDMI socket, for a monitor
    #[arg(long)]
    pub board: Option<String>,
    /// Where to write [default: build/NAME, after the capture]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The analyser's rate, such as 100MHz, or `exact` [default: found from the file]
    #[arg(long, value_name = "RATE")]
    pub sample_rate: Option<String>,
}

#[derive(Args)]
pub struct Sim {
    #[command(flatten)]
    pub target: Target,
    /// A PNG, JPEG, BMP or GIF for the source to send
    #[arg(long, value_name = "FILE")]
    pub image: Option<PathBuf>,
    /// Frames to run once the picture is up [default: as many as the DC balance needs]
    #[arg(long, value_name = "N")]
    pub frames: Option<u32>,
    /// A capture to drive the source's pins from, in place of a picture
    #[arg(long, value_name = "CAPTURE")]
    pub replay: Option<PathBuf>,
    /// With --replay: which channel a pin is on, such as in_cp=D6,in_lp=D5,in_d0=D0
    #[arg(long, value_name = "PIN=CHANNEL", value_delimiter = ',')]
    pub map: Vec<String>,
    /// With --replay: the analyser's rate, such as 100MHz, or `exact` [default: found from the file]
    #[arg(long, value_name = "RATE")]
    pub sample_rate: Option<String>,
    /// With --replay: how much of the capture to simulate, such as 500ms, or `all` [default: 3s]
    #[arg(long, value_name = "TIME")]
    pub replay_for: Option<String>,
    /// Also write each frame that the panel shows, as frames/0001.png and so on
    #[arg(long)]
    pub save_frames: bool,
    /// What runs the hardware
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub engine: Engine,
    /// Which of the source's modes to send, such as 2 or 720x400. For a WD90C55, what SEL is tied to, such as stn-16
    #[arg(long)]
    pub mode: Option<String>,
    /// What the VCD covers: frame-start, all, or a range such as 17ms..17.2ms
    #[arg(long, value_name = "SPAN", default_value = "frame-start")]
    pub waves: Span,
    /// Add every register and net to the VCD
    #[arg(long)]
    pub internals: bool,
    /// Keep the design's power-up waits
    #[arg(long)]
    pub real_waits: bool,
    /// Also exit with 1 if a limit was not shown to be met
    #[arg(long)]
    pub strict: bool,
}

#[derive(Args)]
pub struct Check {
    /// A preset's name or a design file; only its panel counts
    pub design: PathBuf,
    /// A VCD, a CSV, a sigrok session, or a folder that Logic 2 exported
    pub capture: PathBuf,
    /// Where to write [default: build/NAME]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Which channel a pin is on, such as dclk=D0,lp=D1,d3=D2; `none` leaves a pin out
    #[arg(long, value_name = "PIN=CHANNEL", value_delimiter = ',')]
    pub map: Vec<String>,
    /// The analyser's rate, such as 100MHz, or `exact` [default: found from the file]
    #[arg(long, value_name = "RATE")]
    pub sample_rate: Option<String>,
    /// The picture does not change, so judge DC on every pixel
    #[arg(long)]
    pub still: bool,
    /// Also exit with 1 if a limit was not shown to be met
    #[arg(long)]
    pub strict: bool,
    /// For a WD90C55: what SEL is strapped to
    #[arg(long, value_enum, ignore_case = true)]
    pub mode: Option<tcon::Wd90c55Mode>,
}
