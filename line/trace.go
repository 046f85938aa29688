package line

import (
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A traceHook gives the engine startTrace.
type traceHook = sources.Hook[func(*sources.Tuner, *sources.Signals) (float64, error)]

// A lineTrace is what a line needs, besides its elements' own traces, to keep the sources of one channel apart.
type lineTrace struct {
	signals             *sources.Signals
	equipment, impulses *sources.Probe
}

// startTrace has a new line carry the sources of one channel beside its signal, and add its own noises to them. The
// line only scales what enters at its start, so that must first be given the delay that it returns, in frames.
func (l *Line) startTrace(tuner *sources.Tuner, signals *sources.Signals) (float64, error) {
	l.trace = &lineTrace{
		signals:   signals,
		equipment: tuner.NewProbe(sources.Equipment, 0),
		impulses:  tuner.NewProbe(sources.Interference, 0),
	}
	for i := range l.workspace.Traces {
		l.workspace.Traces[i] = dsp.Floats(l.frameSamples)
	}

	place := plant.TracePlace{Tuner: tuner, SamplesToEnd: l.latencyFrames * l.frameSamples}
	for _, element := range l.elements {
		place.SamplesToEnd -= element.DelaySamples() // which leaves the padding
	}
	for _, element := range slices.Backward(l.elements) {
		if traced, ok := element.(plant.Traced); ok {
			if err := traced.StartTrace(place); err != nil {
				return 0, err
			}
		}
		place.SamplesToEnd += element.DelaySamples()
		if narrowband, ok := element.(plant.Narrowband); ok {
			place.SamplesToEnd -= narrowband.FilterDelaySamples()
		}
	}
	return tuner.Frames(place.SamplesToEnd), nil
}

// startTracedTile returns the sources of the tile in hand, after the loss of any fault. They are nil without a trace.
func (l *Line) startTracedTile(frames int) []sources.Sidebands {
	if l.trace == nil {
		return nil
	}
	sidebands := l.trace.signals.Take(frames).Sidebands
	for i := range sidebands {
		if gain := l.settings[i].faultGain; gain != 1 {
			sidebands[i].Scale(complex(float32(gain), 0))
		}
	}
	return sidebands
}

// traceEquipmentNoise adds to some frames of the sources the noise that has just been made for them, times a gain.
func (l *Line) traceEquipmentNoise(sidebands []sources.Sidebands, gain float64) {
	if l.equipmentNoise == nil {
		return
	}
	for i := range sidebands {
		l.trace.equipment.AddTo(&sidebands[i], l.noiseScratch[i*l.frameSamples:][:l.frameSamples], float32(gain))
	}
}

// traceImpulse adds an impulse to a frame of the sources, with what is still to come of those before.
func (l *Line) traceImpulse(sidebands *sources.Sidebands, spike impulse) {
	frame := l.workspace.Frame
	if spike.height != 0 {
		clear(frame)
		frame[spike.position] = 1
	}
	l.trace.impulses.AddTo(sidebands, frame, spike.height)
}
