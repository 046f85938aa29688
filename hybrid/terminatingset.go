package hybrid

import (
	"github.com/longlines-fdm/longlines/internal/kernel"
	"github.com/longlines-fdm/longlines/level"
)

// terminatingSets are the linear parts of a tile of ends: pads, hybrid, loop and telephone. Each is a FIR filter from
// each of its two inputs to each of its two outputs.
type terminatingSets struct {
	isa kernel.ISA

	echo     laneFilter
	send     laneFilter
	receive  laneFilter
	sidetone laneFilter

	received laneHistory
	spoken   laneHistory
}

// set gives a lane the filters that were fitted for a Config, with no fade.
func (s *terminatingSets) set(lane int, c Config, taps pathTaps) {
	s.install((*laneFilter).set, lane, c, taps)
}

// fadeTo begins a lane's fade to the filters that were fitted for a Config.
func (s *terminatingSets) fadeTo(lane int, c Config, taps pathTaps) {
	s.install((*laneFilter).fadeTo, lane, c, taps)
}

// install hands a lane's four sets of taps to its filters by a method, and keeps enough of the inputs for them.
func (s *terminatingSets) install(method func(*laneFilter, int, []float64, float64), lane int, c Config, t pathTaps) {
	if len(c.EchoPath) > 0 {
		t.echo = c.EchoPath
	}
	method(&s.echo, lane, t.echo, level.Gain(c.EchoGainDB))
	method(&s.send, lane, t.send, 1)
	method(&s.receive, lane, t.receive, 1)
	method(&s.sidetone, lane, t.sidetone, 1)

	s.received.reserve(max(s.echo.taps.length(), s.receive.taps.length()))
	s.spoken.reserve(max(s.send.taps.length(), s.sidetone.taps.length()))
}

// process filters up to tileFrames frames, which lie a stride apart in each signal. It takes them from the receive
// points and the parties' voices, and gives them for the send points and the parties' ears.
func (s *terminatingSets) process(send, heard, received, spoken []float32, frames, stride int) {
	s.received.push(s.isa, received, frames, stride)
	s.spoken.push(s.isa, spoken, frames, stride)

	s.send.filter(s.isa, send, &s.spoken, frames, stride, false)
	s.echo.filter(s.isa, send, &s.received, frames, stride, true)
	s.receive.filter(s.isa, heard, &s.received, frames, stride, false)
	s.sidetone.filter(s.isa, heard, &s.spoken, frames, stride, true)
}
