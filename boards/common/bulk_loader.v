// The boot loader, which is hardware. It obeys the host's commands, which fill and check RAM while
// the SoC is held in reset, and then carries the console. bulk_loader.vh has the commands.
//
//   FETCH    takes in a command's bytes            COMPARE  awaits the four beats of that line
//   NEXT     starts a line or a byte, or ends      ECHO     passes a byte back
//   GATHER   takes in a beat's bytes               REPORT   waits until the report has gone
//   STORE    offers a beat to RAM                  RUN      the program runs
//   REQUEST  asks RAM for a line                   ENDED    its exit, or an error of RAM, is reported
`include "bulk_loader.vh"
`include "bulk_recorder.vh"

module bulk_loader #(
    parameter LINE_W = 20   // of the number of a line in RAM
) (
    input  wire              clk_i,
    input  wire              rst_i,   // and at each restart of the streams

    input  wire              in_valid_i,
    input  wire [7:0]        in_data_i,
    output wire              in_ready_o,
    output wire              out_valid_o,
    output wire [7:0]        out_data_o,
    input  wire              out_ready_i,

    // As the RAM port of bulk_soc.
    output wire              ram_valid_o,
    output wire              ram_write_o,
    output wire [LINE_W-1:0] ram_line_o,
    output wire [63:0]       ram_data_o,
    input  wire              ram_ready_i,
    input  wire              ram_beat_i,
    input  wire [63:0]       ram_data_i,
    input  wire              ram_error_i,         // these three hold until the reset
    input  wire              ram_error_write_i,
    input  wire [LINE_W-1:0] ram_error_line_i,

    input  wire [127:0]      board_i,
    output reg               running_o,
    output wire [31:2]       entry_o,
    output wire [31:0]       devicetree_o,
    input  wire              finished_i,
    input  wire [127:0]      result_i,
    input  wire              tx_valid_i,
    input  wire [7:0]        tx_data_i,
    output wire              tx_ready_o,
    output wire              rx_valid_o,
    output wire [7:0]        rx_data_o,
    input  wire              rx_ready_i,

    output reg               recording_o,
    input  wire              record_valid_i,
    input  wire              is_note_i,
    input  wire [2:0]        hart_i,
    input  wire [`BULK_NOTE_W-1:0] record_i,
    output wire              record_sent_o
);
    localparam [3:0] FETCH = 0, NEXT = 1, GATHER = 2, STORE = 3, REQUEST = 4, COMPARE = 5, ECHO = 6,
                     REPORT = 7, RUN = 8, ENDED = 9;

    reg [3:0]                 state_q;
    reg [`BULK_COMMAND_W-1:0] command_q;   // its words count on as it is carried out
    reg [63:0]                data_q;
    reg [LINE_W-1:0]          wrong_line_q;
    reg [15:0]                wrong_bits_q;
    reg [7:0]                 byte_q;      // the head of the stream, out of its slow block RAM
    reg [3:0]                 bytes_q;
    reg [1:0]                 beat_q;
    reg                       has_byte_q, failed_q;

    wire [6:0]  opcode = command_q[`BULK_COMMAND_OPCODE];
    wire [31:0] first  = command_q[`BULK_COMMAND_FIRST];
    wire [31:0] count  = command_q[`BULK_COMMAND_COUNT];
    wire [31:0] seed   = command_q[`BULK_COMMAND_SEED];

    // The pattern is Marsaglia's 32-bit xorshift, a step for each beat, so no two beats are alike.
    wire [31:0] mixed     = seed ^ seed << 13;
    wire [31:0] remixed   = mixed ^ mixed >> 17;
    wire [31:0] next_seed = remixed ^ remixed << 5;
    wire [63:0] pattern   = {seed[20:0], seed[31:21], seed} ^ {64{command_q[`BULK_COMMAND_INVERTED]}};
    wire [63:0] errors    = ram_data_i ^ pattern;

    wire is_write  = opcode == `BULK_LOADER_WRITE;
    wire is_check  = opcode == `BULK_LOADER_CHECK;
    wire is_record = opcode == `BULK_LOADER_RECORD;
    wire has_more  = count[LINE_W:0] != 0;
    wire echoes    = state_q == ECHO && has_byte_q;
    wire beat_ends = state_q == STORE && ram_ready_i || state_q == COMPARE && ram_beat_i;
    wire item_ends = beat_ends && beat_q == 3 || echoes && tx_ready_o;
    wire consumes  = running_o ? rx_ready_i : state_q == FETCH || state_q == GATHER || echoes && tx_ready_o;
    wire reported;

    assign in_ready_o   = !has_byte_q;
    assign ram_valid_o  = state_q == STORE || state_q == REQUEST;
    assign ram_write_o  = !is_check;
    assign ram_line_o   = first[LINE_W-1:0];
    assign ram_data_o   = is_write ? data_q : pattern;
    assign entry_o      = first[31:2];
    assign devicetree_o = count;
    assign rx_valid_o   = has_byte_q;
    assign rx_data_o    = byte_q;

    wire [127:0] verdict = {{96-LINE_W{1'b0}}, wrong_line_q, 16'd0, wrong_bits_q};
    wire [127:0] failure = {95'd0, ram_error_write_i, {32-LINE_W{1'b0}}, ram_error_line_i};

    // A program that has just been stopped can still offer output and records for a few cycles. One
    // that has finished can have other harts that print for ever, which would hold up the report.
    bulk_sender sender (
        .clk_i(clk_i), .rst_i(rst_i), .send_o(out_valid_o), .byte_o(out_data_o),
        .ready_i(out_ready_i), .output_valid_i(state_q == RUN && tx_valid_i || echoes),
        .output_i(running_o ? tx_data_i : byte_q), .output_ready_o(tx_ready_o),
        .record_valid_i(running_o && record_valid_i), .is_note_i(is_note_i), .hart_i(hart_i),
        .record_i(record_i), .record_sent_o(record_sent_o), .report_valid_i(state_q == REPORT),
        .report_code_i(failed_q ? `BULK_LOADER_RAM_ERROR : running_o ? `BULK_LOADER_EXIT
                       : is_check ? `BULK_LOADER_CHECKED : `BULK_LOADER_BOARD),
        .report_i(failed_q ? failure : running_o ? result_i : is_check ? verdict : board_i),
        .report_sent_o(reported)
    );

    always @(posedge clk_i) begin
        if (in_ready_o)
            {has_byte_q, byte_q} <= {in_valid_i, in_data_i};
        else if (consumes)
            has_byte_q <= 1'b0;

        if (beat_ends) begin
            beat_q <= beat_q + 1'b1;
            command_q[`BULK_COMMAND_SEED] <= next_seed;
        end

        case (state_q)
            FETCH:
                if (has_byte_q) begin
                    {command_q, bytes_q} <= {byte_q, command_q[`BULK_COMMAND_W-1:8], bytes_q + 1'b1};
                    {wrong_bits_q, wrong_line_q} <= 0;
                    if (bytes_q == `BULK_COMMAND_BYTES - 1)
                        {state_q, bytes_q} <= {NEXT, 4'd0};
                end
            NEXT:
                case (opcode)
                    `BULK_LOADER_DESCRIBE: state_q <= REPORT;
                    `BULK_LOADER_WRITE:    state_q <= has_more ? GATHER : FETCH;
                    `BULK_LOADER_FILL:     state_q <= has_more ? STORE : FETCH;
                    `BULK_LOADER_CHECK:    state_q <= has_more ? REQUEST : REPORT;
                    `BULK_LOADER_ECHO:     state_q <= has_more ? ECHO : FETCH;
                    `BULK_LOADER_RUN, `BULK_LOADER_RECORD:
                        {state_q, running_o, recording_o} <= {RUN, 1'b1, is_record};
                    default:               state_q <= FETCH;
                endcase
            GATHER:
                if (has_byte_q) begin
                    {data_q, bytes_q} <= {byte_q, data_q[63:8], bytes_q + 1'b1};
                    if (bytes_q == 7)
                        {state_q, bytes_q} <= {STORE, 4'd0};
                end
            STORE:
                if (ram_ready_i && is_write)
                    state_q <= GATHER;
            REQUEST:
                if (ram_ready_i)
                    state_q <= COMPARE;
            COMPARE:
                if (ram_beat_i) begin
                    wrong_bits_q <= wrong_bits_q | errors[63:48] | errors[47:32] | errors[31:16] | errors[15:0];
                    if (wrong_bits_q == 0)
                        wrong_line_q <= ram_line_o;
                end
            REPORT:
                if (reported)
                    state_q <= running_o || failed_q ? ENDED : FETCH;
            RUN:
                if (finished_i && tx_ready_o)
                    state_q <= REPORT;
            default: ;
        endcase

        if (item_ends) begin
            state_q <= NEXT;
            command_q[`BULK_COMMAND_FIRST] <= {first[31:LINE_W], first[LINE_W-1:0] + 1'b1};
            command_q[`BULK_COMMAND_COUNT] <= {count[31:LINE_W+1], count[LINE_W:0] - 1'b1};
        end

        if (ram_error_i && state_q != REPORT && state_q != ENDED)
            {state_q, failed_q} <= {REPORT, 1'b1};

        if (rst_i)
            {state_q, bytes_q, beat_q, has_byte_q, failed_q, running_o, recording_o} <= {FETCH, 10'd0};
    end
endmodule
