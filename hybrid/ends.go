package hybrid

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/longlines-fdm/longlines/internal/kernel"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
)

// maxDeepTiles is the most tiles that each keep enough of their inputs for the longest possible filter, so that a
// Change to one is seamless. More would overflow the processor's caches, and keep only what their filters need.
const maxDeepTiles = 4

// Ends runs many ends side by side, each in a lane of its frames. It is not safe for concurrent use.
//
// The filters of sixteen ends advance together on the vector kernels, many frames at a time. An end that has echo
// control, a digital port, a carbon microphone or noise runs those a sample at a time, and so slows its fifteen
// neighbours too. An end's samples do not depend on the other ends, or on how many frames are passed at once.
type Ends struct {
	configs []Config
	seeds   []uint64 // those of the first Configs, which a Change leaves as they are
	tiles   []*endTile
	threads int
	// fits holds the filters of the last Configs to be fitted. It is atomic since Prepare may run beside the
	// other methods.
	fits atomic.Pointer[fitCache]

	traceHook
}

// An endTile is the ends whose filters run together.
type endTile struct {
	sets terminatingSets
	// devices is nil for a lane that has never had any. lanesWithDevices lists the others.
	devices          [tileLanes]*devices
	lanesWithDevices []int
	// traces are those of the ends that keep their sources apart.
	traces []*endTrace

	// One frame on its way through the terminating sets.
	toHybrid, toTelephone, fromHybrid, atEar [tileLanes]float32
}

// Frames are the signals of some [Ends], at 8 kHz on the [level.Voice] scale. Each holds the same whole number of
// frames, of [Ends.Lanes] samples. An output may be the same slice as an input.
type Frames struct {
	// Received, at the four-wire receive points, and Spoken, by the parties, are the inputs. They must be finite.
	Received, Spoken []float32
	// Send, at the four-wire send points, and Heard, by the parties, are the outputs.
	Send, Heard []float32
	// Hybrid is a further output, and may be nil: what would be sent but for the echo control.
	Hybrid []float32
}

// NewEnds fits the filters of an end for each Config, on up to so many goroutines. Ends that are alike share a
// fit. They start from silence.
func NewEnds(ctx context.Context, configs []Config, threads int) (*Ends, error) {
	if len(configs) == 0 {
		return nil, errors.New("there are no ends: give a Config for each")
	}
	fits, err := fitCache{}.refitted(ctx, configs, threads)
	if err != nil {
		return nil, err
	}

	e := &Ends{configs: cloneConfigs(configs), threads: threads}
	e.fits.Store(&fits)
	for range slices.Chunk(configs, tileLanes) {
		e.tiles = append(e.tiles, &endTile{sets: terminatingSets{isa: kernel.Best()}})
	}
	for i, c := range configs {
		e.seeds = append(e.seeds, c.Seed)
		tile, lane := e.tiles[i/tileLanes], i%tileLanes
		taps := *fits[c.fitKey()]
		tile.sets.set(lane, c, taps)
		if c.hasDevices() {
			tile.addDevices(lane, newDevices(c, c.Seed, taps.room))
		}
	}
	if len(e.tiles) <= maxDeepTiles {
		for _, tile := range e.tiles {
			tile.sets.received.reserve(maxTaps)
			tile.sets.spoken.reserve(maxTaps)
		}
	}
	e.traceHook = sources.NewHook(e.startTrace)
	return e, nil
}

// cloneConfigs returns copies that the caller cannot change.
func cloneConfigs(configs []Config) []Config {
	configs = slices.Clone(configs)
	for i := range configs {
		configs[i].EchoPath = slices.Clone(configs[i].EchoPath)
	}
	return configs
}

func (t *endTile) addDevices(lane int, d *devices) {
	t.devices[lane] = d
	t.lanesWithDevices = append(t.lanesWithDevices, lane)
}

// Lanes returns the number of samples in a frame. End i is in lane i, and any lanes after the last end are silent.
func (e *Ends) Lanes() int { return len(e.tiles) * tileLanes }

// Prepare fits the filters for some Configs, so that a Change to them is quick. Alone among the methods, it may be
// called while the ends are in use.
func (e *Ends) Prepare(configs []Config) error {
	_, err := e.fit(configs)
	return err
}

// fit checks a Config for each end, and returns their filters.
func (e *Ends) fit(configs []Config) (fitCache, error) {
	if len(configs) != len(e.seeds) {
		return nil, errors.New("the number of ends cannot change: give a Config for each")
	}
	fits, err := e.fits.Load().refitted(context.Background(), configs, e.threads)
	if err != nil {
		return nil, err
	}
	e.fits.Store(&fits)
	return fits, nil
}

// Change fades each end to its new Config over the next 20 ms. The signals in flight are kept, and so is what a
// canceller has learnt. After an error nothing has changed.
func (e *Ends) Change(configs []Config) error {
	fits, err := e.fit(configs)
	if err != nil {
		return err
	}
	for i, c := range configs {
		if reflect.DeepEqual(c, e.configs[i]) {
			continue
		}
		tile, lane := e.tiles[i/tileLanes], i%tileLanes
		taps := *fits[c.fitKey()]
		tile.sets.fadeTo(lane, c, taps)
		tile.fadeTraces(lane, c, taps)
		if tile.devices[lane] == nil && c.hasDevices() {
			tile.addDevices(lane, newDevices(e.configs[i], e.seeds[i], nil)) // all out of service, to be faded in
		}
		if tile.devices[lane] != nil {
			tile.devices[lane].fadeTo(c, taps.room)
		}
	}
	e.configs = cloneConfigs(configs)
	return nil
}

// Process runs the ends for some frames. It panics unless every signal holds the same whole number of them.
func (e *Ends) Process(f Frames) {
	lanes := e.Lanes()
	size := len(f.Received)
	sameLengths := len(f.Spoken) == size && len(f.Send) == size && len(f.Heard) == size
	if !sameLengths || size%lanes != 0 || f.Hybrid != nil && len(f.Hybrid) != size {
		panic("hybrid: the signals do not hold the same whole number of frames")
	}

	for start := 0; start < size; start += tileFrames * lanes {
		frames := min((size-start)/lanes, tileFrames)
		for i, tile := range e.tiles {
			tile.process(&f, start+i*tileLanes, frames, lanes)
		}
	}
}

// process runs the tile for up to tileFrames frames. Its first lane of the first is at an index of each signal, and
// the others follow a stride apart.
func (t *endTile) process(f *Frames, index, frames, stride int) {
	for _, trace := range t.traces {
		if t.devices[trace.lane] == nil {
			trace.process(f.Spoken, index, frames, stride)
		}
	}
	if len(t.lanesWithDevices) > 0 {
		// A suppressor's loss in the receive path depends on what was sent a sample before.
		for frame := range frames {
			t.startTracedFrame(f.Spoken[index+frame*stride:])
			t.processFrame(f, index+frame*stride)
			t.finishTracedFrame(index/stride + frame)
		}
		return
	}

	t.sets.process(f.Send[index:], f.Heard[index:], f.Received[index:], f.Spoken[index:], frames, stride)
	if f.Hybrid == nil {
		return
	}
	for frame := range frames {
		at := index + frame*stride
		copy(f.Hybrid[at:at+tileLanes], f.Send[at:])
	}
}

// processFrame runs the tile, with its devices, for the frame whose first lane is at an index of each signal.
func (t *endTile) processFrame(f *Frames, index int) {
	received := [tileLanes]float32(f.Received[index:])
	t.toHybrid = received
	t.toTelephone = [tileLanes]float32(f.Spoken[index:])
	for _, lane := range t.lanesWithDevices {
		t.toHybrid[lane], t.toTelephone[lane] = t.devices[lane].inward(received[lane], t.toTelephone[lane])
	}

	t.sets.process(t.fromHybrid[:], t.atEar[:], t.toHybrid[:], t.toTelephone[:], 1, tileLanes)

	send := t.fromHybrid
	for _, lane := range t.lanesWithDevices {
		t.fromHybrid[lane], send[lane] = t.devices[lane].outward(t.fromHybrid[lane], received[lane])
	}
	copy(f.Send[index:], send[:])
	copy(f.Heard[index:], t.atEar[:])
	if f.Hybrid != nil {
		copy(f.Hybrid[index:], t.fromHybrid[:])
	}
}
