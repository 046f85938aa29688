//go:build ignore

// Generate speaks script.txt with flite (the Debian package of that name) into a.wav, b.wav and
// neighbour.wav.
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/audio"
	"github.com/longlines-fdm/longlines/level"
)

const (
	rateHz      = 8000
	passHz      = 3600
	bassHz      = 300
	speechLevel = level.DBm0(-14)
	frame       = rateHz / 50
	// A frame is speech if it is within this much of the phrase's loudest.
	activeRangeDB = 35
	// leastPause is the room left after each phrase for its echo.
	leastPause = rateHz * 7 / 10
)

func main() {
	if err := generate(); err != nil {
		log.Fatal(err)
	}
}

func generate() error {
	script, err := os.ReadFile("script.txt")
	if err != nil {
		return err
	}
	voices := map[string]string{"A": "slt", "B": "rms", "N": "awb"}
	tracks := map[string][]float32{}
	free := 0 // the first sample at which the next phrase may start
	for line := range strings.Lines(string(script)) {
		fields := strings.Fields(line)
		if len(fields) == 0 || strings.HasPrefix(line, "#") {
			continue
		}
		seconds, err := strconv.ParseFloat(fields[0], 64)
		if err != nil || !(seconds < 60) || len(fields) < 3 || voices[fields[1]] == "" {
			return fmt.Errorf("%q: want a time under 60 s, A, B or N, and words", line)
		}
		start, speaker := int(math.Round(seconds*rateHz)), fields[1]
		if speaker == "N" && start < len(tracks[speaker]) {
			return fmt.Errorf("%q: the last phrase lasts until %.2f s", line, float64(len(tracks[speaker]))/rateHz)
		}
		if speaker != "N" && start < free {
			return fmt.Errorf("%q: no time for the last phrase's echo; start at %.2f s or later", line, float64(free)/rateHz)
		}
		phrase, err := speak(voices[speaker], strings.Join(fields[2:], " "))
		if err != nil {
			return err
		}
		tracks[speaker] = append(pad(tracks[speaker], start), phrase...)
		if speaker != "N" {
			free = start + len(phrase) + leastPause
		}
	}
	return errors.Join(save("a.wav", pad(tracks["A"], free)), save("b.wav", pad(tracks["B"], free)), save("neighbour.wav", tracks["N"]))
}

func pad(track []float32, length int) []float32 {
	return append(track, make([]float32, length-len(track))...)
}

func speak(voice, words string) ([]float32, error) {
	dir, err := os.MkdirTemp("", "voices")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "phrase.wav")
	if output, err := exec.Command("flite", "-voice", voice, "-t", words, "-o", path).CombinedOutput(); err != nil {
		return nil, fmt.Errorf("flite: %w %s", err, output)
	}
	file, err := audio.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	r, err := file.Resample(rateHz, passHz)
	if err != nil {
		return nil, err
	}
	length, _ := r.Len()
	phrase := make([]float32, length)
	if _, err := r.Read(phrase); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	cutBass(phrase)
	return trimAndLevel(phrase), nil
}

// cutBass is a second-order Butterworth high-pass, standing for the telephone's
// microphone. Without it, three quarters of the power lies below the channel's band.
func cutBass(phrase []float32) {
	k := math.Tan(math.Pi * bassHz / rateHz)
	var x1, x2, y1, y2 float64
	for i, v := range phrase {
		x := float64(v)
		y := (x - 2*x1 + x2 - 2*(k*k-1)*y1 - (1-math.Sqrt2*k+k*k)*y2) / (1 + math.Sqrt2*k + k*k)
		x1, x2, y1, y2 = x, x1, y, y1
		phrase[i] = float32(y)
	}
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
