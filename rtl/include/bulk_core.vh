// What an instruction asks of the core's last stage, and what that stage reports.
`ifndef BULK_CORE_VH
`define BULK_CORE_VH

// These retire in one cycle.
`define BULK_KIND_PLAIN     4'd0
`define BULK_KIND_ACCESS    4'd1
`define BULK_KIND_PAUSE     4'd2
`define BULK_KIND_BEGIN     4'd3
`define BULK_KIND_END       4'd4
`define BULK_KIND_END_CUT   4'd5
`define BULK_KIND_CUT       4'd6
`define BULK_KIND_SQUASH    4'd7
// These take several cycles and empty the pipeline. All but CSR_READ run alone, outside any chunk.
`define BULK_KIND_CSR_READ  4'd8
`define BULK_KIND_CSR_WRITE 4'd9
`define BULK_KIND_MRET      4'd10
`define BULK_KIND_WFI       4'd11
`define BULK_KIND_FENCE_I   4'd12
`define BULK_KIND_EBREAK    4'd13
`define BULK_KIND_DEVICE    4'd14
`define BULK_KIND_TRAP      4'd15

// Only these tests depend on the order of the kinds.
`define BULK_KIND_IS_MULTICYCLE(kind) ((kind) >= `BULK_KIND_CSR_READ)
`define BULK_KIND_RUNS_ALONE(kind)    ((kind) >= `BULK_KIND_CSR_WRITE)

// The standard causes of a trap.
`define BULK_CAUSE_FETCH_MISALIGNED 5'd0
`define BULK_CAUSE_FETCH_FAULT      5'd1
`define BULK_CAUSE_ILLEGAL          5'd2
`define BULK_CAUSE_BREAKPOINT       5'd3
`define BULK_CAUSE_LOAD_MISALIGNED  5'd4
`define BULK_CAUSE_LOAD_FAULT       5'd5
`define BULK_CAUSE_STORE_MISALIGNED 5'd6
`define BULK_CAUSE_STORE_FAULT      5'd7
`define BULK_CAUSE_USER_ECALL       5'd8
`define BULK_CAUSE_ECALL            5'd11

// What bulk_csr tells the decoder: the hart is in user mode; mstatus.TW; mcounteren. It changes only
// in a step that runs alone, and every younger instruction is then decoded again.
`define BULK_PRIVILEGE_W            11
`define BULK_PRIVILEGE_USER         0:0
`define BULK_PRIVILEGE_TIMEOUT_WAIT 1:1
`define BULK_PRIVILEGE_COUNTERS     10:2

// A region that has run this many instructions goes to its Safe Version.
`define BULK_REGION_TIMEOUT 16384

// The trace of one hart in one cycle. With STEP, the five words describe what it did; for a trap,
// ADDRESS is mtval and DATA is mcause. A floating-point computation has its flags in ADDRESS, and a
// result for an f register in DATA above VALUE. A cut comes after the step of its cycle.
`define BULK_TRACE_W       192
`define BULK_TRACE_PC      31:0
`define BULK_TRACE_INSN    63:32
`define BULK_TRACE_VALUE   95:64
`define BULK_TRACE_ADDRESS 127:96
`define BULK_TRACE_DATA    159:128
`define BULK_TRACE_FLAGS   191:160

`define BULK_FLAG_STEP     0:0
`define BULK_FLAG_KIND     2:1
`define BULK_FLAG_RD       7:3
`define BULK_FLAG_ACCESS   8:8
`define BULK_FLAG_WRITES   9:9
`define BULK_FLAG_ALONE    10:10
`define BULK_FLAG_CUT      11:11
`define BULK_FLAG_WHY      14:12
`define BULK_FLAG_SLEEPING 15:15
// The step is a load that has joined the load queue, so its VALUE means nothing.
`define BULK_FLAG_QUEUED   16:16
// Without STEP: the oldest load of that queue performs, and VALUE is its result.
`define BULK_FLAG_ARRIVES  17:17
// The step is the second of the two of an fld or an fsd.
`define BULK_FLAG_SECOND_HALF 18:18

// Values of BULK_FLAG_KIND.
`define BULK_DID_INSTRUCTION  2'd0
`define BULK_DID_HOST_CALL    2'd1
`define BULK_DID_TRAP         2'd2
`define BULK_DID_SAFE_VERSION 2'd3
// A trap and a jump to a Safe Version are steps in which no instruction retires.
`define BULK_DID_RETIRE(did)  ((did) == `BULK_DID_INSTRUCTION || (did) == `BULK_DID_HOST_CALL)

// Values of BULK_FLAG_WHY.
`define BULK_WHY_SIZE     3'd0
`define BULK_WHY_OVERFLOW 3'd1
`define BULK_WHY_SYSTEM   3'd2
`define BULK_WHY_REGION   3'd3
`define BULK_WHY_SHARING  3'd4
`define BULK_WHY_FENCE    3'd5

// The predictor's path: the outcomes of the last eight branches, the newest in the lowest bit, and
// the top of the return stack. It travels with each instruction, and comes back on a redirect.
`define BULK_PATH_W            11
`define BULK_PATH_TOP          2:0
`define BULK_PATH_HISTORY      10:3
`define BULK_PATH_LAST_OUTCOME 3:3

// What a branch takes along to train the predictor: which counter predicted it, and its value then.
`define BULK_TRAINING_W       16
`define BULK_TRAINING_COUNTER 1:0
`define BULK_TRAINING_INDEX   14:2
`define BULK_TRAINING_VALID   15:15

// A request on the device bus. With CALL it is a semihosting call, and has no address. The sender
// keeps `valid` high and the request steady until a one-cycle `done` brings `fault` and `data`.
`define BULK_DEVICE_W       70
`define BULK_DEVICE_ADDRESS 31:0
`define BULK_DEVICE_DATA    63:32
`define BULK_DEVICE_STROBE  67:64
`define BULK_DEVICE_WRITE   68:68
`define BULK_DEVICE_CALL    69:69

`endif
