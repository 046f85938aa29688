package callreport

import (
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/call"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// inaudibleLevel is the mean level below which a signal gets no player. Rounding leaves less in a stem.
	inaudibleLevel level.DBm0 = -120
	// spectrogramFloorDBm0 is the bottom of the scale of colour, which all spectrograms share.
	spectrogramFloorDBm0 = -90
	// spectrogramCeilingDBm0 is its top, about the level of loud speech.
	spectrogramCeilingDBm0 = -10
)

// conversationParts returns a player for what each party said, each followed by one for what the
// other heard. What was said plays with a gain of its own.
func (r *Recorder) conversationParts(heardGainDB float64) []report.Part {
	spokenGainDB := call.ListeningGainDB(r.spokenA.loudness, r.spokenB.loudness)
	intro := fmt.Sprintf("What was heard plays with a gain of %s dB, as the listening copies do, "+
		"and what was said with %s dB. The spectrograms show true levels, on one scale of colour.",
		formatDB(heardGainDB), formatDB(spokenGainDB))
	if r.samples > playerSamples {
		intro += fmt.Sprintf(" The players hold only the first %d s; a.wav and b.wav have the whole call.", playerSeconds)
	}

	return slices.Concat(
		[]report.Part{report.Text(intro)},
		r.playerParts("What A said", &r.spokenA, spokenGainDB),
		r.playerParts("What B heard", &r.heardB, heardGainDB),
		r.playerParts("What B said", &r.spokenB, spokenGainDB),
		r.playerParts("What A heard", &r.heardA, heardGainDB),
	)
}

// stemParts returns a player for each of the stems of party "A" or "B", if there are any.
func (r *Recorder) stemParts(party string, stems []track, gainDB float64) []report.Part {
	if stems == nil {
		return nil
	}
	const intro = "These play with the gain of the whole, and add up to it. " +
		"Sidetone is the party's own voice from their own end, and echo is what returns of it through the far end."
	parts := []report.Part{report.Text(intro)}
	for i, title := range stemTitles {
		parts = append(parts, r.playerParts(title+" at "+party, &stems[i], gainDB)...)
	}
	return parts
}

// playerParts returns a track's player and spectrogram, or a line to say that it is silent.
func (r *Recorder) playerParts(title string, t *track, gainDB float64) []report.Part {
	meanLevel := level.Voice.Level(t.energy / float64(r.samples))
	audible := meanLevel > inaudibleLevel // false for the NaN of a call of no length
	if !audible {
		return []report.Part{report.Text(title + ": nothing.")}
	}

	// An echo may be stronger without the sidetone that it opposes, so the common gain could clip it.
	fullScale := max(level.Gain(-gainDB), t.peak)
	player := report.Audio{Title: title, RateHz: channel.RateHz, Samples: t.opening, FullScale: fullScale}

	spectrogram := t.spectrogram()
	if len(spectrogram.Columns) == 0 {
		return []report.Part{player}
	}
	peakLevel := level.Voice.Level(t.peak * t.peak / 2)
	spectrogram.Caption = fmt.Sprintf(
		"Mean level %s dBm0, pauses included. The highest peak is that of a sine at %s dBm0.",
		formatDB(meanLevel), formatDB(peakLevel))
	return []report.Part{player, spectrogram}
}

// spectrogram returns the picture of the whole track, in dBm0. A very short track has no columns.
func (t *track) spectrogram() report.Spectrogram {
	columns, samples := t.analyser.Columns()
	for _, column := range columns {
		convertToLevels(column, level.Voice)
	}
	return report.Spectrogram{
		Columns: columns,
		Seconds: float64(samples) / channel.RateHz,
		TopHz:   channel.RateHz / 2,
		Level:   report.Axis{Label: "Level", Unit: "dBm0", Min: spectrogramFloorDBm0, Max: spectrogramCeilingDBm0},
	}
}

// convertToLevels turns mean squares into dBm0, in place.
func convertToLevels(powers []float64, scale level.Scale) {
	for i, power := range powers {
		powers[i] = float64(scale.Level(power))
	}
}
