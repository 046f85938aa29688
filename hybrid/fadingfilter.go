package hybrid

import "github.com/longlines-fdm/longlines/hybrid/internal/voiceband"

// A fadingFilter is a FIR filter that can be given new taps while it runs. It then cross-fades linearly from the
// output of the old taps to that of the new, so that the change does not click.
type fadingFilter struct {
	taps            []float64
	oldTaps         []float64
	fadeSamplesLeft int
}

// fadeTo begins a fade to new taps. If a fade is under way, the new one starts from the mixture that it has reached.
func (f *fadingFilter) fadeTo(taps []float64) {
	oldShare := float64(f.fadeSamplesLeft) / voiceband.FadeSamples
	present := make([]float64, max(len(f.taps), len(f.oldTaps)))
	for i, tap := range f.taps {
		present[i] = (1 - oldShare) * tap
	}
	for i, tap := range f.oldTaps {
		present[i] += oldShare * tap
	}
	*f = fadingFilter{taps: taps, oldTaps: present, fadeSamplesLeft: voiceband.FadeSamples}
}

// active reports whether the filter has taps, or is still fading out those that it had.
func (f *fadingFilter) active() bool { return len(f.taps) > 0 || f.fadeSamplesLeft > 0 }

// next returns the output for the newest sample of the input, and moves any fade on by a sample.
func (f *fadingFilter) next(input *voiceband.History) float64 {
	output := input.Filter(f.taps)
	if f.fadeSamplesLeft > 0 {
		difference := input.Filter(f.oldTaps) - output
		output += difference * float64(f.fadeSamplesLeft) / voiceband.FadeSamples
		f.fadeSamplesLeft--
	}
	return output
}
