// The ECP5 primitives that tcon's designs use, for Verilator.
//
// All are assumed: they have been compared with neither Lattice's own models nor a chip.

// The PLL reports its settings to the harness, and hands on the clocks that the bench makes of them.
module EHXPLLL #(
    parameter FEEDBK_PATH = "CLKOP", CLKOP_ENABLE = "ENABLED",
    parameter [63:0] CLKOS_ENABLE = "DISABLED", CLKOS2_ENABLE = "DISABLED",
    parameter CLKI_DIV = 1, CLKFB_DIV = 1, CLKOP_DIV = 8, CLKOS_DIV = 8, CLKOS2_DIV = 8,
    parameter CLKOP_CPHASE = 0, CLKOS_CPHASE = 0, CLKOS2_CPHASE = 0,
    parameter CLKOP_FPHASE = 0, CLKOS_FPHASE = 0, CLKOS2_FPHASE = 0
) (
    input  wire CLKI, CLKFB, RST, STDBY,
    output wire CLKOP, CLKOS, CLKOS2, LOCK
);
    localparam SECOND = CLKOS2_ENABLE == "ENABLED" ? CLKOS2_DIV : 0;
    // In eighths of the VCO's period.
    localparam LAG =
        SECOND == CLKOS_DIV ? 8 * (CLKOS_CPHASE - CLKOS2_CPHASE) + CLKOS_FPHASE - CLKOS2_FPHASE : 0;
    // A byte for each.
    assign harness.pll_settings =
        ((((CLKI_DIV * 64'd256 + CLKFB_DIV) * 256 + CLKOP_DIV) * 256 + CLKOS_DIV) * 256 + SECOND) * 256 + LAG;
    assign CLKOS = CLKOS_ENABLE == "ENABLED" && harness.pin_panel_clk;
    assign CLKOS2 = SECOND == CLKOS_DIV ? harness.pin_early_clk : SECOND != 0 && harness.pin_serial_clk;
    // CLKOP is not simulated. It stays high, to show that the loop is closed.
    assign CLKOP = CLKOP_ENABLE == "ENABLED";
    assign LOCK = harness.pin_pll_locked && !RST && !STDBY && FEEDBK_PATH == "CLKOP" && CLKFB;
endmodule

module LUT4 #(parameter [15:0] INIT = 0) (input wire A, B, C, D, output wire Z);
    assign Z = INIT[{D, C, B, A}];
endmodule

// With no enable and no reset.
module TRELLIS_FF #(parameter CEMUX = "1", CLKMUX = "CLK", parameter [39:0] REGSET = "RESET") (
    input  wire CLK, LSR, DI,
    output reg  Q = REGSET == "SET"
);
    generate
        if (CLKMUX == "INV") begin : falling
            always @(negedge CLK) Q <= DI;
        end else begin : rising
            always @(posedge CLK) Q <= DI;
        end
    endgenerate
endmodule

module OBZ (input wire I, T, output wire O);
    assign O = T ? 1'bz : I;
endmodule

module BB (input wire I, T, output wire O, inout wire B);
    assign B = T ? 1'bz : I;
    assign O = B;
endmodule

// It takes both bits at a rising edge, and sends D0 from the second rising edge after that.
module ODDRX1F (input wire SCLK, RST, D0, D1, output wire Q);
    reg [1:0] taken = 2'd0, waiting = 2'd0;
    reg second = 1'b0, rose = 1'b0, fell = 1'b0;
    always @(posedge SCLK) {taken, waiting, second, rose} <= {D1, D0, taken, waiting[1], waiting[0] ^ fell};
    always @(negedge SCLK) fell <= second ^ rose;
    assign Q = rose ^ fell;
endmodule

// Q0 is the pin at a rising edge and Q1 at the falling edge after it. Both come at the next rising edge.
module IDDRX1F (input wire SCLK, RST, D, output reg Q0 = 1'b0, Q1 = 1'b0);
    reg rose = 1'b0, fell = 1'b0;
    always @(posedge SCLK) {rose, Q0, Q1} <= {D, rose, fell};
    always @(negedge SCLK) fell <= D;
endmodule
