package call

import (
	"cmp"
	"math"
	"path"
	"slices"

	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/signal/spectrum"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// SourcesFolder begins the name of each source's signal.
	SourcesFolder = "sources"
	// leastSample, 180 dB below full scale, tells a source that the scenario has from the residue of the arithmetic.
	leastSample = 1e-9
	// meterSegmentSamples, 128 ms, resolves the psophometric weighting down to the mains frequency.
	meterSegmentSamples = 1024
)

// A SourceLevel is a reading of one source of what a party has heard.
type SourceLevel struct {
	Name    string `json:"name"`
	Meaning string `json:"meaning"`
	Key     string `json:"key"`
	// DBm0p is its mean power over the call, pauses included, with the psophometric weighting.
	DBm0p level.DBm0p `json:"level_dbm0p"`
}

// A Ranking lists the sources that each party has heard, the loudest first.
type Ranking struct {
	A []SourceLevel `json:"a"`
	B []SourceLevel `json:"b"`
}

// sourceFiles write and measure the sources of what A and B hear. Which of them a scenario has is found as the call
// runs: a source gets its files when it first makes a sound.
type sourceFiles struct {
	open   func(name string, rateHz int) (longlines.Sink, error)
	causes [2][]longlines.Cause
	// tracks has one for each cause at each party, which is nil until it is opened.
	tracks [2][]*sourceTrack
	frames int64 // so far
}

// A sourceTrack is one source at one party.
type sourceTrack struct {
	sink  longlines.Sink
	meter *spectrum.Average
}

// newSourceFiles opens those that every call has.
func newSourceFiles(open func(name string, rateHz int) (longlines.Sink, error)) (*sourceFiles, error) {
	f := &sourceFiles{open: open}
	f.causes[0], f.causes[1] = longlines.Causes()
	for party := range f.tracks {
		f.tracks[party] = make([]*sourceTrack, len(f.causes[party]))
	}
	for i, cause := range f.causes[0] {
		if !slices.Contains([]string{"speech", "echo", "sidetone", "rest"}, cause.Name) {
			continue
		}
		if err := f.start(i); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// start opens both parties' tracks of the cause with an index, and fills them with the silence so far.
func (f *sourceFiles) start(index int) error {
	var silence [chunkFrames]float32
	for party, prefix := range [...]string{"a.", "b."} {
		sink, err := f.open(path.Join(SourcesFolder, prefix+f.causes[party][index].Name), channel.RateHz)
		if err != nil {
			return err
		}
		meter, err := spectrum.NewAverage(meterSegmentSamples, meterSegmentSamples/2, window.Hann)
		if err != nil {
			return err
		}

		track := &sourceTrack{sink: sink, meter: meter}
		f.tracks[party][index] = track
		for left := f.frames; left > 0; left -= chunkFrames {
			if err := track.write(silence[:min(left, chunkFrames)]); err != nil {
				return err
			}
		}
	}
	return nil
}

// write takes the next samples of every source at A and at B.
func (f *sourceFiles) write(atA, atB [][]float32) error {
	sounds := func(sample float32) bool { return math.Abs(float64(sample)) > leastSample }
	for i := range atA {
		if f.tracks[0][i] == nil {
			if !slices.ContainsFunc(atA[i], sounds) && !slices.ContainsFunc(atB[i], sounds) {
				continue
			}
			if err := f.start(i); err != nil {
				return err
			}
		}
		if err := f.tracks[0][i].write(atA[i]); err != nil {
			return err
		}
		if err := f.tracks[1][i].write(atB[i]); err != nil {
			return err
		}
	}
	f.frames += int64(len(atA[0]))
	return nil
}

// write measures and writes the track's next samples.
func (t *sourceTrack) write(samples []float32) error {
	t.meter.Write(samples)
	return t.sink.Write(samples)
}

// ranking reads every source. It leaves out those that are silent, as all are to the meter in a very short call.
func (f *sourceFiles) ranking() *Ranking {
	return &Ranking{A: f.levelsAt(0), B: f.levelsAt(1)}
}

// levelsAt is ranking for one party.
func (f *sourceFiles) levelsAt(party int) []SourceLevel {
	levels := []SourceLevel{}
	for i, track := range f.tracks[party] {
		if track == nil {
			continue
		}
		power := track.weightedPower()
		if power < leastSample*leastSample {
			continue
		}
		cause := f.causes[party][i]
		reading := level.DBm0p(level.Voice.Level(power))
		levels = append(levels, SourceLevel{Name: cause.Name, Meaning: cause.Meaning, Key: cause.Key, DBm0p: reading})
	}
	slices.SortStableFunc(levels, func(a, b SourceLevel) int { return cmp.Compare(b.DBm0p, a.DBm0p) })
	return levels
}

// weightedPower returns the track's mean square with the psophometric weighting.
func (t *sourceTrack) weightedPower() float64 {
	var power float64
	for bin := 1; bin < t.meter.Bins(); bin++ { // 0 Hz has no weight
		frequencyHz := float64(bin) * channel.RateHz / meterSegmentSamples
		power += t.meter.Power(bin) * level.PowerRatio(level.Psophometric(frequencyHz))
	}
	return power / t.meter.NoiseBins()
}
