package voices

import (
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// How speech is cut into phrases. These are design values.
const (
	// segmentSamples is the time over which power is measured: 20 ms, for which speech is about steady.
	segmentSamples = RateHz / 50
	// marginSegments are kept on either side of a phrase, for its weak start and end: 40 ms.
	marginSegments = 2
	// pauseSegments is the shortest silence that ends a phrase: 240 ms, longer than those within a word.
	pauseSegments = 12
	// minPhraseSegments is the length of the shortest phrase: 300 ms. Anything shorter is a click.
	minPhraseSegments = 15
	// maxPhraseSegments is the length at which one is cut, even with no pause: 4 s.
	maxPhraseSegments = 200

	// speechRangeDB is how far a segment may be below the recording's vowels, and count as speech.
	speechRangeDB = 30
	// breathDB is how far a phrase's mean may be below them. A weaker one is a breath, or someone else in the room.
	breathDB = 18

	// bassCornerHz is the foot of a channel's band.
	bassCornerHz = 300.0
	// microphoneOrder is that of the high-pass filter that stands for a telephone's microphone.
	microphoneOrder = 2
	// channelOrder is that of the one that stands for a channel's filter.
	channelOrder = 8
)

// ExtractPhrases returns the phrases of a recording at any level. It overwrites the samples.
//
// It detects voice activity by power alone. The threshold is set from the recording's own vowels, so it does not
// depend on the level. A phrase runs from a segment of speech to the next pause.
func ExtractPhrases(samples []float32) []Phrase {
	CutBass(samples)
	highPass(samples, channelOrder) // so that the power that is left lies within a channel's band

	powers := segmentPowers(samples)
	vowels := vowelPower(powers)
	speechThreshold := vowels * level.PowerRatio(-speechRangeDB)
	breathThreshold := vowels * level.PowerRatio(-breathDB)
	isSpeech := func(power float64) bool { return power > speechThreshold }

	var phrases []Phrase
	for start := 0; start < len(powers); {
		if !isSpeech(powers[start]) {
			start++
			continue
		}
		length := phraseLength(powers[start:], isSpeech)
		from := max(start-marginSegments, 0)
		to := min(start+length+marginSegments, len(powers))
		phrase := slices.Clone(samples[from*segmentSamples : to*segmentSamples])
		fadeEnds(phrase)
		if length >= minPhraseSegments && meanSquare(phrase) > breathThreshold {
			phrases = append(phrases, NewPhrase(phrase))
		}
		start += length
	}
	return phrases
}

// segmentPowers returns the mean square of each whole segment of the samples.
func segmentPowers(samples []float32) []float64 {
	powers := make([]float64, len(samples)/segmentSamples)
	for i := range powers {
		powers[i] = meanSquare(samples[i*segmentSamples:][:segmentSamples])
	}
	return powers
}

// vowelPower returns the power of the loud parts of a recording, given that of each segment. It is their mean weighted
// by themselves, which pauses do not lower.
func vowelPower(powers []float64) float64 {
	var sum, sumOfSquares float64
	for _, power := range powers {
		sum += power
		sumOfSquares += power * power
	}
	return sumOfSquares / sum
}

// phraseLength returns the number of segments in the phrase that begins with the first of the powers. It ends at
// a pause or, if none comes in time, at the quietest segment in the later half of the longest phrase.
func phraseLength(powers []float64, isSpeech func(power float64) bool) int {
	for n := 1; n < maxPhraseSegments; n++ {
		following := powers[n:min(n+pauseSegments, len(powers))]
		if !slices.ContainsFunc(following, isSpeech) {
			return n
		}
	}
	laterHalf := powers[maxPhraseSegments/2 : maxPhraseSegments]
	return maxPhraseSegments/2 + slices.Index(laterHalf, slices.Min(laterHalf))
}

// CutBass is a second-order Butterworth high-pass at 300 Hz, standing for the telephone's
// microphone. Without it, three quarters of a voice's power lies below the channel's band.
// It works in place.
func CutBass(samples []float32) { highPass(samples, microphoneOrder) }

// highPass applies Butterworth's filter of an order in place, with its corner at 300 Hz.
func highPass(samples []float32, order int) {
	const corner = bassCornerHz / RateHz
	// Neither design can fail at this corner.
	lowPass, _ := dsp.Butterworth(order, corner)
	sections, _ := lowPass.HighPass(corner)
	dsp.NewCascadeFilter(sections).Process(samples)
}

// fadeEnds fades a phrase in over its first segment and out over its last, so that it does not click.
func fadeEnds(phrase []float32) {
	for i := range phrase {
		fromEnd := min(i, len(phrase)-1-i)
		phrase[i] *= min(1, float32(fromEnd)/segmentSamples)
	}
}
