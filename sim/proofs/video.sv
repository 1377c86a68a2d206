// A video core with every input free, and one of the properties in properties.sv on its pins.
module proof (input [4:0] any, input tick_wanted);
    wire clk, panel_clk, rst_n, pdown_n, pll_locked, slow_tick;
`ifdef CALM
    // Only for a broken design. These are some of the runs that a proof covers: both clocks run, the
    // panel stays on, and no power wait lasts. Among them, random ones soon find a counterexample.
    assign {clk, panel_clk, rst_n, pdown_n, pll_locked} = '1;
    (* hierconn *) wire [15:0] \core.u_sequencer.waited_count , \core.u_sequencer.next_wait ;
    assign \core.u_sequencer.waited_count = \core.u_sequencer.next_wait ;
`else
    assign {clk, panel_clk, rst_n, pdown_n, pll_locked} = any;
`endif
    wire vdda_en, vddd_en, bias_en, backlight_en;
    wire [31:0] others;
    wire shift, latch, start, step;

    tiny_core core (
        .clk, .panel_clk, .slow_tick, .rst_n, .pdown_n, .pll_locked,
        .vdda_en, .vddd_en, .bias_en, .backlight_en,
`ifdef STN
        .cp(shift), .lp(latch), .fp(start), .d(others[3:0]), .m(others[4]), .dispoff_n(others[5])
    );
    assign others[31:6] = 0;
    assign step = !latch;
`elsif TFT
        .pclk(shift), .hsync(latch), .vsync(others[24]), .de(step), .r(others[5:0]), .g(others[11:6]), .b(others[17:12])
    );
    assign {others[31:25], others[23:18]} = 0;
    // A module's own row driver starts with the first DE after VSYNC, which is active low.
    reg was_vsync = 0, was_de = 0, synced = 0;
    always @($global_clock) begin
        {was_vsync, was_de} <= {others[24], step};
        synced <= vddd_en && (was_vsync && !others[24] || synced && !(was_de && !step));
    end
    assign start = synced && step;
`elsif JBT
        .cph(shift), .load(latch), .stv(start), .cpv(step), .d(others[17:0]), .dio(others[18]),
        .data_pol(others[19]), .dw(others[20]), .u_d(others[21]), .gate_oe_n(others[22]), .pol(others[23]),
        .gs(others[24]), .md(others[25])
    );
    assign others[31:26] = 0;
`else
        // The PLL's two ports differ by less than a clock, which the guard time allows for.
        .early_clk(panel_clk),
        .dclk(shift), .lp(latch), .stv(start), .cpv(step), .d(others[17:0]), .eio_n(others[18]),
        .data_inv(others[19]), .ld(others[20]), .clk2x(others[21]), .gate_oe_n(others[22]), .pol(others[23])
    );
    assign others[31:24] = 0;
`endif

    // The prescaler is taken out. Its tick may come at any time, but not twice in eight clocks.
    reg [6:0] recent_ticks = 0;
    always @(posedge clk) recent_ticks <= {recent_ticks, slow_tick};
    assign slow_tick = tick_wanted && recent_ticks == 0;

    // From inside the core, for the steps of the proof that the scan goes on.
    (* hierconn *) wire \core.parked , \core.line_event , \core.u_monitor.overdue ;
    (* hierconn *) wire [15:0] \core.u_monitor.timer_count ;
    wire parked = \core.parked , overdue = \core.u_monitor.overdue ;
    wire beat = \core.line_event || overdue;
    reg [3:0] recent_beats = 0;
    always @(posedge panel_clk) recent_beats <= {recent_beats, beat};
    wire timer_restarts = (recent_beats == 0 || \core.u_monitor.timer_count < 4) && !(overdue && recent_beats != 0);

    `PROPERTY property_under_proof (.*);
endmodule
