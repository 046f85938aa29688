// Package echoloop calculates the echo of a call: every path from a talker back to that talker, and the loops that
// repeat it. It runs no signal.
//
// A's voice can turn back at two places. B's terminal leaks some of the line that it receives into the line that it
// sends, which is go-to-return crosstalk. Beyond the terminal, B's hybrid returns some of the demodulated voice. The
// same two places at A turn the echo round again, so there are four loops.
//
//	A's send ───┬─▶ modulator ───┬─▶ line ───┬─▶ demodulator ─┬─▶ B's receive
//	         A's end       go-to-return  go-to-return       B's end
//	A's receive ◀┴─ demodulator ◀┴─── line ◀─┴─── modulator ◀─┴─── B's send
//
// [Route.Circuit] gives the gains of the four-wire part, and [EndGain] that of an end. A [Loop] joins them, and gives
// the talker echo loudness rating. Its gains may be measured ones, too.
package echoloop
