// Puts every register on the prover's one clock. A clock input that is high in a step then means
// that its domain has an edge in that step, so a proof covers every order of edges, and any stop.
module \$dff (CLK, D, Q);
    parameter WIDTH = 1, CLK_POLARITY = 1;
    input CLK;
    input [WIDTH-1:0] D;
    output [WIDTH-1:0] Q;
    \$ff #(.WIDTH(WIDTH)) _TECHMAP_REPLACE_ (.D(CLK ? D : Q), .Q(Q));
endmodule
