// Package group is the hierarchy of frequency-division multiplex: frequency plans,
// pilots, and the terminals that build the line signal and take it apart.
//
// Twelve channels make a group, five groups a supergroup, and so on upward. Each
// step is a translation: a modulator, and a filter that keeps one sideband. A [Plan] holds
// those steps as a tree of blocks, and works out from it where every channel and pilot lands.
//
// Nearly all carriers are multiples of 4 kHz, so the whole cascade of translations
// leaves each channel in one 4 kHz slot, erect or inverted. A [Multiplexer] is therefore a
// transmultiplexer: it runs the channel modems side by side and feeds one polyphase
// filter bank, which costs one FFT for each 125 µs frame. A [Demultiplexer] does the
// reverse, and also reads the pilots and regulates each block by them.
//
// A scenario may give channels band-pass filters at their carriers, in place of the modem's own sideband filter.
// What one lets by of the other sideband crosses the bank in the next slot.
//
// A plan with carriers off that raster, such as staggered open wire, has the same modems and
// the same delay, and a bank whose lanes may lie anywhere. Its FFT is ten times as long.
//
// Both terminals work on frames. A frame of voice holds one 8 kHz sample of every channel, in
// the lanes that the [Layout] assigns; a frame of line holds as many samples as there
// are lanes.
package group
