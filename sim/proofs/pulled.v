// Gives a floating pin the level `PULL. A pin that follows the pull both ways is not driven.
module \$tribuf (A, EN, Y);
    parameter WIDTH = 1;
    input EN;
    input [WIDTH-1:0] A;
    output [WIDTH-1:0] Y;
    assign Y = EN ? A : {WIDTH{`PULL}};
endmodule
