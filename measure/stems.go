package measure

import (
	"context"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/engine/stems"
)

// Heard is what one party hears, taken apart.
type Heard struct {
	// These four add up to it. Echo is all that comes of the party's own voice.
	Speech, Echo, Crosstalk, Noise []float32
	// Sidetone is the part of Echo that has not been to the far end.
	Sidetone []float32
}

// Stems runs a call, and gathers the sources of what each party hears into four stems: see
// [longlines.Simulator.Sources]. It is for one goroutine at a time, and must be closed.
type Stems struct {
	simulator *longlines.Simulator
	atA, atB  *stems.Mixer
}

// NewStems builds a simulator. Of the options it heeds Threads, OpenTalker and OpenSpeech.
func NewStems(ctx context.Context, scenario longlines.Scenario, options longlines.Options) (*Stems, error) {
	simulator, err := longlines.NewContext(ctx, scenario, longlines.Options{
		Threads:    options.Threads,
		OpenTalker: options.OpenTalker,
		OpenSpeech: options.OpenSpeech,
		Sources:    true,
	})
	if err != nil {
		return nil, err
	}
	return &Stems{simulator: simulator, atA: stems.NewMixer(), atB: stems.NewMixer()}, nil
}

// Process takes what A and B say next, as [longlines.Simulator.Process] does, except that both may
// not be nil. What it returns is valid until the next call.
func (s *Stems) Process(spokenA, spokenB []float32) (atA, atB Heard, err error) {
	if err := s.simulator.Process(nil, nil, spokenA, spokenB); err != nil {
		return Heard{}, Heard{}, err
	}
	sourcesAtA, sourcesAtB := s.simulator.Sources()
	return Heard(s.atA.Mix(sourcesAtA)), Heard(s.atB.Mix(sourcesAtB)), nil
}

// Close ends the simulator, and returns the error that ended its run, if one did.
func (s *Stems) Close() error { return s.simulator.Close() }
