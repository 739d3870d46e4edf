// Bits of the units' `events_o` ports. Each is high for one cycle per event, unless it says "while".
`ifndef BULK_EVENTS_VH
`define BULK_EVENTS_VH

`define BULK_CACHE_EVENTS           13
`define BULK_CACHE_MISS             0
// A store missed and the core ran on.
`define BULK_CACHE_POSTED_STORE     1
`define BULK_CACHE_WRITEBACK        2
// A fill replaced a valid line.
`define BULK_CACHE_EVICTION         3
// A fill was thrown away, because a W signature had overtaken it.
`define BULK_CACHE_STALE_FILL       4
// Every way of a set was written by the running chunk.
`define BULK_CACHE_SET_OVERFLOW     5
// A dirty line was written back because the Private Buffer was full.
`define BULK_CACHE_BUFFER_OVERFLOW  6
// A snoop got its data from the Private Buffer.
`define BULK_CACHE_BUFFER_SUPPLY    7
// A snoop was NACKed, so that the chunk that has used its line could commit first.
`define BULK_CACHE_DEFERRAL         8
`define BULK_CACHE_BULK_INVALIDATION 9
// A load went into the load queue, for the first time or again, and the core ran on.
`define BULK_CACHE_QUEUED_LOAD      10
// A miss began while another was under way.
`define BULK_CACHE_OVERLAPPED_MISS  11
// A miss began for a prefetch. It counts as no other kind of miss.
`define BULK_CACHE_PREFETCH         12

`define BULK_BDM_EVENTS              13
// A chunk's first write to a line: into W, or into Wpriv.
`define BULK_BDM_SHARED_WRITE        0
`define BULK_BDM_PRIVATE_WRITE       1
// The running chunk wrote a line that the closed one had written.
`define BULK_BDM_SECOND_WRITER       2
`define BULK_BDM_REQUEST             3
`define BULK_BDM_DENIED              4
`define BULK_BDM_EMPTY_COMMIT        5
// A granted request for which R was sent.
`define BULK_BDM_COMMIT_WITH_R       6
`define BULK_BDM_SIGNATURE_RECEIVED  7
`define BULK_BDM_CONFLICT_SQUASH     8
`define BULK_BDM_DISPLACEMENT_SQUASH 9
// A squash of the running chunk that left the closed one alive.
`define BULK_BDM_YOUNGER_SQUASH      10
// A squash brought a line back from the Private Buffer.
`define BULK_BDM_RESTORE             11
`define BULK_BDM_PREARBITRATION      12

`define BULK_DIRECTORY_EVENTS       8
`define BULK_DIRECTORY_REQUEST      0
// Counted once for a request, however often it comes round.
`define BULK_DIRECTORY_BOUNCE       1
`define BULK_DIRECTORY_FORWARD      2
// An owner answered that it has no copy to give.
`define BULK_DIRECTORY_FALSE_OWNER  3
`define BULK_DIRECTORY_DISPLACEMENT 4
// A tile NACKed a displacement.
`define BULK_DIRECTORY_DECLINED     5
// Expansion tested an entry against W, and changed one.
`define BULK_DIRECTORY_LOOKUP       6
`define BULK_DIRECTORY_UPDATE       7

`define BULK_FENCE_EVENTS      7
`define BULK_FENCE_BUFFERED    0
`define BULK_FENCE_COMBINED_STORE 1
`define BULK_FENCE_FORWARDED   2
`define BULK_FENCE_SPECULATION 3
`define BULK_FENCE_ROLLBACK    4
// While a fence is active: some store that it orders has not performed.
`define BULK_FENCE_ACTIVE      5
// An access to the private range went past an active fence.
`define BULK_FENCE_EXEMPTED    6

`endif
