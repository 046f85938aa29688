package longlines

import "github.com/longlines-fdm/longlines/internal/engine"

// CancellerBlock is the number of samples in a packet, which a [Canceller] takes at once: 10 ms.
const CancellerBlock = 80

// This compiles only while the engine's packets have that length.
var _ [CancellerBlock]float32 = [engine.PacketSamples]float32{}

// A Canceller is echo control of your own, at an end's four-wire points. It works on packets of
// [CancellerBlock] samples. The time that it waits for a packet is taken from the route's delay. If
// that is too short, the time is added, and [Scenario.Warnings] says so.
type Canceller interface {
	// Cancel is given a packet of what the end has received, and of what it was to send at the same
	// instants, and changes the latter. It may not keep the slices. An error ends the run.
	Cancel(send, received []float32) error
	// Close is called once, when the simulator is closed or fails to start.
	Close() error
}

// A CancellerOpener gives each simulator a fresh [Canceller], which the simulator closes. A sweep
// calls it from several goroutines at once. Use a type that == can compare, such as a pointer.
type CancellerOpener interface {
	OpenCanceller() (Canceller, error)
}

// cancellerOpener returns the end's own canceller as the engine takes it, or nil if it has none.
func (e End) cancellerOpener() engine.CancellerOpener {
	if e.Canceller == nil {
		return nil
	}
	return func() (engine.Canceller, error) { return e.Canceller.OpenCanceller() }
}
