// Two copies of a core with a frame store, on one board. Each has a source of its own, whose pins
// are free. Every pin that times the panel is the same on both, always.
module proof (input clk, panel_clk, slow_tick, pll_locked, rst_n, pdown_n);
    wire [15:0] timing [0:1];
    genvar i;
    for (i = 0; i < 2; i = i + 1) begin : copy
        wire [15:0] pins;
        assign timing[i] = pins;
        tiny_core core (
            .clk, .panel_clk, .slow_tick, .pll_locked, .rst_n, .pdown_n,
            .vdda_en(pins[0]), .vddd_en(pins[1]), .bias_en(pins[2]), .backlight_en(pins[3]),
`ifdef TFT
            .pclk(pins[4]), .de(pins[5]), .hsync(pins[6]), .vsync(pins[7])
        );
        assign pins[15:8] = 0;
`elsif STN
            .cp(pins[4]), .lp(pins[5]), .fp(pins[6]), .m(pins[7]), .dispoff_n(pins[8])
        );
        assign pins[15:9] = 0;
`elsif WFP
            .early_clk(panel_clk), .dclk(pins[4]), .lp(pins[5]), .eio_n(pins[6]), .stv(pins[7]),
            .cpv(pins[8]), .gate_oe_n(pins[9]), .pol(pins[10])
        );
        assign pins[15:11] = 0;
`else
            .cph(pins[4]), .load(pins[5]), .dio(pins[6]), .stv(pins[7]), .cpv(pins[8]),
            .gate_oe_n(pins[9]), .pol(pins[10])
        );
        assign pins[15:11] = 0;
`endif
    end

    always @* assert (timing[0] == timing[1]);
endmodule
