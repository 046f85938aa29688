// Package longlines simulates a telephone call over an analogue carrier system, in real time.
//
// A [Scenario] describes the system, the route, the traffic and the two ends. A
// [Simulator] runs it: give it what A and B say, and it returns what they hear.
//
//	A ─ hybrid ─┬▶ multiplexer ─▶ line ─▶ demultiplexer ─┬─ hybrid ─ B
//	            └─ demultiplexer ◀─ line ◀─ multiplexer ◀┘
//
// Every channel of the system is modulated into one wideband waveform a direction, and
// what a party hears is demodulated from that waveform. Crosstalk, intermodulation, echo
// and singing all arise on the way. The loop through both hybrids is closed.
//
// The two directions run in batches, side by side on their own goroutines. The batches
// hide inside the cable's propagation time, so they add no delay; on a short route they
// shrink. A scenario and its seed give the same samples for any size of chunk and any
// number of threads.
//
// Voice signals are float32 at 8 kHz, on which a full-scale sine is +3.14 dBm0.
package longlines
