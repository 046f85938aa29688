package voiceband

const (
	// FadeSamples is how long a change of setting takes: 20 ms, a design value.
	FadeSamples = 20 * SamplesPerMs
	// FadeStep is the step in each sample that takes a [Ramp] from one end to the other in that time.
	FadeStep = 1.0 / FadeSamples
)

// A Ramp is a switch that moves linearly between 0, which is off, and 1, so that it does not click.
// The zero value is off.
type Ramp struct {
	value  float64
	target float64
}

// Turn sets the end towards which the ramp moves.
func (r *Ramp) Turn(on bool) {
	r.target = 0
	if on {
		r.target = 1
	}
}

// Settle takes the ramp to that end at once.
func (r *Ramp) Settle() { r.value = r.target }

// Value returns the ramp's present value, from 0 to 1.
func (r *Ramp) Value() float64 { return r.value }

// Next moves the ramp by at most step towards its target, and returns its new value.
func (r *Ramp) Next(step float64) float64 {
	if r.value < r.target {
		r.value = min(r.value+step, r.target)
	} else if r.value > r.target {
		r.value = max(r.value-step, r.target)
	}
	return r.value
}

// Mix interpolates linearly from a to b. It gives exactly a for a share of 0, and exactly b for 1.
func Mix(a, b, share float64) float64 { return (1-share)*a + share*b }
