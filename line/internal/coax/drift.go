package coax

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// These are design values.
const (
	// maxDriftTaps is the longest filter for the drift of one span.
	maxDriftTaps = 16
	// driftTolerance is the error in gain that this filter may make: 0.22 dB. It reaches that only at zero hertz,
	// and is within 0.05 dB above the lowest tenth of the band.
	driftTolerance = 0.025
	// driftStepDB is how far the drift moves before its filter follows. Less drift than this needs no filter.
	driftStepDB = 0.002
	// factorToleranceShare is the part of a stretch's tolerance that each of the two factors of its last filter uses.
	factorToleranceShare = 1.0 / 8
)

// The drift of one span is the change of its loss with temperature, as a short filter. It comes with the
// filters that undo it exactly.
type drift struct {
	design *chainDesign
	spanKm float64
	lossDB float64 // at the pilot, for which the taps were made

	taps []float64
	// inversePowers[n] undoes n of these filters in series.
	inversePowers [plant.CoaxStretchSpans][]float64

	// These hold the slices above, and the cepstrum of the drift.
	tapsBuffer     []float64
	inverseBuffers [plant.CoaxStretchSpans][]float64
	cepstrum       dsp.Cepstrum
}

// newDrift returns the drift of a span, which has no taps until moveTo is called.
func newDrift(d *chainDesign, spanKm float64) *drift {
	f := &drift{
		design:     d,
		spanKm:     spanKm,
		lossDB:     math.Inf(1), // far from any loss, so that the first frame designs the filter
		tapsBuffer: make([]float64, plant.CepstrumTerms),
		cepstrum:   make(dsp.Cepstrum, plant.CepstrumTerms),
	}
	for n := range f.inverseBuffers {
		f.inverseBuffers[n] = make([]float64, maxSpanTaps)
	}
	return f
}

// moveTo makes the filters for a temperature, unless those that it has will do. It reports whether it made new ones.
func (f *drift) moveTo(warmingC float64) bool {
	lossDB := f.design.driftDB(f.spanKm, warmingC)
	if math.Abs(lossDB-f.lossDB) < driftStepDB {
		return false
	}
	f.lossDB = lossDB
	f.designTaps()
	f.designInverses()
	return true
}

// designTaps truncates the impulse response of the drift. It keeps the head at least, which has the slope's
// broad shape.
func (f *drift) designTaps() {
	if math.Abs(f.lossDB) < driftStepDB {
		f.taps = f.tapsBuffer[:1]
		f.taps[0] = 1
		return
	}
	for i, term := range f.design.slope {
		f.cepstrum[i] = -f.lossDB * term
	}
	f.cepstrum.Taps(f.tapsBuffer)
	needed := len(plant.TruncateTail(f.tapsBuffer, driftTolerance))
	f.taps = f.tapsBuffer[:max(headTerms, min(needed, maxDriftTaps))]
}

// designInverses finds each inverse power by dividing the one before by the taps, as power series in 1/z.
// The filter is nearly flat, so the series die away quickly.
func (f *drift) designInverses() {
	tolerance := factorToleranceShare * lineGainTolerance / float64(f.design.stretchCount)
	for n, series := range f.inverseBuffers {
		if n == 0 {
			series[0] = 1
		} else {
			divideSeries(series, f.inverseBuffers[n-1], f.taps)
		}
		f.inversePowers[n] = plant.TruncateTail(series, tolerance)
	}
}

// divideSeries sets quotient to the first terms of dividend / divisor, by long division. The dividend is as
// long as the quotient.
func divideSeries(quotient, dividend, divisor []float64) {
	for n := range quotient {
		remainder := dividend[n]
		for k := 1; k < len(divisor) && k <= n; k++ {
			remainder -= divisor[k] * quotient[n-k]
		}
		quotient[n] = remainder / divisor[0]
	}
}
