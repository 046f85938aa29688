package measure

import (
	"context"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/engine/stems"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// Heard is what one party hears, taken apart.
type Heard struct {
	// These four add up to it. Echo is all that comes of the party's own voice.
	Speech, Echo, Crosstalk, Noise []float32
	// Sidetone is the part of Echo that has not been to the far end.
	Sidetone []float32
}

// Stems takes a call apart, by superposition. It runs variants of the scenario in step, with the same seed and so
// the same noise, and each stem is what one variant adds to another. Where the call is linear, they add up to it. It
// is for one goroutine at a time, and must be closed.
type Stems struct {
	// noiseOnly has nobody speaking, and no crosstalk.
	noiseOnly callVariant
	// background has neither party speaking. It has no simulator if it would be the same as noiseOnly.
	background callVariant
	// onlyA and onlyB add one party's voice to the background.
	onlyA, onlyB callVariant

	sidetone *sidetoneStems
}

// A callVariant is one version of a call, with what each party has heard of its latest chunk.
type callVariant struct {
	simulator *longlines.Simulator
	atA, atB  []float32
}

// NewStems builds up to four simulators. Of the options it heeds Threads, and OpenTalker and OpenSpeech, which it
// calls for each.
func NewStems(ctx context.Context, scenario longlines.Scenario, options longlines.Options) (*Stems, error) {
	s := &Stems{}
	if err := s.start(ctx, scenario, options); err != nil {
		_ = s.Close() // the first error is the one to report
		return nil, err
	}
	return s, nil
}

// start builds the variants and the sidetone's ends. If it fails, the simulators that it has built are left open.
func (s *Stems) start(ctx context.Context, scenario longlines.Scenario, options longlines.Options) error {
	// Silent talkers keep their channels, so that the traffic on the rest stays as it was.
	silentTalkers := longlines.Options{
		Threads:    options.Threads,
		OpenTalker: func(longlines.Talker) (longlines.Source, error) { return &rig.Input{}, nil },
	}
	var err error
	s.noiseOnly.simulator, err = longlines.NewContext(ctx, stems.Uncoupled(scenario), silentTalkers)
	if err != nil {
		return err
	}

	coupled := []*callVariant{&s.onlyA, &s.onlyB}
	if stems.HasCrosstalk(scenario) {
		coupled = []*callVariant{&s.background, &s.onlyA, &s.onlyB}
	}
	realTalkers := longlines.Options{
		Threads:    options.Threads,
		OpenTalker: options.OpenTalker,
		OpenSpeech: options.OpenSpeech,
	}
	for _, variant := range coupled {
		variant.simulator, err = longlines.NewContext(ctx, scenario, realTalkers)
		if err != nil {
			return err
		}
	}

	s.sidetone, err = newSidetoneStems(scenario)
	return err
}

// Process takes what A and B say next, as [longlines.Simulator.Process] does, except that both may
// not be nil. What it returns is valid until the next call.
func (s *Stems) Process(spokenA, spokenB []float32) (atA, atB Heard, err error) {
	frames := max(len(spokenA), len(spokenB))
	if err := s.processVariants(frames, spokenA, spokenB); err != nil {
		return Heard{}, Heard{}, err
	}
	if err := s.sidetone.process(frames, spokenA, spokenB); err != nil {
		return Heard{}, Heard{}, err
	}

	atA = separate(s.onlyB.atA, s.onlyA.atA, s.background.atA, s.noiseOnly.atA)
	atA.Sidetone = s.sidetone.a.heard
	atB = separate(s.onlyA.atB, s.onlyB.atB, s.background.atB, s.noiseOnly.atB)
	atB.Sidetone = s.sidetone.b.heard
	return atA, atB, nil
}

// processVariants advances every variant by some frames, giving each only the voice that belongs in it.
func (s *Stems) processVariants(frames int, spokenA, spokenB []float32) error {
	if err := s.noiseOnly.process(frames, nil, nil); err != nil {
		return err
	}
	if s.background.simulator == nil {
		s.background.atA = append(s.background.atA[:0], s.noiseOnly.atA...)
		s.background.atB = append(s.background.atB[:0], s.noiseOnly.atB...)
	} else if err := s.background.process(frames, nil, nil); err != nil {
		return err
	}
	if err := s.onlyA.process(frames, spokenA, nil); err != nil {
		return err
	}
	return s.onlyB.process(frames, nil, spokenB)
}

// process advances the variant by some frames, and keeps what each party hears. A nil voice is silence.
func (v *callVariant) process(frames int, spokenA, spokenB []float32) error {
	v.atA = resized(v.atA, frames)
	v.atB = resized(v.atB, frames)
	return v.simulator.Process(v.atA, v.atB, spokenA, spokenB)
}

// separate turns what one party hears in the four variants into their stems, in place. The variants are those in
// which only the far party speaks, only this party speaks, neither speaks, and there is only noise.
func separate(farSpeaking, selfSpeaking, background, noise []float32) Heard {
	heard := Heard{Speech: farSpeaking, Echo: selfSpeaking, Crosstalk: background, Noise: noise}
	for i, backgroundSample := range background {
		heard.Speech[i] -= backgroundSample
		heard.Echo[i] -= backgroundSample
		heard.Crosstalk[i] -= noise[i]
	}
	return heard
}

// resized returns a buffer of a given length, which reuses the old one's memory if that is large enough.
func resized(buffer []float32, length int) []float32 {
	return slices.Grow(buffer[:0], length)[:length]
}

// Close ends all the simulators, and returns the first error.
func (s *Stems) Close() error {
	var firstErr error
	for _, variant := range []*callVariant{&s.noiseOnly, &s.background, &s.onlyA, &s.onlyB} {
		if variant.simulator == nil {
			continue
		}
		err := variant.simulator.Close()
		if firstErr == nil {
			firstErr = err
		}
	}
	return firstErr
}
