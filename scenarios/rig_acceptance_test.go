//go:build acceptance

package scenarios_test

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/scenarios"
)

const rateHz = voices.RateHz

// A span is a time, in seconds from the start of the call.
type span struct{ fromS, toS float64 }

func (s span) later(seconds float64) span { return span{s.fromS + seconds, s.toS + seconds} }

// A sound is a voice signal from the start of the call.
type sound []float32

// A take is one run of a scenario.
type take struct {
	set    string // keys that differ from the scenario's, such as "route.length_km=100 a.sidetone=false"
	untilS float64
	// skipS leaves out the start of the conversation, for a scenario that neither learns nor has events.
	skipS float64
	// a and b, if they are not nil, are said in place of the conversation.
	a, b sound
	tap  string
}

// silence is for a party who does not speak.
var silence = sound{}

type heard struct{ a, b, tap sound }

func (s *sound) Write(samples []float32) error {
	*s = append(*s, samples...)
	return nil
}

func builtIn(name string) sound {
	r, _ := voices.Open(voices.Prefix + name)
	said := make(sound, 30*rateHz)
	_, _ = r.Read(said) // it ends before that
	return said
}

// hold runs the scenario that a subtest is named after.
func hold(t *testing.T, k take) (h heard) {
	t.Helper()
	text, err := scenarios.Text(t.Name()[strings.LastIndex(t.Name(), "/")+1:])
	s, errParse := longlines.Parse(text)
	err = errors.Join(err, errParse)
	for setting := range strings.FieldsSeq(k.set) {
		key, value, _ := strings.Cut(setting, "=")
		err = errors.Join(err, s.Set(key, value))
	}
	sim, errNew := longlines.New(s, longlines.Options{
		Threads: 1, Taps: strings.Fields(k.tap),
		OpenTap: func(string, int) (longlines.Sink, error) { return &h.tap, nil },
	})
	if err = errors.Join(err, errNew); err != nil {
		t.Fatal(err)
	}
	from, to := int(k.skipS*rateHz), int(k.untilS*rateHz)
	says := func(given sound, name string) sound {
		if given == nil {
			given = builtIn(name)
		}
		return slices.Concat(given, make(sound, to))[from:to]
	}
	h.a, h.b = make(sound, to), make(sound, to)
	if err := errors.Join(sim.Process(h.a[from:], h.b[from:], says(k.a, "a"), says(k.b, "b")), sim.Close()); err != nil {
		t.Fatal(err)
	}
	return h
}

func (s sound) in(when span) sound { return s[int(when.fromS*rateHz):int(when.toS*rateHz)] }

// spectrum returns the mean power in bins of a width, from overlapping Hann windows.
func (s sound) spectrum(binHz float64) []float64 {
	n := int(rateHz / binHz)
	power, piece, fft := make([]float64, n/2+1), make([]float64, n), fourier.NewFFT(n)
	pieces := (len(s)-n)/(n/4) + 1
	for p := range pieces {
		for i := range piece {
			piece[i] = float64(s[p*(n/4)+i])
		}
		for k, z := range fft.Coefficients(nil, window.Hann(piece)) {
			power[k] += math.Pow(cmplx.Abs(z)/float64(n), 2) * 16 / 3 / float64(pieces)
		}
	}
	return power
}

const bandBinHz = 40

// band returns the level between two frequencies.
func (s sound) band(lowHz, highHz int) float64 {
	return float64(level.Voice.Level(floats.Sum(s.spectrum(bandBinHz)[lowHz/bandBinHz : highHz/bandBinHz])))
}

// db returns the level as a psophometer weighs it.
func (s sound) db() float64 {
	var power float64
	for k, p := range s.spectrum(bandBinHz)[1:] {
		power += p * level.PowerRatio(level.Psophometric(float64(k+1)*bandBinHz))
	}
	return float64(level.Voice.Level(power))
}

// envelope returns the level of each whole piece of a length.
func (s sound) envelope(seconds float64) (levels []float64) {
	n := int(seconds * rateHz)
	for piece := range slices.Chunk(s[:len(s)/n*n], n) {
		levels = append(levels, max(float64(level.Voice.Measure(piece)), -150))
	}
	return levels
}

func median(x []float64) float64 { return slices.Sorted(slices.Values(x))[len(x)/2] }

// crackleDB returns how far the loudest 2 ms lie above the usual level of their own tenth of a second.
func (s sound) crackleDB() (most float64) {
	for levels := range slices.Chunk(s.envelope(0.002), 50) {
		most = max(most, slices.Max(levels)-median(levels))
	}
	return most
}

// toneDB returns the strongest line between two frequencies, and how far it stands above the usual level there.
func (s sound) toneDB(lowHz, highHz int) (hz, db float64) {
	const binHz = 10
	power := s.spectrum(binHz)[lowHz/binHz : highHz/binHz]
	return float64(lowHz + binHz*floats.MaxIdx(power)), level.PowerDB(floats.Max(power) / median(power))
}

// shiftHz returns how far the fine structure of a phrase's spectrum has moved from that of what was said.
func (s sound) shiftHz(said sound) float64 {
	const mostHz, lowHz, highHz = 200, 500, 2500
	fine := func(x sound) []float64 {
		power := slices.Concat(x, make(sound, rateHz))[:rateHz].spectrum(1)
		for i, p := range power {
			power[i] = math.Pow(p, 0.25)
		}
		return power
	}
	from, to := fine(said), fine(s)
	var likeness []float64
	for hz := -mostHz; hz <= mostHz; hz++ {
		likeness = append(likeness, stat.Correlation(from[lowHz:highHz], to[lowHz+hz:highHz+hz], nil))
	}
	return float64(floats.MaxIdx(likeness) - mostHz)
}

// lagS returns the delay, within some bounds, at which the sound's rhythm best fits that of a phrase.
func (s sound) lagS(said sound, phrase, bounds span) float64 {
	const stepS = 0.005
	rhythm := func(x sound) []float64 {
		levels := x.envelope(stepS)
		for i, db := range levels {
			levels[i] = level.Gain(db)
		}
		return levels
	}
	want := rhythm(said.in(phrase))
	got := rhythm(s.in(span{phrase.fromS + bounds.fromS, phrase.toS + bounds.toS}))
	var likeness []float64
	for ; len(got) >= len(want); got = got[1:] {
		likeness = append(likeness, stat.Correlation(want, got[:len(want)], nil))
	}
	return bounds.fromS + stepS*float64(floats.MaxIdx(likeness))
}

// clippedPercent returns the share of a voice's syllables, as they are heard alone, that have lost over 10 dB.
func (s sound) clippedPercent(alone sound) float64 {
	got, want := s.envelope(0.02), alone.envelope(0.02)
	var spoken, lost float64
	for i, db := range want {
		if db > slices.Max(want)-25 {
			spoken++
			if got[i] < db-10 {
				lost++
			}
		}
	}
	return 100 * lost / spoken
}

func atLeast(t *testing.T, what string, got, least float64) {
	t.Helper()
	within(t, what, got, least, math.Inf(1))
}

func atMost(t *testing.T, what string, got, most float64) {
	t.Helper()
	within(t, what, got, math.Inf(-1), most)
}

func within(t *testing.T, what string, got, least, most float64) {
	t.Helper()
	if got >= least && got <= most {
		t.Logf("%s: %.2f", what, got)
	} else {
		t.Errorf("%s: %.2f, but want %g to %g", what, got, least, most)
	}
}
