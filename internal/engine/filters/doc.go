// Package filters works out the filtering between a channel's two modems, and turns it into filters
// that run at the voice rate.
//
// A channel passes the filters of the translating equipment at each rank, a through filter at every
// station, and perhaps one on the line. To run each at its own sample rate would be slow. But all of
// them are linear, and so are the frequency translations between them. For one channel they therefore
// come to a single complex frequency response over 3.1 kHz, its baseband equivalent, which a
// recursive filter with a few poles at 8 kHz can match. The package gets there in three steps:
//
//  1. A [Set] says which [Filter] stands at each [Place]: one that is designed here, or the user's own.
//  2. [LinkFilters] follows a channel through a plan and its stations, and collects the filters on its path.
//  3. Vector fitting finds the poles and taps of a lane filter that has the response of that path.
//
// A channel may also have a [Sideband], a band-pass filter at its carrier, in place of the modem's own. That is
// fitted by itself, to two lanes, since what it lets by of the other sideband lies in the next slot.
//
// [Tandem] joins the responses of several links, and designs the equaliser of a conditioned circuit.
package filters
