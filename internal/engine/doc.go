// Package engine runs calls: two parties for each, and the two directions of transmission that they all share.
//
//	party A ─▶ batch ─▶ link ─▶ … ─▶ link ─▶ queue ─▶ party B      and the same from B to A
//
// Echo closes a loop through both parties, so what one sends now depends on what it has just received.
// The parties therefore run in step with the caller, in its goroutine. The links cost far more, and
// are fast only on many frames at once. The route's delay reconciles the two. What a party sends fills
// a batch of frames, which crosses its direction's links at once, on other threads. The result waits in
// a queue until the route's delay has passed, so the batches add no delay of their own.
//
// Each link is four stages of a pipeline: load (traffic), send (the multiplexer), carry (the line) and
// receive (the demultiplexer). A change of [Settings] travels with the batch that it precedes, so
// every stage meets it at the same frame, whichever thread runs that stage.
//
// A tap is one more queue, fed from a party or from each batch that has crossed. A wideband service
// bypasses the channel modems: it is moved onto the line, and off it, by overlap-save.
package engine
