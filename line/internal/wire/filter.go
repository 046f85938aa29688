package wire

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// maxVariableTaps is the length of a variable filter's impulse response before its tail is dropped,
// a design value.
const maxVariableTaps = 4 * plant.CepstrumTerms

// A variableFilter is a minimum-phase filter whose shape changes slowly. Its owner writes the shape
// into target and calls update. New taps are costly, so they are made only when the target has moved.
type variableFilter struct {
	*dsp.FIR
	// target replaces current when they differ by more than toleranceDB.
	target, current dsp.Cepstrum
	toleranceDB     float64
	taps            []float64 // scratch space
}

// newVariableFilter returns a filter that passes nothing until its first update.
func newVariableFilter(toleranceDB float64) (variableFilter, error) {
	taps := make([]float64, maxVariableTaps)
	fir, err := dsp.NewFIR(taps)
	if err != nil {
		return variableFilter{}, err
	}

	f := variableFilter{
		FIR:         fir,
		target:      make(dsp.Cepstrum, plant.CepstrumTerms),
		current:     make(dsp.Cepstrum, plant.CepstrumTerms),
		toleranceDB: toleranceDB,
		taps:        taps,
	}
	f.current[0] = math.Inf(1) // far from any target, so that the first update designs the filter
	return f, nil
}

// update gives the filter the target's shape if it is out of tolerance, and reports whether it did.
// The sum of the differences between two cepstra bounds the difference in gain at any frequency.
func (f *variableFilter) update() bool {
	var changeNepers float64
	for i, term := range f.target {
		changeNepers += math.Abs(term - f.current[i])
	}
	toleranceNepers := f.toleranceDB * plant.NepersPerDB
	if changeNepers <= toleranceNepers {
		return false
	}

	copy(f.current, f.target)
	f.current.Taps(f.taps)
	f.SetTaps(plant.TruncateTail(f.taps, toleranceNepers))
	return true
}
