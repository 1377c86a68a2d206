// The iCE40 primitives that tcon's designs use, for Verilator.

// A PLL reports its settings to the harness, and hands on the clocks that the bench makes of them.
`define PLL_PARAMETERS \
    parameter FEEDBACK_PATH = "SIMPLE", \
    parameter DELAY_ADJUSTMENT_MODE_FEEDBACK = "FIXED", DELAY_ADJUSTMENT_MODE_RELATIVE = "FIXED", \
    parameter PLLOUT_SELECT = "GENCLK", PLLOUT_SELECT_PORTA = "GENCLK", PLLOUT_SELECT_PORTB = "GENCLK", \
    parameter [3:0] DIVR = 0, FDA_FEEDBACK = 0, FDA_RELATIVE = 0, \
    parameter [6:0] DIVF = 0, \
    parameter [2:0] DIVQ = 0, FILTER_RANGE = 0, \
    parameter SHIFTREG_DIV_MODE = 0, TEST_MODE = 0, \
    parameter ENABLE_ICEGATE = 0, ENABLE_ICEGATE_PORTA = 0, ENABLE_ICEGATE_PORTB = 0
`define PLL_PORTS \
    input  wire REFERENCECLK, RESETB, BYPASS, EXTFEEDBACK, LATCHINPUTVALUE, SCLK, SDI, \
    input  wire [7:0] DYNAMICDELAY, \
    output wire LOCK, SDO
// The bench knows the formula for this mode only, so in any other the PLL never locks.
`define PLL_LOCK harness.pin_pll_locked && RESETB && !BYPASS && FEEDBACK_PATH == "SIMPLE"

module SB_PLL40_CORE #(`PLL_PARAMETERS) (`PLL_PORTS, output wire PLLOUTCORE, PLLOUTGLOBAL);
    assign harness.pll_settings = {4'd0, DIVR, 1'd0, DIVF, 5'd0, DIVQ, 8'd0};
    assign PLLOUTCORE = harness.pin_panel_clk;
    assign PLLOUTGLOBAL = harness.pin_panel_clk;
    assign LOCK = `PLL_LOCK;
endmodule

module SB_PLL40_2F_CORE #(`PLL_PARAMETERS) (
    `PLL_PORTS,
    output wire PLLOUTCOREA, PLLOUTGLOBALA, PLLOUTCOREB, PLLOUTGLOBALB
);
    assign harness.pll_settings = {4'd0, DIVR, 1'd0, DIVF, 5'd0, DIVQ, {4'd0, FDA_RELATIVE} + 8'd1};
    assign PLLOUTCOREA = harness.pin_panel_clk;
    assign PLLOUTGLOBALA = harness.pin_panel_clk;
    assign PLLOUTCOREB = harness.pin_early_clk;
    assign PLLOUTGLOBALB = harness.pin_early_clk;
    assign LOCK = `PLL_LOCK;
endmodule

module SB_PLL40_2_PAD #(`PLL_PARAMETERS) (
    `PLL_PORTS, input wire PACKAGEPIN, output wire PLLOUTCOREA, PLLOUTGLOBALA, PLLOUTCOREB, PLLOUTGLOBALB
);
    assign harness.pll_settings = {4'd0, DIVR, 1'd0, DIVF, 5'd0, DIVQ, 8'd0};
    assign PLLOUTCOREA = PACKAGEPIN;
    assign PLLOUTGLOBALA = PACKAGEPIN;
    assign PLLOUTCOREB = harness.pin_panel_clk;
    assign PLLOUTGLOBALB = harness.pin_panel_clk;
    assign LOCK = `PLL_LOCK;
endmodule

module SB_LUT4 #(parameter [15:0] LUT_INIT = 0) (input wire I0, I1, I2, I3, output wire O);
    assign O = LUT_INIT[{I3, I2, I1, I0}];
endmodule

// As a clock input only.
module SB_GB_IO #(parameter [5:0] PIN_TYPE = 0) (inout wire PACKAGE_PIN, output wire GLOBAL_BUFFER_OUTPUT);
    assign GLOBAL_BUFFER_OUTPUT = PACKAGE_PIN;
endmodule

// In the modes that tcon uses.
module SB_IO #(
    parameter [5:0] PIN_TYPE = 0,
    parameter [0:0] NEG_TRIGGER = 0
) (
    inout  wire PACKAGE_PIN,
    input  wire CLOCK_ENABLE, INPUT_CLK, OUTPUT_CLK, OUTPUT_ENABLE, D_OUT_0, D_OUT_1,
    output wire D_IN_0, D_IN_1
);
    reg held = 1'b0;
    generate
        if (PIN_TYPE == 6'b0000_00) begin : registered_input
            reg fell = 1'b0;
            always @(posedge INPUT_CLK) held <= PACKAGE_PIN;
            always @(negedge INPUT_CLK) fell <= PACKAGE_PIN;
            assign {D_IN_1, D_IN_0} = NEG_TRIGGER ? {held, fell} : {fell, held};
        end else if (PIN_TYPE == 6'b1001_01) begin : registered_output
            always @(posedge OUTPUT_CLK) held <= D_OUT_0;
            assign PACKAGE_PIN = OUTPUT_ENABLE ? held : 1'bz;
        end else if (PIN_TYPE == 6'b1010_01) begin : plain_output
            assign PACKAGE_PIN = OUTPUT_ENABLE ? D_OUT_0 : 1'bz;
        end else if (PIN_TYPE == 6'b1101_00) begin : registered_both_ways
            reg driving = 1'b0, seen = 1'b0;
            always @(posedge OUTPUT_CLK) {driving, held} <= {OUTPUT_ENABLE, D_OUT_0};
            always @(posedge INPUT_CLK) seen <= PACKAGE_PIN;
            assign PACKAGE_PIN = driving ? held : 1'bz;
            assign D_IN_0 = seen;
        end else if (PIN_TYPE == 6'b0100_01 || PIN_TYPE == 6'b1000_01) begin : double_rate_output
            reg late = 1'b0;
            always @(posedge OUTPUT_CLK) held <= D_OUT_0;
            always @(negedge OUTPUT_CLK) late <= D_OUT_1;
            assign PACKAGE_PIN = PIN_TYPE[4] || OUTPUT_ENABLE ? (OUTPUT_CLK ? held : late) : 1'bz;
        end else begin : unknown
            $error("this PIN_TYPE has no model");
        end
    endgenerate
endmodule

// It starts full of noise, and gives noise after a write, and while it is not awake.
module SB_SPRAM256KA (
    input  wire CLOCK, WREN, CHIPSELECT, STANDBY, SLEEP, POWEROFF,
    input  wire [13:0] ADDRESS,
    input  wire [15:0] DATAIN,
    input  wire [3:0] MASKWREN,
    output reg  [15:0] DATAOUT
);
    reg [15:0] words [0:16383];
    integer i;
    initial for (i = 0; i < 16384; i = i + 1) words[i] = (i + 1) * 32'h9e3779b9 >> 16;
    wire awake = CHIPSELECT && !STANDBY && !SLEEP && POWEROFF;
    wire [15:0] mask = {{4{MASKWREN[3]}}, {4{MASKWREN[2]}}, {4{MASKWREN[1]}}, {4{MASKWREN[0]}}};
    always @(posedge CLOCK) begin
        if (awake && WREN) words[ADDRESS] <= (words[ADDRESS] & ~mask) | (DATAIN & mask);
        DATAOUT <= awake && !WREN ? words[ADDRESS] : 16'h5a3c;
    end
endmodule

// Block RAM, as an unpacked bitstream has it. It starts empty, as every memory here does.
// In mode m a word is every 2^m-th bit of a row of 16, and the address's top bits say which.
module SB_RAM40_4K #(
    parameter READ_MODE = 0, WRITE_MODE = 0,
    parameter INIT_0 = 0, INIT_1 = 0, INIT_2 = 0, INIT_3 = 0, INIT_4 = 0, INIT_5 = 0, INIT_6 = 0, INIT_7 = 0,
    parameter INIT_8 = 0, INIT_9 = 0, INIT_A = 0, INIT_B = 0, INIT_C = 0, INIT_D = 0, INIT_E = 0, INIT_F = 0
) (
    input  wire RCLK, RCLKE, RE, WCLK, WCLKE, WE,
    input  wire [10:0] RADDR, WADDR,
    input  wire [15:0] MASK, WDATA,
    output reg  [15:0] RDATA
);
    // A word's bits in a row, from the lowest; and the data pin that has the lowest.
    function [15:0] lanes(input integer mode);
        lanes = mode == 0 ? 16'hffff : mode == 1 ? 16'h5555 : mode == 2 ? 16'h1111 : 16'h0101;
    endfunction
    function integer first_pin(input integer mode);
        first_pin = mode == 3 ? 3 : mode == 2 ? 1 : 0;
    endfunction

    reg [15:0] rows [0:255];
    wire [2:0] write_lane = WADDR[10:8] & ((1 << WRITE_MODE) - 1);
    wire [2:0] read_lane = RADDR[10:8] & ((1 << READ_MODE) - 1);
    wire [15:0] written = WRITE_MODE == 0 ? ~MASK : lanes(WRITE_MODE) << write_lane;
    wire [15:0] spread = WDATA >> first_pin(WRITE_MODE) << write_lane;
    always @(posedge WCLK)
        if (WE && WCLKE) rows[WADDR[7:0]] <= (rows[WADDR[7:0]] & ~written) | (spread & written);
    always @(posedge RCLK)
        if (RE && RCLKE) RDATA <= (rows[RADDR[7:0]] >> read_lane & lanes(READ_MODE)) << first_pin(READ_MODE);
endmodule
