// Package sip lets telephones ring a scenario's circuit, over SIP and RTP with G.711.
//
// A request passes the guard, which also reduces its offer to one stream aimed at the host that
// sent it, before diago sees it. An answered caller has a place at one end of the line. Its
// packets wait in a playout buffer, and the line takes 20 ms from each buffer in a step. The
// steps keep time with the first caller's packets, and the other caller's buffer slips.
package sip
