// Package plain is a carrier terminal built as the Recommendations draw it: a mixer
// and a band-pass filter for every translation, and a sum and a pilot for every
// block. It is written to be read, in float64, and is the oracle for the fast
// multiplexer and demultiplexer of package group. It shares nothing with them but
// the tree of blocks: it finds its own sidebands and numbers its own channels.
//
// It works in the steady state, on one period of a periodic waveform. [Analyse]
// turns such a record into its Fourier series, a [Signal], and [Signal.Record]
// turns it back. On a series each part of the terminal is exact, and needs no
// sample rate: multiplying by a cosine splits every term into its sum and its
// difference with the carrier, and a filter drops the terms outside its band. So a
// 60 MHz line takes a fraction of a second, where sampling each of its 12 000
// mixers would take many seconds.
//
// The filters that pick a sideband are ideal. Real ones, with their loss and phase, can be
// given for each basic band, at the terminals and at a [Station]. The mixers are real too: a
// translation whose two products overlap lets both through, as it would in a real rack.
package plain
