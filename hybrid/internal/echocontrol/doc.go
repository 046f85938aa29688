// Package echocontrol removes an end's echo from its send path, so that the far party does not hear their own voice.
//
// It sits at the four-wire points. The far signal is what the end receives from the circuit. The send signal
// is what the end is about to send: the near party's voice, and the echo of the far signal. When both parties
// speak at once, that is double talk, and when only the far party does, single talk.
//
//	far signal ─▶ suppressor's pad ───────────────────────────────┬─▶ to the hybrid
//	                                                  model of the echo path
//	                                                              ▼
//	to the line ◀─ suppressor's switch ◀─ non-linear processor ◀─ − ◀─ send signal
//
// A [Controller] holds two devices, and uses one at a time:
//
//   - An echo suppressor (G.164) is a switch. It blocks the send path while the far party is the louder.
//   - An echo canceller (G.165, G.168) learns the impulse response of the echo path, and subtracts the echo that
//     this predicts. A non-linear processor then blocks the little that is left, during single talk.
//
// Either would spoil a modem's signal, so a tone disabler takes them out when it hears an answer tone.
//
// Everything works sample by sample, and takes its slower decisions once a segment of 10 ms or more. Powers are mean
// squares on the scale of level.Voice. Every threshold and time in the package is a design value.
package echocontrol
