// The messages between tiles, directories and arbiters. A message is one or more flits, the last
// one marked; a line of data is four flits, lowest address first. Always write and read a field by
// its name. LAST is the top bit of every kind of flit, which is all that links and merges know.
//
// Every channel has the same timing contract. The sender pushes a flit only while `room` is high.
// From the next cycle on it may be at the head, with `valid` high, and it stays there until the
// receiver raises `pop`. `room` and `valid` come from registers, and `pop` needs `valid`. A channel
// keeps its order and never interleaves two messages, but there may be gaps between flits. On a
// tile's up link `room` promises four places, so the L1 tests it once for a whole line.
`ifndef BULK_MESSAGE_VH
`define BULK_MESSAGE_VH

// A line is named by its number, counted from the start of RAM.
`define BULK_LINE_W 26

// A signature has four banks of 16-bit words. A slice holds one word of each bank with its index;
// a signature travels as the slices that its non-zero words need, and one line is one slice.
`define BULK_BANKS         4
`define BULK_SLICE_W       88
`define BULK_SLICE_WORDS   63:0
`define BULK_SLICE_INDEXES 87:64
// The zones of a signature of this many bits; see bulk_hash.v.
`define BULK_ZONES(bits)   ((bits) / 64 < 8 ? (bits) / 64 : 8)

// Up: from a tile to a directory.
`define BULK_UP_W    100
`define BULK_UP_DATA 63:0
`define BULK_UP_LINE 89:64
`define BULK_UP_TAG  92:90
`define BULK_UP_KIND 96:93
`define BULK_UP_DIR  98:97
`define BULK_UP_LAST 99:99

// Requests. TAG names the miss, and comes back with the answer. Under `bulk` READ_EXCLUSIVE asks
// for a handover, and is answered with a shared copy if there is none.
`define BULK_UP_READ           4'd0
`define BULK_UP_READ_EXCLUSIVE 4'd1
`define BULK_UP_UPGRADE        4'd2
`define BULK_UP_READ_CODE      4'd3
// Raised by the host's port; never sent by a tile.
`define BULK_UP_FLUSH          4'd4
// A dirty line for memory. The directory's entry stays as it is.
`define BULK_UP_WRITEBACK      4'd5
// Replies to a snoop: no data, the line as memory has it, a newer line, or a refusal.
`define BULK_UP_REPLY_NONE     4'd6
`define BULK_UP_REPLY_CLEAN    4'd7
`define BULK_UP_REPLY_DIRTY    4'd8
`define BULK_UP_REPLY_NACK     4'd9
// The W signature of the commit in TAG has been disambiguated.
`define BULK_UP_ACK            4'd10
// The TAG of a reply under `bulk`, if the tile has no copy left and no chunk has used the line.
`define BULK_UP_RELINQUISHED   3'd1

// Only these tests depend on the order of the kinds. A request's kind fits in two bits.
`define BULK_UP_IS_REQUEST(kind) ((kind) <= `BULK_UP_READ_CODE)
`define BULK_UP_IS_REPLY(kind)   ((kind) >= `BULK_UP_REPLY_NONE && (kind) <= `BULK_UP_REPLY_NACK)

// Down: from a directory to some tiles. DATA, LINE and SLICE share the low bits.
`define BULK_DOWN_W     98
`define BULK_DOWN_DATA  63:0
`define BULK_DOWN_LINE  25:0
`define BULK_DOWN_SLICE 87:0
`define BULK_DOWN_TAG   90:88
`define BULK_DOWN_KIND  94:91
`define BULK_DOWN_DIR   96:95
`define BULK_DOWN_LAST  97:97

// Answers. UPGRADED has no data.
`define BULK_DOWN_SHARED     4'd0
`define BULK_DOWN_EXCLUSIVE  4'd1
`define BULK_DOWN_UPGRADED   4'd2
`define BULK_DOWN_CODE       4'd3
// Snoops. FETCH leaves a shared copy, the others none. FETCH and INVALIDATE want the data of an
// owned line even if it is clean. RECLAIM is a displacement that the tile may NACK. Under `bulk`
// a tile that cannot relinquish the line takes INVALIDATE as FETCH.
`define BULK_DOWN_FETCH      4'd4
`define BULK_DOWN_INVALIDATE 4'd5
`define BULK_DOWN_DISPLACE   4'd6
`define BULK_DOWN_RECLAIM    4'd7
// The W signature of a committing chunk; TAG names the commit.
`define BULK_DOWN_SIGNATURE  4'd8
// The TAG of a FETCH or INVALIDATE under `bulk`, if the tile may NACK it. One request is
// refused at most BULK_MAX_NACKS times.
`define BULK_DOWN_NACKABLE   3'd1
`define BULK_MAX_NACKS       3'd7

// Only these tests depend on the order of the kinds. CODE is for the instruction cache, and the
// data cache treats a SIGNATURE as a snoop.
`define BULK_DOWN_IS_DATA_ANSWER(kind) ((kind) < `BULK_DOWN_CODE)
`define BULK_DOWN_IS_SNOOP(kind)       ((kind) > `BULK_DOWN_CODE)

// Commit: from a tile to an arbiter. First W, then R if WITH_R is set or the arbiter asks for it.
// READS and WRITES have a bit for each directory whose range is in R and in W.
`define BULK_COMMIT_W      98
`define BULK_COMMIT_SLICE  87:0
`define BULK_COMMIT_READS  91:88
`define BULK_COMMIT_WRITES 95:92
`define BULK_COMMIT_WITH_R 96:96
`define BULK_COMMIT_LAST   97:97

// An arbiter's verdict. It comes once, for one cycle, after the last flit of what was sent.
`define BULK_VERDICT_GRANT  2'd0
`define BULK_VERDICT_DENY   2'd1
`define BULK_VERDICT_NEED_R 2'd2

// Memory: from a directory. A write is four flits. A read is one, and says how to answer it.
`define BULK_MEMORY_W     92
`define BULK_MEMORY_DATA  63:0
`define BULK_MEMORY_TAG   2:0
`define BULK_MEMORY_KIND  6:3
`define BULK_MEMORY_HART  12:7
`define BULK_MEMORY_LINE  89:64
`define BULK_MEMORY_WRITE 90:90
`define BULK_MEMORY_LAST  91:91

// The state of a line in an L1.
`define BULK_STATE_INVALID   2'd0
`define BULK_STATE_SHARED    2'd1
`define BULK_STATE_EXCLUSIVE 2'd2
`define BULK_STATE_MODIFIED  2'd3
`define BULK_STATE_IS_EXCLUSIVE(state) ((state) >= `BULK_STATE_EXCLUSIVE)

// Other names for four of the constants above.
`define BULK_UP_REPLY_KEEP `BULK_UP_REPLY_NACK
`define BULK_UP_CEDED      `BULK_UP_RELINQUISHED
`define BULK_DOWN_PATIENT  `BULK_DOWN_NACKABLE
`define BULK_PATIENCE      `BULK_MAX_NACKS

`endif
