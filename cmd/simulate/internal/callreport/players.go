package callreport

import (
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/call"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/level"
)

// inaudible is the mean level below which a signal gets no player. Rounding leaves less in a stem.
const inaudible level.DBm0 = -120

func (r *Recorder) conversation(gainDB float64) []report.Part {
	spokenDB := call.ListeningGainDB(r.spokenA.loudness, r.spokenB.loudness)
	intro := fmt.Sprintf("What was heard plays with a gain of %s dB, as the listening copies do, and what was said with %s dB. "+
		"The spectrograms show true levels, on one scale of colour.", decibels(gainDB), decibels(spokenDB))
	if r.samples > playerSeconds*channel.RateHz {
		intro += fmt.Sprintf(" The players hold only the first %d s; a.wav and b.wav have the whole call.", playerSeconds)
	}
	return slices.Concat([]report.Part{report.Text(intro)},
		r.player("What A said", &r.spokenA, spokenDB), r.player("What B heard", &r.heardB, gainDB),
		r.player("What B said", &r.spokenB, spokenDB), r.player("What A heard", &r.heardA, gainDB))
}

func (r *Recorder) stemParts(ear int, gainDB float64) (parts []report.Part) {
	if r.stems[ear] == nil {
		return nil
	}
	parts = append(parts, report.Text("These play with the gain of the whole, and add up to it as far as the circuit is linear. "+
		"Sidetone is the party's own voice from their own end, and echo is what returns of it through the far end."))
	for i, title := range stemTitles {
		parts = append(parts, r.player(fmt.Sprintf("%s at %c", title, "AB"[ear]), &r.stems[ear][i], gainDB)...)
	}
	return parts
}

// player returns that of a track, and its spectrogram.
func (r *Recorder) player(title string, t *track, gainDB float64) []report.Part {
	mean := level.Voice.Level(t.energy / float64(r.samples))
	if !(mean > inaudible) {
		return []report.Part{report.Text(title + ": nothing.")}
	}
	// An echo may be stronger without the sidetone that it opposes.
	parts := []report.Part{report.Audio{Title: title, RateHz: channel.RateHz, Samples: t.opening, FullScale: max(level.Gain(-gainDB), t.peak)}}
	if picture := t.spectrogram(); len(picture.Columns) > 0 {
		picture.Caption = fmt.Sprintf("Mean level %s dBm0, pauses included. The highest peak is that of a sine at %s dBm0.",
			decibels(mean), decibels(level.Voice.Level(t.peak*t.peak/2)))
		parts = append(parts, picture)
	}
	return parts
}

func (t *track) spectrogram() report.Spectrogram {
	columns, samples := t.picture.Columns()
	for _, column := range columns {
		toLevels(column, level.Voice)
	}
	return report.Spectrogram{
		Columns: columns, Seconds: float64(samples) / channel.RateHz, TopHz: channel.RateHz / 2,
		Level: report.Axis{Label: "Level", Unit: "dBm0", Min: -90, Max: -10},
	}
}
