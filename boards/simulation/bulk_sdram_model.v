// An SDRAM chip that stops the simulation on any broken timing or missed refresh. The limits are
// the slowest among the ULX3S's parts. It knows only bursts of eight at CAS latency 2.
//
// With BULK_PIN_DELAYS, in a simulator that counts picoseconds, it also checks set-up and hold at its
// pins, and its data is X outside the window that the data sheets promise.
`include "bulk_sdram_timing.vh"

/* verilator lint_off BLKSEQ */
module bulk_sdram_model #(
    parameter CLOCK_HZ = 50_000_000
) (
    input wire        clk_i,
    input wire [2:0]  command_i,
    input wire [1:0]  bank_i,
    input wire [12:0] address_i,
    input wire [1:0]  mask_i,
    inout wire [15:0] dq_io
);
    localparam real PERIOD = 1e9 / CLOCK_HZ;
    localparam real POWER_UP = 200e3, RP = 21, RCD = 21, WR = 20, RAS = 45, RFC = 70;
    localparam real REFRESH = 64e6 / 8192;

    reg [15:0] cells [0:(1 << 24) - 1];
    reg [12:0] rows [0:3];
    real       opened [0:3], usable [0:3];
    real       now = 0, quiet_until = POWER_UP, refresh_due = 0;
    reg [3:0]  open = 0, left = 0;
    reg [23:0] at;
    reg [15:0] fetched, out_q;
    reg        writing, configured = 0, has_fetched = 0, drive_q = 0;

    reg [15:0] pattern;

    initial pattern = $test$plusargs("zeroed") ? 16'h0 : 16'ha5c3;

    task require(input holds, input string rule);
        if (!holds)
            $fatal(1, "SDRAM: %s, at %0.0f ns", rule, now);
    endtask

`ifdef BULK_PIN_DELAYS
    reg [15:0] driven = 16'bz;
    time       edge_at = 0, changed_at = 0, data_changed_at = 0;
    reg        took_data = 0;

    assign dq_io = driven;

    always @(command_i, bank_i, address_i, mask_i) begin
        require(edge_at == 0 || $time >= edge_at + `BULK_SDRAM_HOLD, "a pin broke its hold time");
        changed_at = $time;
    end
    always @(dq_io) begin
        require(!took_data || $time >= edge_at + `BULK_SDRAM_HOLD, "DQ broke its hold time");
        data_changed_at = $time;
    end

    task time_pins(input takes_data);
        begin
            require($time >= changed_at + `BULK_SDRAM_SETUP, "a pin broke its set-up time");
            require(!takes_data || $time >= data_changed_at + `BULK_SDRAM_SETUP, "DQ broke its set-up time");
            {edge_at, took_data} = {$time, takes_data};
        end
    endtask

    always @(drive_q, out_q) begin
        driven <= #`BULK_SDRAM_OUTPUT_HOLD drive_q || driven !== 16'bz ? 16'bx : 16'bz;
        driven <= #`BULK_SDRAM_ACCESS drive_q ? out_q : 16'bz;
    end
`else
    assign dq_io = drive_q ? out_q : 16'bz;
`endif

    always @(posedge clk_i) begin
        now = now + PERIOD;
        {drive_q, out_q} <= {has_fetched, fetched};
        if (!configured && mask_i != 2'b11)
            require(0, "DQM was low during power-up");
        if (configured && now >= refresh_due)
            require(0, "a refresh was missed");
        if (command_i != 7) begin
            require(now >= quiet_until, "a command broke the power-up time, tRP or tRFC");
            case (command_i)
                0: begin
                    require(address_i == 13'h023 && open == 0, "bad mode");
                    configured  = 1;
                    refresh_due = now + 2 * REFRESH;
                    quiet_until = now + 2 * PERIOD;
                end
                1: begin
                    require(open == 0 && now >= usable[0] && now >= usable[1] && now >= usable[2]
                            && now >= usable[3], "a refresh came before every bank was precharged");
                    refresh_due = refresh_due + REFRESH;
                    quiet_until = now + RFC;
                end
                2: begin
                    require(address_i[10] && !configured, "a precharge that is not modelled");
                    quiet_until = now + RP;
                end
                3: begin
                    require(configured && !open[bank_i] && now >= usable[bank_i], "an activation broke tRP or tWR");
                    {open[bank_i], rows[bank_i]} = {1'b1, address_i};
                    opened[bank_i] = now;
                end
                default: begin
                    require(open[bank_i] && now >= opened[bank_i] + RCD, "an access broke tRCD");
                    require(left == 0 && command_i != 6, "a burst was cut short");
                    {at, left, writing} = {bank_i, rows[bank_i], address_i[8:0], 4'd8, command_i == 4};
                    if (address_i[10]) begin
                        require(now + 7 * PERIOD >= opened[bank_i] + RAS, "a precharge broke tRAS");
                        open[bank_i]   = 0;
                        usable[bank_i] = now + RP + (writing ? 7 * PERIOD + WR : 8 * PERIOD);
                    end
                end
            endcase
        end

`ifdef BULK_PIN_DELAYS
        time_pins(left != 0 && writing);
`endif

        // Stored with a pattern, so that memory which was never written does not read as zeros,
        // unless +zeroed asks for that.
        has_fetched = left != 0 && !writing;
        if (left != 0) begin
            require(mask_i == 0, "DQM was high in a burst");
            if (writing)
                cells[at] = dq_io ^ pattern;
            fetched = (cells[at] === 16'bx ? 16'd0 : cells[at]) ^ pattern;
            {at[2:0], left} = {at[2:0] + 1'b1, left - 1'b1};
        end
    end
endmodule
