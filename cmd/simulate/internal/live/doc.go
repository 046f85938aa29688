// Package live runs a call in real time, for the sound card and for the browser.
//
// An [Engine] has no clock. Whoever owns the loudspeaker calls [Engine.Process] with the
// microphone's samples and gets as many back, so delay cannot build up inside it. A
// [Converter] does the same at the device's own rate.
//
// The controls may be worked from any goroutine. Each change makes a new design: the
// scenario that is really simulated, once the microphone, the buffering and the comparison
// switch are allowed for. If the running simulator can become that design by an event, it
// does so before the next sample. If not, another is built in the background while the
// first plays on, and the sound fades from one to the other.
//
// To take the call apart, variants of it run in step, as in package measure.
package live
