// The messages between tiles, directories and arbiters. A message is one or more flits, the last
// one marked; a line of data is four flits, lowest address first.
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

// Up: from a tile to a directory.
`define BULK_UP_W    100
`define BULK_UP_DATA 63:0
`define BULK_UP_LINE 89:64
`define BULK_UP_TAG  92:90
`define BULK_UP_KIND 96:93
`define BULK_UP_DIR  98:97
`define BULK_UP_LAST 99:99

// Requests. TAG names the miss, and comes back with the answer. Under `bulk` READ_EXCLUSIVE is
// only a wish, and may be answered with a shared copy.
`define BULK_UP_READ           4'd0
`define BULK_UP_READ_EXCLUSIVE 4'd1
`define BULK_UP_UPGRADE        4'd2
`define BULK_UP_READ_CODE      4'd3
// Raised by the host's port; never sent by a tile.
`define BULK_UP_FLUSH          4'd4
// A dirty line for memory. The directory's entry stays as it is.
`define BULK_UP_WRITEBACK      4'd5
// Replies to a snoop: no data, the line as memory has it, a newer line, or "still in use".
`define BULK_UP_REPLY_NONE     4'd6
`define BULK_UP_REPLY_CLEAN    4'd7
`define BULK_UP_REPLY_DIRTY    4'd8
`define BULK_UP_REPLY_KEEP     4'd9
// The W signature of the commit in TAG has been disambiguated.
`define BULK_UP_ACK            4'd10
// The TAG of a reply under `bulk`, if the tile has no copy left and no chunk has used the line.
`define BULK_UP_CEDED          3'd1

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
// owned line even if it is clean. RECLAIM is a displacement that the tile may decline. Under `bulk`
// a tile that cannot cede the line takes INVALIDATE as FETCH.
`define BULK_DOWN_FETCH      4'd4
`define BULK_DOWN_INVALIDATE 4'd5
`define BULK_DOWN_DISPLACE   4'd6
`define BULK_DOWN_RECLAIM    4'd7
// The W signature of a committing chunk; TAG names the commit.
`define BULK_DOWN_SIGNATURE  4'd8
// The TAG of a FETCH or INVALIDATE under `bulk`, if the tile may decline it. One request is
// declined at most BULK_PATIENCE times.
`define BULK_DOWN_PATIENT    3'd1
`define BULK_PATIENCE        3'd7

// Commit: from a tile to an arbiter. First W, then R if WITH_R is set or the arbiter asks for it.
// READS and WRITES have a bit for each directory whose range is in R and in W.
`define BULK_COMMIT_W      98
`define BULK_COMMIT_SLICE  87:0
`define BULK_COMMIT_READS  91:88
`define BULK_COMMIT_WRITES 95:92
`define BULK_COMMIT_WITH_R 96:96
`define BULK_COMMIT_LAST   97:97

// An arbiter's verdict.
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

`endif
