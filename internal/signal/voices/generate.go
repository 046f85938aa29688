//go:build ignore

// Generate speaks script.txt with flite (the Debian package of that name) into a.wav, b.wav and
// neighbour.wav, and talk.txt into talk.ulaw. It also makes the two tapes of tones.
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

const (
	rateHz      = voices.RateHz
	speechLevel = level.DBm0(-14)
	frame       = rateHz / 50
	// A frame is speech if it is within this much of the phrase's loudest.
	activeRangeDB = 35
	// leastPause is the room left after each phrase for its echo.
	leastPause = rateHz * 7 / 10
)

func main() {
	if err := errors.Join(conversation(), talk(), saveTape("signalling.ulaw", signalling()), saveTape("telegraph.ulaw", telegraph())); err != nil {
		log.Fatal(err)
	}
}

func conversation() error {
	script, err := os.ReadFile("script.txt")
	if err != nil {
		return err
	}
	cast := map[string]string{"A": "slt", "B": "rms", "N": "awb"}
	tracks := map[string][]float32{}
	free := 0 // the first sample at which the next phrase may start
	for line := range strings.Lines(string(script)) {
		fields := strings.Fields(line)
		if len(fields) == 0 || strings.HasPrefix(line, "#") {
			continue
		}
		seconds, err := strconv.ParseFloat(fields[0], 64)
		if err != nil || !(seconds < 60) || len(fields) < 3 || cast[strings.TrimSuffix(fields[1], "+")] == "" {
			return fmt.Errorf("%q: want a time under 60 s, A, B or N, and words", line)
		}
		start := int(math.Round(seconds * rateHz))
		speaker, interrupts := strings.CutSuffix(fields[1], "+")
		if start < len(tracks[speaker]) {
			return fmt.Errorf("%q: the last phrase lasts until %.2f s", line, float64(len(tracks[speaker]))/rateHz)
		}
		if speaker != "N" && !interrupts && start < free {
			return fmt.Errorf("%q: no time for the last phrase's echo; start at %.2f s or later", line, float64(free)/rateHz)
		}
		phrase, err := speak(strings.Join(fields[2:], " "), "-voice", cast[speaker])
		if err != nil {
			return err
		}
		voices.CutBass(phrase)
		phrase = trimAndLevel(phrase)
		tracks[speaker] = append(pad(tracks[speaker], start), phrase...)
		if speaker != "N" {
			free = max(free, start+len(phrase)+leastPause)
		}
	}
	return errors.Join(save("a.wav", pad(tracks["A"], free)), save("b.wav", pad(tracks["B"], free)), save("neighbour.wav", tracks["N"]))
}

func pad(track []float32, length int) []float32 {
	return append(track, make([]float32, length-len(track))...)
}

func speak(words string, options ...string) ([]float32, error) {
	dir, err := os.MkdirTemp("", "voices")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "phrase.wav")
	if output, err := exec.Command("flite", append(options, "-t", words, "-o", path)...).CombinedOutput(); err != nil {
		return nil, fmt.Errorf("flite: %w %s", err, output)
	}
	return voices.ReadFile(path, 10*rateHz)
}

// trimAndLevel cuts the silence from a phrase's ends, fades them, and sets the
// mean power of its active frames.
func trimAndLevel(phrase []float32) []float32 {
	var levels []level.DBm0
	for samples := range slices.Chunk(phrase, frame) {
		levels = append(levels, level.Voice.Measure(samples))
	}
	threshold := slices.Max(levels) - activeRangeDB
	var active []int
	var power float64
	for i, l := range levels {
		if l > threshold {
			active = append(active, i)
			power += level.PowerRatio(float64(l))
		}
	}
	gain := level.Gain(float64(speechLevel) - level.PowerDB(power/float64(len(active))))
	phrase = phrase[max(0, active[0]-2)*frame : min(len(phrase), (active[len(active)-1]+3)*frame)]
	for i := range phrase {
		fade := min(1, float64(min(i, len(phrase)-1-i))/frame)
		phrase[i] *= float32(gain * fade)
	}
	return phrase
}

func save(path string, track []float32) error {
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

func talk() error {
	script, err := os.ReadFile("talk.txt")
	if err != nil {
		return err
	}
	var options []string
	var phrases []voices.Phrase
	for line := range strings.Lines(string(script)) {
		switch fields := strings.Fields(line); {
		case len(fields) == 0 || fields[0] == "#":
		case len(fields) == 4 && fields[0] == "=":
			options = []string{"-voice", fields[1], "--setf", "int_f0_target_mean=" + fields[2], "--setf", "duration_stretch=" + fields[3]}
		default:
			samples, err := speak(line, options...)
			if err != nil {
				return err
			}
			phrases = append(phrases, voices.Cut(samples)...)
		}
	}
	return os.WriteFile("talk.ulaw", []byte(voices.Join(phrases...)), 0o666)
}

// saveTape stores samples as one phrase, with the first few again at its end so that it can repeat.
func saveTape(path string, samples []float32) error {
	return os.WriteFile(path, []byte(voices.NewPhrase(append(samples, samples[:voices.Taps]...))), 0o666)
}

// signalling returns a call's tones after system No. 5, with a ringing tone. All are design values.
func signalling() (samples []float32) {
	const line, register, ringing level.DBm0 = -9, -7, -10
	send := func(onMs, offMs int, l level.DBm0, frequenciesHz ...float64) {
		for i := range onMs * rateHz / 1000 {
			var x float64
			for _, hz := range frequenciesHz {
				x += level.Voice.Peak(l) * math.Sin(2*math.Pi*hz*float64(i)/rateHz)
			}
			samples = append(samples, float32(x))
		}
		samples = pad(samples, len(samples)+offMs*rateHz/1000)
	}
	digits := [10][]float64{{1300, 1500}, {700, 900}, {700, 1100}, {900, 1100}, {700, 1300}, {900, 1300}, {1100, 1300}, {700, 1500}, {900, 1500}, {1100, 1500}}
	send(500, 0, line, 2400)            // seize
	send(500, 80, line, 2600)           // proceed to send
	send(100, 55, register, 1100, 1700) // start of pulsing
	for _, digit := range "061839274052" {
		send(55, 55, register, digits[digit-'0']...)
	}
	send(55, 300, register, 1500, 1700) // end of pulsing
	send(1000, 1000, ringing, 425)
	send(400, 300, line, 2400)        // answer
	send(1000, 300, line, 2400, 2600) // clear forward
	return samples
}

// telegraph returns 24 carriers 120 Hz apart, each shifted by ±30 Hz at 50 bauds: design values after
// R.35. Each sends as many marks as spaces, and so ends in the phase that it began with.
func telegraph() []float32 {
	const units, unit = 200, rateHz / 50
	random, samples := rand.New(rand.NewPCG(1, 1)), make([]float32, units*unit)
	for carrier := range 24 {
		order, cycles := random.Perm(units), random.Float64()
		for i := range samples {
			samples[i] += float32(math.Sin(2 * math.Pi * cycles))
			cycles += float64(420+120*carrier+order[i/unit]%2*60-30) / rateHz
		}
	}
	return samples
}
