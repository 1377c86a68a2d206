// The WD90C55's outputs, for any levels and edges on its inputs.
module proof (input pdown_n, input [2:0] sel);
    wire [20:0] pins;
    tiny_core core (
        .pdown_n, .sel,
        .d(pins[15:0]), .xuclk(pins[16]), .xlclk(pins[17]), .xlp(pins[18]), .xfp(pins[19]), .xenable(pins[20])
    );

    always @* begin
        if (sel == 3'b111) assert (pins == {21{`PULL}});
        else if (!pdown_n || sel == 3'b011) assert (pins == 0);
    end
endmodule
