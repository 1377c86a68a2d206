// The iCE40 primitives that tcon's designs use, for Verilator.

// A PLL reports its settings to the harness, and hands on the clocks that the bench makes of them.
module SB_PLL40_CORE #(
    parameter FEEDBACK_PATH = "SIMPLE",
    parameter [3:0] DIVR = 0,
    parameter [6:0] DIVF = 0,
    parameter [2:0] DIVQ = 0,
    parameter [2:0] FILTER_RANGE = 0
) (
    input  wire REFERENCECLK, RESETB, BYPASS,
    output wire PLLOUTGLOBAL, LOCK
);
    assign harness.pll_settings = {4'd0, DIVR, 1'd0, DIVF, 5'd0, DIVQ, 8'd0};
    assign PLLOUTGLOBAL = harness.pin_panel_clk;
    assign LOCK = harness.pin_pll_locked && RESETB && !BYPASS;
endmodule

module SB_PLL40_2F_CORE #(
    parameter FEEDBACK_PATH = "SIMPLE",
    parameter PLLOUT_SELECT_PORTA = "GENCLK",
    parameter PLLOUT_SELECT_PORTB = "GENCLK",
    parameter DELAY_ADJUSTMENT_MODE_RELATIVE = "FIXED",
    parameter [3:0] FDA_RELATIVE = 0,
    parameter [3:0] DIVR = 0,
    parameter [6:0] DIVF = 0,
    parameter [2:0] DIVQ = 0,
    parameter [2:0] FILTER_RANGE = 0
) (
    input  wire REFERENCECLK, RESETB, BYPASS,
    output wire PLLOUTGLOBALA, PLLOUTGLOBALB, LOCK
);
    assign harness.pll_settings = {4'd0, DIVR, 1'd0, DIVF, 5'd0, DIVQ, {4'd0, FDA_RELATIVE} + 8'd1};
    assign PLLOUTGLOBALA = harness.pin_panel_clk;
    assign PLLOUTGLOBALB = harness.pin_early_clk;
    assign LOCK = harness.pin_pll_locked && RESETB && !BYPASS;
endmodule

// Single data rate only.
module SB_IO #(
    parameter [5:0] PIN_TYPE = 0,
    parameter [0:0] NEG_TRIGGER = 0
) (
    inout  wire PACKAGE_PIN,
    input  wire CLOCK_ENABLE, INPUT_CLK, OUTPUT_CLK, OUTPUT_ENABLE, D_OUT_0,
    output wire D_IN_0
);
    reg held = 1'b0;
    generate
        if (PIN_TYPE == 6'b0000_00) begin : registered_input
            if (NEG_TRIGGER) always @(negedge INPUT_CLK) held <= PACKAGE_PIN;
            else always @(posedge INPUT_CLK) held <= PACKAGE_PIN;
            assign D_IN_0 = held;
        end else if (PIN_TYPE == 6'b1001_01) begin : registered_output
            always @(posedge OUTPUT_CLK) held <= D_OUT_0;
            assign PACKAGE_PIN = OUTPUT_ENABLE ? held : 1'bz;
        end else if (PIN_TYPE == 6'b1010_01) begin : plain_output
            assign PACKAGE_PIN = OUTPUT_ENABLE ? D_OUT_0 : 1'bz;
        end else begin : unknown
            $error("this PIN_TYPE has no model");
        end
    endgenerate
endmodule
