package engine

import (
	"reflect"

	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/signal/smoothing"
)

// A party is one end of the call: everything on the voice side of the terminal. It runs
// sample by sample, in the caller's goroutine, and so closes the loop.
type party struct {
	way          Way // that it sends
	end          *hybrid.End
	endConfig    hybrid.Config    // as the scenario has it
	ownCanceller *packetCanceller // the user's, or nil
	circuitGain  smoothing.Parameter
	induction    induction

	// These hold the frames in hand: at the mouth, at the ear, and at the four-wire receive point.
	spoken, heard, received []float32

	signalling   *queue // the received signalling lead, frame by frame; nil without signalling
	receivesTone bool

	sendTaps, receiveTaps []*queue
}

// newParty returns the party that sends one way, with the settings of time zero.
func newParty(c *Config, way Way) (*party, error) {
	p := &party{
		way:         way,
		endConfig:   c.Start.Ends[way],
		circuitGain: smoothing.New(c.Start.CircuitGain),
		induction:   newInduction(c.Start.InductionMV, int(c.Start.Terminal.MainsHz)),
		spoken:      make([]float32, maxBatchFrames),
		heard:       make([]float32, maxBatchFrames),
		received:    make([]float32, maxBatchFrames),
	}
	if c.OpenCanceller[way] != nil {
		p.ownCanceller = &packetCanceller{enabled: p.endConfig.EchoControl == hybrid.Canceller}
	}

	end, err := hybrid.NewEnd(p.builtInPart(p.endConfig))
	if err != nil {
		return nil, err
	}
	p.end = end
	return p, nil
}

// builtInPart returns what package hybrid is to run of an end: all but the canceller, if the user's
// takes its place.
func (p *party) builtInPart(config hybrid.Config) hybrid.Config {
	if p.ownCanceller != nil && config.EchoControl == hybrid.Canceller {
		config.EchoControl = hybrid.NoEchoControl
	}
	return config
}

// prepare fits the filters of an end ahead of a change to it. Any goroutine may call it.
func (p *party) prepare(config hybrid.Config) error {
	return p.end.Prepare(p.builtInPart(config))
}

// change applies new settings. It leaves the end alone unless that differs, since to change it is slow.
func (p *party) change(settings *Settings) error {
	p.circuitGain.Target = settings.CircuitGain
	p.induction.emfMV.Target = settings.InductionMV

	config := settings.Ends[p.way]
	if reflect.DeepEqual(p.endConfig, config) {
		return nil
	}
	p.endConfig = config
	if p.ownCanceller != nil {
		p.ownCanceller.enabled = config.EchoControl == hybrid.Canceller
	}
	return p.end.Change(p.builtInPart(config))
}

// setSpoken copies some frames of the party's voice, from an index on. A nil voice is silence.
func (p *party) setSpoken(voice []float32, from, frames int) {
	p.spoken = p.spoken[:frames]
	if voice == nil {
		clear(p.spoken)
	} else {
		copy(p.spoken, voice[from:])
	}
}

// process turns p.spoken and p.received into what is sent and p.heard, for as many frames as send holds.
func (p *party) process(send []float32) error {
	received := p.received[:len(send)]
	for i := range received {
		received[i] *= float32(p.circuitGain.Next())
	}

	p.end.Process(send, p.heard[:len(send)], received, p.spoken)
	if p.ownCanceller != nil {
		if err := p.ownCanceller.process(send, received); err != nil {
			return err
		}
	}
	p.induction.addTo(send)

	for _, q := range p.sendTaps {
		q.push(send)
	}
	for _, q := range p.receiveTaps {
		q.push(received)
	}

	if p.signalling != nil {
		lead := received // whose room is free again
		p.signalling.pop(lead)
		p.receivesTone = lead[len(lead)-1] != 0
	}
	return nil
}
