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

const (
	blockTime        = 5 * time.Millisecond
	microphoneBuffer = 40 * time.Millisecond
	safeBuffer       = 100 * time.Millisecond
	// patience is how long a device may be silent before it is taken to have gone.
	patience = 3 * time.Second
)

// A player is an engine on an open stream.
type player struct {
	engine    *live.Engine
	converter *live.Converter
	ring      *ring
	stream    *portaudio.Stream
	device    string
	rateHz    int
}

// Play runs an engine on the sound card until the duration or the context ends, or the device goes.
func Play(ctx context.Context, engine *live.Engine, o Options) (Report, error) {
	if err := portaudio.Initialize(); err != nil {
		return Report{}, fmt.Errorf("cannot start PortAudio: %w", err)
	}
	p := &player{engine: engine}
	defer p.close()
	if err := p.open(o); err != nil {
		return Report{}, err
	}
	if err := engine.Prepare(ctx); err != nil {
		return Report{}, err
	}
	// The callback must not queue behind the simulator's workers for a Go processor.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 2))
	if err := p.stream.Start(); err != nil {
		return Report{}, fmt.Errorf("cannot start %q: %w", p.device, err)
	}
	err := p.run(ctx, o)
	return p.report(), err
}

func (p *player) open(o Options) error {
	output, err := findDevice(o.Output, false)
	if err != nil {
		return err
	}
	parameters, buffer := portaudio.HighLatencyParameters(nil, output), safeBuffer
	if _, monitor := p.engine.Settings(); monitor.Voice == live.Microphone {
		input, err := findDevice(o.Input, true)
		if err != nil {
			return err
		}
		parameters, buffer = portaudio.LowLatencyParameters(input, output), microphoneBuffer
		parameters.Output.Latency = max(parameters.Output.Latency, 4*blockTime)
	}
	p.device, p.rateHz = output.Name, cmp.Or(o.RateHz, int(output.DefaultSampleRate))
	if p.converter, err = live.NewConverter(p.engine, p.rateHz); err != nil {
		return err
	}
	parameters.SampleRate, parameters.FramesPerBuffer = float64(p.rateHz), p.rateHz/int(time.Second/blockTime)
	p.ring = newRing(int(max(cmp.Or(o.Buffer, buffer)/blockTime, 2)), parameters.FramesPerBuffer)
	stream, err := portaudio.OpenStream(parameters, p.callback)
	if err != nil {
		return fmt.Errorf("cannot open %q at %d Hz: %w: choose another device or rate", p.device, p.rateHz, err)
	}
	p.stream = stream
	info := stream.Info()
	ringS := float64(len(p.ring.input)) / float64(p.rateHz)
	return p.engine.SetBuffering(1000*((info.InputLatency+info.OutputLatency).Seconds()+ringS) + p.converter.DelayMs())
}

func (p *player) callback(in, out []float32, _ portaudio.StreamCallbackTimeInfo, flags portaudio.StreamCallbackFlags) {
	p.ring.exchange(out, in, flags&portaudio.OutputUnderflow != 0)
}

// run keeps the ring full. It polls, because to wake it the callback would have to take a lock.
func (p *player) run(ctx context.Context, o Options) error {
	lastBlock := p.ring.blocks() + int64(o.Duration.Seconds()*float64(p.rateHz)/float64(p.ring.blockFrames))
	calls, called, reported := int64(0), time.Now(), time.Now()
	for ctx.Err() == nil && (o.Duration == 0 || p.ring.played.Load() < lastBlock) {
		worked, err := p.ring.refill(p.converter.Process)
		if err != nil {
			return err
		}
		if now := p.ring.calls.Load(); now != calls {
			calls, called = now, time.Now()
		} else if time.Since(called) > patience {
			return fmt.Errorf("the sound device %q has stopped: check that it is still connected", p.device)
		}
		if o.Progress != nil && time.Since(reported) > time.Second/10 {
			o.Progress(p.report())
			reported = time.Now()
		}
		if !worked {
			time.Sleep(time.Millisecond)
		}
	}
	return nil
}

func (p *player) report() Report {
	return Report{p.engine.Status(), p.device, p.rateHz, int(p.ring.underruns.Load())}
}

// close does not wait long, since PortAudio may wait for ever on a device that has gone.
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
	case <-time.After(patience):
	}
}
