package plant

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
)

// A Traced element can keep the sources of one channel apart. Once started, it gives [Workspace.Sources] its own gain
// in each frame, and adds to them what it adds to the line. An element that is only a delay to a channel needs none
// of this.
type Traced interface{ StartTrace(TracePlace) error }

// A Narrowband element has filters about as narrow as a channel, which no one gain can stand for. It passes the
// sources through copies of those, and so gives them that part of its delay itself.
type Narrowband interface{ FilterDelaySamples() int }

// A TracePlace is where on the line an element is traced.
type TracePlace struct {
	*sources.Tuner
	// SamplesToEnd is the delay from the element's output to the end of the line, without that of [Narrowband]
	// filters. A source is given it at once, as it is added.
	SamplesToEnd int
}

// Probe returns one for a source that is added so many samples of delay before the element's output.
func (p TracePlace) Probe(lane, samplesBeforeOutput int) *sources.Probe {
	return p.NewProbe(lane, p.Frames(samplesBeforeOutput+p.SamplesToEnd))
}

// Mark keeps a copy of a frame, for [Workspace.Added].
func (w *Workspace) Mark(frame []float32) { copy(w.Traces[0], frame) }

// Added returns the negative of what has been added to a frame since it was marked. It is valid until the next mark.
func (w *Workspace) Added(frame []float32) []float32 {
	w.AddScaled(w.Traces[0], frame, -1)
	return w.Traces[0]
}

// A ProductTrace parts what some amplifiers add by its order. It is given the signal three ways: undistorted, with the
// square terms alone, and as it really is. All that the last has beyond the second, clipping included, is third order.
//
// Part of that is a copy of the input (Bussgang's theorem): under load, an amplifier has a little less gain. It is
// found by regression, and counts as a gain for every source, so that no voice is heard in the third order's noise.
type ProductTrace struct {
	// Convert, if set, is applied to each order's products before they are received.
	Convert func(frame []float32)

	secondOrder *sources.Probe
	thirdOrder  *sources.Probe

	// These are running means of the input times the third-order products, and times itself.
	correlation, inputPower float32
	frames                  int // counts up to the next that is regressed
}

// NewProductTrace returns the trace of products that are taken at an element's output.
func NewProductTrace(place TracePlace) *ProductTrace {
	return &ProductTrace{secondOrder: place.Probe(sources.SecondOrder, 0), thirdOrder: place.Probe(sources.ThirdOrder, 0)}
}

// Part adds the products in a frame to the sources. [Workspace.Traces] must hold the same frame undistorted, and with
// the square terms alone.
func (t *ProductTrace) Part(frame []float32, w *Workspace) {
	// Each order is the difference between two of the three signals, and comes out negative.
	second, third := w.Traces[0], w.Traces[1]
	w.AddScaled(second, w.Traces[1], -1)
	w.AddScaled(third, frame, -1)
	t.regress(frame, second, third, w)
	if t.Convert != nil {
		t.Convert(second)
		t.Convert(third)
	}
	t.secondOrder.AddTo(w.Sources, second, -1)
	t.thirdOrder.AddTo(w.Sources, third, -1)
	if t.inputPower > 0 {
		w.Sources.Share(sources.ThirdOrder, t.correlation/t.inputPower)
	}
}

// regress moves the means on, given the amplifier's output and the negatives of its products. The input is their sum.
func (t *ProductTrace) regress(output, second, third []float32, w *Workspace) {
	const (
		// interval is how seldom a frame is used. It is odd, so that the pilots meet it in every phase.
		interval = 7
		// smoothing gives the means a time constant of 14 ms, a design value.
		smoothing = 1.0 / 16
		// negligible is where a decaying mean is set to zero, long before it is subnormal.
		negligible = 1e-25
	)

	t.frames++
	if t.frames < interval {
		return
	}
	t.frames = 0

	input := w.Frame
	copy(input, output)
	w.AddScaled(input, second, 1)
	w.AddScaled(input, third, 1)
	t.correlation += smoothing * (-w.Dot(input, third) - t.correlation)
	t.inputPower += smoothing * (w.Dot(input, input) - t.inputPower)
	if math.Abs(float64(t.correlation)) < negligible {
		t.correlation = 0
	}
	if t.inputPower < negligible {
		t.inputPower = 0
	}
}

// An AmplifierTrace finds the products of one amplifier, with a twin that has only the square term.
type AmplifierTrace struct {
	*ProductTrace
	twin        *dsp.Amplifier
	undistorted *dsp.Delay
}

// NewAmplifierTrace returns the trace of an amplifier with a delay, which is the last thing in its element to have any.
func NewAmplifierTrace(twin *dsp.Amplifier, delaySamples int, place TracePlace) *AmplifierTrace {
	return &AmplifierTrace{ProductTrace: NewProductTrace(place), twin: twin, undistorted: dsp.NewDelay(delaySamples)}
}

// Prepare takes a frame as it enters the amplifier, and the square term of its curve. Call Part as the frame leaves.
func (t *AmplifierTrace) Prepare(frame []float32, square float64, w *Workspace) {
	const unlimited = math.MaxFloat32

	t.undistorted.Process(w.Traces[0], frame)
	copy(w.Traces[1], frame)
	t.twin.Process(w.Traces[1], dsp.Nonlinearity{Square: square, Limit: unlimited}, unlimited)
}
