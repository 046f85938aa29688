package longlines

import (
	"context"
	"errors"
	"io"
	"reflect"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/signal/activespeech"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// maxMeasuredFrames, ten minutes, is how much of a recording counts towards its level. A source may never end.
	maxMeasuredFrames = 600 * channel.RateHz
	// maxSpeechGainDB is the most that a recording is raised. One that needs more holds no speech.
	maxSpeechGainDB = 70
	// partiesAtOnce is how many recordings are measured together, which is as many as the ends' kernels take.
	partiesAtOnce = 16
)

// A speechLeveller finds the gain that brings each party's recording to the active speech level that it states.
//
// That level is the one at the four-wire send point, so it depends on how the telephone and the loop shape this very
// voice. The leveller therefore plays the recording through a copy of the party's end, and measures what comes out.
type speechLeveller struct {
	// open returns a party's recording from its start, or nil if there is none.
	open func(party int) (Source, error)
	// known holds, by party, the last measurement.
	known map[int]speechMeasurement
}

// A speechMeasurement is the active level that a party's recording has at the send point of an end.
type speechMeasurement struct {
	end       hybrid.Config
	level     level.DBm0
	hasSpeech bool
}

// setGains gives the settings of a scenario the gain for each party that states a level.
func (l *speechLeveller) setGains(ctx context.Context, s Scenario, settings *engine.Settings) error {
	stated, err := s.statedSpeechLevels()
	if err != nil {
		return err
	}

	var stale []int
	for party, target := range stated {
		end := quietEnd(settings.Calls[party/engine.PartiesPerCall].Ends[party%engine.PartiesPerCall])
		if last, ok := l.known[party]; target != nil && (!ok || !reflect.DeepEqual(last.end, end)) {
			l.known[party] = speechMeasurement{end: end}
			stale = append(stale, party)
		}
	}
	for parties := range slices.Chunk(stale, partiesAtOnce) {
		if err := l.measure(ctx, parties); err != nil {
			clear(l.known)
			return err
		}
	}

	for party, target := range stated {
		if target == nil || !l.known[party].hasSpeech {
			continue
		}
		gainDB := *target - float64(l.known[party].level)
		if gainDB > maxSpeechGainDB {
			return tooQuietError(party, *target, l.known[party].level)
		}
		settings.Calls[party/engine.PartiesPerCall].SpeechGain[party%engine.PartiesPerCall] = level.Gain(gainDB)
	}
	return nil
}

// statedSpeechLevels returns the value of the key speech_dbm0 for each party.
func (s Scenario) statedSpeechLevels() ([]*float64, error) {
	var stated []*float64
	for index := range s.callCount() {
		own, err := s.keysOfCall(index)
		if err != nil {
			return nil, err
		}
		stated = append(stated, own.A.SpeechDBm0, own.B.SpeechDBm0)
	}
	return stated, nil
}

func tooQuietError(party int, targetDBm0 float64, measured level.DBm0) error {
	var own callKeys
	_, table := own.end(engine.Way(party % engine.PartiesPerCall))
	err := keys.Errorf(table+".speech_dbm0",
		" is %g, but the recording reaches the line at only %.0f dBm0, and is raised by at most %d dB: check the file",
		targetDBm0, measured, maxSpeechGainDB)
	return blameCall(party/engine.PartiesPerCall, err)
}

// quietEnd returns an end with all left out that does not shape the party's voice on its way to the send point. A
// carbon microphone's distortion is left out too, since it would depend on the gain that is sought.
func quietEnd(end hybrid.Config) hybrid.Config {
	return hybrid.Config{
		FourWire:    end.FourWire,
		TPadDB:      end.TPadDB,
		Port:        end.Port,
		Balance:     end.Port,
		Loop:        end.Loop,
		Set:         end.Set,
		SLROffsetDB: end.SLROffsetDB,
		NoSidetone:  true,
		Handset:     min(end.Handset, hybrid.IRSHandset),
		EchoPath:    []float64{0}, // so that none is fitted
		Codec:       end.Codec,

		TailCircuitMs: end.TailCircuitMs,
	}
}

// measure plays the recordings of some parties through their ends, side by side, and notes the level of each.
func (l *speechLeveller) measure(ctx context.Context, parties []int) error {
	const chunkFrames = 256

	configs := make([]hybrid.Config, len(parties))
	lanes := make([]measuredLane, len(parties))
	for i, party := range parties {
		configs[i] = l.known[party].end
		source, err := l.open(party)
		if err != nil {
			return blameCall(party/engine.PartiesPerCall, err)
		}
		lanes[i].source = source
	}
	ends, err := hybrid.NewEnds(ctx, configs, 1)
	if err != nil {
		return err
	}

	width := ends.Lanes()
	frames := hybrid.Frames{
		Received: make([]float32, chunkFrames*width), Spoken: make([]float32, chunkFrames*width),
		Send: make([]float32, chunkFrames*width), Heard: make([]float32, chunkFrames*width),
	}
	samples := make([]float32, chunkFrames)
	for done := 0; done < maxMeasuredFrames && slices.ContainsFunc(lanes, measuredLane.isPlaying); done += chunkFrames {
		for i := range lanes {
			if err := lanes[i].speak(frames.Spoken[i:], width, samples); err != nil {
				return blameCall(parties[i]/engine.PartiesPerCall, err)
			}
		}
		ends.Process(frames)
		for i := range lanes {
			lanes[i].listen(frames.Send[i:], width, samples)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}

	for i, party := range parties {
		measurement := l.known[party]
		measurement.level, measurement.hasSpeech = lanes[i].meter.Level()
		l.known[party] = measurement
	}
	return nil
}

// A measuredLane is one recording on its way through an end to a meter.
type measuredLane struct {
	source Source // nil once it has ended
	// tailLeft counts down the frames that are measured after that, in which the end's filters and the hangover run out.
	tailLeft int
	meter    activespeech.Meter
}

func (m measuredLane) isPlaying() bool { return m.source != nil || m.tailLeft > 0 }

// speak fills a lane of some frames from the recording, by way of scratch samples.
func (m *measuredLane) speak(lane []float32, width int, samples []float32) error {
	const tailFrames = channel.RateHz / 2

	filled := 0
	for m.source != nil && filled < len(samples) {
		n, err := m.source.Read(samples[filled:])
		filled += n
		switch {
		case errors.Is(err, io.EOF):
			m.source = nil
			m.tailLeft = tailFrames
		case err != nil:
			return err
		case n == 0:
			return io.ErrNoProgress
		}
	}
	clear(samples[filled:])
	if err := engine.CheckSamples(samples, "the recording", 0); err != nil {
		return err
	}

	for i, sample := range samples {
		lane[i*width] = sample
	}
	return nil
}

// listen gives the meter a lane of some frames, by way of scratch samples.
func (m *measuredLane) listen(lane []float32, width int, samples []float32) {
	if !m.isPlaying() {
		return
	}
	for i := range samples {
		samples[i] = lane[i*width]
	}
	_ = m.meter.Write(samples) // which never fails
	if m.source == nil {
		m.tailLeft -= len(samples)
	}
}
