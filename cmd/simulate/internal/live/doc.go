// Package live runs a call in real time, for the sound card and for the browser.
//
// An [Engine] has no clock. Whoever owns the loudspeaker calls [Engine.Process] with the
// microphone's samples and gets as many back, so delay cannot build up inside it. A
// [Converter] does the same at the device's own rate.
//
// The controls may be worked from any goroutine. Each change publishes a new design: the
// scenario that is really simulated, once the microphone, the buffering and the comparison
// switch are allowed for. The engine works in steps of at most 10 ms, and looks at the design
// before each. If the running simulation can become that design by an event, it
// does so before the next sample. If not, another is built in the background while the
// first plays on. The sound then fades out, and fades in from the new one.
//
// To separate the call into stems, variants of it run in step, as in package measure.
package live
