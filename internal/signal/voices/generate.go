//go:build ignore

// Generate speaks script.txt with flite (the Debian package of that name) into a.wav, b.wav and
// neighbour.wav, and talk.txt into talk.ulaw. It also makes the tape of telegraphy.
package main

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
)

// Design values.
const (
	// rateHz is the sample rate of all that is made.
	rateHz = voices.RateHz
	// speechLevel is that of the conversation, while speech is active.
	speechLevel = level.DBm0(-14)
	// segmentSamples is the time over which a level is measured: 20 ms.
	segmentSamples = rateHz / 50
	// activeRangeDB is how far a segment may be below the phrase's loudest, and count as speech.
	activeRangeDB = 35
	// marginSegments are kept on either side of a phrase's speech, for its weak start and end.
	marginSegments = 2
	// echoPauseSamples is the room left after each phrase for its echo: 0.7 s.
	echoPauseSamples = rateHz * 7 / 10
	// maxStartSeconds keeps the conversation, which is built into the program, small.
	maxStartSeconds = 60
	// maxPhraseSamples is the most that is read of what flite says: 10 s.
	maxPhraseSamples = 10 * rateHz
)

// fliteVoices holds flite's voice for each speaker of script.txt.
var fliteVoices = map[string]string{"A": "slt", "B": "rms", "N": "awb"}

func main() {
	// Each is tried, so that the telegraphy can be made without flite.
	err := errors.Join(
		makeConversation(),
		makeTalkTape(),
		saveToneTape("telegraph.ulaw", telegraph()),
	)
	if err != nil {
		log.Fatal(err)
	}
}

// makeConversation speaks script.txt into a recording for each speaker.
func makeConversation() error {
	script, err := os.ReadFile("script.txt")
	if err != nil {
		return err
	}
	c := conversation{tracks: map[string][]float32{}}
	for line := range strings.Lines(string(script)) {
		if strings.TrimSpace(line) == "" || strings.HasPrefix(line, "#") {
			continue
		}
		if err := c.add(line); err != nil {
			return err
		}
	}
	return errors.Join(
		saveWAV("a.wav", padTo(c.tracks["A"], c.nextTurn)),
		saveWAV("b.wav", padTo(c.tracks["B"], c.nextTurn)),
		saveWAV("neighbour.wav", c.tracks["N"]),
	)
}

// A conversation is what has been spoken of the script so far.
type conversation struct {
	tracks   map[string][]float32 // for each speaker
	nextTurn int                  // the first sample at which A or B may speak, once the last echo has been heard
}

// add speaks a line of the script onto its speaker's track. It is an error if it starts too soon after the last.
func (c *conversation) add(line string) error {
	turn, err := parseTurn(line)
	if err != nil {
		return err
	}
	track := c.tracks[turn.speaker]
	if turn.start < len(track) {
		return fmt.Errorf("%q: the last phrase lasts until %.2f s", line, float64(len(track))/rateHz)
	}
	inCall := turn.speaker != "N"
	if inCall && !turn.interrupts && turn.start < c.nextTurn {
		return fmt.Errorf("%q: no time for the last phrase's echo; start at %.2f s or later",
			line, float64(c.nextTurn)/rateHz)
	}

	phrase, err := speak(turn.words, "-voice", fliteVoices[turn.speaker])
	if err != nil {
		return err
	}
	voices.CutBass(phrase)
	phrase = trimAndLevel(phrase)
	c.tracks[turn.speaker] = append(padTo(track, turn.start), phrase...)
	if inCall {
		c.nextTurn = max(c.nextTurn, turn.start+len(phrase)+echoPauseSamples)
	}
	return nil
}

// A turn is one line of script.txt.
type turn struct {
	start      int // in samples
	speaker    string
	interrupts bool // it may begin while the other party talks
	words      string
}

// parseTurn reads a time in seconds, a speaker with a "+" if they interrupt, and their words.
func parseTurn(line string) (turn, error) {
	malformed := fmt.Errorf("%q: want a time under %d s, A, B or N, and words", line, maxStartSeconds)
	fields := strings.Fields(line)
	if len(fields) < 3 {
		return turn{}, malformed
	}
	seconds, err := strconv.ParseFloat(fields[0], 64)
	if err != nil || !(seconds < maxStartSeconds) {
		return turn{}, malformed
	}
	speaker, interrupts := strings.CutSuffix(fields[1], "+")
	if fliteVoices[speaker] == "" {
		return turn{}, malformed
	}
	return turn{
		start:      int(math.Round(seconds * rateHz)),
		speaker:    speaker,
		interrupts: interrupts,
		words:      strings.Join(fields[2:], " "),
	}, nil
}

// padTo adds silence to a track, up to a length that is no less than its own.
func padTo(track []float32, length int) []float32 {
	return append(track, make([]float32, length-len(track))...)
}

// speak returns what flite makes of some words, with the given options.
func speak(words string, options ...string) ([]float32, error) {
	dir, err := os.MkdirTemp("", "voices")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)

	path := filepath.Join(dir, "phrase.wav")
	arguments := slices.Concat(options, []string{"-t", words, "-o", path})
	output, err := exec.Command("flite", arguments...).CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("flite: %w %s", err, output)
	}
	return voices.ReadFile(path, maxPhraseSamples)
}

// trimAndLevel cuts the silence from a phrase's ends, fades them, and brings the mean power of its active segments
// to speechLevel.
func trimAndLevel(phrase []float32) []float32 {
	var levels []level.DBm0
	for segment := range slices.Chunk(phrase, segmentSamples) {
		levels = append(levels, level.Voice.Measure(segment))
	}

	threshold := slices.Max(levels) - activeRangeDB
	var active []int
	var totalPower float64
	for i, l := range levels {
		if l > threshold {
			active = append(active, i)
			totalPower += level.PowerRatio(float64(l))
		}
	}
	activeDBm0 := level.PowerDB(totalPower / float64(len(active)))
	gain := level.Gain(float64(speechLevel) - activeDBm0)

	from := max(0, active[0]-marginSegments) * segmentSamples
	to := min(len(phrase), (active[len(active)-1]+1+marginSegments)*segmentSamples)
	phrase = phrase[from:to]
	for i := range phrase {
		fromEnd := min(i, len(phrase)-1-i)
		fade := min(1, float64(fromEnd)/segmentSamples)
		phrase[i] *= float32(gain * fade)
	}
	return phrase
}

// saveWAV writes a track as 16-bit samples. It is an error if any would clip.
func saveWAV(path string, track []float32) error {
	w, err := audio.Create(path, rateHz, audio.S16)
	if err != nil {
		return err
	}
	defer w.Abort()
	if err := w.Write(track); err != nil {
		return err
	}
	if w.Clipped() > 0 {
		return fmt.Errorf("%s: %d samples clip; lower the speech level", path, w.Clipped())
	}
	return w.Close()
}

// makeTalkTape speaks talk.txt into talk.ulaw. A line "= VOICE PITCH STRETCH" sets the voice for those after it.
func makeTalkTape() error {
	script, err := os.ReadFile("talk.txt")
	if err != nil {
		return err
	}
	var options []string
	var phrases []voices.Phrase
	for line := range strings.Lines(string(script)) {
		fields := strings.Fields(line)
		if len(fields) == 0 || fields[0] == "#" {
			continue
		}
		if len(fields) == 4 && fields[0] == "=" {
			options = []string{
				"-voice", fields[1],
				"--setf", "int_f0_target_mean=" + fields[2],
				"--setf", "duration_stretch=" + fields[3],
			}
			continue
		}
		samples, err := speak(line, options...)
		if err != nil {
			return err
		}
		phrases = append(phrases, voices.ExtractPhrases(samples)...)
	}
	return os.WriteFile("talk.ulaw", []byte(voices.Join(phrases...)), 0o666)
}

// saveToneTape stores samples as one phrase, with the first few again at its end so that it can repeat.
func saveToneTape(path string, samples []float32) error {
	repeatable := slices.Concat(samples, samples[:voices.InterpolationTaps])
	return os.WriteFile(path, []byte(voices.NewPhrase(repeatable)), 0o666)
}

// Voice-frequency telegraphy. These are design values, after R.35.
const (
	// telegraphCarriers is how many telegraph channels share a telephone channel.
	telegraphCarriers = 24
	// firstCarrierHz is the mean frequency of the lowest.
	firstCarrierHz = 420
	// carrierSpacingHz is the distance from each to the next.
	carrierSpacingHz = 120
	// shiftHz is how far a carrier moves up or down.
	shiftHz = 30
	// symbolSamples is the length of a mark or a space, at 50 bauds.
	symbolSamples = rateHz / 50
	// telegraphSymbols is the length of the tape, an even number: 4 s.
	telegraphSymbols = 200
)

// telegraph returns the sum of the carriers, each keyed at random by continuous-phase frequency-shift keying. Each
// sends as many marks as spaces, and so ends in the phase that it began with.
func telegraph() []float32 {
	random := rand.New(rand.NewPCG(1, 1))
	samples := make([]float32, telegraphSymbols*symbolSamples)
	for carrier := range telegraphCarriers {
		centreHz := firstCarrierHz + carrierSpacingHz*carrier
		symbols := random.Perm(telegraphSymbols) // of which half are odd
		cycles := random.Float64()
		for i := range samples {
			samples[i] += float32(math.Sin(2 * math.Pi * cycles))
			hz := centreHz - shiftHz
			if symbols[i/symbolSamples]%2 == 1 {
				hz = centreHz + shiftHz
			}
			cycles += float64(hz) / rateHz
		}
	}
	return samples
}
