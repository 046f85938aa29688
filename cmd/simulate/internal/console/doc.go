// Package console serves the browser console: one embedded page, and a WebSocket that
// joins each copy of it to a live engine of its own.
//
// The page's sound card is the only clock. Every few milliseconds the page sends a binary
// message: a 32-bit serial number, and a chunk of its input as float32 samples. It gets back the
// same number, and a left and a right sample for each that it sent, all little-endian. It plays them
// a fixed time after it took the input, or not at all.
//
// Text messages are JSON: a request one way, an update the other. The listener's own recording
// is posted to /recording, and read as the commands read one.
//
// The server keeps nothing of a page once its connection has ended. The page holds what the listener has
// set, and tells it again to each new session.
package console
