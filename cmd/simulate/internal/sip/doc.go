// Package sip lets telephones ring a scenario's circuits, over SIP and RTP with G.711.
//
// The library sipgo carries SIP's messages and transactions, and diago holds each dialog and its RTP
// session. Both would send to any address that a caller names, so each request is screened before diago
// sees it, and each session description is reduced to one stream at the host that called.
//
// A leg is one telephone's call. It has three parts, none of which knows of the line:
//
//   - the leg itself runs the dialog, with its offers and answers (leg.go, invite.go, negotiation.go);
//   - its stream sends and receives RTP (stream.go);
//   - its caller turns packets and keypad digits into steady sound (caller.go, playout.go, keypad.go).
//
// The server joins each leg's caller to end A or end B of a circuit (call.go, circuits.go). The line takes
// 20 ms from every caller in a step (line.go, step.go). The steps keep time with the first caller's packets.
// Each other caller's clock runs at a slightly different rate, so its sound is resampled (converter.go).
package sip
