package engine

import (
	"math"
	"reflect"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/signal/smoothing"
	"github.com/longlines-fdm/longlines/level"
)

// A party is one end of the call: everything on the voice side of the terminal. It runs
// sample by sample, in the caller's goroutine, and so closes the loop.
type party struct {
	way                     Way // that it sends
	end                     *hybrid.End
	config                  hybrid.Config
	canceller               *blockCanceller // the user's, or nil
	spoken, heard, received []float32
	loss, induction         smoothing.Parameter
	mains                   []float32 // whole cycles of 1 mV of induction
	phase                   int

	signalling *queue // the received signal, frame by frame; nil without signalling
	signalled  bool

	sendTaps, receiveTaps []*queue
}

func newParty(c *Config, way Way) (p *party, err error) {
	start := c.Start
	p = &party{
		way: way, config: start.Ends[way],
		spoken: make([]float32, maxBatchFrames), heard: make([]float32, maxBatchFrames), received: make([]float32, maxBatchFrames),
		loss: smoothing.New(start.CircuitGain), induction: smoothing.New(start.InductionMV), mains: inducedNoise(int(start.Terminal.MainsHz)),
	}
	if c.OpenCanceller[way] != nil {
		p.canceller = &blockCanceller{on: p.config.EchoControl == hybrid.Canceller}
	}
	p.end, err = hybrid.NewEnd(p.builtIn(p.config))
	return p, err
}

// builtIn leaves out the canceller, if the user's takes its place.
func (p *party) builtIn(c hybrid.Config) hybrid.Config {
	if p.canceller != nil && c.EchoControl == hybrid.Canceller {
		c.EchoControl = hybrid.NoEchoControl
	}
	return c
}

func (p *party) change(now *Settings) error {
	p.loss.Target, p.induction.Target = now.CircuitGain, now.InductionMV
	if reflect.DeepEqual(p.config, now.Ends[p.way]) {
		return nil
	}
	if p.config = now.Ends[p.way]; p.canceller != nil {
		p.canceller.on = p.config.EchoControl == hybrid.Canceller
	}
	return p.end.Change(p.builtIn(p.config))
}

// listen takes n samples of the party's voice, which is nil for silence.
func (p *party) listen(voice []float32, from, n int) {
	if p.spoken = p.spoken[:n]; voice == nil {
		clear(p.spoken)
	} else {
		copy(p.spoken, voice[from:])
	}
}

// process turns what has been spoken and received into what is sent and heard.
func (p *party) process(send []float32) error {
	received := p.received[:len(send)]
	for i := range received {
		received[i] *= float32(p.loss.Next())
	}
	p.end.Process(send, p.heard[:len(send)], received, p.spoken)
	if p.canceller != nil {
		if err := p.canceller.process(send, received); err != nil {
			return err
		}
	}
	for i := range send {
		send[i] += float32(p.induction.Next()) * p.mains[p.phase]
		if p.phase++; p.phase == len(p.mains) {
			p.phase = 0
		}
	}
	for _, q := range p.sendTaps {
		q.push(send)
	}
	for _, q := range p.receiveTaps {
		q.push(received)
	}
	if p.signalling != nil {
		p.signalling.pop(received) // which is free again
		p.signalled = received[len(received)-1] != 0
	}
	return nil
}

// inducedNoise returns a tenth of a second of the noise that a power line induces, for a
// psophometric e.m.f. of 1 mV. The spectrum, odd harmonics that fall as 1/n, is a design value.
func inducedNoise(mainsHz int) []float32 {
	// Half of the e.m.f. appears across a matched load of 600 Ω (G.123 §1).
	const milliwatts = 0.5e-3 * 0.5e-3 / 600 * 1000
	var weightedPower float64
	wave := make([]float64, channel.RateHz/10)
	for n := 1; n*mainsHz < channel.HighHz; n += 2 {
		hz, amplitude := float64(n*mainsHz), 1/float64(n)
		weightedPower += amplitude * amplitude / 2 * level.PowerRatio(level.Psophometric(hz))
		for i := range wave {
			wave[i] += amplitude * math.Sin(2*math.Pi*hz*float64(i)/channel.RateHz+float64(n*n))
		}
	}
	scale := level.Voice.RMS(level.DBm0(level.PowerDB(milliwatts))) / math.Sqrt(weightedPower)
	samples := make([]float32, len(wave))
	for i, v := range wave {
		samples[i] = float32(scale * v)
	}
	return samples
}
