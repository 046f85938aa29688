package hybrid

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/level"
)

// The fixed delays that let causal filters follow the closed forms. They come
// on top of the group delay of the networks themselves.
const (
	// echoDelayMs is the fixed delay of the echo, and of the sidetone.
	echoDelayMs = 1.0
	// throughDelayMs is the fixed delay between the party and a four-wire point.
	throughDelayMs = 0.5
)

const samplesPerMs = sampleRateHz / 1000

// A terminatingSet is the linear part of an end: pads, hybrid, loop and telephone.
type terminatingSet struct {
	echo, send, receive, sidetone fadingFilter
	received, spoken              history
}

type pathTaps struct{ echo, send, receive, sidetone, room []float64 }

func fitPaths(c Config) pathTaps {
	if c.FourWire {
		return pathTaps{echo: slices.Clone(c.EchoPath), send: []float64{1}, receive: []float64{1}}
	}
	// The four fits ask for much the same frequencies.
	known := make(map[float64]Paths, 512)
	at := func(hz float64) Paths {
		p, ok := known[hz]
		if !ok {
			p = c.analoguePaths(hz)
			known[hz] = p
		}
		return p
	}
	const (
		across, through = echoDelayMs * samplesPerMs, throughDelayMs * samplesPerMs
		// Only the echo is inside the four-wire loop, where extra gain could sing.
		tight, loose = 0.01, 0.4
	)
	t := pathTaps{
		echo: slices.Clone(c.EchoPath), room: c.roomFilter(),
		send: fit(fitGoal{func(hz float64) complex128 { return at(hz).Send },
			level.Gain(-c.SLROffsetDB - c.TPadDB), through, loose}),
		receive: fit(fitGoal{func(hz float64) complex128 { return at(hz).Receive },
			level.Gain(-c.RPadDB - c.RLROffsetDB), through, loose}),
	}
	if len(t.echo) == 0 {
		t.echo = fit(fitGoal{func(hz float64) complex128 { return at(hz).Echo },
			level.Gain(-c.RPadDB - c.TPadDB), across, tight})
	}
	if !c.NoSidetone {
		t.sidetone = fit(fitGoal{func(hz float64) complex128 { return at(hz).Sidetone },
			level.Gain(-c.SLROffsetDB - c.RLROffsetDB), across, loose})
	}
	if c.shaped() {
		mouth, ear := irsSend.filter(), irsReceive.filter()
		t.send, t.receive, t.sidetone = inTandem(t.send, mouth), inTandem(t.receive, ear), inTandem(inTandem(t.sidetone, mouth), ear)
	}
	return t
}

// inTandem returns the taps of two filters, one after the other, as far as a history reaches.
func inTandem(first, second []float64) []float64 {
	both := make([]float64, len(first)+len(second))
	for i, tap := range first {
		floats.AddScaled(both[i:][:len(second)], tap, second)
	}
	return both[:min(len(both), maxTaps)]
}

func (s *terminatingSet) start(t pathTaps) {
	s.echo.taps, s.send.taps, s.receive.taps, s.sidetone.taps = t.echo, t.send, t.receive, t.sidetone
}

func (s *terminatingSet) fadeTo(t pathTaps) {
	s.echo.fadeTo(t.echo)
	s.send.fadeTo(t.send)
	s.receive.fadeTo(t.receive)
	s.sidetone.fadeTo(t.sidetone)
}

func (s *terminatingSet) next(received, spoken float64) (send, heard float64) {
	s.received.push(received)
	s.spoken.push(spoken)
	return s.send.next(&s.spoken) + s.echo.next(&s.received),
		s.receive.next(&s.received) + s.sidetone.next(&s.spoken)
}
