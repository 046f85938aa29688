// Package live runs a call in real time, for the sound card and for the browser.
//
// An [Engine] has no clock. Whoever owns the loudspeaker calls [Engine.Process] with the
// microphone's samples and gets as many back, so delay cannot build up inside it. A
// [Converter] does the same at the device's own rate.
//
// Three things are kept apart, and each follows from those before it:
//
//   - The [Setup] is what the listener has set: a programme and edits. Only the listener changes it.
//   - The present call is the setup's, after the events whose time has come.
//   - The design is what plays: the present call, once the microphone, the buffering and the ideal
//     circuit are allowed for.
//
// The controls may be worked from any goroutine. Each change, and each event, publishes a new design.
// The engine works in steps of at most 10 ms, and looks at the design before each. If the running
// simulation can become that design by an event, it does so before the next sample. If not, another
// is built in the background while the first plays on. The sound then fades out, and fades in from the
// new one.
//
// The simulator can also part the call by cause. A solo or a mute then mixes those sources, before the limiter.
package live
