package radio

import (
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// hopGains are all that varies on a radiotelephone's path in one frame.
type hopGains struct {
	send    float64
	sky     skyGains
	receive float64
}

// A hopTrace takes each source over a radiotelephone's hop again, with the gains of the real run.
type hopTrace struct {
	paths [sources.Circulating]tracedPath
	// The sources have been given the delay of the rest of the line and of the analysis bank in advance, so the gains
	// wait as long, in a ring whose oldest is at the index oldest.
	gains  []hopGains
	oldest int

	// The hop's own noise has a copy of the receiver, and is taken from the line that this gives.
	noiseFilter *sidebandFilter
	converter   *envelopeConverter
	noise       *sources.Probe
}

// A tracedPath is one source's copy of the parts of a hop that have memory.
type tracedPath struct {
	sendFilter    *sidebandFilter // nil if the hop has none
	sky           skyDelay
	receiveFilter *sidebandFilter
}

// newHopTrace returns the trace of a hop that has not yet run. sendFilter may be nil.
func newHopTrace(place plant.TracePlace, c *envelopeConverter, sendFilter, receiveFilter *sidebandFilter) *hopTrace {
	converter := *c
	converter.output = dsp.Floats(len(c.output))
	waitFrames := place.Frames(len(c.output)/2+place.SamplesToEnd) + dsp.AnalysisDelayFrames

	t := &hopTrace{
		gains:       make([]hopGains, int(math.Round(waitFrames))),
		noiseFilter: receiveFilter.clone(),
		converter:   &converter,
		noise:       place.Probe(sources.Thermal, 0),
	}
	for i := range t.paths {
		t.paths[i].receiveFilter = receiveFilter.clone()
		if sendFilter != nil {
			t.paths[i].sendFilter = sendFilter.clone()
		}
	}
	return t
}

// clone returns a filter with the same coefficients, and a state of its own.
func (f *sidebandFilter) clone() *sidebandFilter {
	return &sidebandFilter{design: f.design, sections: slices.Clone(f.sections)}
}

// next carries a frame of the sources, given the gains that the real run has just had and the noise that has just
// reached its receiver, on the scale of the line.
func (t *hopTrace) next(latest hopGains, noise complex128, workspace *plant.Workspace) {
	gains := t.gains[t.oldest]
	t.gains[t.oldest] = latest
	t.oldest = (t.oldest + 1) % len(t.gains)

	for lane := range t.paths {
		path := &t.paths[lane]
		envelope := complex128(workspace.Sources[0][lane])
		if path.sendFilter != nil {
			envelope = path.sendFilter.next(envelope)
		}
		envelope = path.sky.propagate(scaled(envelope, gains.send), gains.sky)
		workspace.Sources[0][lane] = complex64(scaled(path.receiveFilter.next(envelope), gains.receive))
	}
	clear(workspace.Sources[1][:]) // the filters stop the other side of the carrier

	t.converter.up(workspace.Frame, scaled(t.noiseFilter.next(noise), latest.receive), workspace.Vectors)
	t.noise.AddTo(workspace.Sources, workspace.Frame, 1)
}

// StartTrace implements [plant.Traced].
func (h *hfHop) StartTrace(place plant.TracePlace) error {
	h.trace = newHopTrace(place, h.converter, h.sendFilter, h.receiveFilter)
	return nil
}

// StartTrace implements [plant.Traced].
func (h *satelliteHop) StartTrace(place plant.TracePlace) error {
	h.trace = newHopTrace(place, h.converter, nil, h.filter)
	return nil
}

// StartTrace implements [plant.Traced]. The clicks count as thermal noise, which makes them.
func (c *hopChain) StartTrace(place plant.TracePlace) error {
	twin, err := c.filters.newModem()
	if err != nil {
		return err
	}
	c.products = plant.NewAmplifierTrace(twin, c.DelaySamples(), place)
	c.noiseProbe = place.Probe(sources.Thermal, 0)
	return nil
}

// newModem returns the distortion of a pair of radio modems.
func (f basebandFilters) newModem() (*dsp.Amplifier, error) {
	return dsp.NewAmplifier(f.emphasis, f.halfSample, f.products)
}
