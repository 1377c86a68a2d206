//! Unbounded proofs on the exported Verilog, by yosys and ABC. The properties are in
//! `sim/proofs`. Each is then run on a broken design, which must give a counterexample.

use crate::support::*;
use tempfile::tempdir;

const PROOFS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/sim/proofs");

/// Whether the assertions hold for `verilog`, after the yosys commands in `script`.
fn holds(verilog: &str, script: &str) -> bool {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    for file in std::fs::read_dir(PROOFS).unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), folder.join(file.file_name())).unwrap();
    }
    write(folder, "core.v", verilog);
    let to_aiger = "setundef -undriven -anyseq; setundef -anyseq; opt_clean; techmap; aigmap; opt_clean; write_aiger -zinit proof.aig";
    tool(folder, "yosys", &["-q", "-p", &format!("read_verilog core.v; {script}; {to_aiger}")]);
    // `pdr` cannot count through a long line, and a small design has few enough states to list.
    let engine =
        if script.contains("never_starves") { "reach -B 10000000 -F 100000" } else { "pdr -T 600" };
    let commands = format!("read proof.aig; fold; orpos; scleanup; scorr; dc2; {engine}");
    let log = tool(folder, "yosys-abc", &["-c", &commands]);
    match (
        log.contains("Property proved") || log.contains("proved unreachable"),
        log.contains("was asserted in frame"),
    ) {
        (true, false) => true,
        (false, true) => false,
        _ => panic!("no verdict: {log}"),
    }
}

/// The solver cannot count through the 885 clocks of `jbt()`'s line. This cuts out 84 of the 88 words
/// and the settling time, and leaves every edge in its order.
fn with_a_short_line(mut verilog: String) -> String {
    for (positions, cut) in [(&[358, 359, 360, 363, 367, 368][..], 336), (&[883, 916], 847)] {
        for position in positions {
            let constant = format!("= 16'd{position};");
            assert!(verilog.contains(&constant), "the Verilog no longer has {constant}");
            verilog = verilog.replace(&constant, &format!("= 16'd{};", position - cut));
        }
    }
    verilog.replace("MASK = 16'h3ff;", "MASK = 16'h7f;")
}

/// An edit that breaks the Verilog: the right text, and the wrong.
type Break = (&'static str, &'static str);

/// Proves a property of `toml`, and disproves it with each of `breaks`.
#[track_caller]
fn prove(toml: &Toml, script: &str, breaks: &[Break]) {
    assert!(!breaks.is_empty(), "a proof with no break may hold for any design");
    let mut verilog = tcon::export::core_verilog(&toml.plan()).unwrap();
    if script.contains("-DJBT -DSTEP") {
        verilog = with_a_short_line(verilog);
    }
    assert!(holds(&verilog, script), "a counterexample to {script}\n{}", toml.text());
    for (right, wrong) in breaks {
        assert!(verilog.contains(right), "the Verilog no longer has {right}");
        assert!(!holds(&verilog.replace(right, wrong), script), "it holds even with {wrong}");
    }
}

#[track_caller]
fn prove_video(toml: &Toml, property: &str, limit: u32, breaks: &[Break]) {
    let text = toml.text();
    let kind = match () {
        _ if text.contains("mono-4") => "-DSTN -DSTEP_AT_REST=1",
        _ if text.contains("jbt6k47") => "-DJBT -DSTEP_AT_REST=0",
        _ if text.contains("\"tft\"") => "-DTFT -DSTEP_AT_REST=0",
        _ => "-DSTEP_AT_REST=0",
    };
    let edges = if text.contains("clk2x") { "-DBOTH_EDGES" } else { "" };
    let more = match property {
        "waits_end" => "tiny_core__monitor/u_timer",
        "one_token" => "tiny_core/u_monitor",
        _ => "",
    };
    // What is deleted leaves its outputs free to take any value at any time. With its counter
    // free, a power wait may last for any time, or for ever.
    let script = format!(
        "read_verilog -formal -sv -DPROPERTY={property} -DLIMIT={limit} {kind} {edges} properties.sv video.sv
         delete tiny_core/u_line_writer tiny_core/u_line_buffer tiny_core/u_prescaler tiny_core__sequencer/u_waited {more}
         expose -input tiny_core/w:slow_tick
         hierarchy -top proof; proc -norom; flatten; techmap -map one_clock.v"
    );
    prove(toml, &script.replace('\n', ";"), breaks);
}

/// Two ticks each: a wait of one tick is never counted, and would leave that logic out of the proof.
const WAITS: &str = "power = { vdda-to-vddd = '100 us', vddd-to-signals = '100 us', signals-to-bias = '100 us', \
                     bias-to-backlight = '100 us', off-time = '100 us' }";

const NO_GATE_TIMES: &str = "panel.gate = { stv-setup = '0 ns', stv-hold = '0 ns', cpv-high = '0 ns', cpv-low = '0 ns', oe-min = '0 ns' }";

/// 4x4, with lines as short as the hardware allows.
fn smallest(panel: &str) -> Toml {
    Toml::new("source.kind = 'rgb'\npanel = { width = 4, height = 4 }").with(panel).with(
        "source.timing = { clock-frequency = '7 MHz', hactive = 4, hfront-porch = 1, hsync-len = 1, hback-porch = 2, vactive = 4, vfront-porch = 0, vsync-len = 1, vback-porch = 0 }",
    )
}

/// A clock of the scan is 50 ns, a line 20 clocks, and the source's line 22.9.
fn wfp() -> Toml {
    smallest("panel = { kind = 'wfp6540b', word-clock = '10 MHz' }").with(NO_GATE_TIMES)
}

fn stn() -> Toml {
    smallest("panel = { kind = 'stn', bus = 'mono-4', limits = { min-frame-rate = 100, max-frame-rate = '1 MHz' } }")
        .with("source.timing = { clock-frequency = '4 MHz', vfront-porch = 1 }")
}

/// A row takes 45 us to settle.
fn jbt() -> Toml {
    smallest("panel.kind = 'jbt6k47'")
        .with(NO_GATE_TIMES)
        .with("source.timing = { clock-frequency = '1 MHz', hback-porch = 50 }")
}

fn tft() -> Toml {
    smallest("panel = { kind = 'tft', timing = { hfront-porch = 1, hsync-len = 1, hback-porch = 1, vfront-porch = 1, vsync-len = 1, vback-porch = 1 } }")
        .with("source.timing = { clock-frequency = '4 MHz', vfront-porch = 3 }")
}

/// The commonest mistake in a controller: the source's frame restarts the scan where it is.
const SOURCE_CUTS_A_LINE: Break = (".clear(ending || (parked && !go))", ".clear(ending || !go)");
const SOURCE_CUTS_A_FRAME: Break = (".clear(!on ||", ".clear(frame_due || !on ||");

#[test]
#[ignore = "needs yosys"]
fn dclk_keeps_its_guard_time_around_lp() {
    // 50 ns is one clock, and the second covers the PLL's delay.
    for toml in [wfp(), wfp().with("panel.clk2x = true")] {
        prove_video(&toml, "guard_time", 2, &[("latch <= load_level;", "latch <= shift_level;")]);
    }
}

#[test]
#[ignore = "needs yosys"]
fn a_line_never_has_more_words_than_the_chain_holds() {
    prove_video(&wfp(), "word_count", 4, &[SOURCE_CUTS_A_LINE]);
    prove_video(
        &wfp().with("panel.clk2x = true"),
        "word_count",
        4,
        &[("dclk <= dclk != first_half;", "dclk <= dclk != words_level;")],
    );
}

#[test]
#[ignore = "needs yosys"]
fn supplies_go_up_and_down_only_in_order() {
    for toml in [wfp(), jbt(), tft()] {
        prove_video(
            &toml,
            "supply_order",
            1,
            &[("assign vdda_en = vdda;", "assign vdda_en = vdda && clock_good;")],
        );
    }
}

#[test]
#[ignore = "needs yosys"]
fn no_pin_is_high_while_its_supply_is_off() {
    for toml in [wfp(), stn(), jbt(), tft()] {
        prove_video(
            &toml,
            "low_while_off",
            1,
            &[("assign pads_on = !forced_low;", "assign pads_on = 1'b1;")],
        );
    }
}

#[test]
#[ignore = "needs yosys"]
fn the_bias_goes_when_the_clock_stops() {
    let breaks =
        [("good <= reply_synced == ping;", "good <= 1'b1;"), (" || (bias && !clock_good)", "")];
    for toml in [wfp(), jbt(), tft()] {
        prove_video(&toml, "bias_needs_clock", 5, &breaks);
    }
}

#[test]
#[ignore = "needs yosys"]
fn the_scan_goes_on_while_the_bias_is_on() {
    // A line is overdue 2 % and 4 clocks late.
    prove_video(
        &wfp(),
        "beats_go_on",
        27,
        &[("overdue <= timer_count == LATEST", "overdue <= gap && timer_count == LATEST")],
    );
    prove_video(
        &wfp(),
        "waits_end",
        12,
        &[("gap_too_long <= lines_count == LONGEST_GAP;", "gap_too_long <= 1'b0;")],
    );
    prove_video(
        &wfp(),
        "lines_latch",
        20,
        &[("latch <= load_level;", "latch <= load_level && row_first;")],
    );
}

#[test]
#[ignore = "needs yosys"]
fn the_panel_holds_one_token_at_most() {
    for toml in [wfp(), stn(), tft()] {
        prove_video(&toml, "one_token", 4, &[SOURCE_CUTS_A_FRAME]);
    }
}

#[test]
#[ignore = "needs yosys"]
fn the_panel_behind_a_jbt6k47_holds_one_token_at_most() {
    prove_video(&jbt(), "one_token", 4, &[SOURCE_CUTS_A_FRAME]);
}

#[test]
#[ignore = "needs yosys"]
fn the_wd90c55_is_quiet_in_power_down_and_off_in_tri_state_mode() {
    let clears_need_a_clock = (" or posedge clear)", ")");
    let never_floats = ("assign drive = selected != 3'd7;", "assign drive = 1'b1;");
    for (pull, broken) in [("1'b0", clears_need_a_clock), ("1'b1", never_floats)] {
        let script = format!(
            "read_verilog -formal -sv -DPULL={pull} wd90c55.sv; hierarchy -top proof; proc -norom; tribuf; flatten; techmap -D PULL={pull} -map pulled.v; clk2fflogic"
        );
        prove(&Toml::preset("wd90c55"), &script, &[broken]);
    }
}

#[test]
#[ignore = "needs yosys"]
fn behind_a_frame_store_the_panels_timing_is_the_same_whatever_the_source_does() {
    let script = |panel: &str| {
        format!(
            "read_verilog -formal -sv -D{panel} free_running.sv; delete tiny_core/u_bank_? tiny_core/u_*_lane_? tiny_core/u_prescaler; \
         expose -input tiny_core/w:slow_tick; hierarchy -top proof; proc -norom; flatten; techmap -map one_clock.v"
        )
    };
    let host = "source = { kind = 'stn', bus = 'mono-4', width = 4, height = 4, shift-clock = '8 MHz', frame-rate = '100 kHz' }";
    let tiny = |source: &str, panel: &str| {
        Toml::new(source)
            .with(WAITS)
            .with("panel = { width = 4, height = 4, frame-rate = '100 kHz' }")
            .with(panel)
    };
    let waits_for_the_source: Break = (".in_step(in_step)", ".in_step(in_step && !signal_present)");
    prove(&tiny(host, "panel.kind = 'tft'"), &script("TFT"), &[waits_for_the_source]);
    prove(
        &tiny(host, "panel.kind = 'wfp6540b'").with(FAST_GATE),
        &script("WFP"),
        &[waits_for_the_source],
    );
    prove(
        &tiny(host, "panel.kind = 'stn'; panel.bus = 'mono-4'").with(FAST_STN),
        &script("STN"),
        &[waits_for_the_source],
    );
    // These breaks show without a whole frame of the source, which keeps the search short.
    let jbt = tiny(host, "panel.kind = 'jbt6k47'; panel.frame-rate = '2 kHz'");
    let waits_for_lp: Break = (".in_step(in_step)", ".in_step(in_step && in_lp)");
    let waits_for_hsync: Break = (".in_step(in_step)", ".in_step(in_step && in_hsync)");
    prove(&jbt, &script("JBT"), &[waits_for_lp]);
    prove(&wfp().with("panel.frame-rate = '100 kHz'"), &script("WFP"), &[waits_for_hsync]);
    // A preset's scan starts only after its real waits, so these let the source switch the supplies.
    let powered_by_lp: Break = (".pdown_n(pdown_n)", ".pdown_n(pdown_n && in_lp)");
    let powered_by_hsync: Break = (".pdown_n(pdown_n)", ".pdown_n(pdown_n && in_hsync)");
    prove(&Toml::preset("qvga-stn-to-tft"), &script("TFT"), &[powered_by_lp]);
    prove(&Toml::preset("game-boy"), &script("TFT"), &[powered_by_hsync]);
    prove(&Toml::preset("velo-500"), &script("TFT"), &[powered_by_lp]);
}

#[test]
#[ignore = "needs yosys"]
fn the_panel_gets_every_word_of_every_line_in_time_whatever_the_source_does() {
    let host = "source = { kind = 'stn', bus = 'mono-4', width = 4, height = 4, shift-clock = '2 MHz', frame-rate = '50 kHz' }";
    let tiny = Toml::new(host)
        .with(WAITS)
        .with("panel = { width = 4, height = 4, frame-rate = '100 kHz' }");
    let spram = "board = 'upduino-3'; memory = { kind = 'spram', bits = 3 }; source.greys = true; panel = { kind = 'tft', bits = 3 }";
    let sram = "board = 'olimex-hx8k'; memory.kind = 'sram'; fit.rotate = 90; panel = { height = 8, kind = 'stn', bus = 'mono-4', dual-scan = true }";
    let writes_at_will =
        ("assign may_write = ready && !reading_level;", "assign may_write = 1'b1;");
    let writes_win = (".may_go(may_read)", ".may_go(!write_sweep_busy)");
    // This one shows with nothing written, so the search need not pass a whole line of the Velo.
    let reads_yield = (".may_go(may_read)", ".may_go(timetable_may_write)");
    // Three frames of a word each; and a word from each of four rows, for both halves; and the Velo's.
    // With the frame scan and the row placer deleted, a line or a copy may start at any time.
    for (toml, words, gap, breaks) in [
        (tiny.clone().with(spram), 3, 2, &[writes_at_will, writes_win][..]),
        (tiny.with(sram).with(FAST_STN), 8, 3, &[writes_at_will, writes_win]),
        (Toml::preset("velo-500"), 6 * 640 / 16, 2, &[reads_yield]),
    ] {
        let script = format!(
            "read_verilog -formal -sv -DWORDS={words} -DTURN={gap} never_starves.sv; \
             delete tiny_core/u_bank_? tiny_core/u_*_lane_? tiny_core/u_sram_*_pad tiny_core/u_prescaler; \
             delete tiny_core/u_frame_scan tiny_core/u_row_placer; \
             expose -input tiny_core/w:slow_tick; hierarchy -top proof; proc -norom; flatten; techmap -map one_clock.v"
        );
        prove(&toml, &script, breaks);
    }
}

#[test]
#[ignore = "needs yosys"]
fn behind_a_frame_store_a_gated_clock_with_colours_in_turn_cannot_change_the_panels_timing() {
    let script = "read_verilog -formal -sv -DTFT free_running.sv; delete tiny_core/u_bank_? tiny_core/u_*_lane_? tiny_core/u_prescaler; \
         expose -input tiny_core/w:slow_tick; hierarchy -top proof; proc -norom; flatten; techmap -map one_clock.v";
    let powered_by_clock: Break = (".pdown_n(pdown_n)", ".pdown_n(pdown_n && in_clk)");
    let toml = Toml::new("panel = { kind = 'tft', width = 4, height = 4, frame-rate = '100 kHz' }")
        .with("source = { kind = 'rgb', bits = 1, clock = 'gated', mode = 'sync-only', colour-order = 'rgb' }")
        .with("source.timing = { clock-frequency = '8 MHz', hactive = 12, hfront-porch = 1, hsync-len = 1, hback-porch = 2, vactive = 4, vfront-porch = 0, vsync-len = 1, vback-porch = 0 }");
    prove(&toml.with(WAITS), script, &[powered_by_clock]);
}

#[test]
#[ignore = "needs yosys"]
fn the_scan_goes_on_whatever_a_gated_clock_does() {
    let never_overdue =
        ("overdue <= timer_count == LATEST", "overdue <= gap && timer_count == LATEST");
    let gated = wfp().with("source = { bits = 1, clock = 'gated', mode = 'sync-only' }");
    prove_video(&gated, "beats_go_on", 27, &[never_overdue]);
}

#[test]
#[ignore = "needs yosys"]
fn a_source_with_no_clock_cannot_harm_the_panel() {
    let toml = tft().with(
        "source = { clock = 'none', bits = 1, timing = { clock-frequency = '6 MHz', hsync-len = 2, hfront-porch = 4 } }",
    );
    prove_video(&toml, "one_token", 4, &[SOURCE_CUTS_A_FRAME]);
    let unordered = ("assign vdda_en = vdda;", "assign vdda_en = vdda && clock_good;");
    prove_video(&toml, "supply_order", 1, &[unordered]);
    prove_video(
        &toml,
        "low_while_off",
        1,
        &[("assign pads_on = !forced_low;", "assign pads_on = 1'b1;")],
    );
    prove_video(&toml, "bias_needs_clock", 5, &[(" || (bias && !clock_good)", "")]);

    let script = "read_verilog -formal -sv -DTFT free_running.sv; delete tiny_core/u_bank_? tiny_core/u_*_lane_? tiny_core/u_prescaler; \
         expose -input tiny_core/w:slow_tick; hierarchy -top proof; proc -norom; flatten; techmap -map one_clock.v";
    let waits_for_hsync: Break = (".in_step(in_step)", ".in_step(in_step && in_hsync)");
    prove(&toml.with(WAITS).with("panel.frame-rate = '100 kHz'"), script, &[waits_for_hsync]);
    let stored = Toml::preset("macintosh").with("board = 'olimex-hx8k'; memory.kind = 'sram'");
    let script = script.replace("u_bank_?", "u_sram_*_pad");
    prove(&stored, &script, &[(".pdown_n(pdown_n)", ".pdown_n(pdown_n && in_hsync)")]);
}
