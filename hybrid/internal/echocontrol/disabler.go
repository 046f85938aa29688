package echocontrol

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
)

// Design values, after G.164 and G.165.
const (
	// answerToneHz is the frequency with which a modem answers. A segment holds a whole number of its cycles.
	answerToneHz = 2100
	// operateSegments is how long the tone must last to disable a suppressor: 300 ms.
	operateSegments = 30
	// trainingSegments is how long it must last before its frequency is known well enough to find a reversal.
	trainingSegments = operateSegments / 2
	// releaseSegments is how long both directions must be silent to bring echo control back: 250 ms.
	releaseSegments = 25
	// minTonePurity is the least share of a segment's power that must be the tone's.
	minTonePurity = 0.7
	// maxGapSegments is how many segments in a row a phase reversal may spoil.
	maxGapSegments = 2
	// reversalCosine is the cosine of the least jump of phase that counts as a reversal: 134°.
	reversalCosine = -0.7
)

var (
	// signalThreshold is the power above which the disabler hears a signal, be it the tone or any other.
	signalThreshold = voiceband.MeanSquare(-34)
	// answerToneRotation is the tone's phase step in one sample, as a phasor.
	answerToneRotation = cmplx.Rect(1, -2*math.Pi*answerToneHz/voiceband.SampleRateHz)
)

// A toneDisabler takes echo control out of a data call. A plain answer tone in either direction disables a
// suppressor, and one with phase reversals a canceller too. Any signal then holds that until the line falls silent.
type toneDisabler struct {
	detectors      [2]toneDetector // of the send signal and the far signal
	elapsed        int             // samples of the segment so far
	silentSegments int             // in a row, in both directions

	suppressorDisabled bool
	cancellerDisabled  bool
}

// next takes a sample of each direction, and decides at the end of each segment which devices are disabled.
func (d *toneDisabler) next(send, far float64) {
	d.detectors[0].add(send)
	d.detectors[1].add(far)
	d.elapsed++
	if d.elapsed < segmentSamples {
		return
	}

	d.elapsed = 0
	d.silentSegments++
	for i := range d.detectors {
		heard := d.detectors[i].endSegment()
		if heard.signal {
			d.silentSegments = 0
		}
		if heard.sustainedTone {
			d.suppressorDisabled = true
		}
		if heard.phaseReversal {
			d.cancellerDisabled = true
		}
	}
	if d.silentSegments >= releaseSegments {
		d.suppressorDisabled = false
		d.cancellerDisabled = false
	}
}

// A toneDetector listens to one direction for a modem's answer tone, and for reversals of its phase.
//
// For each segment it finds one bin of the DFT, by Goertzel's recursion in its complex form, and compares the power in
// that bin with the whole. A tone that is a little off 2100 Hz advances in phase by the same angle in every segment.
// The detector learns that angle, and takes a phase that is about half a turn from the predicted one as a reversal.
type toneDetector struct {
	bin   complex128 // summed over the segment so far, to half the tone's amplitude
	power float64    // summed likewise, to the mean square

	lastBin      complex128 // of the last segment that held the tone
	phaseAdvance complex128 // a sum of phasors, whose angle is the mean advance from one segment to the next
	toneSegments int        // that have held the tone
	gapSegments  int        // without it since the last of those
}

// A detection is what a toneDetector has heard in a segment.
type detection struct {
	signal        bool // of any kind, above the threshold
	sustainedTone bool // the answer tone has lasted long enough
	phaseReversal bool // the phase of the answer tone has just reversed
}

// add takes one sample of the segment.
func (d *toneDetector) add(x float64) {
	d.bin = d.bin*answerToneRotation + complex(x/segmentSamples, 0)
	d.power += x * x / segmentSamples
}

// endSegment returns what the segment held, and begins the next.
func (d *toneDetector) endSegment() detection {
	bin := d.bin
	magnitude := cmplx.Abs(bin)
	tonePower := 2 * magnitude * magnitude
	signal := d.power > signalThreshold
	isTone := signal && tonePower > minTonePurity*d.power
	d.bin = 0
	d.power = 0

	if !isTone {
		d.gapSegments++
		if d.gapSegments > maxGapSegments {
			*d = toneDetector{} // the tone has ended
		}
		return detection{signal: signal}
	}

	reversed := d.trackPhase(bin)
	d.gapSegments = 0
	d.toneSegments++
	return detection{
		signal:        true,
		sustainedTone: d.toneSegments >= operateSegments,
		phaseReversal: reversed,
	}
}

// trackPhase takes the bin of a segment that holds the tone, and reports whether the phase has reversed since the last
// such segment. If it has not, and that was the one before, the advance between them goes into the mean.
func (d *toneDetector) trackPhase(bin complex128) (reversed bool) {
	advance := bin * cmplx.Conj(d.lastBin)
	predictedAngle := float64(d.gapSegments+1) * cmplx.Phase(d.phaseAdvance)
	jump := cmplx.Phase(advance) - predictedAngle
	reversed = d.toneSegments >= trainingSegments && math.Cos(jump) < reversalCosine

	if d.gapSegments == 0 && !reversed {
		d.phaseAdvance += advance
	}
	d.lastBin = bin
	return reversed
}
