package voices

import (
	"github.com/longlines-fdm/longlines/internal/signal/g711"
	"github.com/longlines-fdm/longlines/level"
)

// secondConversation returns what C and D say. They take turns with phrases of the tape [Talk], each from one of
// its speakers, for about as long as A and B talk.
func secondConversation() (sides [2][]float32) {
	const (
		turns = 5
		// pauseSamples comes before each phrase: 0.35 s, a design value.
		pauseSamples = RateHz * 35 / 100
		// activeDBm0 is that of the other voices.
		activeDBm0 level.DBm0 = -14
	)
	// firstPhrase is where each speaker begins on the tape: the first two calls of talk.txt.
	firstPhrase := [2]int{0, 10}

	phrases := Talk.Phrases()
	gain := level.Gain(float64(activeDBm0 - level.Voice.Level(tapeRMS*tapeRMS)))
	for turn := range turns {
		for speaker := range sides {
			phrase := phrases[firstPhrase[speaker]+turn]
			start := len(sides[speaker]) + pauseSamples
			for side := range sides {
				sides[side] = append(sides[side], make([]float32, pauseSamples+len(phrase))...)
			}
			for i := range len(phrase) {
				sides[speaker][start+i] = float32(gain * g711.DecodeMuLaw(phrase[i]))
			}
		}
	}
	return sides
}
