// The Gowin primitives that tcon's designs use, for Verilator.
//
// All are assumed: they follow the ports and the behaviour that Gowin describes, and have been
// compared with neither its own models nor a chip.

// The PLL reports its settings to the harness, and hands on the clocks that the bench makes of them.
module rPLL #(
    parameter DEVICE = "", FCLKIN = "", IDIV_SEL = 0, FBDIV_SEL = 0, ODIV_SEL = 8,
    parameter [31:0] PSDA_SEL = "0000"
) (
    input  wire CLKIN, CLKFB, RESET, RESET_P,
    input  wire [5:0] IDSEL, FBDSEL, ODSEL,
    input  wire [3:0] PSDA, DUTYDA, FDLY,
    output wire CLKOUT, CLKOUTP, LOCK
);
    // The lowest bit of a digit's character is its value.
    localparam [7:0] LAG = {4'd0, PSDA_SEL[24], PSDA_SEL[16], PSDA_SEL[8], PSDA_SEL[0]};
    localparam [7:0] DIVIDER = IDIV_SEL + 1, MULTIPLIER = FBDIV_SEL + 1;
    assign harness.pll_settings[23:0] = {DIVIDER, MULTIPLIER, LAG};
    assign CLKOUTP = harness.has_serial_clk ? harness.pin_serial_clk : harness.pin_panel_clk;
    assign CLKOUT = LAG == 0 ? CLKOUTP : harness.pin_early_clk;
    assign LOCK = harness.pin_pll_locked && !RESET && !RESET_P;
endmodule

// It reports the edges of HCLKIN in one period of its output, which the bench makes too.
module CLKDIV #(parameter DIV_MODE = "2") (input wire HCLKIN, RESETN, CALIB, output wire CLKOUT);
    assign harness.pll_settings[31:24] = DIV_MODE == "5" ? 10 : DIV_MODE == "3.5" ? 7 : 0;
    assign CLKOUT = harness.pin_panel_clk && RESETN;
endmodule

module LUT4 #(parameter [15:0] INIT = 0) (input wire I0, I1, I2, I3, output wire F);
    assign F = INIT[{I3, I2, I1, I0}];
endmodule

module DFF (input wire CLK, D, output reg Q = 1'b0);
    always @(posedge CLK) Q <= D;
endmodule

module DFFN (input wire CLK, D, output reg Q = 1'b0);
    always @(negedge CLK) Q <= D;
endmodule

module TBUF (input wire I, OEN, output wire O);
    assign O = OEN ? 1'bz : I;
endmodule

module IOBUF (input wire I, OEN, inout wire IO, output wire O);
    assign IO = OEN ? 1'bz : I;
    assign O = IO;
endmodule

module TLVDS_OBUF (input wire I, output wire O, OB);
    assign {O, OB} = {I, !I};
endmodule

module ELVDS_OBUF (input wire I, output wire O, OB);
    TLVDS_OBUF same (I, O, OB);
endmodule

module TLVDS_TBUF (input wire I, OEN, output wire O, OB);
    assign O = OEN ? 1'bz : I;
    assign OB = OEN ? 1'bz : !I;
endmodule

module ELVDS_TBUF (input wire I, OEN, output wire O, OB);
    TLVDS_TBUF same (I, OEN, O, OB);
endmodule

// D0 leaves two clocks after the edge that takes it, and D1 half a clock after that.
module ODDR (input wire CLK, D0, D1, TX, output reg Q0 = 1'b0);
    reg [1:0] taken = 0, passed = 0;
    reg second = 1'b0;
    always @(posedge CLK) {second, passed, taken} <= {passed[1], taken, D1, D0};
    always @(posedge CLK or negedge CLK) Q0 <= CLK ? passed[0] : second;
endmodule

// It takes a word at each PCLK, and sends it from its lowest bit on both edges of FCLK. Its count
// of bits starts at a rising FCLK once RESET has fallen, so lanes line up only if they share that.
module gowin_serializer #(parameter BITS = 10) (
    input  wire PCLK, FCLK, RESET,
    input  wire [BITS-1:0] D,
    output wire Q
);
    reg [BITS-1:0] taken = 0, sending = 0;
    reg [3:0] count = 0;
    reg started = 1'b0;
    always @(posedge PCLK) taken <= RESET ? 0 : D;
    always @(posedge FCLK) started <= !RESET;
    always @(posedge FCLK or negedge FCLK) begin
        count <= !started || count == BITS - 1 ? 0 : count + 1;
        sending <= !started ? 0 : count == 1 ? taken : sending >> 1;
    end
    assign Q = sending[0] && !RESET;
endmodule

module OSER10 (input wire PCLK, FCLK, RESET, D0, D1, D2, D3, D4, D5, D6, D7, D8, D9, output wire Q);
    gowin_serializer #(10) lane (PCLK, FCLK, RESET, {D9, D8, D7, D6, D5, D4, D3, D2, D1, D0}, Q);
endmodule

module OVIDEO (input wire PCLK, FCLK, RESET, D0, D1, D2, D3, D4, D5, D6, output wire Q);
    gowin_serializer #(7) lane (PCLK, FCLK, RESET, {D6, D5, D4, D3, D2, D1, D0}, Q);
endmodule
