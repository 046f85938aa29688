package bench

import (
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/pipeline"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

const (
	// periodFrames is the length of the buffers of voice, which are used in a loop: 0.2 s, as
	// in the peers.
	periodFrames = 1600
	// batchFrames is the simulator's own batch at 2500 km.
	batchFrames = 32
)

// A terminalPair is a multiplexer and a demultiplexer back to back, on a thread each.
type terminalPair struct {
	*group.Layout
	in, out  []float32
	pipeline *pipeline.Pipeline[*batch]
	pool     pipeline.Pool
	free     []*batch
	inFlight int
	at       int // the next batch's place in the buffers
}

type batch struct{ in, line, out []float32 }

func newTerminalPair(t group.Terminal, threads int) (*terminalPair, error) {
	mux, err := group.NewMultiplexer(t)
	if err != nil {
		return nil, err
	}
	demux, err := group.NewDemultiplexer(t)
	if err != nil {
		return nil, err
	}
	depth := 1
	if threads > 1 {
		depth = 8
	}
	p := &terminalPair{
		Layout: mux.Layout, in: dsp.Floats(periodFrames * mux.Lanes()), out: dsp.Floats(periodFrames * mux.Lanes()),
	}
	p.pipeline = pipeline.New(&p.pool, []func(*batch){
		func(b *batch) { mux.Process(b.line, b.in) },
		func(b *batch) { demux.Process(b.out, b.line) },
	}, depth)
	p.pool.Start(threads)
	for range depth {
		p.free = append(p.free, &batch{line: dsp.Floats(batchFrames * mux.Lanes())})
	}
	return p, nil
}

func (p *terminalPair) loadWithNoise() {
	dsp.NewNoise(level.Voice.RMS(testsignals.MeanChannelPower), 1, 0).Fill(p.in)
	copy(p.out, p.in) // so that its pages are mapped before the clock starts, as in the peers
}

func (p *terminalPair) run(frames int) (int, error) {
	batches := (frames + batchFrames - 1) / batchFrames
	for range batches {
		if len(p.free) == 0 {
			p.collect()
		}
		b := p.free[len(p.free)-1]
		p.free = p.free[:len(p.free)-1]
		b.in, b.out = p.in[p.at:][:len(b.line)], p.out[p.at:][:len(b.line)]
		p.at = (p.at + len(b.line)) % len(p.in)
		p.pipeline.Submit(b)
		p.inFlight++
	}
	return batches * batchFrames, nil
}

func (p *terminalPair) collect() {
	p.free = append(p.free, p.pipeline.Collect())
	p.inFlight--
}

func (p *terminalPair) Close() error {
	for p.inFlight > 0 {
		p.collect()
	}
	p.pool.Close()
	return nil
}
