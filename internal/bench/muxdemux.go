package bench

import (
	"context"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/pipeline"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

const (
	// batchFrames is the simulator's own batch at 2500 km. It divides periodFrames.
	batchFrames = 32
	// threadedBatches is how many batches may be in flight between threads, so that neither waits: a design value.
	threadedBatches = 8
)

// A terminalPair is a multiplexer and a demultiplexer back to back, on a thread each. It is the engine of
// the job MuxDemux.
type terminalPair struct {
	*group.Layout
	in, out  []float32 // a period of voice frames, which the batches go round
	position int       // where the next batch begins in those

	pipeline *pipeline.Pipeline[*batch]
	pool     pipeline.Pool
	free     []*batch
	inFlight int // the batches that are submitted and not yet collected
}

// A batch is batchFrames frames on their way: as voice, as the line signal, and as voice again.
type batch struct{ in, line, out []float32 }

func newTerminalPair(ctx context.Context, t group.Terminal, threads int) (*terminalPair, error) {
	mux, err := group.NewMultiplexer(t)
	if err != nil {
		return nil, err
	}
	demux, err := group.NewDemultiplexer(t)
	if err != nil {
		return nil, err
	}

	send := func(b *batch) { mux.Process(b.line, b.in) }
	receive := func(b *batch) { demux.Process(b.out, b.line) }
	times := pipeline.Times{Name: "A to B", MaxInFlight: threadedBatches, StageNames: []string{"send", "receive"}}
	stages := pipeline.Timed(pipeline.TimerOf(ctx), times, []func(*batch){send, receive})
	return startPair(mux.Layout, stages, threads), nil
}

// startPair makes the buffers and starts the threads of a pair whose stages are given.
func startPair(layout *group.Layout, stages []func(*batch), threads int) *terminalPair {
	batches := 1
	if threads > 1 {
		batches = threadedBatches
	}

	p := &terminalPair{
		Layout: layout,
		in:     dsp.Floats(periodFrames * layout.Lanes()),
		out:    dsp.Floats(periodFrames * layout.Lanes()),
	}
	p.pipeline = pipeline.New(&p.pool, stages, batches)
	p.pool.Start(threads)
	for range batches {
		p.free = append(p.free, &batch{line: dsp.Floats(batchFrames * layout.Lanes())})
	}
	return p
}

// loadWithNoise fills every channel with white noise at the conventional mean power.
func (p *terminalPair) loadWithNoise() {
	rms := level.Voice.RMS(testsignals.MeanChannelPower)
	dsp.NewNoise(rms, 1, 0).Fill(p.in)
	copy(p.out, p.in) // so that its pages are mapped before the clock starts, as in the peers
}

// run is submit, as an engine has it. It cannot fail.
func (p *terminalPair) run(frames int) (int, error) { return p.submit(frames), nil }

// submit starts at least so many frames on their way, in whole batches, and returns how many.
func (p *terminalPair) submit(frames int) int {
	batches := (frames + batchFrames - 1) / batchFrames
	for range batches {
		if len(p.free) == 0 {
			p.collect()
		}
		b := p.free[len(p.free)-1]
		p.free = p.free[:len(p.free)-1]

		b.in = p.in[p.position:][:len(b.line)]
		b.out = p.out[p.position:][:len(b.line)]
		p.position = (p.position + len(b.line)) % len(p.in)

		p.pipeline.Submit(b)
		p.inFlight++
	}
	return batches * batchFrames
}

// collect waits for the oldest batch in flight, and frees it.
func (p *terminalPair) collect() {
	p.free = append(p.free, p.pipeline.Collect())
	p.inFlight--
}

// drain waits for all the batches in flight.
func (p *terminalPair) drain() {
	for p.inFlight > 0 {
		p.collect()
	}
}

// Close waits for the batches in flight, and stops the threads.
func (p *terminalPair) Close() error {
	p.drain()
	p.pool.Close()
	return nil
}
