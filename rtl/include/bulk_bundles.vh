// The bundles that join the core, the L1 and the ordering unit, each with its timing contract.
// bulk_message.vh does the same for the interconnect.
//
//             lookup, access               lookup, access
//    core ────────────────────▶ fence unit ──────────────▶ L1     Only `rc` has a fence unit.
//         ◀────────────────────            ◀──────────────        Otherwise the two sides of
//             word, outcome             word, outcome, status     it are joined.
//
//    core ── chunk ──▶ BDM, L1             L1 ── query, status ──▶ BDM
//    core, L1 ◀── order ── BDM or fence    L1 ◀── result, undo ─── BDM
//
// A bundle is a vector, and each macro below is the bit range of one field. Always write and read
// a field by its name. A bundle has one direction and one time in the cycle, so that no bundle
// depends on itself. Masks of ways have 8 bits and set numbers 16; unused high bits are zero.
`ifndef BULK_BUNDLES_VH
`define BULK_BUNDLES_VH

// ---- lookup: the address of an access, from the execute stage.
//
// It is accepted in a cycle in which VALID and `ready` are both high; `ready` does not depend on
// VALID. One cycle later `word` is the word at that address, if it hits, with all earlier stores
// included. A lookup changes nothing, so the sender may abandon it.
`define BULK_LOOKUP_W       31
// Of a word, counted from the start of RAM.
`define BULK_LOOKUP_ADDRESS 28:0
`define BULK_LOOKUP_VALID   29:29
// It is a late load, which no fence holds back. The core sends one only when the L1 will take it.
`define BULK_LOOKUP_LATE    30:30

// ---- access: what to do at that address, from the retire stage.
//
// VALID may be high only exactly two cycles after a lookup was accepted. The other fields mean
// nothing without it.
`define BULK_ACCESS_W             48
// A store's data, repeated in every byte lane that it could use. For a fence, the instruction.
`define BULK_ACCESS_DATA          31:0
`define BULK_ACCESS_STROBE        35:32
// A BULK_OP_ code.
`define BULK_ACCESS_OP            39:36
`define BULK_ACCESS_VALID         40:40
// If low, the L1 only fetches the line.
`define BULK_ACCESS_PERFORM       41:41
// The core has nothing else to do, so on a miss it should sleep until a fill (status WAITING).
`define BULK_ACCESS_DEMAND        42:42
`define BULK_ACCESS_PRIVATE_RANGE 43:43
// The .rl bit of an atomic.
`define BULK_ACCESS_RELEASE       44:44
// It is a load that can wait in the load queue, if it cannot perform now.
`define BULK_ACCESS_QUEUEABLE     45:45
// It is the oldest load of that queue, on its second pass.
`define BULK_ACCESS_LATE          46:46
// It has to follow a load in that queue. Until then it may only fetch its line.
`define BULK_ACCESS_BEHIND_LOAD   47:47

// ---- outcome: what becomes of the access, in the same cycle.
//
// Without RETRY the access takes effect at the end of the cycle. With it nothing architectural
// changes, and the sender must start again from the lookup. So the L1 never stalls the pipeline
// after the execute stage. RETRY is the latest signal of the cycle: keep logic after it short.
`define BULK_OUTCOME_W         41
// The word that a store or an AMO leaves in memory.
`define BULK_OUTCOME_STORED    31:0
`define BULK_OUTCOME_RETRY     32:32
// The line is absent, and trying again before the next fill is useless.
`define BULK_OUTCOME_MISSING   33:33
// The running chunk has written every way of the set, so the line cannot come in until it ends.
`define BULK_OUTCOME_OVERFLOW  34:34
// If the access is an sc.w, it fails. This comes from registers.
`define BULK_OUTCOME_SC_FAILED 35:35
// From the fence unit: the access is a fence, and the core speculates past it from a checkpoint.
`define BULK_OUTCOME_SPECULATE 36:36
// The load has not performed, but is not retried either: it waits in the load queue. With MISSING,
// it waits for the fill of this MSHR.
`define BULK_OUTCOME_QUEUED    37:37
`define BULK_OUTCOME_MSHR      40:38

// ---- status: what the L1 is doing, for the ordering unit.
//
// No field depends on this cycle's lookup or access. ANSWERED, LOST, NACKED and UNDOING are high
// only during a job, when no access is in the memory or the retire stage.
`define BULK_STATUS_W             39
`define BULK_STATUS_LOST_LINE     25:0
// For one cycle: LOST_LINE leaves the cache, by a snoop or as the victim of a fill.
`define BULK_STATUS_LOST          26:26
// No job is running. This is the lookup's `ready`.
`define BULK_STATUS_READY         27:27
// A DEMAND access has missed, and nothing has been answered or squashed since.
`define BULK_STATUS_WAITING       28:28
// Some posted store waits for its fill; with CLOSED_POSTED, one of the closed chunk does.
`define BULK_STATUS_POSTED        29:29
`define BULK_STATUS_CLOSED_POSTED 30:30
// For one cycle: the last flit of an answer is taken.
`define BULK_STATUS_ANSWERED      31:31
// A snoop is being served, or is ready to be. The BDM starts no commit request meanwhile.
`define BULK_STATUS_SNOOPING      32:32
// For one cycle: the L1 refuses a snoop, so that a chunk can commit first.
`define BULK_STATUS_NACKED        33:33
// The L1 has stopped for the undo, and obeys the undo bundle until order RECOVERING falls.
`define BULK_STATUS_UNDOING       34:34
// The job is the answer to this MSHR. That lasts until after the last access has left the pipeline.
`define BULK_STATUS_FILLING       35:35
`define BULK_STATUS_FILLING_MSHR  38:36

// ---- chunk: where the core's chunks end, for the BDM and the L1.
//
// CUT follows the outcome's RETRY, so receivers feed this bundle to registers only.
`define BULK_CHUNK_W     4
// The running chunk ends after this cycle's instruction. Never while order CLOSED or SQUASH is high.
`define BULK_CHUNK_CUT   0:0
// Squash the running chunk. Order SQUASH follows in the next cycle.
`define BULK_CHUNK_ABORT 1:1
// An instruction runs alone in this cycle.
`define BULK_CHUNK_ALONE 2:2
// Nothing had retired into the running chunk before this cycle.
`define BULK_CHUNK_EMPTY 3:3

// ---- load: an entry of the core's load queue.
`define BULK_LOAD_W           41
// Of a byte, counted from the start of RAM.
`define BULK_LOAD_ADDRESS     30:0
`define BULK_LOAD_RD          35:31
`define BULK_LOAD_FUNCT3      38:36
// RD is an f register; and the load is for its high word.
`define BULK_LOAD_FLOAT       39:39
`define BULK_LOAD_SECOND_HALF 40:40

// ---- order: what the ordering unit decides, for the core and the L1.
//
// Every field comes from registers. Under `sc` all are zero. Under `rc` the closed chunk is the
// code before a fence that the core speculates past, and only CLOSED, COMMIT, SQUASH and
// FENCE_STALL are used.
`define BULK_ORDER_W           29
// The number of instructions at which the core should cut, if it can.
`define BULK_ORDER_LIMIT       19:0
// There is a closed chunk: from the cycle after a cut until it commits or is squashed.
`define BULK_ORDER_CLOSED      20:20
// For one cycle: the closed chunk has committed. CLOSED is low already.
`define BULK_ORDER_COMMIT      21:21
// The running chunk is squashed, and with SQUASH_ALL the closed one too. Nothing retires in this
// cycle, and the core rolls back in the next.
`define BULK_ORDER_SQUASH      22:22
`define BULK_ORDER_SQUASH_ALL  23:23
// From a squash until its undo has ended. The core stays halted.
`define BULK_ORDER_RECOVERING  24:24
`define BULK_ORDER_HURRY       25:25
`define BULK_ORDER_CONTENDED   26:26
`define BULK_ORDER_STARVING    27:27
// The fence unit refuses lookups because of a fence.
`define BULK_ORDER_FENCE_STALL 28:28

// ---- query: one ask of the L1 to the BDM, with its operands.
//
// There is no handshake: the BDM takes an ask in every cycle. bulk_access.vh lists the asks. An
// ask that names a frame (WRITE, the MERGEs, SHARE, PROBE, EVICT) needs SET to have been LINE's
// set in the cycle before. A slice of a remote W comes straight from the head of the down link.
`define BULK_QUERY_W             92
// For WRITE: the word as it was before the store.
`define BULK_QUERY_OLD           31:0
`define BULK_QUERY_LINE          57:32
`define BULK_QUERY_ASK           61:58
// The line is exclusive or modified; it is modified.
`define BULK_QUERY_EXCLUSIVE     62:62
`define BULK_QUERY_DIRTY         63:63
// The set in the memory stage, one cycle ahead of the other fields.
`define BULK_QUERY_SET           79:64
`define BULK_QUERY_WAY           87:80
// The word in the line. During a job, the first word of the beat that is being read.
`define BULK_QUERY_WORD          90:88
`define BULK_QUERY_PRIVATE_RANGE 91:91

// ---- result: what the BDM knows, for the L1.
//
// Every field comes from registers, and the comments give its delay after the query.
`define BULK_RESULT_W            114
// Two cycles after LINE and WAY, one after WORD: which of the beat's two words the Private Buffer
// has saved, and their oldest version. During the undo, these belong to its RESTORE.
`define BULK_RESULT_SAVED_DATA   63:0
`define BULK_RESULT_SAVED        65:64
// One cycle after SET: the ways of that set that each chunk has written.
`define BULK_RESULT_RUNNING_WAYS 73:66
`define BULK_RESULT_CLOSED_WAYS  81:74
// The Private Buffer can back another line of the running chunk.
`define BULK_RESULT_ROOM         82:82
// Two cycles after PROBE or EVICT: a chunk has used the line. After MEMBER: it is in the remote W.
`define BULK_RESULT_HIT          83:83
// One cycle after LINE and WAY: the Private Buffer has the line's committed version.
`define BULK_RESULT_BACKED       84:84
// A commit request is under way. The L1 starts no snoop meanwhile.
`define BULK_RESULT_REQUESTING   85:85
// After EXPAND: while SET_VALID, LOW holds the low bits of a possible member, and NEXT_SET moves
// on. SETS_DONE says that there are no more.
`define BULK_RESULT_SET_VALID    86:86
`define BULK_RESULT_SETS_DONE    87:87
`define BULK_RESULT_LOW          113:88

// ---- undo: the BDM's writes to the L1 after a squash.
//
// DROP and RESTORE are high only while status UNDOING is, and never together. The L1 obeys in the
// same cycle.
`define BULK_UNDO_W       28
`define BULK_UNDO_SET     15:0
`define BULK_UNDO_WAY     23:16
`define BULK_UNDO_BEAT    25:24
// Invalidate the frame.
`define BULK_UNDO_DROP    26:26
// Write the result's SAVED words into BEAT of the frame.
`define BULK_UNDO_RESTORE 27:27

`endif
