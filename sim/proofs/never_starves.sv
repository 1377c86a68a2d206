// A core with a store of words, and every input free. In each of the panel's lines exactly WORDS
// are read and have landed before the next, and no write comes within TURN clocks of a read.
module proof (input clk, panel_clk, slow_tick);
    tiny_core core (.clk, .panel_clk, .slow_tick);
    (* hierconn *) wire \core.line_start , \core.memory_read , \core.memory_write , \core.landing_sweep_access ;
    wire line_start = \core.line_start , read = \core.memory_read , write = \core.memory_write ;
    wire lands = \core.landing_sweep_access ;

    reg has_scanned = 0;
    reg [$clog2(`WORDS):0] reads = 0, landed = 0;
    reg [`TURN-2:0] recent_reads = 0, recent_writes = 0;
    always @(posedge panel_clk) begin
        has_scanned <= has_scanned || line_start;
        reads <= line_start ? 0 : reads + read;
        landed <= line_start ? 0 : landed + lands;
        recent_reads <= {recent_reads, read};
        recent_writes <= {recent_writes, write};
    end

    always @* begin
        if (line_start && has_scanned) assert (reads == `WORDS && landed == `WORDS && !lands);
        if (write) assert (!read && recent_reads == 0);
        if (read) assert (recent_writes == 0);
    end
endmodule
