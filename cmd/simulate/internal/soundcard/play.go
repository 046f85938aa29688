//go:build portaudio

package soundcard

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/gordonklaus/portaudio"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
)

// These are design values.
const (
	// chunkTime is what the device exchanges in one callback.
	chunkTime = 5 * time.Millisecond
	// minRingChunks lets the simulator work on one chunk while the device plays another.
	minRingChunks = 2
	// microphoneBuffer is the default length of the ring for a live talker, who hears it as delay.
	microphoneBuffer = 40 * time.Millisecond
	// playbackBuffer is that for recordings, where a longer one costs nothing and is safer.
	playbackBuffer = 100 * time.Millisecond
	// minOutputLatency is the least buffering that the output device itself is asked for.
	minOutputLatency = 4 * chunkTime

	// deviceTimeout is how long a device may make no callback before it is taken to have gone.
	deviceTimeout = 3 * time.Second
	// progressInterval is the time between two calls of Options.Progress.
	progressInterval = time.Second / 10
	// pollInterval is how long the simulator sleeps when the ring is full.
	pollInterval = time.Millisecond

	// extraProcessors are added to Go's while a stream plays, so that the callback does not queue
	// behind the simulator's workers for one.
	extraProcessors = 2
)

// A player is an engine on an open stream.
type player struct {
	engine     *live.Engine
	converter  *live.Converter
	ring       *ring
	stream     *portaudio.Stream
	deviceName string
	rateHz     int
}

// Play runs an engine on the sound card until the duration or the context ends, or the device goes.
func Play(ctx context.Context, engine *live.Engine, options Options) (Report, error) {
	if err := portaudio.Initialize(); err != nil {
		return Report{}, fmt.Errorf("cannot start PortAudio: %w", err)
	}
	p := &player{engine: engine}
	defer p.close()
	if err := p.open(options); err != nil {
		return Report{}, err
	}
	if err := engine.Prepare(ctx); err != nil {
		return Report{}, err
	}

	processors := runtime.GOMAXPROCS(0)
	runtime.GOMAXPROCS(processors + extraProcessors)
	defer runtime.GOMAXPROCS(processors)

	if err := p.stream.Start(); err != nil {
		return Report{}, fmt.Errorf("cannot start %q: %w", p.deviceName, err)
	}
	err := p.run(ctx, options)
	return p.report(), err
}

// open makes the converter, the ring and the stream, without starting it, and tells the engine how
// much they buffer.
func (p *player) open(options Options) error {
	parameters, defaultBuffer, err := p.chooseDevices(options)
	if err != nil {
		return err
	}
	output := parameters.Output.Device
	p.deviceName = output.Name
	p.rateHz = cmp.Or(options.RateHz, int(output.DefaultSampleRate))

	p.converter, err = live.NewConverter(p.engine, p.rateHz)
	if err != nil {
		return err
	}

	chunkSamples := p.rateHz / int(time.Second/chunkTime)
	buffer := cmp.Or(options.Buffer, defaultBuffer)
	p.ring = newRing(max(int(buffer/chunkTime), minRingChunks), chunkSamples)

	parameters.SampleRate = float64(p.rateHz)
	parameters.FramesPerBuffer = chunkSamples
	stream, err := portaudio.OpenStream(parameters, p.callback)
	if err != nil {
		return fmt.Errorf("cannot open %q at %d Hz: %w: choose another device or rate", p.deviceName, p.rateHz, err)
	}
	p.stream = stream
	return p.engine.SetBuffering(p.bufferingMs())
}

// chooseDevices returns the devices and latencies of a stream for the engine's voice, and the length
// of ring that suits it. Only a live talker needs an input, or low latency.
func (p *player) chooseDevices(options Options) (portaudio.StreamParameters, time.Duration, error) {
	output, err := findDevice(options.Output, outputDirection)
	if err != nil {
		return portaudio.StreamParameters{}, 0, err
	}
	_, monitor := p.engine.Settings()
	if monitor.Voice != live.Microphone {
		return portaudio.HighLatencyParameters(nil, output), playbackBuffer, nil
	}

	input, err := findDevice(options.Input, inputDirection)
	if err != nil {
		return portaudio.StreamParameters{}, 0, err
	}
	parameters := portaudio.LowLatencyParameters(input, output)
	parameters.Output.Latency = max(parameters.Output.Latency, minOutputLatency)
	return parameters, microphoneBuffer, nil
}

// bufferingMs returns the time from the microphone to the ear outside the engine: in the two devices,
// the ring and the converter.
func (p *player) bufferingMs() float64 {
	info := p.stream.Info()
	devicesS := (info.InputLatency + info.OutputLatency).Seconds()
	ringS := float64(len(p.ring.input)) / float64(p.rateHz)
	return 1000*(devicesS+ringS) + p.converter.DelayMs()
}

// callback is called by PortAudio, on a thread of its own, for each chunk.
func (p *player) callback(in, out []float32, _ portaudio.StreamCallbackTimeInfo, flags portaudio.StreamCallbackFlags) {
	faults := deviceFaults{
		outputLate: flags&portaudio.OutputUnderflow != 0,
		inputLost:  flags&(portaudio.InputOverflow|portaudio.InputUnderflow) != 0,
	}
	p.ring.exchange(out, in, faults)
}

// run keeps the ring full until the duration has been played, the context ends, or the device stops.
// It polls, because to wake it the callback would have to take a lock.
func (p *player) run(ctx context.Context, options Options) error {
	// The first lap of the ring is silence.
	durationChunks := options.Duration.Seconds() * float64(p.rateHz) / float64(p.ring.chunkSamples)
	lastChunk := p.ring.chunks() + int64(durationChunks)

	device := watchdog{changedAt: time.Now()}
	reportedAt := time.Now()
	for ctx.Err() == nil {
		if options.Duration != 0 && p.ring.played.Load() >= lastChunk {
			return nil
		}

		refilled, err := p.ring.refill(p.converter.Process)
		if err != nil {
			return err
		}
		if device.hasStopped(p.ring.callbacks.Load()) {
			return fmt.Errorf("the sound device %q has stopped: check that it is still connected", p.deviceName)
		}
		if options.Progress != nil && time.Since(reportedAt) > progressInterval {
			options.Progress(p.report())
			reportedAt = time.Now()
		}
		if !refilled {
			time.Sleep(pollInterval)
		}
	}
	return nil
}

// A watchdog notices when a device's count of callbacks no longer rises.
type watchdog struct {
	callbacks int64
	changedAt time.Time
}

// hasStopped takes the latest count, and reports whether it has stood still for over deviceTimeout.
func (w *watchdog) hasStopped(callbacks int64) bool {
	if callbacks == w.callbacks {
		return time.Since(w.changedAt) > deviceTimeout
	}
	w.callbacks = callbacks
	w.changedAt = time.Now()
	return false
}

// report returns the engine's readings, with the device's.
func (p *player) report() Report {
	return Report{
		Status:    p.engine.Status(),
		Device:    p.deviceName,
		RateHz:    p.rateHz,
		Underruns: int(p.ring.underruns.Load()),
		InputGaps: int(p.ring.inputGaps.Load()),
	}
}

// close ends the stream, if there is one, and the use of PortAudio. It does not wait long, since
// PortAudio may wait for ever on a device that has gone.
func (p *player) close() {
	done := make(chan struct{})
	go func() {
		defer close(done)
		if p.stream != nil {
			_ = p.stream.Stop()
			p.stream.Close()
		}
		_ = portaudio.Terminate()
	}()
	select {
	case <-done:
	case <-time.After(deviceTimeout):
	}
}
