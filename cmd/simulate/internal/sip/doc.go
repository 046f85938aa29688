// Package sip lets telephones ring a scenario's circuit, over SIP and RTP with G.711.
//
// The library diago handles SIP. Each request is screened before diago sees it, and its offer of
// media is reduced to one stream, aimed at the host that sent it.
//
// An answered caller is joined to end A or end B of the circuit. Its packets wait in a playout
// buffer, and the circuit takes 20 ms from each buffer in a step. The steps keep time with the first
// caller's packets. The other caller's clock runs at a slightly different rate, so its buffer slips:
// now and then it skips or repeats a step.
package sip
