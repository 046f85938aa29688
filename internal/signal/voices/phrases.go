package voices

import (
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// RateHz is that of every recording here.
const RateHz = 8000

// How speech is cut into phrases, in frames of 20 ms. Design values.
const (
	frame                         = RateHz / 50
	margin, pause                 = 2, 12
	shortestPhrase, longestPhrase = 15, 200
	// A frame is speech if it is within speechRangeDB of the recording's vowels. A phrase whose mean
	// is not within breathDB of them is a breath, or someone else in the room.
	speechRangeDB, breathDB = 30, 18
)

// Cut returns the phrases of a recording at any level. It overwrites the samples.
func Cut(samples []float32) (phrases []Phrase) {
	CutBass(samples)
	// A steep filter follows, so that the power that is left lies within a channel's band.
	highPass(samples, 8)
	var powers []float64
	var sum, squares float64
	for piece := range slices.Chunk(samples[:len(samples)/frame*frame], frame) {
		p := meanSquare(piece)
		powers, sum, squares = append(powers, p), sum+p, squares+p*p
	}
	vowels := squares / sum // a mean weighted by power, which pauses do not lower
	threshold := vowels * level.PowerRatio(-speechRangeDB)
	isSpeech := func(power float64) bool { return power > threshold }
	for start := 0; start < len(powers); {
		if !isSpeech(powers[start]) {
			start++
			continue
		}
		end := start + phraseLength(powers[start:], isSpeech)
		phrase := slices.Clone(samples[max(start-margin, 0)*frame : min(end+margin, len(powers))*frame])
		if fade(phrase); end-start >= shortestPhrase && meanSquare(phrase) > vowels*level.PowerRatio(-breathDB) {
			phrases = append(phrases, NewPhrase(phrase))
		}
		start = end
	}
	return phrases
}

// phraseLength counts the frames up to a pause or, if none comes in time, up to a quiet one.
func phraseLength(powers []float64, isSpeech func(float64) bool) int {
	for n := 1; n < longestPhrase; n++ {
		if !slices.ContainsFunc(powers[n:min(n+pause, len(powers))], isSpeech) {
			return n
		}
	}
	late := powers[longestPhrase/2 : longestPhrase]
	return longestPhrase/2 + slices.Index(late, slices.Min(late))
}

// CutBass is a second-order Butterworth high-pass at 300 Hz, standing for the telephone's
// microphone. Without it, three quarters of a voice's power lies below the channel's band.
func CutBass(samples []float32) { highPass(samples, 2) }

// highPass applies Butterworth's filter of an order, with its corner at 300 Hz.
func highPass(samples []float32, order int) {
	const corner = 300.0 / RateHz
	// Neither design can fail at this corner.
	lowPass, _ := dsp.Butterworth(order, corner)
	sections, _ := lowPass.HighPass(corner)
	dsp.NewCascadeFilter(sections).Process(samples)
}

// fade takes the click out of both ends of a phrase.
func fade(phrase []float32) {
	for i := range phrase {
		phrase[i] *= min(1, float32(min(i, len(phrase)-1-i))/frame)
	}
}
