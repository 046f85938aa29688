package batch

import (
	"context"
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/call"
	"github.com/longlines-fdm/longlines/internal/engine"
)

const (
	// chunkFrames, 32 ms, is how much is simulated at a time. A call's echoes are judged a chunk at a time.
	chunkFrames = 256
	// blockFrames is how much of a signal is read from a file, or written to one, at a time.
	blockFrames = 4 * chunkFrames
	// parties is the number in a call.
	parties = engine.PartiesPerCall
)

// A sharedRun is one run of a line with several calls.
//
// Hundreds of calls cannot each keep their files open. So the recordings are first copied, one after another, to a
// spool file. What the parties hear is added to it a block at a time, and is at last copied out a call at a time.
type sharedRun struct {
	*line
	calls []sharedCall
	spool *spool
	// heardAt is where, in the spool, the first block of what is heard begins. A block has blockFrames samples of each
	// party in turn.
	heardAt int64

	// block holds the block in hand: what is said, until what is heard takes its place.
	block []float32
	// frames holds a chunk of it as the simulator takes it, a frame at a time.
	frames []float32
}

// A sharedCall is one call of a shared run.
type sharedCall struct {
	*job
	cut  cut
	tail *call.EchoTail
	// speechAt is where each party's recording begins in the spool.
	speechAt [parties]int64
	// start and end are frames of the line's own time. The end is 0 until the call's echoes have died away.
	start, end int64
}

// runShared runs several jobs on one line, and writes those that are pending.
func (l *line) runShared(
	ctx context.Context, jobs []*job, conditions []longlines.Conditions, outcomes []outcome,
) error {
	r := &sharedRun{
		line:   l,
		block:  make([]float32, blockFrames*parties*len(jobs)),
		frames: make([]float32, chunkFrames*parties*len(jobs)),
	}
	for i, j := range jobs {
		c := sharedCall{
			job:   j,
			cut:   l.cutOf(j, conditions[i]),
			tail:  call.NewEchoTail(conditions[i].OneWayMs),
			start: startFrame(j, len(jobs)),
		}
		if frames := c.cut.framesToRun(); frames > 0 {
			c.end = c.start + frames
		}
		r.calls = append(r.calls, c)
	}

	var err error
	r.spool, err = createSpool(l.Dir)
	if err != nil {
		return err
	}
	defer r.spool.remove()
	if err := r.spoolRecordings(ctx); err != nil {
		return err
	}
	if err := r.simulate(ctx, l.scenarioOf(jobs)); err != nil {
		return err
	}

	l.cores.forEach(ctx, len(jobs), func(i int) {
		if jobs[i].isPending() {
			jobs[i].err = r.writeCall(i, outcomes[i])
		}
	})
	return nil
}

// spoolRecordings copies each recording to the spool, once for all the calls that have it.
func (r *sharedRun) spoolRecordings(ctx context.Context) error {
	startOf := map[string]int64{}
	for i := range r.calls {
		c := &r.calls[i]
		for party, file := range c.speech {
			if _, isSpooled := startOf[file.path]; !isSpooled && file.path != "" {
				startOf[file.path] = r.spool.length()
				found, err := r.readRecording(ctx, file.path, r.spool)
				if err != nil {
					return err
				}
				if found != c.recordings[party] {
					return fmt.Errorf("%s has changed during the batch: run the same command again", file.path)
				}
			}
			c.speechAt[party] = startOf[file.path]
		}
	}
	r.heardAt = r.spool.length()
	return nil
}

// openSpeech opens the recording of the party at a place in the frame. It returns nil for a silent one.
func (r *sharedRun) openSpeech(place int) (longlines.Source, error) {
	c, party := &r.calls[place/parties], place%parties
	if c.recordings[party].frames == 0 {
		return nil, nil
	}
	return r.spool.section(c.speechAt[party], c.recordings[party].frames), nil
}

// simulate runs the line until every call has ended, and spools what is heard.
func (r *sharedRun) simulate(ctx context.Context, scenario longlines.Scenario) error {
	simulator, err := longlines.NewContext(ctx, scenario, longlines.Options{Threads: r.threads, OpenSpeech: r.openSpeech})
	if err != nil {
		return err
	}
	defer simulator.Close()

	var expectedFrames int64
	for _, c := range r.calls {
		expectedFrames = max(expectedFrames, c.start+c.cut.expectedFrames(c.job))
	}

	for start := int64(0); ; start += blockFrames {
		goesOn := func(c sharedCall) bool { return c.end == 0 || c.end > start }
		if !slices.ContainsFunc(r.calls, goesOn) {
			return simulator.Close()
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := r.simulateBlock(simulator, start); err != nil {
			return err
		}
		r.report(float64(start) / float64(expectedFrames) * float64(len(r.calls)) / float64(len(r.jobs)))
	}
}

// signal returns the part of the block in hand that belongs to a party of the call with an index.
func (r *sharedRun) signal(index, party int) []float32 {
	return r.block[(index*parties+party)*blockFrames:][:blockFrames]
}

// simulateBlock runs the block that starts at a frame.
func (r *sharedRun) simulateBlock(simulator *longlines.Simulator, start int64) error {
	clear(r.block)
	for i, c := range r.calls {
		for party, recording := range c.recordings {
			from, to := max(start, c.start), min(start+blockFrames, c.start+recording.frames)
			if from >= to {
				continue
			}
			if err := r.spool.readAt(r.signal(i, party)[from-start:to-start], c.speechAt[party]+from-c.start); err != nil {
				return err
			}
		}
	}

	width := parties * len(r.calls)
	for offset := 0; offset < blockFrames; offset += chunkFrames {
		transpose(r.frames, width, r.block[offset:], blockFrames, width, chunkFrames)
		if err := simulator.ProcessCalls(r.frames, r.frames); err != nil {
			return err
		}
		transpose(r.block[offset:], blockFrames, r.frames, width, chunkFrames, width)
		r.endDecayedCalls(start, offset)
	}
	return r.spool.add(r.block)
}

// transpose writes the rows of a matrix as the columns of another. Each has a stride from one row to the next. It
// takes a few rows at a time, so that it fills whole cache lines.
func transpose(dst []float32, dstStride int, src []float32, srcStride, rows, columns int) {
	const rowsAtOnce = 16

	for first := 0; first < rows; first += rowsAtOnce {
		count := min(rowsAtOnce, rows-first)
		for column := range columns {
			out := dst[column*dstStride+first:][:count]
			in := src[first*srcStride+column:]
			for i := range out {
				out[i] = in[i*srcStride]
			}
		}
	}
}

// endDecayedCalls ends each call whose echoes have died away in the chunk at an offset, in the block that starts at a
// frame.
func (r *sharedRun) endDecayedCalls(start int64, offset int) {
	chunkStart := start + int64(offset)
	for i := range r.calls {
		c := &r.calls[i]
		if c.end != 0 || chunkStart <= c.start+c.frames() {
			continue
		}
		if c.tail.HasDecayed(r.signal(i, 0)[offset:][:chunkFrames], r.signal(i, 1)[offset:][:chunkFrames]) {
			c.end = chunkStart + chunkFrames
		}
	}
}

// writeCall copies what the parties of the call with an index heard, from the spool to the call's folder.
func (r *sharedRun) writeCall(index int, result outcome) error {
	c := r.calls[index]
	folder, err := r.openFolder(c.job, c.cut)
	if err != nil {
		return err
	}
	defer folder.abort()

	samples := make([]float32, blockFrames)
	for party, name := range []string{"a", "b"} {
		sink, err := folder.create(name)
		if err != nil {
			return err
		}
		for frame := c.start; frame < c.end; {
			block, offset := frame/blockFrames, frame%blockFrames
			at := r.heardAt + block*int64(len(r.block)) + int64(index*parties+party)*blockFrames + offset
			part := samples[:min(c.end-frame, blockFrames-offset)]
			if err := r.spool.readAt(part, at); err != nil {
				return err
			}
			if err := sink.Write(part); err != nil {
				return err
			}
			frame += int64(len(part))
		}
	}
	return folder.commit(result)
}
