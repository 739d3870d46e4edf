// The packets that carry a stream of bytes each way between bulkboard and the board, with nothing
// lost, doubled or damaged. bulk_loader.vh says what the streams hold.
//
// Both ends follow the same rules (go-back-N). The board has no timer: it answers every intact
// packet, and the host sends an empty one whenever the line has been quiet.
`ifndef BULK_PACKET_VH
`define BULK_PACKET_VH

// A packet is a header, some bytes of the stream and zlib's CRC-32 of both, all low byte first,
// between two MARKs. Inside one, ESCAPE stands before a MARK or an ESCAPE, which is XORed with FLIP.
`define BULK_PACKET_MARK   8'hc0
`define BULK_PACKET_ESCAPE 8'hdb
`define BULK_PACKET_FLIP   8'h20

`define BULK_PACKET_HEADER_BYTES 7
`define BULK_PACKET_MOST_BYTES   256
`define BULK_PACKET_CRC_BYTES    4
// What the CRC's register holds after an intact packet.
`define BULK_PACKET_CRC_RESIDUE  32'hdebb_20e3

`define BULK_HEADER_W 56
// A receiver that finds a gap in the stream flips WANTED. The sender then goes back to ACK, and
// makes ROUND equal to WANTED. A gap in a packet of the other round has been reported already.
`define BULK_HEADER_ROUND   0:0
`define BULK_HEADER_WANTED  1:1
// From the host: stop any program and begin new streams, mine at OFFSET and yours at 0.
// From the board: no streams have begun since my reset.
`define BULK_HEADER_RESTART 2:2
`define BULK_HEADER_VERSION 7:3
// These count bytes, modulo 65,536. OFFSET is the place of the packet's bytes in the sender's stream.
// Of the other stream, all before ACK has arrived, and there is room for all before LIMIT.
`define BULK_HEADER_OFFSET  23:8
`define BULK_HEADER_ACK     39:24
`define BULK_HEADER_LIMIT   55:40

`define BULK_PACKET_VERSION 5'd2

`endif
