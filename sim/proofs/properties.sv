// What video.sv proves. `shift` is DCLK or CP, `latch` is LP, `start` is STV or FP, and a rise of
// `step` moves the row driver on. Times are in edges of panel_clk unless said otherwise.

// DCLK is low while LP is high, and for `LIMIT clocks before and after.
module guard_time (input panel_clk, shift, latch);
    reg [`LIMIT-1:0] recent_shifts = 0, recent_latches = 0;
    always @(posedge panel_clk) begin
        recent_shifts <= {recent_shifts, shift};
        recent_latches <= {recent_latches, latch};
    end
    always @* begin
        if (latch) assert (!shift && recent_shifts == 0);
        if (shift) assert (recent_latches == 0);
    end
endmodule

// No more than `LIMIT edges load a word between two LPs.
module word_count (input vddd_en, shift, latch);
    reg [7:0] words = 0;
    reg was_high = 0;
`ifdef BOTH_EDGES
    wire loads = shift != was_high;
`else
    wire loads = was_high && !shift;
`endif
    always @($global_clock) begin
        was_high <= shift;
        words <= latch || !vddd_en ? 0 : words + loads;
    end
    always @* assert (words <= `LIMIT);
endmodule

// Each supply is on only with the one below it, and they change one at a time.
module supply_order (input vdda_en, vddd_en, bias_en, backlight_en);
    wire [3:0] on = {backlight_en, bias_en, vddd_en, vdda_en};
    reg [3:0] was_on = 0;
    always @($global_clock) was_on <= on;
    always @* begin
        assert ((on & (on + 4'd1)) == 0);
        assert (on == was_on || on == {was_on[2:0], 1'b1} || on == was_on >> 1);
    end
endmodule

module low_while_off (input vddd_en, shift, latch, start, step, input [31:0] others);
    always @* if (!vddd_en) assert (!shift && !latch && !start && others == 0 && step == `STEP_AT_REST);
endmodule

// With panel_clk stopped, the bias is off within `LIMIT slow ticks, whatever the PLL's LOCK says.
module bias_needs_clock (input clk, panel_clk, slow_tick, bias_en);
    reg [3:0] ticks = 0;
    always @($global_clock)
        if (panel_clk) ticks <= 0;
        else if (clk && slow_tick && ticks != `LIMIT) ticks <= ticks + 1;
    always @* if (bias_en) assert (ticks != `LIMIT);
endmodule

// With the bias on, LP comes again within a bounded time, whatever the source does. The solver
// cannot count that far, so this is in three steps. A beat is a line of the source arriving, or
// being overdue.
// 1. No more than `LIMIT clocks lie between beats.
module beats_go_on (input panel_clk, beat, timer_restarts);
    reg [7:0] clocks = 0;
    always @(posedge panel_clk) clocks <= beat ? 0 : clocks + 1;
    always @* assert (clocks <= `LIMIT && timer_restarts);
endmodule

// 2. The scan waits for no more than `LIMIT beats. The timer is free here, but for what step 1 shows.
module waits_end (input panel_clk, bias_en, parked, beat, timer_restarts);
    reg [3:0] beats = 0;
    always @($global_clock) beats <= !parked || !bias_en ? 0 : beats + (panel_clk && beat);
    always @* begin
        assume (timer_restarts);
        assert (beats <= `LIMIT);
    end
endmodule

// 3. It runs for no more than `LIMIT clocks without LP.
module lines_latch (input panel_clk, bias_en, parked, latch);
    reg [7:0] clocks = 0;
    always @($global_clock) clocks <= latch || !bias_en ? 0 : clocks + (panel_clk && !parked);
    always @* assert (clocks <= `LIMIT);
endmodule

// A start pulse goes in only once the last has left the `LIMIT rows.
module one_token (input vddd_en, start, step);
    reg [`LIMIT-1:0] rows = 0;
    reg was_high = `STEP_AT_REST;
    always @($global_clock) begin
        was_high <= step;
        if (!vddd_en) rows <= 0;
        else if (step && !was_high) rows <= {rows, start};
    end
    always @* assert (!rows[0] || rows == 1);
endmodule
